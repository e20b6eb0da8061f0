package audit

import (
	"encoding/binary"
	"math"

	"github.com/billboard/billboard/pkg/protocol"
)

// A risingVariant is a run of rising on three vertices that goes beyond one cap and plain edges.
// Where there are sides, vertices 0 and 1 are on the left.
type risingVariant struct {
	params protocol.Params
	// thresholds are those that the vertices' caps are chosen to give. 0 asks for a cap of 0.
	thresholds [3]int64
	// weights are those that each end may give its edges, whatever the other end does.
	weights []float64

	// The rest are zero except in a control.
	breaks        func(plan *protocol.Plan, v uint32) Weakening
	keepsSameSide bool
}

func risingVariantCases() []Case {
	ones := [3]int64{1, 1, 1}
	sided := risingVariant{params: protocol.Params{Left: 2}, thresholds: [3]int64{1, 1, 2}}
	capped := risingVariant{thresholds: [3]int64{1, 3, 0}}
	weighted := risingVariant{
		params:     protocol.Params{Weights: protocol.WeightRange{Low: 1, High: 2}, Alpha: new(1.0)},
		thresholds: ones, weights: []float64{1, 2},
	}
	soft := risingVariant{params: protocol.Params{Overflow: 0.4}, thresholds: ones}

	hardStop := func(plan *protocol.Plan, v uint32) Weakening { return HardStop(plan.ThresholdOf(v), plan.Cap(v)) }
	doubled := func(*protocol.Plan, uint32) Weakening { return DoubledRate }
	return []Case{
		sided.audit("two sides"),
		capped.audit("mixed caps"),
		weighted.audit("weights, ends may disagree"),
		soft.audit("overflow"),
		// At this ε the least cap is 1, which one edge reaches.
		at(2, capped.broken(hardStop).audit("hard stop at its own cap")),
		weighted.broken(doubled).audit("weights, doubled γ"),
		at(2, soft.broken(hardStop).audit("overflow, hard stop at b")),
	}
}

func (r risingVariant) broken(breaks func(*protocol.Plan, uint32) Weakening) risingVariant {
	r.breaks = breaks
	return r
}

// audit adds up the worst losses at an edge's two ends, each in whichever history suits it. That
// covers hostile peers, drops, forked histories and ends that disagree.
func (r risingVariant) audit(name string) Case {
	return Case{Protocol: protocol.Rising, Name: name, Control: r.breaks != nil || r.keepsSameSide, Run: func(env Env) (Finding, error) {
		finding, w := Finding{Method: MethodExact}, world{drops: true}
		var err error
		if w.plan, err = r.plan(env); err != nil {
			return finding, err
		}
		binary.LittleEndian.PutUint64(w.seed[:], env.Key.Stream(0).Uniform(1<<63))
		var losses [3][3]float64
		for v := range losses {
			if losses[v], err = r.lossesAt(w, v, &finding); err != nil {
				return finding, err
			}
		}
		if r.keepsSameSide { // each left vertex then counts the other as it does a right one
			losses[0][1], losses[1][0] = losses[0][2], losses[1][2]
		}
		for v := range losses {
			for u := range v {
				finding.Loss = max(finding.Loss, losses[v][u]+losses[u][v])
			}
		}
		return finding, nil
	}}
}

// plan finds the caps that give the thresholds, from how far below an ample cap each threshold lies.
func (r risingVariant) plan(env Env) (*protocol.Plan, error) {
	params := r.params
	params.Epsilon, params.Eta = env.Epsilon, 0.999
	if params.Overflow == 0 {
		params.Beta = 0.999
	}
	const ample = 1_000_000
	caps := []int64{ample, ample, ample}
	params.Caps = protocol.NewCaps(caps)
	plan, err := protocol.NewPlan(len(caps), params)
	if err != nil {
		return nil, err
	}
	for v, threshold := range r.thresholds {
		if caps[v] = 0; threshold > 0 {
			caps[v] = max(1, ample-plan.ThresholdOf(uint32(v))+threshold)
		}
	}
	params.Caps = protocol.NewCaps(caps)
	return protocol.NewPlan(len(caps), params)
}

// lossesAt returns the most that v's own releases can tell about each entry of its list.
func (r risingVariant) lossesAt(w world, v int, finding *Finding) (losses [3]float64, err error) {
	if r.breaks != nil {
		w.weaken = r.breaks(w.plan, uint32(v))
	}
	for i := range max(1, len(r.weights)) {
		if r.weights != nil {
			w.weight = r.weights[i]
		}
		byTranscript, runs, err := w.factorsOf(monitorEnumerator(), v)
		if err != nil {
			return losses, err
		}
		finding.Runs, finding.Pairs = finding.Runs+runs, finding.Pairs+4
		for _, byList := range byTranscript {
			for u := range losses {
				if u != v {
					losses[u] = max(losses[u], math.Log(worstFlip(byList, 1<<u)))
				}
			}
		}
	}
	return losses, nil
}
