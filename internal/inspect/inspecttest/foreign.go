package inspecttest

import (
	"math"
	"testing"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Foreign is a protocol that no command has built in. In each of its two rounds, each host's first
// vertex releases a "tally" of [ForeignValue] and then an "=echo" of the round.
const (
	Foreign      = "census"
	ForeignValue = math.MaxInt64 - 1
)

var foreign = protocol.Definition{
	Name: Foreign, Kinds: []string{"tally", "=echo"},
	Open: func(protocol.Setup) (protocol.Rules, error) { return &census{}, nil },
}

// RecordForeign plays a run of Foreign, in which host-2 misses the second round.
func RecordForeign(tb testing.TB) *Recording {
	tb.Helper()
	g := defaultGraph(tb)
	settings := protocol.Settings{{Name: "epsilon", Value: "1"}, {Name: "hosts", Value: "many"}}
	return record(tb, protocol.Spec{Protocol: Foreign, Vertices: g.NumVertices(), Settings: settings}, Options{Graph: g, DropRound: 1})
}

type census struct{ round int }

func (c *census) Accept(protocol.Round) error                  { c.round++; return nil }
func (*census) Finish() error                                  { return nil }
func (*census) Promise() protocol.Promise                      { return protocol.Promise{} }
func (c *census) Done() bool                                   { return c.round == c.MaxRounds() }
func (*census) MaxRounds() int                                 { return 2 }
func (*census) CheckAnswer([]uint32, []protocol.Release) error { return nil }
func (*census) Drop([]uint32) []protocol.Release               { return nil }

// Schedule borrows a phase's name from rising, whose meaning must not be shown with it.
func (c *census) Schedule() protocol.Schedule {
	return protocol.Schedule{Round: c.round, Phase: protocol.Offers, Step: int64(10 * c.round), Vertex: protocol.NoVertex}
}

func (c *census) Join(lists protocol.Lists, _ randomizer.Streams) (protocol.Player, error) {
	return counter{c, lists.Vertices[0]}, nil
}

type counter struct {
	*census
	vertex uint32
}

func (c counter) Step() ([]protocol.Release, error) {
	return []protocol.Release{
		{Vertex: c.vertex, Kind: protocol.FirstOwnKind, R: ForeignValue},
		{Vertex: c.vertex, Kind: protocol.FirstOwnKind + 1, R: int64(c.round)},
	}, nil
}
