package planflags

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// registerMarket adds the flags for sides, caps that differ and weights.
func (f *Flags) registerMarket() {
	flags := f.cmd.Flags()
	flags.Int64Var(&f.params.BLeft, "b-left", 0, "the cap of each vertex on the left side, in place of --b")
	flags.Int64Var(&f.params.BRight, "b-right", 0, "the cap of each vertex on the right side, in place of --b")
	flags.StringVar(&f.CapsPath, "caps", "", "public `file` with a label and its cap on each line; other vertices take --b, which may then be 0")
	flags.StringVar(&f.weightRange, "weight-range", "", "the public range `LO,HI` of the weights, such as 1,5; heavier edges are matched first")
	flags.BoolVar(&f.params.Weights.LowIsBest, "low-is-best", false, "the weights are ranks or costs: one of w counts as LO + HI − w")
	flags.Float64Var(&f.alpha, "alpha", 0, "how strongly weights count, from 0 to 10 (default: chosen from the caps, ε and the range)")
}

func (f *Flags) marketParams(params *protocol.Params) error {
	given := f.cmd.Flags().Changed
	for flag, b := range map[string]int64{"b-left": params.BLeft, "b-right": params.BRight} {
		if given(flag) && b < 1 {
			return cli.Usagef("--%s is %d; it must be at least 1", flag, b)
		}
	}
	if f.weightRange == "" {
		if params.Weights.LowIsBest || given("alpha") {
			return cli.Usagef("--low-is-best and --alpha are for weights; give their public range too, such as --weight-range 1,5")
		}
		return nil
	}
	low, high, _ := strings.Cut(f.weightRange, ",")
	var lowErr, highErr error
	params.Weights.Low, lowErr = strconv.ParseFloat(strings.TrimSpace(low), 64)
	params.Weights.High, highErr = strconv.ParseFloat(strings.TrimSpace(high), 64)
	if lowErr != nil || highErr != nil || !(params.Weights.Low > 0 && params.Weights.High > params.Weights.Low) {
		return cli.Usagef("--weight-range is %q; give the lowest weight, above 0, and the highest, such as 1,5. "+
			"A weight outside the range counts as its nearer end", f.weightRange)
	}
	if given("alpha") {
		params.Alpha = &f.alpha
	}
	return nil
}

// ParamsOn is Params with a roster's sides and the caps of its vertices. Stated are the caps that hosts
// have put on their cards, negative where there is none, or nil. The --caps file may not contradict them.
func (f *Flags) ParamsOn(roster *graph.Roster, stated []int64) (protocol.Params, error) {
	params, err := f.Params()
	if err != nil {
		return params, err
	}
	params = params.On(roster)
	if f.CapsPath == "" {
		params.Caps = protocol.NewCaps(stated)
		return params, nil
	}
	caps, err := f.readCaps(roster)
	if err != nil {
		return params, err
	}
	for v, b := range stated {
		if b >= 0 && caps[v] >= 0 && b != caps[v] {
			return params, fmt.Errorf("%s gives %q a cap of %d, but its host's card says %d; take it out of the file, or ask for a new card",
				f.CapsPath, roster.Label(uint32(v)), caps[v], b)
		}
		caps[v] = max(caps[v], b)
	}
	if f.cmd.Flags().Changed("b") && params.B == 0 {
		sideCap := map[graph.Side]int64{graph.Left: params.BLeft, graph.Right: params.BRight}
		for v := range caps {
			if caps[v] < 0 {
				caps[v] = sideCap[roster.Side(uint32(v))]
			}
		}
	}
	params.Caps = protocol.NewCaps(caps)
	return params, nil
}

func (f *Flags) readCaps(roster *graph.Roster) ([]int64, error) {
	caps, report, err := graph.ReadCapsFile(f.CapsPath, graph.Options{})
	if err != nil {
		return nil, err
	}
	graphflags.PrintNotices(f.cmd, report)
	return caps.On(roster)
}

// Uncapped explains, if it is so, that some vertices have caps and the rest would take a default that nobody chose.
func Uncapped(params protocol.Params, n int) error {
	if rest := params.Uncapped(n); params.CapsDiffer() && params.B == 0 && rest > 0 {
		return cli.Usagef("no cap is given for %s, and the default is 100; give theirs with --b, --b-left or --b-right", cli.Plural(rest, "vertex"))
	}
	return nil
}

// PlanOn works out a cluster's plan; see ParamsOn.
func (f *Flags) PlanOn(roster *graph.Roster, stated []int64) (*protocol.Plan, error) {
	params, err := f.ParamsOn(roster, stated)
	if err != nil {
		return nil, err
	}
	if err := Uncapped(params, roster.Len()); err != nil {
		return nil, err
	}
	plan, err := protocol.NewPlan(roster.Len(), params)
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	return plan, nil
}
