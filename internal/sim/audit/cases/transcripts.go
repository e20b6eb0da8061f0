package cases

import (
	"math"

	"github.com/billboard/billboard/internal/sim/audit"
)

// factors holds, for one transcript, the chance that vertex v makes its own releases in it, given
// the earlier rounds and the list l, at [v][l]. Vertices draw independently, so the transcript's
// probability on a graph is the product of one factor for each vertex.
type factors [][]float64

// A measure finds the largest ratio of probabilities in one transcript, and says over how many pairs of inputs.
type measure func(factors) (ratio float64, pairs int)

// worstLoss applies a measure to every transcript.
func (w world) worstLoss(e *audit.Enumerator, worstRatio measure) (audit.Finding, error) {
	transcripts, finding, err := w.transcripts(e)
	for _, f := range transcripts {
		ratio, pairs := worstRatio(f)
		finding.Loss, finding.Pairs = max(finding.Loss, math.Log(ratio)), int64(pairs)
	}
	return finding, err
}

// overGraphs compares every two graphs on n vertices that differ in one edge.
func overGraphs(n int) measure {
	graphs, pairs := audit.EveryGraph(n)
	probability := make([]float64, len(graphs))
	return func(f factors) (float64, int) {
		for g, lists := range graphs {
			probability[g] = f.probability(lists)
		}
		return worstFlip(probability, 1<<pairs-1), len(graphs) * pairs / 2
	}
}

// overLists compares every two lists of one vertex that differ in one entry, and counts the loss
// twice, for an edge's two ends. It is the stricter measure: it needs no other vertex to be honest
// or to list the same edges, and one end's leak cannot hide behind the other end's slack.
func overLists(n int) measure {
	return func(f factors) (float64, int) {
		ratio := 1.0
		for v, byList := range f {
			ratio = max(ratio, worstFlip(byList, (1<<n-1)&^(1<<v)))
		}
		return ratio * ratio, n * (n - 1) << (n - 2)
	}
}

// worstFlip returns the largest ratio of two probabilities whose indices differ in one of the given bits.
func worstFlip(probability []float64, bits int) float64 {
	ratio := 1.0
	for i, p := range probability {
		for rest := bits; rest != 0; rest &= rest - 1 {
			if q := probability[i^(rest&-rest)]; p > ratio*q {
				ratio = p / q
			}
		}
	}
	return ratio
}

func (f factors) probability(lists []audit.Set) float64 {
	p := 1.0
	for v, list := range lists {
		p *= f[v][list]
	}
	return p
}

// transcripts returns the factors of every transcript that the board accepts.
func (w world) transcripts(e *audit.Enumerator) (map[string]factors, audit.Finding, error) {
	n := w.plan.Vertices
	all, finding := map[string]factors{}, audit.Finding{Method: audit.MethodExact}
	for v := range n {
		byTranscript, runs, err := w.factorsOf(e, v)
		if err != nil {
			return nil, finding, err
		}
		finding.Runs += runs
		for transcript, byList := range byTranscript {
			if all[transcript] == nil {
				all[transcript] = newFactors(n)
			}
			all[transcript][v] = byList
		}
	}
	return all, finding, nil
}

// factorsOf returns one vertex's factor in every transcript, by list.
func (w world) factorsOf(e *audit.Enumerator, v int) (byTranscript map[string][]float64, runs int64, err error) {
	byTranscript = map[string][]float64{}
	for list := range audit.Set(1 << w.plan.Vertices) {
		if list.Has(v) {
			continue
		}
		law, err := audit.Walk(e, w.alone(e, uint32(v), list.List()))
		if err != nil {
			return nil, 0, err
		}
		runs += law.Runs
		for transcript, mass := range law.Mass {
			if byTranscript[transcript] == nil {
				byTranscript[transcript] = make([]float64, 1<<w.plan.Vertices)
			}
			byTranscript[transcript][list] = mass
		}
	}
	return byTranscript, runs, nil
}

func newFactors(n int) factors {
	f := make(factors, n)
	for v := range f {
		f[v] = make([]float64, 1<<n)
	}
	return f
}
