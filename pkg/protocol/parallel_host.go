package protocol

import (
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

type parallelShard struct {
	public   *parallelPublic
	coins    *Coins
	monitors monitors
	// unmatched holds each vertex's active neighbours that it is not matched to. Leaving the matched
	// ones in, as the paper's listing does, would count an edge twice.
	unmatched [][]uint32
	matches   []int64
	// Scratch.
	others []uint32
	levels []uint16
}

func (p *parallelPublic) join(l lists, noise randomizer.Streams) (hosting, error) {
	return shards[shard](newShards(l, verticesPerShard, noise, p.newShard)), nil
}

func (p *parallelPublic) newShard(l lists, noise randomizer.Noise) shard {
	plan := p.board.plan
	s := &parallelShard{
		public:    p,
		coins:     p.board.coins.fork(),
		unmatched: make([][]uint32, len(l.Vertices)),
		matches:   make([]int64, len(l.Vertices)),
	}
	checks := 1
	if plan.paper != nil {
		checks = plan.Iterations
	}
	s.monitors = newMonitors(plan, noise, l.Vertices, checks)
	for i := range l.Vertices {
		s.unmatched[i] = slices.Clone(l.of(i))
	}
	return s
}

func (s *parallelShard) step(releases []Release) []Release {
	board := s.public.board
	iteration := int(board.open.Step)
	if board.open.Phase == Flags {
		if iteration > 0 {
			s.settle(iteration - 1)
		}
		return s.monitors.flags(releases, 0)
	}
	proposing := board.open.Phase == Proposers
	for i, v := range s.monitors.vertices {
		if board.Active(v) && s.public.proposing.has(v) == proposing {
			releases = append(releases, s.monitors.index(uint32(i), s.candidates(i, iteration, proposing)))
		}
	}
	return releases
}

// candidates returns the levels of a proposer's active receivers, or of the proposers that chose a receiver.
func (s *parallelShard) candidates(i, iteration int, proposing bool) []uint16 {
	board, v := s.public.board, s.monitors.vertices[i]
	s.others = s.others[:0]
	for _, u := range s.unmatched[i] {
		if s.public.proposing.has(u) != proposing && (!proposing || board.Active(u)) {
			s.others = append(s.others, u)
		}
	}
	s.levels = board.appendLevels(s.levels[:0], s.coins, v, s.others, iteration, purposeProposal)
	if proposing {
		return s.levels
	}
	choosers := s.others[:0]
	for j, u := range s.others {
		if index, released := s.public.indexOf(u, iteration); released && s.levels[j] >= index {
			choosers = append(choosers, u)
		}
	}
	s.levels = board.appendLevels(s.levels[:0], s.coins, v, choosers, iteration, purposeReply)
	return s.levels
}

// settle counts a finished iteration's matches, and readies the monitors for the next.
func (s *parallelShard) settle(iteration int) {
	board, m := s.public.board, &s.monitors

	if board.plan.paper == nil {
		*m = newMonitors(m.plan, m.noise, m.vertices, 1)
	}
	for i, v := range m.vertices {
		if !board.Active(v) {
			m.Stop(uint32(i))
			continue
		}
		s.unmatched[i] = slices.DeleteFunc(s.unmatched[i], func(u uint32) bool {
			if roles := s.public.proposing; roles.has(u) == roles.has(v) || s.public.fate(s.coins, edge{u: v, v: u}, iteration).Outcome != Matched {
				return !board.Active(u)
			}
			s.matches[i]++
			return true
		})
		if gain := s.matches[i] - m.Count(uint32(i)); gain > 0 {
			m.Add(uint32(i), gain)
		}
	}
}
