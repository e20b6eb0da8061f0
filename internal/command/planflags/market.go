package planflags

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// Market holds the flags that the paper's protocols do not take: sides, caps that differ, weights, overflow and confirmation.
type Market struct {
	// CapsPath is the --caps file.
	CapsPath string

	cmd         *cobra.Command
	params      protocol.Params
	confirm     bool
	weightRange string
	alpha       float64
}

// Register adds the flags.
func (m *Market) Register(cmd *cobra.Command) {
	m.cmd = cmd
	flags := cmd.Flags()
	flags.Int64Var(&m.params.BLeft, "b-left", 0, "the cap of each vertex on the left side, in place of --b")
	flags.Int64Var(&m.params.BRight, "b-right", 0, "the cap of each vertex on the right side, in place of --b")
	flags.StringVar(&m.CapsPath, "caps", "", "public `file` with a label and its cap on each line; other vertices take --b")
	flags.StringVar(&m.weightRange, "weight-range", "", "the public range `LO,HI` of the weights, such as 1,5; heavier edges are matched first")
	flags.BoolVar(&m.params.Weights.LowIsBest, "low-is-best", false, "the weights are ranks or costs: one of w counts as LO + HI − w")
	flags.Float64Var(&m.alpha, "alpha", 0, "how strongly weights count, from 0 to 10 (default: chosen from the caps, ε and the range)")
	flags.Float64Var(&m.params.Overflow, "overflow", 0, "rising: let each vertex pass its cap with this `chance`, which buys more matches")
	flags.BoolVar(&m.confirm, "confirm", true, "sealed: end with a round that makes sure that both ends listed each match")
}

// Apply checks the flags, and sets the parameters that need no roster.
func (m *Market) Apply(params *protocol.Params) error {
	params.BLeft, params.BRight, params.Weights = m.params.BLeft, m.params.BRight, m.params.Weights
	params.Overflow, params.NoConfirm = m.params.Overflow, !m.confirm
	switch given := m.cmd.Flags().Changed; {
	case given("b-left") && params.BLeft < 1, given("b-right") && params.BRight < 1:
		return cli.Usagef("--b-left and --b-right must each be at least 1")
	case given("overflow") && !isFraction(params.Overflow):
		return cli.Usagef("--overflow is %v; it must be above 0 and below 1, such as 0.01", params.Overflow)
	}
	return m.applyWeights(params)
}

func (m *Market) applyWeights(params *protocol.Params) error {
	given := m.cmd.Flags().Changed
	if m.weightRange == "" {
		if params.Weights.LowIsBest || given("alpha") {
			return cli.Usagef("--low-is-best and --alpha are for weights; give their public range too, such as --weight-range 1,5")
		}
		return nil
	}
	low, high, _ := strings.Cut(m.weightRange, ",")
	var lowErr, highErr error
	params.Weights.Low, lowErr = strconv.ParseFloat(strings.TrimSpace(low), 64)
	params.Weights.High, highErr = strconv.ParseFloat(strings.TrimSpace(high), 64)
	if lowErr != nil || highErr != nil || !(params.Weights.Low > 0 && params.Weights.High > params.Weights.Low) {
		return cli.Usagef("--weight-range is %q; give the lowest weight, above 0, and the highest, such as 1,5. "+
			"A weight outside the range counts as its nearer end", m.weightRange)
	}
	if given("alpha") {
		params.Alpha = &m.alpha
	}
	return nil
}

// Caps returns the cap of each vertex, or a negative number where neither --caps nor its host's card gives
// one. Stated are those on the cards, in the same form, or nil. The file may not contradict them.
func (m *Market) Caps(roster *graph.Roster, stated []int64) ([]int64, error) {
	if m.CapsPath == "" {
		return stated, nil
	}
	file, report, err := graph.ReadCapsFile(m.CapsPath, graph.Options{Expected: roster})
	if err != nil {
		return nil, err
	}
	if given := m.cmd.Flags().Changed; given("graph") && !given("roster") { // so the roster lacks whoever has no edge
		var notice string
		if file, notice = file.Within(roster); notice != "" {
			report.Notices = append(report.Notices, notice)
		}
	}
	graphflags.PrintNotices(m.cmd, report)
	caps, err := file.On(roster)
	if err != nil {
		return nil, err
	}
	for v, b := range stated {
		if b >= 0 && caps[v] >= 0 && b != caps[v] {
			return nil, fmt.Errorf("%s gives %q a cap of %d, but its host's card says %d; take it out of the file, or ask for a new card",
				m.CapsPath, roster.Label(uint32(v)), caps[v], b)
		}
		caps[v] = max(caps[v], b)
	}
	return caps, nil
}

// Uncapped explains, if it is so, that some vertices have caps and the rest would take a default that nobody chose.
func Uncapped(params protocol.Params, roster *graph.Roster) error {
	rest := params.Uncapped(roster.Len())
	if !params.CapsDiffer() || params.B != 0 || rest == 0 {
		return nil
	}
	params.B = -1
	first := uint32(0)
	for params.Cap(first) >= 0 {
		first++
	}
	flag := map[graph.Side]string{graph.NoSide: "--b", graph.Left: "--b-left", graph.Right: "--b-right"}[roster.Side(first)]
	remedy := "give the rest a cap with " + flag
	if params.Caps != nil {
		remedy = "check that it is spelled as in the caps, or " + remedy
	}
	if params.BLeft == 0 && params.BRight == 0 {
		remedy += ", or take them out with --b 0"
	}
	return cli.Usagef("no cap is given for %s, such as %.80q, and the default is 100, or 3 in picks; %s",
		cli.Plural(rest, "vertex"), roster.Label(first), remedy)
}
