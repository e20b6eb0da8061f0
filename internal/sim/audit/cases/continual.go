package cases

import (
	"encoding/binary"
	"slices"
	"sort"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// An edgeStream has an edge in each slot, with U < V, or the zero Edge in an empty one.
type edgeStream []graph.Edge

// A streaming describes a family of tiny runs of one mechanism of continual release.
type streaming struct {
	mechanism       string
	vertices, slots int
	benchmark       int64 // of marking; 0 means 1
	weaken          audit.Weakening
	// mutant, if set, plays in place of the production curator.
	mutant func(*continual.Plan, edgeStream) audit.Mechanism[string]
}

func continualCases() []audit.Case {
	online := streaming{mechanism: continual.Online, vertices: 3, slots: 3}
	lazy := streaming{mechanism: continual.Lazy, vertices: 3, slots: 2}
	adjacency := streaming{mechanism: continual.Adjacency, vertices: 3, slots: 3}
	marking := streaming{mechanism: continual.Marking, vertices: 4, slots: 3}
	endsOnly := online.on(2, 2)
	endsOnly.mutant = checkOnlyEnds

	// The sparse vector loses most where two optima differ for a long time, and then agree.
	path := slices.Concat(edgeStream{{U: 0, V: 1}}, make(edgeStream, 30), edgeStream{{U: 1, V: 2}, {}})
	late := marking.on(4, len(path))
	square := slices.Concat(edgeStream{{U: 0, V: 1}, {U: 0, V: 2}}, make(edgeStream, 6), edgeStream{{U: 1, V: 3}, {U: 2, V: 3}, {U: 1, V: 4}, {U: 2, V: 4}})
	wide := marking.on(5, len(square))
	wide.benchmark = 2

	return slices.Concat(
		[]audit.Case{online.everyStream("3 vertices, 3 slots"), online.on(2, 3).sampled("2 vertices, sampled", 10_000)},
		online.on(2, 2).controls(), []audit.Case{endsOnly.everyStream("only the edge's ends checked")},
		[]audit.Case{lazy.everyStream("3 vertices, 2 slots")}, lazy.on(2, 2).controls(),
		[]audit.Case{adjacency.everyStream("3 vertices")}, adjacency.on(2, 1).controls(),
		[]audit.Case{
			marking.everyStream("4 vertices, 3 slots"),
			late.oneStream("optima that agree late", path),
			wide.oneStream("the same at b′ = 2", square),
			late.with(audit.DoubledRate).oneStream("half the noise", path),
			late.with(audit.NoNoise).oneStream("no noise", path),
		},
	)
}

func (s streaming) on(vertices, slots int) streaming      { s.vertices, s.slots = vertices, slots; return s }
func (s streaming) with(weaken audit.Weakening) streaming { s.weaken = weaken; return s }

func (s streaming) controls() []audit.Case {
	return []audit.Case{s.with(audit.DoubledRate).everyStream("half the noise"), s.with(audit.NoNoise).everyStream("no noise")}
}

// plan finds the least cap that works, at which a tiny graph's counts reach the threshold.
func (s streaming) plan(epsilon randomizer.Rate) (*continual.Plan, error) {
	params := continual.Params{Mechanism: s.mechanism, Epsilon: epsilon, Slots: int64(s.slots), Beta: 0.999}
	switch s.mechanism {
	case continual.Marking:
		params.Arboricity, params.Benchmark, params.Growth = 2, s.benchmark, 1
		return continual.NewPlan(s.vertices, params)
	case continual.Lazy, continual.Adjacency:
		params.Eta = 0.999 // few levels
	}
	params.B = 1 + int64(sort.Search(1<<16, func(i int) bool {
		params.B = 1 + int64(i)
		_, err := continual.NewPlan(s.vertices, params)
		return err == nil
	}))
	return continual.NewPlan(s.vertices, params)
}

// player binds the mechanism to a stream.
type player func(edgeStream) audit.Mechanism[string]

func (s streaming) newCase(name string, run func(audit.Env, player) (audit.Finding, error)) audit.Case {
	return audit.Case{Protocol: s.mechanism, Name: name, Control: s.weaken != nil || s.mutant != nil, Run: func(env audit.Env) (audit.Finding, error) {
		plan, err := s.plan(env.Epsilon)
		if err != nil {
			return audit.Finding{}, err
		}
		return run(env, func(stream edgeStream) audit.Mechanism[string] {
			if s.mutant != nil {
				return s.mutant(plan, stream)
			}
			return func(noise randomizer.Noise) (string, error) { return curate(plan, stream, s.weaken.Apply(noise)) }
		})
	}}
}

// everyStream compares every stream, repeats included, with each of its neighbours.
func (s streaming) everyStream(name string) audit.Case {
	return s.newCase(name, func(_ audit.Env, play player) (audit.Finding, error) {
		choices := edgeStream{{}}
		for v := range uint32(s.vertices) {
			for u := range v {
				choices = append(choices, graph.Edge{U: u, V: v})
			}
		}
		streams := []edgeStream{nil}
		for slot := range s.slots {
			options := choices
			if s.mechanism == continual.Adjacency { // only the set of edges matters, so give each pair one slot
				options = edgeStream{{}, choices[1+slot]}
			}
			var longer []edgeStream
			for _, stream := range streams {
				for _, e := range options {
					longer = append(longer, append(slices.Clone(stream), e))
				}
			}
			streams = longer
		}
		return s.worstLoss(play, streams, s.neighbours)
	})
}

// oneStream compares a stream with that which lacks vertex 0's edges.
func (s streaming) oneStream(name string, stream edgeStream) audit.Case {
	return s.newCase(name, func(_ audit.Env, play player) (audit.Finding, error) {
		return s.worstLoss(play, []edgeStream{stream}, func(stream edgeStream) []edgeStream { return s.neighbours(stream)[:1] })
	})
}

func (s streaming) sampled(name string, samples int) audit.Case {
	return s.newCase(name, func(env audit.Env, play player) (audit.Finding, error) {
		return audit.BlackBox(env, samples, play(nil), play(edgeStream{{U: 0, V: 1}}))
	})
}

func (streaming) worstLoss(play player, streams []edgeStream, neighbours func(edgeStream) []edgeStream) (worst audit.Finding, err error) {
	laws, runs := map[string]audit.Law[string]{}, int64(0)
	lawOf := func(stream edgeStream) audit.Law[string] {
		var key []byte
		for _, e := range stream {
			key = append(key, byte(e.U), byte(e.V))
		}
		law, known := laws[string(key)]
		if !known && err == nil {
			law, err = audit.EnumerateMonitors(play(stream))
			laws[string(key)], runs = law, runs+law.Runs
		}
		return law
	}
	for _, stream := range streams {
		for _, neighbour := range neighbours(stream) {
			worst = worst.Worst(audit.Compare(lawOf(stream), lawOf(neighbour)))
		}
	}
	worst.Runs = runs
	return worst, err
}

// neighbours empties the slots of each pair in turn or, for marking, those of each vertex.
func (s streaming) neighbours(stream edgeStream) (neighbours []edgeStream) {
	add := func(hidden func(graph.Edge) bool) {
		emptied := slices.Clone(stream)
		for i, e := range emptied {
			if hidden(e) {
				emptied[i] = graph.Edge{}
			}
		}
		if !slices.Equal(emptied, stream) {
			neighbours = append(neighbours, emptied)
		}
	}
	for v := range uint32(s.vertices) {
		if s.mechanism == continual.Marking {
			add(func(e graph.Edge) bool { return e.U == v || e.V == v })
			continue
		}
		for u := range v {
			add(func(e graph.Edge) bool { return e == graph.Edge{U: u, V: v} })
		}
	}
	return neighbours
}

// curate runs the production curator to the last slot, and returns all that it released.
// Privacy holds for any coins; these are fixed.
func curate(plan *continual.Plan, stream edgeStream, noise randomizer.Noise) (string, error) {
	curator, err := continual.NewCurator(plan, protocol.Seed{}, audit.OneStream{Noise: noise})
	var transcript []byte
	for slot := 0; err == nil && slot < int(plan.Slots); slot++ {
		var rounds []protocol.Round
		switch {
		case plan.Mechanism == continual.Adjacency:
			rounds, err = curator.List(stream.laterNeighbours(uint32(slot)))
		case slot < len(stream):
			rounds, err = curator.Edge(stream[slot].U, stream[slot].V)
		default:
			rounds, err = curator.Empty()
		}
		for _, round := range rounds {
			transcript = audit.AppendRound(binary.AppendVarint(transcript, round.Step), round.Releases)
		}
	}
	return string(transcript), err
}

func (stream edgeStream) laterNeighbours(v uint32) (list []uint32) {
	for _, e := range stream {
		if e.U == v && e.V > v {
			list = append(list, e.V)
		}
	}
	return list
}

// checkOnlyEnds is online with the short cut that suggests itself: a slot checks only the two
// monitors whose counts it raised. A flag then proves that the slot held an edge of its vertex.
func checkOnlyEnds(plan *continual.Plan, stream edgeStream) audit.Mechanism[string] {
	return func(noise randomizer.Noise) (string, error) {
		monitors, counts := make([]randomizer.Monitor, plan.Vertices), make([]int64, plan.Vertices)
		for v := range monitors {
			monitors[v] = randomizer.NewMonitor(noise, plan.Epsilon.Scale(1, 2), plan.Threshold)
		}
		var flags []byte
		for slot, e := range stream {
			if e.U == e.V || slices.Contains(stream[:slot], e) || monitors[e.U].Fired() || monitors[e.V].Fired() {
				continue
			}
			for _, end := range []uint32{e.U, e.V} {
				if counts[end]++; monitors[end].Check(counts[end]) {
					flags = append(flags, byte(slot), byte(end))
				}
			}
		}
		return string(flags), nil
	}
}
