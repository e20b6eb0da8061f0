package member

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/event/api"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// visit is what only Run's goroutine touches.
type visit struct {
	*Member
	ctx    context.Context
	client *api.Client
	files  map[string]*file

	// status is the latest, and heard is when it came.
	status api.Status
	heard  time.Time
	// silence is the latest, which began at hushed.
	silence time.Duration
	hushed  time.Time

	// These are known once the header is.
	reader *transcript.Reader
	vertex uint32
	event  *Event
}

func (v *visit) attend() error {
	if err := v.recall(); err != nil {
		return err
	}
	if v.recorded().Differs {
		return ErrDiffers
	}
	if v.recorded().Result == nil {
		v.update(func(*State) {})
		if err := v.drive(); err != nil {
			return err
		}
	}
	// A visit that stopped just after it saved the result has left these.
	if err := v.erase(engine.SecretFile, engine.PostsFile, engine.RunListsFile); err != nil {
		return err
	}
	return v.showResult()
}

// preview reads the header, without the engine. A member who has signed up has it already, and so looks unseen.
func (v *visit) preview() error {
	stored, err := v.load(engine.CopyFile)
	if err != nil {
		return err
	}
	var feed transcript.Feed
	_, _ = feed.Write(stored)
	for offset := int64(len(stored)); !feed.Ready(); {
		reply, err := v.call(api.OpRead, api.Read{Offset: &offset}, api.MessageSize)
		if err != nil {
			return err
		}
		if offset += int64(len(reply.Data)); len(reply.Data) == 0 || offset > int64(Bounds.RosterMiB)<<20 {
			return fmt.Errorf("%w: it has no whole header", engine.ErrTranscript)
		}
		_, _ = feed.Write(reply.Data)
	}
	reader, err := transcript.NewReader(&feed, transcript.Options{})
	if err != nil {
		return fmt.Errorf("%w: %w", engine.ErrTranscript, err)
	}
	if reader.Checkpoint().Run != v.config.Link.Run {
		return api.OtherRun
	}
	return v.learn(reader)
}

func (v *visit) drive() error {
	host := engine.New(v.engineConfig())
	defer host.Stop()
	var event engine.Event
	for {
		effect := host.Advance(event)
		if done, ok := effect.(engine.Done); ok {
			return v.explain(done.Err)
		}
		var stored bool
		var err error
		if event, stored, err = v.onStore(effect); !stored {
			event, err = v.carryOut(effect)
		}
		if err != nil {
			event = engine.Failed{Err: err}
		}
	}
}

// explain passes nil on.
func (v *visit) explain(err error) error {
	// Two devices signed up at once, and round 0 has closed with the other's key.
	if errors.Is(err, engine.ErrReplay) && v.reader.Rounds() == 1 && v.reader.Turn() == 0 && !v.fixed {
		return ErrUsed
	}
	return err
}

func (v *visit) carryOut(effect engine.Effect) (engine.Event, error) {
	switch e := effect.(type) {
	case engine.Hush:
		v.silence, v.hushed = e.Span, v.config.Clock.Now()
	case engine.Wait:
		return nil, v.endSilence()
	case engine.Ask:
		return v.ask()
	case engine.Fetch:
		return v.fetch(e)
	case engine.Accept:
		return agreement.Verdict{Outcome: agreement.Agreed}, v.accept(e)
	case engine.Joining:
		return nil, v.join(e)
	case engine.Look:
		return v.look(e)
	case engine.Choose:
		return v.fix(), nil
	case engine.Send:
		return nil, v.send(e)
	case engine.Retired:
		if e.DecodeOnly == "" {
			return nil, ErrLate
		}
		v.update(func(s *State) { s.ReadOnly = true })
	case engine.Deliver:
		return nil, v.deliver(e)
	case engine.HangUp, engine.Leave:
		// A connection that closed only after decoding would show how long that took.
		if kept, ok := v.config.Transport.(interface{ HangUp() }); ok {
			kept.HangUp()
		}
	case engine.Refuse:
		// The curator of an event waits for no refusal.
	default:
		return nil, fmt.Errorf("a bug in billboard: a member cannot carry out %T", effect)
	}
	return nil, nil
}

// ask is for a store that has no run in hand. It recognises a link that is of no more use, before anything is stored.
func (v *visit) ask() (engine.Event, error) {
	if _, err := v.call(api.OpRead, api.Read{}, api.MessageSize); err != nil {
		return nil, err
	}
	charged, err := v.load(engine.LedgerFile)
	switch {
	case err != nil:
		return nil, err
	case v.status.SignedUp && charged != nil:
		return nil, ErrLost
	case v.status.SignedUp:
		return nil, ErrUsed
	case v.status.Round > 0:
		return nil, ErrLate
	}
	return engine.Status{Run: v.config.Link.Run}, nil
}

// learn takes in the header, and any choices that were given beforehand.
func (v *visit) learn(reader *transcript.Reader) error {
	known := v.reader != nil
	if v.reader = reader; known {
		return nil
	}
	header, key := reader.Header(), v.config.Link.Key().Public()
	if err := CheckEvent(header); err != nil {
		return err
	}
	index := slices.IndexFunc(header.Hosts, func(host transcript.Host) bool { return host.Key.Equal(key) })
	if index < 0 {
		return api.Stranger
	}
	v.vertex = uint32(index)
	event, names, err := describe(header, reader.Board().Plan(), v.vertex)
	if err != nil {
		return err
	}
	lists, err := v.load(engine.RunListsFile)
	if err != nil {
		return err
	}
	err = v.count(func(s *State) { v.event, s.Event, v.names, v.fixed = event, event, names, lists != nil })
	if err != nil || v.config.Choices == nil {
		return err
	}
	return v.takeGiven()
}

// accept waits for the button, unless that was pressed in a visit that ended too soon.
func (v *visit) accept(effect engine.Accept) error {
	if err := v.learn(effect.Reader); err != nil {
		return err
	}
	if err := v.checkBudget(); err != nil {
		return err
	}
	if v.recorded().SignedUp == 0 {
		if err := v.awaitConsent(); err != nil {
			return err
		}
	}
	err := v.revise(func(r *record) error {
		r.SignedUp, v.state.Phase = v.now(), SigningUp
		return nil
	})
	if err != nil {
		return err
	}
	switch _, err = v.call(api.OpSignUp, nil, api.MessageSize); {
	case errors.Is(err, api.Used):
		return ErrUsed
	case errors.Is(err, api.Closed):
		return ErrLate
	}
	return err
}

// checkBudget applies even after the button, since other events may have been paid for since a visit that ended too soon.
func (v *visit) checkBudget() error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if budget := v.config.Budget; budget != "" && v.state.Total.Above(budget) {
		return fmt.Errorf("%w: its ε of %s would bring your total to %s, above your budget of %s",
			ErrBudget, v.event.Epsilon, v.state.Total, budget)
	}
	return nil
}

func (v *visit) awaitConsent() error {
	var shown State
	v.update(func(s *State) {
		s.Phase = Invited
		shown = *s
	})
	if v.config.Consent != nil {
		return v.config.Consent(shown)
	}
	select {
	case <-v.signUp:
		return nil
	case <-v.ctx.Done():
		return v.ctx.Err()
	}
}

func (v *visit) join(news engine.Joining) error {
	if news.DecodeOnly == engine.BeganWithout {
		return ErrLate
	}
	if news.Cost == "" && v.recorded().SignedUp == 0 {
		return ErrLost // the choices went with the record
	}
	if news.DecodeOnly != "" && news.DecodeOnly != engine.Over {
		v.update(func(s *State) { s.ReadOnly = true })
	}
	if err := v.learn(news.Reader); err != nil || !v.config.Offline {
		return err
	}
	return errVisitOver
}

func (v *visit) send(effect engine.Send) error {
	post := api.Post{Round: effect.Round, Releases: effect.Answer.Releases, Signature: effect.Answer.Signature}
	switch _, err := v.call(api.OpPost, post, api.PostSize(v.reader.MaxAnswerSize(int(v.vertex)))); {
	case errors.Is(err, api.Used):
		return ErrUsed
	case errors.Is(err, api.Closed):
		return nil // the transcript will show that the round was missed
	default:
		return err
	}
}
