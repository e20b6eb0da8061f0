package sweep

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim"
)

// csvVersion goes up when a column changes its meaning or is removed.
const csvVersion = 1

// csvColumns share their names with the JSON keys of 'sim run'.
var csvColumns = []string{
	"protocol", "epsilon", "b", "trial", "seed", "status",
	"size", "ratio", "max_degree", "threshold", "rounds", "guaranteed_b",
	"upper_bound", "greedy_size", "beta", "eta", "graph", "vertices", "edges", "reason", "version",
}

// marketColumns follow, in a sweep with caps that differ, weights or an overflow.
var marketColumns = []string{"over_cap", "weight", "greedy_weight"}

// WriteCSV writes a header and one row for each trial.
func (r *Result) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	columns := csvColumns
	if !r.grid.plain() {
		columns = slices.Concat(columns, marketColumns)
	}
	if len(r.grid.Drops) > 0 {
		columns = slices.Concat(columns, []string{"hosts", "drop"})
	}
	if err := out.Write(columns); err != nil {
		return err
	}
	for _, c := range r.cells {
		for i := range c.trials {
			if err := out.Write(r.row(c, i)); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

func (r *Result) row(c cell, i int) []string {
	p, t, y := c.params, c.trials[i], r.yardsticks[c.params.B]
	values := []any{p.Protocol, p.Epsilon, p.B, i + 1, t.seed}
	if t.refusal != "" {
		// Blanks, because zeros would be averaged in.
		values = append(values, cannotWork, "", "", "", "", "", "")
	} else {
		values = append(values, "ok", t.size, fmt.Sprintf("%.6f", sim.Ratio(t.size, y.Optimum)), t.maxDegree, t.threshold, t.rounds, t.guaranteedB)
	}
	eta := ""
	if p.Eta != 0 {
		eta = fmt.Sprint(p.Eta)
	}
	values = append(values, y.Optimum, y.Greedy, p.Beta, eta, r.source, r.vertices, r.edges, t.refusal, csvVersion)
	switch {
	case r.grid.plain():
	case t.refusal != "":
		values = append(values, "", "", "")
	case t.weight == nil:
		values = append(values, t.overCap, "", "")
	default:
		values = append(values, t.overCap, *t.weight, *y.GreedyWeight)
	}
	if len(r.grid.Drops) > 0 {
		values = append(values, r.grid.Hosts, c.drop)
	}
	row := make([]string, len(values))
	for column, value := range values {
		row[column] = cli.Cell(cli.Text(fmt.Sprint(value)))
	}
	return row
}
