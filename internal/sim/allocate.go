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
	Graph   string      `json:"graph"`
	Bidders int         `json:"bidders"`
	Items   int         `json:"items"`
	Wishes  int         `json:"wishes"`
	Ignored int         `json:"ignored"`
	Epsilon json.Number `json:"epsilon"`
	// Supply and Threshold are the largest, where supplies differ.
	Supply    int64       `json:"supply"`
	Passes    int         `json:"passes"`
	Prices    bool        `json:"prices"`
	Threshold json.Number `json:"threshold"`
	Rounds    int         `json:"rounds"`
	Size      int64       `json:"size"`
	MaxLoad   int64       `json:"max_load"`
	// OverSupply counts the items that went to more bidders than their supply, and TooSmall those
	// that were not offered, because their supply is below the margin for noise.
	OverSupply int `json:"over_supply"`
	TooSmall   int `json:"too_small"`
	// These two are null until Compare.
	Optimum *int64   `json:"optimum"`
	Ratio   *float64 `json:"ratio"`

	cli.Promise

	// Matches pairs bidders with their items, as vertices of the market's roster.
	Matches []graph.Edge `json:"-"`

	supplies []int64
	margin   int64
}

// Allocate runs an allocation, and writes its transcript if there is a destination.
func Allocate(source string, market *Market, params central.AllocationParams, randomness Randomness, transcript io.Writer) (*AllocationReport, error) {
	params.Items = market.Items
	supplies := slices.Repeat([]int64{params.Supply}, market.Items)
	if market.Supplies != nil {
		supplies, params = market.Supplies, params.WithSupplies(market.Supplies)
	}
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
		Supply:    slices.Max(supplies),
		Passes:    params.Passes,
		Prices:    params.Passes > 0 || settings.Get("price_step") != "",
		Threshold: json.Number(settings.Get("threshold")),
		Rounds:    len(board.Rounds()),
		Promise:   cli.NewPromise(board.Promise(), randomness.Secret),
		supplies:  supplies,
	}
	threshold, _ := settings.Int("threshold")
	report.margin = report.Supply + 1 - threshold
	loads := make([]int64, market.Items)
	for bidder, item := range held {
		if item != central.NoItem {
			loads[item]++
			report.Matches = append(report.Matches, graph.Edge{U: uint32(bidder), V: uint32(len(held)) + item})
		}
	}
	for item, supply := range supplies {
		if loads[item] > supply {
			report.OverSupply++
		} else if supply > 0 && supply < report.margin {
			report.TooSmall++
		}
	}
	report.Size, report.MaxLoad = int64(len(report.Matches)), slices.Max(loads)
	return report, publish(transcript, board, market.Roster, randomness)
}

// Compare adds the exact optimum.
func (r *AllocationReport) Compare(market *Market) {
	r.Optimum = new(optimum.Allocation(market.Lists, market.Items, func(item uint32) int64 { return r.supplies[item] }))
	r.Ratio = new(Ratio(r.Size, *r.Optimum))
}

// Warnings says where the margin for noise has cost much of the supply.
func (r *AllocationReport) Warnings() []string {
	var all, kept float64
	for _, supply := range r.supplies {
		all, kept = all+float64(supply), kept+float64(min(supply, r.margin-1))
	}
	var warnings []string
	if r.TooSmall > 0 {
		warnings = append(warnings, fmt.Sprintf("a supply below %d, the margin for noise, cannot be offered: that shuts out %s", r.margin, cli.Plural(r.TooSmall, "item")))
	}
	// Sealed gets about 0.6 of the optimum in a tight market, so it gains nothing over a smaller loss.
	if kept > 0.4*all {
		warnings = append(warnings, fmt.Sprintf("the margin for noise holds back %.0f%% of the supply. %s", 100*kept/all, smallSupplyAdvice))
	}
	return warnings
}

const smallSupplyAdvice = "'sim run --protocol sealed --bipartite --b-left 1', with --b-right S or --caps FILE, needs no margin, " +
	"but protects each wish and not each whole list"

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
	supply := fmt.Sprintf("supply %s: threshold %s", cli.Count(r.Supply), r.Threshold)
	load := cli.Against(r.MaxLoad, "supply", r.Supply)
	if least := slices.Min(r.supplies); least < r.Supply {
		supply = fmt.Sprintf("supplies %s to %s: margin %s", cli.Count(least), cli.Count(r.Supply), cli.Count(r.margin))
		if load = "and every item within its own supply"; r.OverSupply > 0 {
			load = "and " + cli.Plural(r.OverSupply, "item") + " ABOVE the supply"
		}
	}
	cli.Field(w, "mechanism", "%s, ε = %s, %s, %s", mechanism, r.Epsilon, supply, cli.Plural(r.Rounds, "round"))
	cli.Field(w, "allocated", "%s", cli.Plural(r.Size, "bidder"))
	if r.Optimum != nil {
		cli.Field(w, "ratio", "%.3f of the optimum, %s", *r.Ratio, cli.Count(*r.Optimum))
	}
	cli.Field(w, "largest load", "%s on one item, %s", cli.Count(r.MaxLoad), load)
	fmt.Fprintln(w)
	r.Promise.Print(w)
}
