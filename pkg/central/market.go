package central

import (
	"cmp"
	"fmt"
	"math"
	"math/big"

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
	// Supply is the most bidders that one item may go to.
	Supply int64
	// Passes, if set, runs an ascending auction of that many passes, in place of one pass with prices.
	Passes int
	// Beta is the chance that some supply is exceeded; default 0.01.
	Beta float64
	// ItemsFromData declares that the items were chosen by looking at the lists, which voids privacy.
	ItemsFromData bool
}

// market is what the public parameters of an allocation imply.
type market struct {
	AllocationParams
	bidders int
	// The monitors that keep the supply: they close an item, or in an auction evict its bids.
	supplyRate randomizer.Rate
	threshold  int64
	// The monitors that raise prices in one pass. priceStep is 0 where there are none.
	priceRate randomizer.Rate
	priceStep int64
}

func newMarket(bidders int64, p AllocationParams) (market, error) {
	p.Beta = cmp.Or(p.Beta, setting.DefaultBeta)
	if err := cmp.Or(checkBudget(p.Epsilon, p.Beta),
		setting.CheckRange("the number of bidders", bidders, 1, graph.MaxVertices-1),
		setting.CheckRange("the number of items", int64(p.Items), 1, graph.MaxVertices-bidders),
		setting.CheckRange("the supply", p.Supply, 1, setting.MaxCap),
		setting.CheckOptional("the number of passes", int64(p.Passes), maxPasses)); err != nil {
		return market{}, err
	}
	m := market{AllocationParams: p, bidders: int(bidders), supplyRate: p.Epsilon.Scale(1, uint64(max(p.Passes, 1)))}
	if p.Passes == 0 && p.Epsilon.Rat().Cmp(big.NewRat(pricelessUpTo, p.Supply)) > 0 {
		m.supplyRate, m.priceRate = p.Epsilon.Scale(7, 10), p.Epsilon.Scale(3, 10)
		m.priceStep = max(divideUp(p.Supply, priceSteps), m.priceRate.Margin(float64(bidders)))
	}
	margin := m.supplyRate.Margin(float64(p.Items) / p.Beta)
	if m.threshold = p.Supply + 1 - margin; m.threshold < 1 {
		return market{}, fmt.Errorf("a supply of %d is too small for ε = %v and %d items, since noise alone needs a margin of %d; "+
			"use a larger supply or ε%s", p.Supply, p.Epsilon, p.Items, margin, m.orFewerPasses())
	}
	return m, nil
}

func (m market) orFewerPasses() string {
	if m.Passes > 1 {
		return ", or fewer passes"
	}
	return ""
}

func (m market) settings() protocol.Settings {
	return settingsOf("epsilon", m.Epsilon, "supply", m.Supply, "bidders", m.bidders, "items", m.Items, "passes", m.Passes,
		"beta", m.Beta, "threshold", m.threshold, "price_step", m.priceStep, "items_from_data", m.ItemsFromData)
}

// floor is the fewest takers that a closed item has, except with probability β.
func (m market) floor() int64 {
	return m.threshold + 1 - m.supplyRate.Margin(float64(m.Items)*float64(m.bidders)/m.Beta)
}

func (m market) promise() protocol.Promise {
	size := "No size is guaranteed."
	if floor := float64(m.floor()); m.Passes == 0 && floor > 0 {
		size = fmt.Sprintf("Except with probability β, the size is at least %.3f of the optimum.", math.Floor(1000*floor/(float64(m.Supply)+floor))/1000)
	}
	promise := protocol.Promise{
		Private: !m.ItemsFromData,
		Protected: fmt.Sprintf("Each bidder's whole list, at ε = %v against an empty list and 2ε against any other, "+
			"even from all other bidders together.", m.Epsilon),
		Unprotected: "The items and the bidders, which show who has a list at all if they were drawn from the lists; " +
			"and the item that a bidder gets, which it decodes for itself.",
		Utility: fmt.Sprintf("Except with probability β = %v, no item goes to more than %d bidders. %s", m.Beta, m.Supply, size),
	}
	if m.ItemsFromData {
		promise.Protected = "Nothing. With a public list of items: " + promise.Protected
		promise.Unprotected = "The list of items, which was picked from the bidders' lists without noise."
	}
	return promise
}
