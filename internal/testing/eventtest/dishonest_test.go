package eventtest

import (
	"bytes"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/member"
)

// hasty stands in for a curator that holds no read, and always says that the deadline is at hand.
type hasty struct {
	*phone
	status *api.Status
	// asked has the times of the reads that it answered itself.
	asked []time.Time
	// longer is added to the length that it states.
	longer int64
}

func (h *hasty) Post(ctx context.Context, url string, body []byte) ([]byte, error) {
	if h.status == nil || !h.status.SignedUp {
		reply, err := h.phone.Post(ctx, url, body)
		var told api.Reply
		line, _, _ := bytes.Cut(reply, []byte("\n"))
		if json.Unmarshal(line, &told) != nil || told.Status == nil || !told.Status.SignedUp {
			return reply, err
		}
		h.status = told.Status
	} else {
		h.asked = append(h.asked, time.Now())
	}
	time.Sleep(7 * time.Millisecond)
	status := *h.status
	status.Now, status.Closes, status.Length = api.TimeOf(time.Now()), api.TimeOf(time.Now()), status.Length+h.longer
	return json.Marshal(api.Reply{Status: &status})
}

// slowStore takes a while over each save.
type slowStore struct{ *phone }

func (s slowStore) Save(file string, data []byte) error {
	time.Sleep(80 * time.Millisecond)
	return s.phone.Save(file, data)
}

// tickUnder has Ann tick some names under a hasty curator, and returns the times of her requests.
func tickUnder(t *testing.T, options invite.Options, ticks int, longer int64) (asked []time.Time, last member.State) {
	simulate(t, options, crowd, func(w *world) {
		ann := w.phone(crowd[0])
		curator, config := &hasty{phone: ann, longer: longer}, ann.config()
		config.Transport, config.Store, config.TimeToChoose = curator, slowStore{ann}, member.DefaultTimeToChoose
		page := ann.start(config)
		page.SignUp()
		start := time.Now()
		for i := range ticks {
			time.Sleep(time.Until(start.Add(moment + time.Duration(i)*1970*time.Millisecond)))
			if err := page.Choose(crowd[1 : i+2]); err != nil {
				w.Error(err)
			}
		}
		time.Sleep(time.Until(start.Add(3 * moment)))
		last = ann.state()
		page.close()
		asked = curator.asked
	})
	return asked, last
}

func TestACuratorThatAnswersAtOnceSeesNoTick(t *testing.T) {
	none, _ := tickUnder(t, live, 0, 0)
	if some, _ := tickUnder(t, live, 4, 0); len(none) < 10 || len(none) > 30 || !slices.Equal(some, none) {
		t.Errorf("there were %d requests with no tick, and %d with some, or their times differ", len(none), len(some))
	}
	if asked, last := tickUnder(t, overDays, 4, 0); len(asked) > 0 || len(last.Choices) != 4 {
		t.Errorf("over days there were %d requests while %d names were ticked", len(asked), len(last.Choices))
	}
	if asked, last := tickUnder(t, overDays, 0, 1); len(asked) != 1 || last.Failure != member.Forged {
		t.Errorf("a length with no bytes behind it gave %d requests and %+v", len(asked), last)
	}
}

func TestOnlyTheMemberEndsTheirPause(t *testing.T) {
	simulate(t, invite.Options{Window: window, Pause: true, StartWhenFull: true}, four, func(w *world) {
		ann, bo, cy, di := w.phone("Ann"), w.phone("Bo"), w.phone("Cy"), w.phone("Di")
		annTab, cyTab := ann.join("Bo"), cy.join("Ann")
		bo.visit("Ann")
		di.visit()
		time.Sleep(moment)
		w.organise(api.OpResume, 1)
		time.Sleep(moment)
		state := ann.state()
		if state.Phase != member.Paused || !state.MustConfirm || state.CanChoose || !bo.visit().MustConfirm {
			w.Fatalf("the state is %+v", state)
		}
		mistyped := di.config()
		mistyped.Fingerprint = state.Fingerprint[1:]
		refused, _ := member.New(mistyped).Run(w.Context())
		w.expectFailure(refused, member.Differs)
		if cyTab.Confirm(false) != nil {
			w.Fatal("Cy could not say that it differs")
		}
		<-cyTab.done
		reloaded, _ := cy.try()
		w.expectFailure(cyTab.last, member.Differs)
		w.expectFailure(reloaded, member.Differs)
		for _, p := range []*phone{ann, bo, cy, di} {
			if p.posts()[1] != nil {
				w.Error("a post left before its member had confirmed")
			}
		}
		typed := bo.config()
		typed.Fingerprint = state.Fingerprint
		boTab := bo.start(typed)
		if annTab.Confirm(true) != nil {
			w.Fatal("Ann could not confirm")
		}
		w.expect("Ann", w.matches(annTab), "Bo")
		w.expect("Bo", w.matches(boTab), "Ann")
	})
}

// misstating stands in for a curator that changes the status in each reply.
type misstating struct {
	*phone
	change func(*api.Status)
}

func (m misstating) Post(ctx context.Context, url string, body []byte) ([]byte, error) {
	reply, err := m.phone.Post(ctx, url, body)
	var told api.Reply
	line, data, _ := bytes.Cut(reply, []byte("\n"))
	if err != nil || json.Unmarshal(line, &told) != nil || told.Status == nil {
		return reply, err
	}
	m.change(told.Status)
	return slices.Concat(must(json.Marshal(told)), []byte("\n"), data), nil
}

var pausing = invite.Options{Window: window, Pause: true}

func TestNoStatusEndsAMembersPause(t *testing.T) {
	for name, change := range map[string]func(*api.Status){
		"not paused":       func(s *api.Status) { s.Paused = false },
		"a later round":    func(s *api.Status) { s.Round++ },
		"an earlier round": func(s *api.Status) { s.Round-- },
		"the end":          func(s *api.Status) { s.Ended = true },
	} {
		simulate(t, pausing, pair, func(w *world) {
			ann := w.phone("Ann")
			ann.visit("Bo")
			w.phone("Bo").visit()
			w.organise(api.OpClose, 0)
			config := ann.config()
			config.Transport, config.Once = misstating{ann, change}, true
			if _, _ = member.New(config).Run(w.Context()); ann.posts()[1] != nil {
				w.Errorf("told %q, a member posted without having confirmed", name)
			}
		})
	}
}

func TestAConfirmationHoldsForOneHistory(t *testing.T) {
	simulate(t, pausing, four, func(w *world) {
		ann, backup := w.phone("Ann"), w.TempDir()
		ann.visit("Bo")
		w.copyCurator(w.curatorDir(), backup)
		w.phone("Bo").visit("Ann")
		w.organise(api.OpClose, 0)
		page := ann.open()
		time.Sleep(moment)
		w.stopCurator()
		if err := page.Confirm(true); err != nil {
			w.Fatal(err)
		}
		page.close()
		delete(ann.files, engine.CopyFile) // which would hold the curator to this history too

		w.copyCurator(backup, w.curatorDir())
		w.phone("Cy").visit()
		w.organise(api.OpClose, 0)
		w.organise(api.OpResume, 1)
		state, _ := ann.try()
		if w.expectFailure(state, member.Forged); ann.posts()[1] != nil {
			w.Error("the member posted on a history that they had not compared")
		}
	})
}

func TestAFingerprintThatIsGivenIsComparedWithoutAPause(t *testing.T) {
	simulate(t, overDays, four, func(w *world) {
		ann, bo := w.phone("Ann"), w.phone("Bo")
		ann.visit("Bo")
		bo.visit("Ann")
		w.phone("Cy").visit()
		w.organise(api.OpClose, 0)
		config, bos := ann.config(), bo.visit().Fingerprint
		config.Once, config.Fingerprint = true, bos[1:]
		state, _ := member.New(config).Run(w.Context())
		if w.expectFailure(state, member.Differs); ann.posts()[1] != nil {
			w.Error("a post left although the fingerprints differ")
		}
		config.Fingerprint = bos
		if _, err := member.New(config).Run(w.Context()); err != nil || ann.posts()[1] == nil {
			w.Errorf("with the same fingerprint there was no post: %v", err)
		}
	})
}

func TestAMemberWhoIsToldThatNothingMoreIsSentSendsNothing(t *testing.T) {
	simulate(t, overDays, pair, func(w *world) {
		ann := w.phone("Ann")
		ann.visit("Bo")
		w.organise(api.OpClose, 0)
		config, until := ann.config(), time.Now().Add(moment)
		config.Transport = misstating{ann, func(s *api.Status) { s.Answered = time.Now().Before(until) }}
		page := ann.start(config)
		defer page.close()
		if time.Sleep(window / 2); !ann.state().ReadOnly || ann.posts()[1] != nil {
			w.Errorf("it has made %d posts, and the state is %+v", len(ann.posts()[1]), ann.state())
		}
	})
}

func TestStorageThatIsRolledBackSendsNoSecondPost(t *testing.T) {
	simulate(t, invite.Options{Window: window, Discovery: new(true)}, four, func(w *world) {
		ann := w.phone("Ann")
		ann.visit("Bo")
		w.phone("Bo").visit()
		backup := maps.Clone(ann.files)
		w.organise(api.OpClose, 0)
		ann.visit()
		ann.files = backup
		if state := ann.visit("Cy"); !state.ReadOnly {
			w.Errorf("the state is %+v", state)
		}
		w.organise(api.OpClose, 1)
		ann.visit()
		if posts := ann.posts(); len(posts[1]) != 1 || posts[2] != nil {
			w.Errorf("%d and %d posts were sent", len(posts[1]), len(posts[2]))
		}
	})
}
