package continual

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func (tr *trial) graphSoFar(t *testing.T) *graph.Graph {
	var edges [][2]int
	for e := range tr.seen {
		edges = append(edges, [2]int{int(e.U), int(e.V)})
	}
	return oracle.Graph(t, tr.plan.Vertices, edges)
}

// leastSize is what a plan promises, given the size of a maximum matching at its guarantee.
func leastSize(p *Plan, best float64) float64 {
	switch p.Mechanism {
	case Marking:
		return best
	case Lazy:
		return best/(2*(1+p.Growth)) - float64(p.gauge.over+p.gauge.under)/2
	}
	return best / 2
}

func TestCapAndSizeHoldAtEveryPrefix(t *testing.T) {
	eachPlan(t, func(t *testing.T, plan *Plan) {
		tr := newTrial(plan, testStream(1), randomizer.SeededKey(1))
		var g *graph.Graph
		var least float64
		highest := 0
		for tr.step() {
			if g == nil || g.NumEdges() != len(tr.seen) {
				g = tr.graphSoFar(t)
				least = leastSize(plan, float64(oracle.MaxBMatching(g, int(plan.Guarantee))))
			}
			degree := oracle.CheckSubgraph(t, g, tr.Matches())
			highest = max(highest, degree)
			if int64(degree) > plan.B || float64(tr.Size()) < least || tr.MaxDegree() != int64(highest) {
				t.Fatalf("slot %d: degree %d (reported %d) at cap %d; size %d, promised %v", tr.Slot(), degree, tr.MaxDegree(), plan.B, tr.Size(), least)
			}
		}
		if least < 20 || int64(g.MaxDegree()) <= plan.B {
			t.Errorf("the test is idle: it promises %v edges, and the largest degree is %d at cap %d", least, g.MaxDegree(), plan.B)
		}
	})
}

func TestEstimatesBracketTheOptimumAtEveryPrefix(t *testing.T) {
	plan := testPlans()["marking"]
	tr := newTrial(plan, testStream(2), randomizer.SeededKey(2))
	for tr.step() {
		var estimate int64
		if n := len(tr.rounds); n > 0 {
			estimate = tr.rounds[n-1].Releases[0].R
		}
		best := optimum.Fractional(tr.graphSoFar(t), plan.Benchmark)
		if best < estimate-plan.gauge.over || float64(best) > (1+plan.Growth)*float64(estimate)+float64(plan.gauge.under) {
			t.Fatalf("slot %d: the estimate is %d and the optimum %d", tr.Slot(), estimate, best)
		}
	}
}

func TestDecodingEqualsTheRunAsOfEverySlot(t *testing.T) {
	eachPlan(t, func(t *testing.T, plan *Plan) {
		tr := newTrial(plan, testStream(3), randomizer.SeededKey(3))
		matchesAt := [][]graph.Edge{nil}
		for tr.step() {
			matchesAt = append(matchesAt, tr.Matches())
		}
		board := must(reopen(tr.Board().Spec(), tr.rounds))
		if err := board.Finish(); err != nil {
			t.Fatal(err)
		}
		for v, list := range tr.arrivals { // order, later repeats, loops and strangers must not matter
			slices.Reverse(list)
			tr.arrivals[v] = append(list, Arrival{uint32(v), 1, true}, Arrival{testVertices, 1, true})
			for _, a := range list {
				tr.arrivals[v] = append(tr.arrivals[v], Arrival{a.Neighbour, a.Slot + 1, true})
			}
		}
		for slot, matches := range matchesAt {
			if testing.Short() && slot%10 != 0 {
				continue
			}
			want := make([][]uint32, plan.Vertices)
			for _, e := range matches {
				want[e.U], want[e.V] = append(want[e.U], e.V), append(want[e.V], e.U)
			}
			for v := range want {
				if got := board.Decode(uint32(v), tr.arrivals[v], int64(slot)); !slices.Equal(got, want[v]) {
					t.Fatalf("slot %d, vertex %d: decoded %v, but the run matched %v", slot, v, got, want[v])
				}
			}
		}
	})
}

func TestReleasesDoNotDependOnLaterSlots(t *testing.T) {
	eachPlan(t, func(t *testing.T, plan *Plan) {
		stream := testStream(4)
		whole := newTrial(plan, stream, randomizer.SeededKey(4)).finish().rounds
		diverged := false
		for cut := int64(0); cut < plan.Slots; cut += plan.Slots / 10 {
			other := newTrial(plan, stream, randomizer.SeededKey(4))
			for other.Slot() < cut {
				other.step()
			}
			other.stream = testStream(5)
			changed := other.finish().rounds
			upToCut := func(rounds []protocol.Round) []protocol.Round {
				return slices.DeleteFunc(slices.Clone(rounds), func(r protocol.Round) bool { return r.Step > cut })
			}
			if !reflect.DeepEqual(upToCut(whole), upToCut(changed)) {
				t.Errorf("the releases up to slot %d changed with later slots", cut)
			}
			diverged = diverged || !reflect.DeepEqual(whole, changed)
		}
		if !diverged {
			t.Error("the test is idle: later slots changed nothing")
		}
	})
}

func TestRepeatsAndAnEarlyEndLookLikeEmptySlots(t *testing.T) {
	eachPlan(t, func(t *testing.T, plan *Plan) {
		if plan.Mechanism == Adjacency {
			plan = must(NewPlan(testVertices, Params{Mechanism: Adjacency, Epsilon: plan.Epsilon, B: plan.B}))
		}
		stream, emptied, seen := testStream(6), make([]graph.Edge, testSlots), pairs{}
		for i, e := range stream[:testSlots/2] {
			if seen.add(e) {
				emptied[i] = e
			}
		}
		short := newTrial(plan, stream[:testSlots/2], randomizer.SeededKey(6))
		for short.Slot() < min(plan.Slots, testSlots/2) {
			short.step()
		}
		got := append(short.rounds, must(short.Close())...)
		if want := newTrial(plan, emptied, randomizer.SeededKey(6)).finish().rounds; !reflect.DeepEqual(got, want) || short.Slot() != plan.Slots {
			t.Errorf("the billboards differ, or Close stopped at slot %d", short.Slot())
		}
	})
}

func TestRefusedUpdatesUseNoSlot(t *testing.T) {
	eachPlan(t, func(t *testing.T, plan *Plan) {
		c := must(NewCurator(plan, protocol.Seed{}, randomizer.SeededKey(0)))
		_, edgeErr := c.Edge(0, testVertices)
		_, listErr := c.List([]uint32{testVertices})
		if edgeErr == nil || listErr == nil || c.Slot() != 0 {
			t.Errorf("a stranger gave %v and %v, at slot %d", edgeErr, listErr, c.Slot())
		}
		must(c.Close())
		if _, err := c.Empty(); !errors.Is(err, ErrFull) {
			t.Errorf("one slot too many gave %v", err)
		}
		if shown := fmt.Sprintf("%+v", c); !strings.Contains(shown, "secret") {
			t.Errorf("a curator prints as %s", shown)
		}
	})
}

// ledger records the rates at which each stream is drawn from.
type ledger struct {
	randomizer.Key
	opened map[uint64][]*meter
}

type meter struct {
	randomizer.Noise
	threshold, check float64 // the largest rates
	fired            int
}

func (l ledger) Stream(index uint64) randomizer.Noise {
	m := &meter{Noise: l.Key.Stream(index)}
	l.opened[index] = append(l.opened[index], m)
	return m
}

func (m *meter) Geometric(rate randomizer.Rate) int64 {
	m.threshold = max(m.threshold, rate.Float64())
	return m.Noise.Geometric(rate)
}

func (m *meter) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	m.check = max(m.check, rate.Float64())
	wait := m.Noise.Wait(rate, gap, limit)
	if wait < limit {
		m.fired++
	}
	return wait
}

// The audit enumerates lazy with one solution. This adds up the cost of a run that uses all of them.
func TestLazySpendsExactlyItsBudgetAtWorst(t *testing.T) {
	plan := must(NewPlan(testVertices, Params{Mechanism: Lazy, Epsilon: rate("1"), Slots: 1 << 20, Benchmark: 5}))
	noise := ledger{randomizer.SeededKey(7), map[uint64][]*meter{}}
	curator := must(NewCurator(plan, protocol.Seed{}, noise))
	rounds := must(curator.Close())

	gauge, c := noise.opened[0][0], len(plan.gauge.milestones)
	if gauge.fired != c || len(rounds) < 2 || len(rounds) >= c || len(noise.opened) != 1+len(rounds) {
		t.Fatalf("%d of %d milestones passed in %d slots, with %d streams; want all, some together, and a stream for each solution",
			gauge.fired, c, len(rounds), len(noise.opened))
	}
	for index, meters := range noise.opened {
		solution := 2 * max(meters[0].threshold, meters[0].check) // an edge has two ends
		cost := gauge.threshold + float64(c)*(gauge.check+solution)
		if len(meters) > 1 || index > 0 && math.Abs(cost-1) > 1e-9 {
			t.Errorf("stream %d was opened %d times; %d such solutions and the gauge cost %v, want 1", index, len(meters), c, cost)
		}
	}
	if solutionBoard(plan, protocol.Seed{}, 0).Spec().Seed == solutionBoard(plan, protocol.Seed{}, 1).Spec().Seed {
		t.Error("two solutions share their coins")
	}
}

func TestLazyIgnoresEdgesAfterItsSolution(t *testing.T) {
	plan := must(NewPlan(testVertices, Params{Mechanism: Lazy, Epsilon: rate("1000"), Slots: testVertices - 1}))
	var star []graph.Edge
	for leaf := range uint32(testVertices - 1) {
		star = append(star, graph.Edge{V: leaf + 1})
	}
	tr := newTrial(plan, star, randomizer.SeededKey(8)).finish()
	// The optimum stays at 1, so the first solution, which takes everything, is the last.
	if got := tr.Board().Decode(0, tr.arrivals[0], plan.Slots); !slices.Equal(got, []uint32{1}) {
		t.Errorf("the centre decodes %v, want only its first edge", got)
	}
}

func TestAdjacencyMatchesAPathListedInOrder(t *testing.T) {
	plan := must(NewPlan(4, Params{Mechanism: Adjacency, Epsilon: rate("1")}))
	path := []graph.Edge{{U: 0, V: 1}, {U: 1, V: 2}, {U: 2, V: 3}}
	if got := newTrial(plan, path, randomizer.SeededKey(9)).finish().Matches(); !slices.Equal(got, path) {
		t.Errorf("matched %v of %v", got, path)
	}
}

// BenchmarkStream gives the time for 300,000 slots, which can be compared across mechanisms and rosters.
func BenchmarkStream(b *testing.B) {
	for _, n := range []int{3_000, 30_000, 300_000} {
		stream := slices.Collect(oracle.Generate(b, fmt.Sprintf("powerlaw:n=%d,m=300000", n)).Edges())
		randomizer.Shuffle(randomizer.SeededKey(0).Stream(0), len(stream), reflect.Swapper(stream))
		for _, mechanism := range []string{Online, Lazy, Marking} {
			plan := must(NewPlan(n, Params{Mechanism: mechanism, Epsilon: rate("1"), Slots: int64(len(stream))}))
			b.Run(fmt.Sprintf("%s/n=%d", mechanism, n), func(b *testing.B) {
				for b.Loop() {
					curator := must(NewCurator(plan, protocol.Seed{}, randomizer.SeededKey(0)))
					for _, e := range stream {
						must(curator.Edge(e.U, e.V))
					}
				}
			})
		}
	}
}
