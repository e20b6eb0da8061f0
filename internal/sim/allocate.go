package sim

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
)

// AllocationReport is what 'sim allocate' prints.
type AllocationReport struct {
	Graph     string      `json:"graph"`
	Bidders   int         `json:"bidders"`
	Items     int         `json:"items"`
	Wishes    int         `json:"wishes"`
	Ignored   int         `json:"ignored"`
	Epsilon   json.Number `json:"epsilon"`
	Supply    int64       `json:"supply"`
	Passes    int         `json:"passes"`
	Prices    bool        `json:"prices"`
	Threshold json.Number `json:"threshold"`
	Rounds    int         `json:"rounds"`
	Size      int64       `json:"size"`
	MaxLoad   int64       `json:"max_load"`
	// These two are null until Compare.
	Optimum *int64   `json:"optimum"`
	Ratio   *float64 `json:"ratio"`

	cli.Promise

	// Matches pairs bidders with their items, as vertices of the market's roster.
	Matches []graph.Edge `json:"-"`
}

// Allocate runs an allocation, and writes its transcript if there is a destination.
func Allocate(source string, market *Market, params central.AllocationParams, randomness Randomness, transcript io.Writer) (*AllocationReport, error) {
	params.Items = market.Items
	board, held, err := central.RunAllocation(market.Lists, params, randomness.Coins, randomness.Noise)
	if err != nil {
		return nil, cli.Usagef("%w", err)
	}
	settings := board.Spec().Settings
	report := &AllocationReport{
		Graph:     source,
		Bidders:   len(market.Lists),
		Items:     market.Items,
		Wishes:    market.Wishes,
		Ignored:   market.Ignored,
		Epsilon:   json.Number(params.Epsilon.String()),
		Supply:    params.Supply,
		Passes:    params.Passes,
		Prices:    params.Passes > 0 || settings.Get("price_step") != "",
		Threshold: json.Number(settings.Get("threshold")),
		Rounds:    len(board.Rounds()),
		Promise:   cli.NewPromise(board.Promise(), randomness.Secret),
	}
	loads := make([]int64, market.Items)
	for bidder, item := range held {
		if item != central.NoItem {
			loads[item]++
			report.Matches = append(report.Matches, graph.Edge{U: uint32(bidder), V: uint32(len(held)) + item})
		}
	}
	report.Size, report.MaxLoad = int64(len(report.Matches)), slices.Max(loads)
	return report, publish(transcript, board, market.Roster, randomness)
}

// Compare adds the exact optimum.
func (r *AllocationReport) Compare(market *Market) {
	r.Optimum = new(optimum.Allocation(market.Lists, market.Items, optimum.Uniform(r.Supply).Cap))
	r.Ratio = new(Ratio(r.Size, *r.Optimum))
}

// Print writes the report as text.
func (r *AllocationReport) Print(w io.Writer) {
	cli.Field(w, "market", "%s: %s, %s, %s", r.Graph, cli.Plural(r.Bidders, "bidder"), cli.Plural(r.Items, "item"), cli.Plural(r.Wishes, "wish"))
	if r.Ignored > 0 {
		cli.Field(w, "ignored", "%s whose item or bidder is not listed", cli.Plural(r.Ignored, "wish"))
	}
	mechanism := "one pass without prices"
	if r.Passes > 0 {
		mechanism = fmt.Sprintf("ascending auction of %d passes", r.Passes)
	} else if r.Prices {
		mechanism = "one pass with prices"
	}
	cli.Field(w, "mechanism", "%s, ε = %s, supply %s: threshold %s, %s", mechanism, r.Epsilon, cli.Count(r.Supply), r.Threshold, cli.Plural(r.Rounds, "round"))
	cli.Field(w, "allocated", "%s", cli.Plural(r.Size, "bidder"))
	if r.Optimum != nil {
		cli.Field(w, "ratio", "%.3f of the optimum, %s", *r.Ratio, cli.Count(*r.Optimum))
	}
	cli.Field(w, "largest load", "%s on one item, %s", cli.Count(r.MaxLoad), cli.Against(r.MaxLoad, "supply", r.Supply))
	fmt.Fprintln(w)
	r.Promise.Print(w)
}
