package cases

import (
	"encoding/binary"
	"math"

	"github.com/billboard/billboard/internal/sim/audit"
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

	// breaks is nil except in a control.
	breaks func(plan *protocol.Plan, v uint32) audit.Weakening
}

func risingVariantCases() []audit.Case {
	ones := [3]int64{1, 1, 1}
	sided := risingVariant{params: protocol.Params{Left: 2}, thresholds: [3]int64{1, 1, 2}}
	capped := risingVariant{thresholds: [3]int64{1, 3, 0}}
	weighted := risingVariant{
		params:     protocol.Params{Weights: protocol.WeightRange{Low: 1, High: 2}, Alpha: new(1.0)},
		thresholds: ones, weights: []float64{1, 2},
	}
	soft := risingVariant{params: protocol.Params{Overflow: 0.4}, thresholds: ones}

	hardStop := func(plan *protocol.Plan, v uint32) audit.Weakening { return HardStop(plan.ThresholdOf(v), plan.Cap(v)) }
	doubled := func(*protocol.Plan, uint32) audit.Weakening { return audit.DoubledRate }
	rightOverspends := func(plan *protocol.Plan, v uint32) audit.Weakening {
		if v == uint32(plan.Left) {
			return audit.DoubledRate
		}
		return nil
	}
	return []audit.Case{
		sided.audit("two sides"),
		capped.audit("mixed caps"),
		weighted.audit("weights, ends may disagree"),
		soft.audit("overflow"),
		sided.broken(rightOverspends).audit("one side spends all of ε"),
		// At this ε the least cap is 1, which one edge reaches.
		at(2, capped.broken(hardStop).audit("hard stop at its own cap")),
		weighted.broken(doubled).audit("weights, doubled γ"),
		at(2, soft.broken(hardStop).audit("overflow, hard stop at b")),
	}
}

func (r risingVariant) broken(breaks func(*protocol.Plan, uint32) audit.Weakening) risingVariant {
	r.breaks = breaks
	return r
}

// audit holds each end of an edge to half of ε, in whichever history suits it, by counting the worst
// end's loss twice. That covers hostile peers, drops, ends that disagree, and a curator who shows
// them different histories or even different headers.
func (r risingVariant) audit(name string) audit.Case {
	return audit.Case{Protocol: protocol.Rising, Name: name, Control: r.breaks != nil, Run: func(env audit.Env) (audit.Finding, error) {
		finding, w := audit.Finding{Method: audit.MethodExact}, world{drops: true}
		var err error
		if w.plan, err = r.plan(env); err != nil {
			return finding, err
		}
		binary.LittleEndian.PutUint64(w.seed[:], env.Key.Stream(0).Uniform(1<<63))
		for v := range r.thresholds {
			if err := r.measure(w, v, &finding); err != nil {
				return finding, err
			}
		}
		return finding, nil
	}}
}

// plan finds the caps that give the thresholds, from how far below an ample cap each threshold lies.
func (r risingVariant) plan(env audit.Env) (*protocol.Plan, error) {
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

// measure adds to a finding twice the most that v's own releases can tell about an entry of its list.
func (r risingVariant) measure(w world, v int, finding *audit.Finding) error {
	if r.breaks != nil {
		w.weaken = r.breaks(w.plan, uint32(v))
	}
	others := (1<<len(r.thresholds) - 1) &^ (1 << v)
	for i := range max(1, len(r.weights)) {
		if r.weights != nil {
			w.weight = r.weights[i]
		}
		byTranscript, runs, err := w.factorsOf(audit.MonitorEnumerator(), v)
		if err != nil {
			return err
		}
		const pairsOfLists = 4
		finding.Runs, finding.Pairs = finding.Runs+runs, finding.Pairs+pairsOfLists
		for _, byList := range byTranscript {
			finding.Loss = max(finding.Loss, 2*math.Log(worstFlip(byList, others)))
		}
	}
	return nil
}
