package protocol

import (
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/internal/setting"
)

// Spec returns what fixes a run of the plan.
func (p *Plan) Spec(seed Seed) Spec {
	spec := Spec{Protocol: p.Protocol, Vertices: p.Vertices, Seed: seed, Settings: p.Settings()}
	if p.Caps != nil {
		spec.Caps = p.Caps.of
	}
	return spec
}

// Settings returns the plan as it is stored. A parameter that a run does not use is left out.
func (p *Plan) Settings() Settings {
	s := append(setting.List[Setting]("epsilon", p.Epsilon, "b", p.B), p.family().settings(p)...)
	s = append(s, setting.NonZero[Setting]("left", p.Left, "left_share", p.LeftShare, "b_left", p.BLeft, "b_right", p.BRight, "overflow", p.Overflow,
		"weight_low", p.Weights.Low, "weight_high", p.Weights.High, "low_is_best", p.Weights.LowIsBest)...)
	if p.Alpha != nil {
		s = append(s, setting.List[Setting]("alpha", *p.Alpha)...)
	}
	return s
}

// OpenBoard is [Open] for a run with one host, or with public coins.
func OpenBoard(spec Spec) (*Board, error) {
	plan, err := storedPlan(spec)
	if err != nil {
		return nil, err
	}
	return NewBoard(plan, spec.Seed), nil
}

// Open returns the empty board of a local run, after working out its plan afresh. The roster may be nil.
func Open(setup Setup) (*Board, error) {
	plan, err := storedPlan(setup.Spec)
	if err != nil {
		return nil, err
	}
	if setup.Roster != nil && plan.Left != 0 && plan.Left != plan.On(setup.Roster).Left {
		return nil, fmt.Errorf("the settings put %d vertices on the left, but the roster has %d there", plan.Left, plan.On(setup.Roster).Left)
	}
	if err := plan.checkHosts(setup); err != nil {
		return nil, err
	}
	return newBoard(plan, setup, plan.definition.newPublic), nil
}

func (p *Plan) checkHosts(setup Setup) error {
	if len(setup.Hosts) > 0 && !p.Discover {
		return errors.New("the hosts have terms for discovery, but the run has none")
	}
	if !p.definition.SecretCoins {
		return nil
	}
	if len(setup.HostOf) != p.Vertices {
		return fmt.Errorf("%s must know the host of each of its %d vertices", p.Protocol, p.Vertices)
	}
	if int(slices.Max(setup.HostOf)) >= p.Vertices {
		return errors.New("there are more hosts than vertices; give each host at least one")
	}
	if p.definition.admit == nil {
		return nil
	}
	return p.definition.admit(p, setup)
}

func storedPlan(spec Spec) (*Plan, error) {
	params, err := storedParams(spec)
	if err != nil {
		return nil, err
	}
	plan, err := NewPlan(spec.Vertices, params)
	if err != nil {
		return nil, err
	}
	return plan, spec.Settings.Expect(plan.Settings())
}

func storedParams(spec Spec) (Params, error) {
	if _, err := define(spec.Protocol); err != nil {
		return Params{}, err // auto is never stored
	}
	r := setting.NewReader(spec.Settings)
	params := Params{
		Protocol: spec.Protocol, Calibration: r.Text("calibration"), Epsilon: r.Epsilon(),
		B: r.Int("b"), Beta: r.Float("beta"), Eta: r.Float("eta"), Iterations: int(r.Int("iterations")),
		Left: int(r.Int("left")), LeftShare: r.Float("left_share"), BLeft: r.Int("b_left"), BRight: r.Int("b_right"), Caps: NewCaps(spec.Caps),
		Weights:  WeightRange{r.Float("weight_low"), r.Float("weight_high"), r.Bool("low_is_best")},
		Overflow: r.Float("overflow"), NoConfirm: r.Text("confirm") == "false",
		Discover: r.Bool("discover"), Turns: r.Bool("turns"), Degree: int(r.Int("degree")),
	}
	if r.Text("alpha") != "" {
		params.Alpha = new(r.Float("alpha"))
	}
	return params, r.Err()
}
