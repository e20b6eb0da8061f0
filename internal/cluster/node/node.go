// Package node drives a host's [engine] with a directory, gRPC and the clock. It decides nothing on which privacy rests,
// but it keeps the engine's contract: what it saves is durable, and it is silent while the engine works.
package node

import (
	"context"
	"errors"
	"net"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Config describes a node.
type Config struct {
	Dir     string
	Curator string
	Metrics string
	// Lists, if set, stands in for reading [ListsFile]. It is called before the node connects, within its pace.
	// If what it returns has a method Warning() string, that is logged.
	Lists func() (engine.Source, error)
	// Patience is how long to go on trying to reach the curator, or 0 for ever.
	Patience time.Duration
	// NewRun waits for another run if the curator still serves the one whose matches the directory holds.
	NewRun bool
	// Once leaves a run with windows as soon as there is nothing more to do for now.
	Once bool
	// Dial is for tests, and stands in for the network.
	Dial func(ctx context.Context, address string) (net.Conn, error)
	Log  hclog.Logger

	// The rest are as in [engine.Config].
	Protocols []protocol.Definition
	Limits    ledger.Limits
	Bounds    engine.Bounds
	Pace      time.Duration
	Light     bool
	NewNoise  func() randomizer.Key
}

// node is one process's attendance at one run.
type node struct {
	Config
	ctx         context.Context
	home        *Home
	store       store
	link        *link
	metrics     *metrics
	stopMetrics func()

	silence engine.Hush
	quietTo time.Time
	warning string // about the lists, for the end of the silence
	joined  engine.Joining
	result  Result
}

// Run takes part in the curator's run, or resumes the directory's, and writes the matches.
func Run(ctx context.Context, config Config) (*Result, error) {
	h, err := OpenHome(config.Dir)
	if err != nil {
		return nil, err
	}
	defer h.Unlock()
	if config.Lists == nil {
		config.Lists = func() (engine.Source, error) { return ReadLists(h.Path(ListsFile)) }
	}
	if config.Pace == 0 {
		config.Log.Warn("--pace is 0: how long this node takes to answer can reveal its edges to the curator")
	}
	n := newNode(ctx, config, h)
	err = n.attend()
	if errors.Is(err, errAbandoned) {
		err = errors.Join(err, n.setAside())
	}
	// A node that was started for the next run first had to learn that its last was over. One that was
	// there for the last is not asked to pay again.
	if movedOn := n.link.earlier && err == nil || errors.Is(err, errAbandoned); movedOn && !n.Once && (n.NewRun || !n.link.attended) {
		n.Log.Warn("the directory's run is over, so this node goes on to the curator's next", "run", ops.ShortRun(n.link.wanted.Run.String()))
		if err := h.ReadLedger(); err != nil {
			return nil, err
		}
		n = newNode(ctx, config, h)
		err = n.attend()
	}
	switch {
	case err == nil:
		return &n.result, nil
	case ctx.Err() != nil:
		return nil, errors.New("stopped before the end of the run; start the node again to resume")
	}
	return nil, err
}

func newNode(ctx context.Context, config Config, h *Home) *node {
	n := &node{Config: config, ctx: ctx, home: h, store: store{h, map[string]*openFile{}}, metrics: newMetrics()}
	n.link = &link{node: n}
	if h.Ledger != nil {
		n.result.Spent, n.result.Budget = h.Ledger.Spent(), h.Ledger.With(n.Limits).Budget
		n.metrics.spent.Set(n.result.Spent.Float64())
		n.metrics.budget.Set(n.result.Budget.Float64())
	}
	return n
}

func (n *node) attend() (err error) {
	if n.stopMetrics, err = n.metrics.registry.Serve(n.Metrics, n.Log); err != nil {
		return err
	}
	defer n.stopMetrics()
	defer n.link.hangUp()
	defer n.store.close()
	host := engine.New(engine.Config{
		Key: n.home.identity.Key(), Card: n.home.Card, CuratorKey: n.home.curatorKey,
		Protocols: n.Protocols, Limits: n.Limits, Bounds: n.Bounds, Pace: n.Pace, Light: n.Light, NewNoise: n.NewNoise,
	})
	defer host.Stop()
	var event engine.Event
	for {
		effect := host.Advance(event)
		if done, ok := effect.(engine.Done); ok {
			return n.conclude(done)
		}
		if event, err = n.carryOut(effect); err != nil {
			event = engine.Failed{Err: err}
		}
	}
}

func (n *node) carryOut(effect engine.Effect) (engine.Event, error) {
	switch e := effect.(type) {
	case engine.Load:
		return n.store.load(e.File)
	case engine.Reread:
		return n.store.reread(e.Offset)
	case engine.Probe:
		return nil, n.store.probe()
	case engine.Save:
		return nil, n.store.save(e.File, e.Data)
	case engine.Append:
		return nil, n.store.append(e)
	case engine.Charge:
		return nil, n.store.save(LedgerFile, e.Ledger)
	case engine.Erase:
		return nil, n.store.erase(e)
	case engine.SetAside:
		return nil, n.setAside()
	case engine.Hush:
		n.silence, n.quietTo = e, time.Now().Add(e.Span)
		return nil, nil
	case engine.Wait:
		return nil, n.endSilence()
	case engine.Choose:
		return n.choose()
	case engine.Deliver:
		return nil, n.deliver(e)
	case engine.Joining:
		n.noteJoining(e)
		return nil, nil
	case engine.Retired:
		n.noteRetired(e)
		return nil, nil
	}
	return n.link.carryOut(effect)
}

func (n *node) conclude(done engine.Done) error {
	if done.Err == nil {
		n.result.Result = *done.Result
		n.result.Failure = n.result.failure(n.link.quorum)
		return nil
	}
	visit, over := errors.AsType[visitOver](done.Err)
	if !over {
		return done.Err
	}
	reader, r := n.joined.Reader, &n.result
	r.Run, r.Host, r.Rounds, r.Dropped = reader.Checkpoint().Run.String(), n.home.Card.Name, reader.Rounds(), []string{}
	r.Missable = true
	r.Open = &OpenRound{
		Round: r.Rounds, Posted: n.link.held == r.Rounds+1, Last: r.Rounds+1 == reader.Local().MaxRounds(),
		Closes: visit.closes, Window: reader.Header().Event.Window,
	}
	r.Open.planReturn(time.Now())
	err := n.home.ReadLedger()
	if n.home.Ledger != nil {
		r.Spent = n.home.Ledger.Spent()
	}
	return err
}

func (n *node) setAside() error {
	archive, err := n.home.SetAside()
	if archive != "" {
		n.Log.Info("set the previous run aside", "directory", archive)
	}
	return err
}

func (n *node) choose() (engine.Event, error) {
	source, err := n.Lists()
	if err != nil {
		return nil, err
	}
	if warner, ok := source.(interface{ Warning() string }); ok {
		n.warning = warner.Warning()
	}
	return engine.Chosen{Source: source}, nil
}

// endSilence logs an overrun below the default level, because whether there is one depends on the edges.
// It then waits for a whole number of spans, which shows the curator less of how long the work took.
func (n *node) endSilence() error {
	if late := time.Since(n.quietTo); n.Pace != 0 && late > 0 && n.silence.Span > 0 {
		n.Log.Debug("overran the pace; raise --pace", "work", n.silence.Work, "by", late.String())
		n.quietTo = n.quietTo.Add(late.Truncate(n.silence.Span) + n.silence.Span)
	}
	err := sleep(n.ctx, time.Until(n.quietTo))
	if n.warning != "" {
		n.Log.Warn(n.warning)
		n.warning = ""
	}
	return err
}

// sleep waits for a span, or for the context to end.
func sleep(ctx context.Context, span time.Duration) error {
	if span > 0 {
		timer := time.NewTimer(span)
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}
