package main

import (
	"math"
	"testing"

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

func at(epsilon, maxDegree string) protocol.Settings {
	return protocol.Settings{{Name: "epsilon", Value: epsilon}, {Name: "max_degree", Value: maxDegree}}
}

func TestTheTrueCount(t *testing.T) {
	for spec, want := range map[string]int64{"clique:n=10": 120, "star:n=9": 0, "clique:n=3": 1} {
		if got := countTriangles(must(graph.Generate(spec, 1))); got != want {
			t.Errorf("%s has %d triangles, not %d", spec, want, got)
		}
	}
}

// The mean may be 6 standard errors off, for a false-alarm rate of about 10^−7.
func TestTheEstimateIsRightOnAverage(t *testing.T) {
	const trials = 100
	g := must(graph.Generate("random:n=100,m=2000", 1))
	var sum, squares float64
	for seed := range uint64(trials) {
		public := must(lab.Simulation{Protocol: definition, Settings: at("2", "60"), Hosts: 3, Seed: &seed}.Run(g))
		estimate, _ := public.(*board).estimate()
		sum, squares = sum+estimate, squares+estimate*estimate
	}
	truth, mean := float64(countTriangles(g)), sum/trials
	if standardError := math.Sqrt((squares/trials - mean*mean) / trials); math.Abs(mean-truth) > 6*standardError || standardError > truth/40 {
		t.Errorf("the mean is %.0f ± %.0f, and the truth %.0f", mean, standardError, truth)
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

// At D = 2, four vertices are enough for one neighbour to take the place of another.
func TestTheAuditPassesTheProtocolAndCatchesItsMistakes(t *testing.T) {
	reusing := definition
	reusing.Open = func(setup protocol.Setup) (protocol.Rules, error) {
		return oneStream{Local: must(open(setup)).(protocol.Local)}, nil
	}
	for name, audit := range map[string]lab.Audit{
		"": {Protocol: definition}, "half the noise": {Protocol: definition, HalveNoise: true}, "reuse": {Protocol: reusing},
	} {
		audit.Settings, audit.Method = at("1", "2"), lab.Priced
		if verdict := must(audit.Judge()); verdict.Leaks != (name != "") || verdict.Inconclusive || name == "" && verdict.Loss < 0.999 {
			t.Errorf("%q: got %+v", name, verdict)
		}
	}
}

func TestOnlyAnAnswerOfTheRightShapeIsTaken(t *testing.T) {
	b := must(open(protocol.Setup{Spec: protocol.Spec{Vertices: 70, Settings: at("1", "2")}})).(*board)
	word := func(v uint32) protocol.Release { return protocol.Release{Vertex: v, Kind: responses} }
	for name, answer := range map[string][]protocol.Release{
		"": {word(1), word(65), word(65)}, "short": {word(1), word(65)}, "long": {word(1), word(65), word(65), word(65)},
		"another's": {word(2), word(65), word(65)}, "a count": {{Vertex: 1, Kind: count}, word(65), word(65)},
	} {
		if err := b.CheckAnswer([]uint32{0, 1, 65}, answer); (err == nil) != (name == "") {
			t.Errorf("%q: got %v", name, err)
		}
	}
}
