package protocol

import (
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

// noiseless makes every monitor fire exactly at its threshold.
type noiseless struct{}

func (noiseless) Stream(uint64) randomizer.Noise  { return noiseless{} }
func (noiseless) Geometric(randomizer.Rate) int64 { return 0 }
func (noiseless) Uniform(uint64) uint64           { return 0 }
func (noiseless) Wait(_ randomizer.Rate, gap, limit int64) int64 {
	if gap <= 0 {
		return 0
	}
	return limit
}

// model states the protocols as docs/proofs/protocols.md does, with every check made and no noise.
type model struct {
	*Plan
	g        *graph.Graph
	board    *Board // for its coins only
	stopped  map[uint32]bool
	matched  map[graph.Edge]bool
	releases [][]Release
}

func pair(u, v uint32) graph.Edge { return graph.Edge{U: min(u, v), V: max(u, v)} }

func (m *model) neighbours(v uint32, keep func(u uint32) bool) []uint32 {
	return slices.DeleteFunc(slices.Clone(m.g.Neighbours(v)), func(u uint32) bool { return !keep(u) })
}

func (m *model) matches(v uint32) int64 {
	return int64(len(m.neighbours(v, func(u uint32) bool { return m.matched[pair(u, v)] })))
}

func (m *model) level(u, v uint32, iteration int, purpose uint32) int64 {
	return int64(m.board.level(m.board.coins, u, v, iteration, purpose))
}

func (m *model) flagRound(value int64, count func(v uint32) int64) {
	var flags []Release
	for v := range uint32(m.Vertices) {
		if !m.stopped[v] && count(v) >= m.Threshold {
			flags = append(flags, Release{v, Flag, value})
		}
	}
	for _, flag := range flags {
		m.stopped[flag.Vertex] = true
	}
	m.releases = append(m.releases, flags)
}

// choose returns v's index and the candidates that it takes.
func (m *model) choose(v uint32, candidate func(u uint32) bool, iteration int, purpose uint32) (Release, []uint32) {
	room := m.Threshold - 1
	if m.paper != nil {
		room = m.paper.room
	}
	for r := range m.none() {
		taken := m.neighbours(v, func(u uint32) bool { return candidate(u) && m.level(u, v, iteration, purpose) >= r })
		if m.matches(v)+int64(len(taken)) <= room {
			return Release{v, Index, r}, taken
		}
	}
	return Release{v, Index, m.none()}, nil
}

func (m *model) rising() {
	offers := map[uint32]int64{}
	for r := int64(m.TopLevel); r >= 0; r-- {
		m.flagRound(r, func(v uint32) int64 {
			offers[v] += int64(len(m.neighbours(v, func(u uint32) bool { return !m.stopped[u] && m.level(u, v, 0, purposeLevel) == r })))
			return offers[v]
		})
		for edge := range m.g.Edges() {
			if m.level(edge.U, edge.V, 0, purposeLevel) == r && !m.stopped[edge.U] && !m.stopped[edge.V] {
				m.matched[edge] = true
			}
		}
	}
}

func (m *model) sequential() {
	for _, v := range m.board.coins.Order(m.Vertices, purposeTurn) {
		m.flagRound(0, m.matches)
		var index []Release
		if !m.stopped[v] {
			release, taken := m.choose(v, func(u uint32) bool { return !m.stopped[u] }, 0, purposeLevel)
			for _, u := range taken {
				m.matched[pair(u, v)] = true
			}
			index, m.stopped[v] = []Release{release}, true
		}
		m.releases = append(m.releases, index)
	}
}

func (m *model) parallel() {
	for i := range m.Iterations {
		m.flagRound(0, m.matches)
		var proposers, receivers []Release
		chose := map[[2]uint32]bool{}
		receives := func(u uint32) bool { return !m.stopped[u] && !proposes(m.board.coins, u, i) }
		for v := range uint32(m.Vertices) {
			if !m.stopped[v] && !receives(v) {
				release, taken := m.choose(v, func(u uint32) bool { return receives(u) && !m.matched[pair(u, v)] }, i, purposeProposal)
				for _, u := range taken {
					chose[[2]uint32{v, u}] = true
				}
				proposers = append(proposers, release)
			}
		}
		for v := range uint32(m.Vertices) {
			if receives(v) {
				release, taken := m.choose(v, func(u uint32) bool { return chose[[2]uint32{u, v}] }, i, purposeReply)
				for _, u := range taken {
					m.matched[pair(u, v)] = true
				}
				receivers = append(receivers, release)
			}
		}
		m.releases = append(m.releases, proposers, receivers)
	}
}

func drawVariant(t *rapid.T) (*graph.Graph, *Board) {
	g := oracle.Graph(t, 12, rapid.SliceOfN(rapid.Custom(func(t *rapid.T) [2]int {
		return [2]int{rapid.IntRange(0, 11).Draw(t, "u"), rapid.IntRange(0, 11).Draw(t, "v")}
	}), 30, 120).Draw(t, "pairs"))
	variants := everyVariant(12)
	params := variants[rapid.SampledFrom(slices.Sorted(maps.Keys(variants))).Draw(t, "variant")]
	return g, NewBoard(must(NewPlan(12, params)), Seed{rapid.Byte().Draw(t, "seed")})
}

// The counts that reach the monitors are what the privacy proofs are about, and with no noise the
// releases show them exactly.
func TestWithoutNoiseEveryProtocolEqualsItsPlainStatement(t *testing.T) {
	for range 5 {
		rapid.Check(t, func(t *rapid.T) {
			g, board := drawVariant(t)
			if board.plan.paper != nil {
				board.plan.paper.room = board.plan.Threshold // so that the choice of an index binds too
			}
			m := &model{Plan: board.plan, g: g, board: board, stopped: map[uint32]bool{}, matched: map[graph.Edge]bool{}}
			map[string]func(){Rising: m.rising, Sequential: m.sequential, Parallel: m.parallel}[m.Protocol]()

			var hosts []*Host
			for _, vertices := range [][]uint32{{0, 3, 6, 9, 11}, {1}, {2, 4, 5, 7, 8, 10}} {
				hosts = append(hosts, must(NewHost(board, vertices, g.Neighbours, noiseless{})))
			}
			for _, want := range m.releases {
				if got := must(board.Play(hosts...)); !slices.Equal(got.Releases, want) {
					t.Fatalf("%s: got %v, want %v", got.Describe(), got.Releases, want)
				}
			}
			want := slices.DeleteFunc(slices.Collect(g.Edges()), func(e graph.Edge) bool { return !m.matched[e] })
			if got := board.Matches(g); !board.Done() || !slices.Equal(got, want) {
				t.Fatalf("matched %v, want %v", got, want)
			}
		})
	}
}

func TestDropsKeepTheCapTheAgreementAndEveryEarlierMatch(t *testing.T) {
	for range 3 {
		rapid.Check(t, func(t *rapid.T) {
			g, board := drawVariant(t)
			hosts, dropsIn := map[uint32]*Host{}, rapid.SliceOfN(rapid.IntRange(0, 3*board.plan.Rounds), 12, 12).Draw(t, "drops")
			for v := range uint32(12) {
				hosts[v] = must(NewHost(board, []uint32{v}, g.Neighbours, noiseless{}))
			}
			var before []graph.Edge
			for !board.Done() {
				round := Round{Schedule: board.Schedule()}
				for v := range uint32(12) {
					if round.Round < dropsIn[v] {
						round.Releases = append(round.Releases, must(hosts[v].Step())...)
					} else {
						round.Releases = append(round.Releases, board.Drop([]uint32{v})...)
					}
				}
				if err := board.Accept(round); err != nil {
					t.Fatal(err)
				}
				now := board.Matches(g)
				if slices.ContainsFunc(before, func(e graph.Edge) bool { return !slices.Contains(now, e) }) {
					t.Fatalf("round %d undid a match", round.Round)
				}
				before = now
			}
			for v := range uint32(12) {
				mine := board.Decode(v, g.Neighbours(v))
				if int64(len(mine)) > board.plan.Threshold && board.plan.paper == nil {
					t.Fatalf("vertex %d has %d matches at threshold %d", v, len(mine), board.plan.Threshold)
				}
				for _, u := range g.Neighbours(v) {
					story := board.Explain(v, u)
					last := story[len(story)-1].Outcome
					if last == Pending || slices.Contains(mine, u) != slices.Contains(before, pair(u, v)) || slices.Contains(mine, u) != (last == Matched) {
						t.Fatalf("the ends of %d–%d disagree: %v", v, u, story)
					}
				}
			}
		})
	}
}

func TestArrivalsEqualSequentialInTheSameOrder(t *testing.T) {
	arrivalsEqualSequential(t, oracle.Generate(t, "random:n=40,m=300"))
	// More turns than a host fetches at once.
	arrivalsEqualSequential(t, oracle.Generate(t, "random:n=150,m=2000"))
}

func arrivalsEqualSequential(t *testing.T, g *graph.Graph) {
	n := g.NumVertices()
	plan, order := must(NewPlan(n, loose(Sequential, 6))), NewCoins(Seed{9}).Order(n, 99)
	static, streamed := must(NewOrderedBoard(plan, Seed{}, order)), must(NewOrderedBoard(plan, Seed{}, order))
	want := playOut(t, static, must(NewHost(static, everyVertex(n), g.Neighbours, noiseless{})))
	arrivals := must(NewArrivals(streamed, noiseless{}))
	for turn, v := range order {
		flags, index, err := arrivals.Turn(g.Neighbours(v))
		if err != nil || !slices.Equal(flags.Releases, want[2*turn].Releases) || !slices.Equal(index.Releases, want[2*turn+1].Releases) {
			t.Fatalf("turn %d: %v, %v, %v", turn, flags, index, err)
		}
	}
	if _, err := NewOrderedBoard(plan, Seed{}, append(order[1:], order[1])); err == nil {
		t.Error("an order with a repeat is accepted")
	}
}
