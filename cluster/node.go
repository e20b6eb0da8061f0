package cluster

import (
	"context"
	"fmt"
	"io"
	"net"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// NoPace is the [Node.Pace] that answers at once. How long that takes can reveal the node's edges to the curator.
const NoPace time.Duration = -1

// Node is one host's part in a run.
type Node struct {
	// Dir was set up by [InitNode], or by 'billboard node init'.
	Dir string
	// Curator is its address, as host:port.
	Curator string
	// Lists gives the neighbours of each of the host's vertices, by label. Both ends list an edge, even if one
	// host holds both. Neighbours that are not on the roster, repeats and loops are ignored in silence.
	// A resumed run uses the lists with which it began. An open host has none, and lists that are longer than the card
	// allows are an error.
	Lists map[string][]string
	// Weight, if set, gives the weight of each entry. It is called for all of them before connecting, within the pace.
	Weight func(own, neighbour string) float64
	// Protocols are all that the node will run. Nil stands for billboard's own.
	Protocols []protocol.Definition
	// Pace is the fixed time given to each round's private work; reading the lists and [protocol.Local.Join] get
	// 25 times as much. Zero chooses one that suits billboard's protocols, on a few dozen neighbours a vertex.
	Pace time.Duration
	// Light reads every release, but not the other hosts' signed answers, if the curator has [Curator.Light].
	Light bool
	// Log, if set, gets progress and warnings, none of which depends on an edge.
	Log io.Writer
}

// Result is a finished run.
type Result struct {
	// Run is its hash, in hex.
	Run    string
	Roster *graph.Roster
	// Public is the protocol's state after the last round, of the type that its [protocol.Definition] opens.
	Public protocol.Local
	// Dropped names the hosts that refused the run or missed a round.
	Dropped []string
	// Matches gives, at a node and for billboard's protocols, the matches of each own vertex that has any. They are as
	// private as the lists. They are saved in the directory's matches.tsv, and are nil here if an earlier call saved them.
	Matches map[string][]string
}

// Run takes part in the curator's run, or resumes the directory's. It waits for the curator, and reconnects, until the
// context ends. A run that is refused, or called off, is an error. It costs nothing, unless the host had paid
// before a restart of the curator, which can then resume it.
func (n Node) Run(ctx context.Context) (*Result, error) {
	if _, _, err := net.SplitHostPort(n.Curator); err != nil {
		return nil, fmt.Errorf("the curator's address is %q; give it as host:port", n.Curator)
	}
	card, _, err := offline.Cards(n.Dir)
	if err != nil {
		return nil, err
	}
	if card.Terms.Open && len(n.Lists) > 0 {
		return nil, fmt.Errorf("%w; leave Lists empty", offline.ErrOpen)
	}
	for label := range n.Lists {
		if _, own := slices.BinarySearch(card.Labels, label); !own {
			return nil, fmt.Errorf("there is a list for %.40q, which is not on the card of %s; give lists only for the host's own vertices", label, card.Name)
		}
	}
	pace := max(n.Pace, 0)
	if n.Pace == 0 {
		pace = engine.AutoPace
	}
	finished, err := node.Run(ctx, node.Config{
		Dir: n.Dir, Curator: n.Curator, Lists: n.source, Protocols: n.Protocols,
		Bounds: engine.DefaultBounds, Pace: pace, Light: n.Light, Log: logger("node", n.Log),
	})
	if err != nil {
		return nil, withCause(ctx, err)
	}
	roster := finished.Reader.Header().Roster
	result := &Result{Run: finished.Run, Roster: roster, Public: finished.Reader.Local(), Dropped: finished.Dropped}
	if finished.Decoded == nil {
		return result, nil
	}
	result.Matches = map[string][]string{}
	for match := range finished.Decoded {
		own := roster.Label(match.U)
		result.Matches[own] = append(result.Matches[own], roster.Label(match.V))
	}
	return result, nil
}

// withCause lets errors.Is find a cancellation.
func withCause(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return fmt.Errorf("%w (%w)", err, ctx.Err())
	}
	return err
}

func logger(name string, output io.Writer) hclog.Logger {
	if output == nil {
		return hclog.NewNullLogger()
	}
	return hclog.New(&hclog.LoggerOptions{Name: name, Output: output})
}

// source asks for every weight at once, before the node connects. Later the curator could time the calls, and choose which are made.
func (n Node) source() (engine.Source, error) {
	source := engine.ByLabel{Lists: n.Lists}
	if n.Weight != nil {
		source.Weights = map[[2]string]float64{}
		for own, list := range n.Lists {
			for _, neighbour := range list {
				source.Weights[[2]string{own, neighbour}] = n.Weight(own, neighbour)
			}
		}
	}
	return source, nil
}
