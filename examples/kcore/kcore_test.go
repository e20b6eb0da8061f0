package kcore_test

import (
	"math"
	"slices"
	"testing"

	"example.com/kcore"

	"github.com/billboard/billboard/lab"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func at(epsilon string) protocol.Settings {
	return kcore.Settings(must(randomizer.ParseEpsilon(epsilon)))
}

// exactCores removes a vertex of least degree, again and again. A core number is the largest such degree so far.
func exactCores(g *graph.Graph) []int64 {
	const removed = math.MaxInt64
	degrees, cores := make([]int64, g.NumVertices()), make([]int64, g.NumVertices())
	for v := range degrees {
		degrees[v] = int64(g.Degree(uint32(v)))
	}
	var core int64
	for range degrees {
		v := slices.Index(degrees, slices.Min(degrees))
		core = max(core, degrees[v])
		cores[v], degrees[v] = core, removed
		for _, u := range g.Neighbours(uint32(v)) {
			if degrees[u] != removed {
				degrees[u]--
			}
		}
	}
	return cores
}

func TestPeelingWithoutNoiseIsExact(t *testing.T) {
	for _, spec := range []string{"powerlaw:n=300,m=3000", "star:n=9", "random:n=50,m=30"} {
		if g := must(graph.Generate(spec, 1)); !slices.Equal(kcore.ExactCores(g), exactCores(g)) {
			t.Errorf("%s: got %v, want %v", spec, kcore.ExactCores(g), exactCores(g))
		}
	}
}

// checkAccuracy has a false-alarm rate of 10^−9, and returns the mean distance from the true core numbers.
func checkAccuracy(t *testing.T, g *graph.Graph, public protocol.Local) (mean float64) {
	t.Helper()
	board := public.(*kcore.Board)
	over, under := board.Accuracy(1e-9)
	for v, core := range exactCores(g) {
		estimate, known := board.Core(uint32(v))
		if !known || estimate > core+over || estimate < core-under {
			t.Fatalf("vertex %d has core number %d and the estimate %d, beyond +%d and −%d", v, core, estimate, over, under)
		}
		mean += math.Abs(float64(estimate-core)) / float64(g.NumVertices())
	}
	return mean
}

func TestEstimatesApproachTheExactCoreNumbers(t *testing.T) {
	for _, spec := range []string{"powerlaw:n=1000,m=60000", "clique:n=300", "star:n=50", "path:n=2"} {
		g := must(graph.Generate(spec, 1))
		for _, epsilon := range []string{"1", "4", "1000"} {
			simulation := lab.Simulation{Protocol: kcore.Protocol, Settings: at(epsilon), Hosts: 2, Seed: new(uint64(1))}
			mean := checkAccuracy(t, g, must(simulation.Run(g)))
			t.Logf("%s at ε = %s: off by %.1f on average, with core numbers up to %d", spec, epsilon, mean, slices.Max(exactCores(g)))
			if epsilon == "1000" && mean != 0 {
				t.Errorf("%s: with next to no noise, the estimates are not exact", spec)
			}
		}
	}
}

// The control has γ = ε/2, which would do if an edge's difference never vanished.
func TestTheAuditPassesAndCatchesItsControl(t *testing.T) {
	for _, control := range []bool{false, true} {
		finding := must(lab.Audit{Protocol: kcore.Protocol, Settings: at("1"), Method: lab.Monitors, Vertices: 3, HalveNoise: control}.Run())
		t.Logf("noise halved: %v; loss %.6f", control, finding.Loss)
		if finding.Leaks != control {
			t.Errorf("noise halved: %v; got %+v", control, finding)
		}
	}
}

// oneStream gives every vertex of a host the same stream, from its start.
type oneStream struct {
	protocol.Local
	streams randomizer.Streams
}

func (o oneStream) Stream(uint64) randomizer.Noise { return o.streams.Stream(0) }

func (o oneStream) Join(lists protocol.Lists, streams randomizer.Streams) (protocol.Player, error) {
	return o.Local.Join(lists, oneStream{streams: streams})
}

func TestPricingPassesTheProtocolAndCatchesItsMistakes(t *testing.T) {
	reusing := kcore.Protocol
	reusing.Open = func(setup protocol.Setup) (protocol.Rules, error) {
		return oneStream{Local: must(kcore.Protocol.Open(setup)).(protocol.Local)}, nil
	}
	for name, audit := range map[string]lab.Audit{
		"": {Protocol: kcore.Protocol}, "half the noise": {Protocol: kcore.Protocol, HalveNoise: true}, "reuse": {Protocol: reusing},
	} {
		audit.Settings, audit.Method = at("1"), lab.Priced
		if verdict := must(audit.Judge()); verdict.Leaks != (name != "") || verdict.Inconclusive {
			t.Errorf("%q: got %+v", name, verdict)
		}
	}
}

func newBoard(vertices int) protocol.Local {
	return must(kcore.Protocol.Open(protocol.Setup{Spec: protocol.Spec{Vertices: vertices, Settings: at("1000")}})).(protocol.Local)
}

func TestRepeatsLoopsAndStrangersDoNotCount(t *testing.T) {
	board := newBoard(4)
	untidy := protocol.Lists{Vertices: []uint32{0}, Neighbours: func(uint32) []uint32 { return []uint32{1, 0, 99, 1} }}
	host := must(board.Join(untidy, randomizer.SeededKey(1)))
	for level, want := range []int{0, 1} {
		if releases := must(host.Step()); len(releases) != want {
			t.Fatalf("at level %d, a vertex with one neighbour releases %v", level+1, releases)
		}
		if err := board.Accept(protocol.Round{Schedule: board.Schedule()}); err != nil {
			t.Fatal(err)
		}
	}
}

func TestTheRules(t *testing.T) {
	board := newBoard(4)
	if err := board.Accept(protocol.Round{Schedule: board.Schedule(), Releases: board.Drop([]uint32{1})}); err != nil {
		t.Fatal(err)
	}
	if _, known := board.(*kcore.Board).Core(1); known || board.Finish() == nil {
		t.Error("a dropped vertex has an estimate, or the run may end early")
	}
	peel := func(v uint32, value int64) protocol.Release {
		return protocol.Release{Vertex: v, Kind: protocol.FirstOwnKind, R: value}
	}
	for name, answer := range map[string][]protocol.Release{
		"": {peel(0, 0), peel(2, 0)}, "gone": {peel(1, 0)}, "another's": {peel(3, 0)}, "twice": {peel(0, 0), peel(0, 0)},
		"wrong value": {peel(0, 5)}, "a drop": board.Drop([]uint32{0}),
	} {
		if err := board.CheckAnswer([]uint32{0, 1, 2}, answer); (err == nil) != (name == "") {
			t.Errorf("%q: got %v", name, err)
		}
	}
}
