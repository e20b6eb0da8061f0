package graph_test

import (
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

func TestBothEndsHoldAnEdgesWeight(t *testing.T) {
	plain, err := graph.Generate("random:n=40,m=200", 1)
	if err != nil {
		t.Fatal(err)
	}
	weight := func(u, v uint32) float64 { return float64(100*u + v) }
	g := plain.WithWeights(weight)
	if plain.Weighted() || plain.Weights(0) != nil || !g.Weighted() {
		t.Fatal("only the copy should have weights")
	}
	for u := range uint32(g.NumVertices()) {
		for i, v := range g.Neighbours(u) {
			if want := weight(min(u, v), max(u, v)); g.Weights(u)[i] != want || g.Weight(u, v) != want || plain.Weight(u, v) != 1 {
				t.Fatalf("edge %d-%d weighs %v, want %v", u, v, g.Weights(u)[i], want)
			}
		}
		if g.Weight(u, u) != 0 {
			t.Fatalf("a pair that is no edge weighs %v", g.Weight(u, u))
		}
	}
}
