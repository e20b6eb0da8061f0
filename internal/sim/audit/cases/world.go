package cases

import (
	"slices"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A world is everything public about a tiny local run, and the way in which its noise is broken.
type world struct {
	plan   *protocol.Plan
	seed   protocol.Seed
	weaken audit.Weakening
	drops  bool    // any vertex may also be dropped in any round
	weight float64 // of every edge, if the plan has weights
}

// alone runs the production host of one vertex, while the others release everything that the rules
// allow. Their choices have no weight, so an output's mass is this vertex's factor alone.
func (w world) alone(e *audit.Enumerator, v uint32, list []uint32) audit.Mechanism[string] {
	var releases []protocol.Release
	weights := slices.Repeat([]float64{w.weight}, len(list))
	own := protocol.Lists{
		Vertices:   []uint32{v},
		Neighbours: func(uint32) []uint32 { return list },
		Weights:    func(uint32) []float64 { return weights },
	}
	return func(noise randomizer.Noise) (string, error) {
		board := protocol.NewBoard(w.plan, w.seed)
		host, err := board.Join(own, audit.OneStream{Noise: w.weaken.Apply(noise)})
		if err != nil {
			return "", err
		}
		return audit.Play(board, func() ([]protocol.Release, error) {
			releases = releases[:0]
			for u := range uint32(w.plan.Vertices) {
				switch {
				case !board.Active(u):
				case w.drops && e.Choose(1) == 1:
					releases = append(releases, board.Drop([]uint32{u})...)
				case u != v:
					releases = appendAnyRelease(releases, e, board, u)
				default:
					answer, err := host.Step()
					if err != nil {
						return nil, err
					}
					releases = append(releases, answer...)
				}
			}
			return releases, nil
		})
	}
}

// appendAnyRelease branches over what an active vertex may release in the open round.
func appendAnyRelease(releases []protocol.Release, e *audit.Enumerator, board *protocol.Board, u uint32) []protocol.Release {
	switch phase := board.Schedule().Phase; {
	case slices.Contains(board.Owing(), u):
		return append(releases, protocol.Release{Vertex: u, Kind: protocol.Index, R: e.Choose(int64(board.Plan().TopLevel) + 1)})
	case (phase == protocol.Offers || phase == protocol.Flags) && e.Choose(1) == 1:
		flag := board.Drop([]uint32{u})[0] // a flag has the same value as a drop
		flag.Kind = protocol.Flag
		return append(releases, flag)
	}
	return releases
}

// together runs the production hosts of a whole graph on one board, with so many vertices to a host.
func (w world) together(lists []audit.Set, perHost int) audit.Mechanism[string] {
	groups := slices.Collect(slices.Chunk(audit.All(len(lists)), perHost))
	neighbours := make([][]uint32, len(lists))
	for v, list := range lists {
		neighbours[v] = list.List()
	}
	return func(noise randomizer.Noise) (string, error) {
		board := protocol.NewBoard(w.plan, w.seed)
		hosts := make([]*protocol.Host, len(groups))
		for i, vertices := range groups {
			var err error
			hosts[i], err = protocol.NewHost(board, vertices,
				func(v uint32) []uint32 { return neighbours[v] }, audit.OneStream{Noise: w.weaken.Apply(noise)})
			if err != nil {
				return "", err
			}
		}
		return audit.Play(board, audit.Honest(hosts...))
	}
}
