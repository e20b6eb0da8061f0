package central

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	maxPasses = 1000
	// At s·ε up to this, prices cost more supply than they save.
	pricelessUpTo = 100
	// priceSteps is about how many times a price rises before its item closes, if noise allows.
	priceSteps = 50
)

// AllocationParams are the public choices of [RunAllocation].
type AllocationParams struct {
	Epsilon randomizer.Rate
	// Items is how many items there are. They are numbered from 0.
	Items int
	// Supply is the most bidders that one item may go to; see also [AllocationParams.WithSupplies].
	Supply int64
	// Passes, if set, runs an ascending auction of that many passes, in place of one pass with prices.
	Passes int
	// Beta is the chance that some supply is exceeded; default 0.01.
	Beta float64
	// ItemsFromData declares that the items were chosen by looking at the lists, which voids privacy.
	ItemsFromData bool

	supplies *[]int64 // behind a pointer, so that the struct stays comparable
}

// WithSupplies returns the parameters with a supply for each item: 0 for one that is not offered, or
// a negative number to leave it Supply. Supplies are public, and must not depend on the lists.
//
// An item whose supply is below the margin that noise needs is never offered either.
func (p AllocationParams) WithSupplies(supplies []int64) AllocationParams {
	p.supplies = new(slices.Clone(supplies))
	return p
}

// settleSupplies makes Supply the largest, and keeps the supplies only if they differ.
func (p AllocationParams) settleSupplies() (AllocationParams, error) {
	if p.supplies == nil {
		return p, nil
	}
	supplies := slices.Clone(*p.supplies)
	if len(supplies) != p.Items || p.Items == 0 {
		return p, fmt.Errorf("there are %d supplies for %d items", len(supplies), p.Items)
	}
	for item, supply := range supplies {
		if supply < 0 && p.Supply < 1 {
			return p, fmt.Errorf("item %d has no supply of its own, and there is none for all", item)
		} else if supply < 0 {
			supplies[item] = p.Supply
		}
	}
	if p.Supply, p.supplies = slices.Max(supplies), &supplies; slices.Min(supplies) == p.Supply {
		p.supplies = nil
	}
	return p, nil
}

// market is what the public parameters of an allocation imply.
type market struct {
	AllocationParams
	bidders int
	// The monitors that keep the supply: they close an item, or in an auction evict its bids.
	// The threshold is that of the largest supply, as is priceStep.
	supplyRate randomizer.Rate
	threshold  int64
	// The monitors that raise prices in one pass. priceStep is 0 where there are none.
	priceRate            randomizer.Rate
	priceStep, leastStep int64
}

func newMarket(bidders int64, p AllocationParams) (market, error) {
	p.Beta = cmp.Or(p.Beta, setting.DefaultBeta)
	p, err := p.settleSupplies()
	if err := cmp.Or(err, checkBudget(p.Epsilon, p.Beta),
		setting.CheckRange("the number of bidders", bidders, 1, graph.MaxVertices-1),
		setting.CheckRange("the number of items", int64(p.Items), 1, graph.MaxVertices-bidders),
		setting.CheckRange("the supply", p.Supply, 1, setting.MaxCap),
		setting.CheckOptional("the number of passes", int64(p.Passes), maxPasses)); err != nil {
		return market{}, err
	}
	m := market{AllocationParams: p, bidders: int(bidders), supplyRate: p.Epsilon.Scale(1, uint64(max(p.Passes, 1)))}
	risk := float64(p.Items) / p.Beta
	// Prices widen every item's margin, so the smallest that could be offered decides whether to have them.
	if least := m.leastSupplyFrom(m.supplyRate.Margin(risk)); p.Passes == 0 && p.Epsilon.Rat().Cmp(big.NewRat(pricelessUpTo, least)) > 0 {
		m.supplyRate, m.priceRate = p.Epsilon.Scale(7, 10), p.Epsilon.Scale(3, 10)
		m.leastStep = m.priceRate.Margin(float64(bidders))
		m.priceStep = m.priceStepAt(p.Supply)
	}
	margin := m.supplyRate.Margin(risk)
	if m.threshold = p.Supply + 1 - margin; m.threshold < 1 {
		return market{}, fmt.Errorf("a supply of %d is too small for ε = %v and %d items, since noise alone needs a margin of %d; "+
			"use a larger supply or ε%s; or match with the sealed protocol, which needs no margin", p.Supply, p.Epsilon, p.Items, margin, m.orFewerPasses())
	}
	return m, nil
}

func (m *market) supplyOf(item uint32) int64 {
	if m.supplies == nil {
		return m.Supply
	}
	return (*m.supplies)[item]
}

// leastSupplyFrom returns the smallest supply that is at least a bound, or else the largest.
func (m *market) leastSupplyFrom(bound int64) int64 {
	least := m.Supply
	if m.supplies != nil {
		for _, supply := range *m.supplies {
			if supply >= max(bound, 1) {
				least = min(least, supply)
			}
		}
	}
	return least
}

func (m *market) thresholdAt(supply int64) int64 { return m.threshold - (m.Supply - supply) }

func (m *market) priceStepAt(supply int64) int64 {
	return max(divideUp(supply, priceSteps), m.leastStep)
}

// offers is false for an item whose monitor could not keep its supply.
func (m *market) offers(item uint32) bool { return m.thresholdAt(m.supplyOf(item)) >= 1 }

// caps returns what a spec stores of supplies that differ: 1 for each bidder, and then the supplies.
func (m *market) caps() []int64 {
	if m.supplies == nil {
		return nil
	}
	return append(slices.Repeat([]int64{1}, m.bidders), *m.supplies...)
}

func (m *market) orFewerPasses() string {
	if m.Passes > 1 {
		return ", or fewer passes"
	}
	return ""
}

func (m *market) settings() protocol.Settings {
	return settingsOf("epsilon", m.Epsilon, "supply", m.Supply, "bidders", m.bidders, "items", m.Items, "passes", m.Passes,
		"beta", m.Beta, "threshold", m.threshold, "price_step", m.priceStep, "items_from_data", m.ItemsFromData)
}

// floor is the fewest takers that a closed item of this supply has, except with probability β.
func (m *market) floor(supply int64) int64 {
	return m.thresholdAt(supply) + 1 - m.supplyRate.Margin(float64(m.Items)*float64(m.bidders)/m.Beta)
}

func (m *market) promise() protocol.Promise {
	size := "No size is guaranteed."
	least := m.leastSupplyFrom(1)
	if floor := float64(m.floor(least)); m.Passes == 0 && floor > 0 {
		size = fmt.Sprintf("Except with probability β, the size is at least %.3f of the optimum.", math.Floor(1000*floor/(float64(least)+floor))/1000)
	}
	limit := fmt.Sprintf("%d bidders", m.Supply)
	if m.supplies != nil {
		limit = "its supply of bidders"
	}
	promise := protocol.Promise{
		Private: !m.ItemsFromData,
		Protected: fmt.Sprintf("Each bidder's whole list, at ε = %v against an empty list and 2ε against any other, "+
			"even from all other bidders together.", m.Epsilon),
		Unprotected: "The items and the bidders, which show who has a list at all if they were drawn from the lists; " +
			"and the item that a bidder gets, which it decodes for itself.",
		Utility: fmt.Sprintf("Except with probability β = %v, no item goes to more than %s. %s", m.Beta, limit, size),
	}
	if m.ItemsFromData {
		promise.Protected = "Nothing. With a public list of items: " + promise.Protected
		promise.Unprotected = "The list of items, which was picked from the bidders' lists without noise."
	}
	return promise
}
