package protocol

import (
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A match is a run among hosts whose lists need not agree.
type match struct {
	board   *Board
	lists   [][]uint32
	weights [][]float64
	own     [][]uint32
	keys    []randomizer.Key
	hosts   []Player
	dropIn  map[int]int // the round in which a host goes silent
	rounds  []Round
}

func listsOf(g *graph.Graph) (lists [][]uint32) {
	for v := range uint32(g.NumVertices()) {
		lists = append(lists, slices.Clone(g.Neighbours(v)))
	}
	return lists
}

func newMatch(params Params, lists [][]uint32, hosts int, seed uint64) *match {
	n := len(lists)
	m := &match{lists: lists, weights: make([][]float64, n), own: make([][]uint32, hosts), dropIn: map[int]int{}}
	setup := Setup{Spec: must(NewPlan(n, params)).Spec(Seed{byte(seed)}), Run: [32]byte{byte(seed)}}
	for v := range n {
		setup.HostOf, m.own[v%hosts] = append(setup.HostOf, uint32(v%hosts)), append(m.own[v%hosts], uint32(v))
	}
	m.board = must(Open(setup))
	for host := range hosts {
		m.keys = append(m.keys, randomizer.SeededKey(seed).Derive("host", uint64(host)))
	}
	return m
}

func (m *match) answers() (answers [][]Release) {
	for host := len(m.hosts); host < len(m.own); host++ {
		lists := Lists{Vertices: m.own[host], Neighbours: func(v uint32) []uint32 { return m.lists[v] }, Weights: func(v uint32) []float64 { return m.weights[v] }}
		m.hosts = append(m.hosts, must(m.board.Join(lists, m.keys[host])))
	}
	for host, player := range m.hosts {
		if round, drops := m.dropIn[host]; drops && round <= m.board.open.Round {
			answers = append(answers, m.board.Drop(m.own[host]))
			continue
		}
		answer := must(player.Step())
		if err := m.board.CheckAnswer(m.own[host], answer); err != nil {
			panic(err)
		}
		answers = append(answers, answer)
	}
	return answers
}

func (m *match) playTo(round int) *match {
	for m.board.open.Round < min(round, m.board.plan.Rounds) {
		m.rounds = append(m.rounds, Round{m.board.open, Merge(m.answers()...)})
		if err := m.board.Accept(m.rounds[len(m.rounds)-1]); err != nil {
			panic(err)
		}
	}
	return m
}

func (m *match) play() *match { return m.playTo(never) }

// decoder has one host's secret alone, or none if that host gave no key.
func (m *match) decoder(host int) *Decoder {
	if _, released := m.board.HostKey(m.own[host][0]); !released {
		return must(NewDecoder(m.board))
	}
	return must(NewDecoder(m.board, m.keys[host].Secret()))
}

// decode returns what each vertex makes of its own list.
func (m *match) decode() [][]uint32 {
	matches := make([][]uint32, len(m.lists))
	for host, own := range m.own {
		decoder := m.decoder(host)
		for _, v := range own {
			matches[v] = decoder.Decode(v, m.lists[v], m.weights[v])
		}
	}
	return matches
}

func sealedAt(e string, b int64) Params { return Params{Protocol: Sealed, Epsilon: epsilon(e), B: b} }
