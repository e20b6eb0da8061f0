package stream

import (
	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
)

// The orders in which a source's slots may be played.
const (
	AsListed = "file"
	ByTime   = "time"
	AtRandom = "random"
)

// Orders lists the orders, the default first.
func Orders() []string { return []string{AsListed, ByTime, AtRandom} }

// Source says where a stream comes from, and in what order it is played.
type Source struct {
	// Path names a file or a pipe, which is read with Options. Graph, if set, is played instead.
	Path    string
	Options graph.Options
	Graph   *graph.Graph
	Order   string
	// VertexOrder, for adjacency, may name a file of the vertices as they arrive.
	VertexOrder string
	// Note and Warn hear what the user may not have meant, before the first release where possible.
	Note func(notices ...string)
	Warn func(format string, args ...any)
}

// Play runs a whole stream, and fills in the config's Plan and Roster on the way.
// With params.Slots at 0, the stream has as many slots as the source.
func (s Source) Play(params continual.Params, config Config) (*Run, error) {
	recording, err := s.open(params)
	if err != nil {
		return nil, err
	}
	live := s.live(params)
	planned, err := s.arrange(recording, params, config)
	if err != nil {
		return nil, err
	}
	config.Roster = recording.Roster
	if config.Plan, err = continual.NewPlan(config.Roster.Len(), planned); err != nil {
		return nil, cli.Usagef("%w", err)
	}
	s.advise(params, config.Plan)
	run, err := Start(config)
	if err != nil {
		return nil, err
	}
	if live {
		var report graph.Report
		report, err = run.Follow(s.Path, s.Options, s.Note)
		s.Note(report.Notices...)
	} else {
		err = run.Replay(recording)
	}
	if err != nil {
		return nil, run.Abandon(err)
	}
	return run, run.Finish()
}

// live reports whether the input can be played as it is read.
func (s Source) live(params continual.Params) bool {
	switch {
	case s.Graph != nil || s.Options.Roster == nil:
		return false
	case params.Mechanism == continual.Adjacency:
		return !IsFile(s.Path)
	}
	return params.Slots > 0 && s.Order == AsListed
}

// open reads the whole input, or nothing of one that is live.
func (s Source) open(params continual.Params) (*Recording, error) {
	switch {
	case s.Graph != nil:
		return FromGraph(s.Graph), nil
	case s.live(params):
		return &Recording{Roster: s.Options.Roster}, nil
	case s.Path == "-" && s.Order == AsListed:
		s.Note("reading standard input to its end first; with --roster and --slots, each line is played as it arrives")
	}
	s.Options.Times = s.Order == ByTime
	recording, report, err := Record(s.Path, s.Options)
	if err != nil {
		return nil, err
	}
	s.Note(report.Notices...)
	return recording, nil
}

// arrange puts the slots in order, and returns the parameters with what that makes public.
func (s Source) arrange(recording *Recording, params continual.Params, config Config) (_ continual.Params, err error) {
	switch {
	case s.VertexOrder != "":
		params.Order, err = ReadOrder(s.VertexOrder, recording.Roster, s.Options)
	case s.Order == ByTime:
		recording.SortByTime()
	case s.Order == AtRandom && params.Mechanism == continual.Adjacency:
		params.Order = RandomOrder(recording.Roster.Len(), config.Randomness.Coins)
	case s.Order == AtRandom:
		recording.Shuffle(config.Randomness.Noise.Derive("order of slots", 0).Stream(0))
	}
	if params.Slots == 0 {
		params.Slots = max(1, int64(len(recording.Slots)))
	}
	return params, err
}

func (s Source) advise(asked continual.Params, plan *continual.Plan) {
	byVertex := plan.Mechanism == continual.Adjacency
	if s.Graph == nil && s.Options.Roster == nil {
		s.Note("the roster comes from the file, and reveals who has an edge; --roster supplies a public one")
	}
	if asked.Slots == 0 && !byVertex {
		s.Note("the number of slots, which is published, is the input's number of records; --slots sets a public bound")
	} else if asked.Slots != 0 && byVertex {
		s.Note("adjacency has one slot for each vertex, so --slots is ignored")
	}
	if s.Order == AsListed && !byVertex && IsFile(s.Path) {
		if notice := Unsorted(s.Path, s.Options); notice != "" {
			s.Note(notice)
		}
	}
	if plan.Guarantee == 0 && plan.Mechanism != continual.Marking {
		s.Warn("b = %d is too small to guarantee any size, though privacy and the cap still hold; --benchmark 1 picks a cap that does", plan.B)
	}
}
