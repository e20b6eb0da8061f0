package cases

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A local describes a family of tiny runs of one local protocol.
type local struct {
	protocol    string
	calibration string
	vertices    int
	iterations  int
	// hostile lets the curator drop any vertex in any round, and holds each end of an edge to half of ε.
	hostile bool
	// breaks returns the weakening for a plan. It is nil except in a control.
	breaks func(*protocol.Plan) audit.Weakening
}

func localCases() []audit.Case {
	rising := local{protocol: protocol.Rising}
	sequential := local{protocol: protocol.Sequential}
	parallel := local{protocol: protocol.Parallel, iterations: 2}
	return slices.Concat(
		[]audit.Case{
			rising.on(4).exact("4 vertices", 2),
			rising.on(3).amongHostile().exact("3 vertices, hostile peers", 8),
			at(1, rising.on(2).plain("2 vertices, every draw")), // the runs grow as 1/ε²
			rising.on(2).sampled("2 vertices, sampled", 30_000),
			sequential.on(4).exact("4 vertices", 1),
			sequential.on(3).exact("3 vertices", 12),
			sequential.on(3).amongHostile().exact("3 vertices, hostile peers", 2),
			sequential.on(2).sampled("2 vertices, sampled", 30_000),
			parallel.on(3).exact("3 vertices", 1),
			parallel.on(2).amongHostile().exact("2 vertices, hostile peers", 8),
			parallel.on(2).once().sampled("1 iteration, sampled", 30_000),
		},
		rising.controls(1), sequential.controls(2), parallel.controls(4),
		rising.sampledControls(), sequential.paperCases(), parallel.paperCases(),
	)
}

func (l local) on(vertices int) local { l.vertices = vertices; return l }
func (l local) amongHostile() local   { l.hostile = true; return l }

// once suits sampling, since the transcripts of two iterations are each too rare to tell much.
func (l local) once() local { l.iterations = 1; return l }

func (l local) weakened(weaken audit.Weakening) local {
	l.breaks = func(*protocol.Plan) audit.Weakening { return weaken }
	return l
}

func (l local) hardStopped() local {
	l.breaks = func(plan *protocol.Plan) audit.Weakening { return HardStop(plan.Threshold, plan.B) }
	return l
}

// controls fix ε where a count of 1 must reach the threshold, or for the hard stop the cap:
// a leak that no tiny graph can set off would not show.
func (l local) controls(hardStopEpsilon uint64) []audit.Case {
	l = l.on(2)
	return []audit.Case{
		at(1, l.weakened(audit.NoThresholdNoise).exact("no threshold noise", 1)),
		at(1, l.weakened(audit.NoCheckNoise).exact("no check noise", 1)),
		l.weakened(audit.DoubledRate).exact("doubled γ", 1),
		at(hardStopEpsilon, l.hardStopped().exact("hard stop at b", 1)),
	}
}

// sampledControls fix ε, since a fixed number of samples cannot tell ε from 2ε at every ε.
func (l local) sampledControls() []audit.Case {
	l = l.on(2)
	return []audit.Case{
		at(1, l.weakened(audit.NoThresholdNoise).sampled("no threshold noise, sampled", 8_000)),
		at(1, l.weakened(audit.NoCheckNoise).sampled("no check noise, sampled", 8_000)),
		at(1, l.weakened(audit.DoubledRate).sampled("doubled γ, sampled", 8_000)),
		at(1, l.hardStopped().sampled("hard stop at b, sampled", 8_000)),
	}
}

// paperCases are sampled only: Laplace noise at the listings' scales has too many values to enumerate.
func (l local) paperCases() []audit.Case {
	l.vertices, l.calibration = 2, protocol.Paper
	return []audit.Case{
		l.sampled("paper calibration", 15_000),
		at(1, l.weakened(audit.NoNoise).sampled("paper calibration, no noise", 1_000)),
	}
}

func at(epsilon uint64, c audit.Case) audit.Case {
	c.Epsilon = audit.Whole(epsilon)
	return c
}

func (l local) newCase(name string, run func(audit.Env) (audit.Finding, error)) audit.Case {
	return audit.Case{Protocol: l.protocol, Name: name, Control: l.breaks != nil, Run: run}
}

// exact covers every graph on the vertices, under several seeds for the coins.
func (l local) exact(name string, seeds int) audit.Case {
	return l.newCase(name, func(env audit.Env) (worst audit.Finding, err error) {
		e, worstRatio := audit.MonitorEnumerator(), overGraphs(l.vertices)
		if l.hostile {
			worstRatio = overLists(l.vertices)
		}
		for i := range seeds {
			w, err := l.world(env, i)
			if err != nil {
				return worst, err
			}
			finding, err := w.worstLoss(e, worstRatio)
			if err != nil {
				return worst, err
			}
			worst = worst.Worst(finding)
		}
		return worst, nil
	})
}

// plain takes neither short cut of exact: it runs every host together and branches on every draw.
func (l local) plain(name string) audit.Case {
	return l.onePair(name, func(_ audit.Env, without, with audit.Mechanism[string]) (audit.Finding, error) {
		return audit.Exact(without, with)
	})
}

func (l local) sampled(name string, samples int) audit.Case {
	return l.onePair(name, func(env audit.Env, without, with audit.Mechanism[string]) (audit.Finding, error) {
		return audit.BlackBox(env, samples, without, with)
	})
}

// onePair compares the empty graph with the graph whose one edge joins 0 and 1.
func (l local) onePair(name string, method func(env audit.Env, without, with audit.Mechanism[string]) (audit.Finding, error)) audit.Case {
	return l.newCase(name, func(env audit.Env) (audit.Finding, error) {
		w, err := l.world(env, 0)
		if err != nil {
			return audit.Finding{}, err
		}
		graphs, _ := audit.EveryGraph(l.vertices)
		return method(env, w.together(graphs[0], 1), w.together(graphs[1], 1))
	})
}

// world returns the i-th run of the family. Thresholds of 1 and 2 take turns, since a tiny graph's
// counts cross no other. The first run has telling coins, and the rest have random ones.
func (l local) world(env audit.Env, i int) (w world, err error) {
	w.drops = l.hostile
	if w.plan, err = l.plan(env.Epsilon, int64(1+i%2)); err != nil {
		return w, err
	}
	if l.breaks != nil {
		w.weaken = l.breaks(w.plan)
	}
	coins := env.Key.Derive("coins", uint64(i)).Stream(0)
	for range 100_000 {
		binary.LittleEndian.PutUint64(w.seed[:], coins.Uniform(1<<63))
		if i > 0 || isTelling(w.plan, w.seed) {
			return w, nil
		}
	}
	return w, errors.New("no coins give the first edge the top level")
}

// plan finds the least cap that gives the threshold. A large η makes few levels, and a large β a small margin.
func (l local) plan(epsilon randomizer.Rate, threshold int64) (*protocol.Plan, error) {
	params := protocol.Params{
		Protocol: l.protocol, Calibration: l.calibration, Epsilon: epsilon, Iterations: l.iterations, Beta: 0.999, Eta: 0.999,
	}
	if l.calibration == protocol.Paper {
		params.Eta = 0 // the listings' own
	}
	params.B = 1 + int64(sort.Search(1<<30, func(i int) bool {
		params.B = 1 + int64(i)
		plan, err := protocol.NewPlan(l.vertices, params)
		return err == nil && plan.Threshold >= threshold
	}))
	plan, err := protocol.NewPlan(l.vertices, params)
	if err != nil {
		return nil, fmt.Errorf("no plan has a threshold of %d: %w", threshold, err)
	}
	return plan, nil
}

// isTelling reports whether the coins show the edge between 0 and 1 as much as they can: at the top
// level in every chance to match it. Random coins may never offer it at all.
func isTelling(plan *protocol.Plan, seed protocol.Seed) bool {
	for chance := range int64(max(plan.Iterations, 1)) {
		board := protocol.NewBoard(plan, seed)
		for !board.Done() {
			round := protocol.Round{Schedule: board.Schedule()}
			index := int64(plan.TopLevel)
			if plan.Iterations > 0 && round.Step != chance {
				index++ // take nothing in the other iterations
			}
			for _, v := range board.Owing() {
				round.Releases = append(round.Releases, protocol.Release{Vertex: v, Kind: protocol.Index, R: index})
			}
			if board.Accept(round) != nil {
				return false
			}
		}
		story := board.Explain(0, 1)
		if fate := story[len(story)-1]; fate.Outcome != protocol.Matched || fate.Level != plan.TopLevel {
			return false
		}
	}
	return true
}
