package central

import (
	"fmt"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// This file holds the paper's two pipelines: each vertex marks Λ edges, and an edge-private
// mechanism runs at ε/2Λ on what both ends mark. One vertex can change far more than 2Λ of
// those edges, so neither is node-private.

// minInnerEpsilon keeps the inner mechanism's noise and weights within 64 bits.
const minInnerEpsilon = 1e-9

func leakyPromise(utility string) protocol.Promise {
	return protocol.Promise{
		Protected: "Nothing is claimed: the paper's proof of node privacy for this pipeline is wrong.",
		Unprotected: "A vertex's edges: they can change the sparsified graph almost everywhere, " +
			"where the noise allows for 2Λ changes.",
		Utility: utility,
	}
}

// paperMatchingMarks is Λ = 5(1 + 5/η)·2α + b′ − 1.
func paperMatchingMarks(arboricity, benchmark int64, eta float64) int64 {
	return divideUp(10*arboricity*(setting.Thousandths(eta)+5000), setting.Thousandths(eta)) + benchmark - 1
}

// paperCoverMarks is Λ = (1 + 1/η)·2α.
func paperCoverMarks(arboricity int64, eta float64) int64 {
	return divideUp(2*arboricity*(setting.Thousandths(eta)+1000), setting.Thousandths(eta))
}

// innerEpsilon is ε/2Λ.
func innerEpsilon(epsilon randomizer.Rate, marks int64) (randomizer.Rate, error) {
	inner := epsilon.Scale(1, 2*uint64(marks))
	if inner.Float64() < minInnerEpsilon {
		return inner, fmt.Errorf("with Λ = %d, ε/2Λ is below %v; use a larger ε or η, or a smaller arboricity", marks, minInnerEpsilon)
	}
	return inner, nil
}

func (s sparsifier) subgraph(g *graph.Graph) *graph.Graph {
	sparse, _ := graph.New(g.Roster(), s.edges(g)) // cannot fail on some of g's own edges
	return sparse
}

func (b *MarkingBoard) newInner(marks int64) (*protocol.Board, error) {
	p := b.params
	epsilon, err := innerEpsilon(afterArboricity(p.Arboricity, p.Epsilon), marks)
	if err != nil {
		return nil, err
	}
	plan, err := protocol.NewPlan(b.spec.Vertices, protocol.Params{
		Protocol: protocol.Sequential, Calibration: protocol.Paper, Epsilon: epsilon, B: p.B, Benchmark: p.Benchmark, Eta: p.Eta,
	})
	if err != nil {
		return nil, err
	}
	return protocol.NewBoard(plan, b.spec.Seed), nil
}

// Inner returns the plan of the edge-private run inside the paper's pipeline, and otherwise nil.
func (b *MarkingBoard) Inner() *protocol.Plan {
	if b.inner == nil {
		return nil
	}
	return b.inner.Plan()
}

// runInner plays sequential on the marked edges. Its rounds follow the board's first.
func (b *MarkingBoard) runInner(g *graph.Graph, noise randomizer.Streams) error {
	vertices := make([]uint32, g.NumVertices())
	for v := range vertices {
		vertices[v] = uint32(v)
	}
	host, err := protocol.NewHost(b.inner, vertices, b.sparsifier.subgraph(g).Neighbours, noise)
	for err == nil && !b.inner.Done() {
		round := protocol.Round{Schedule: b.inner.Schedule()}
		round.Round++
		if round.Releases, err = host.Step(); err == nil {
			err = b.Accept(round)
		}
	}
	return err
}

func (b *MarkingBoard) acceptInner(round protocol.Round) error {
	for _, release := range round.Releases {
		if release.Kind == protocol.Dropped {
			return fmt.Errorf("vertex %d is dropped, but a trusted curator has no hosts", release.Vertex)
		}
	}
	round.Round--
	return b.inner.Accept(round)
}
