package cases

import (
	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func allocationCases() []audit.Case {
	priceless := tinyMarket{bidders: 3, items: 2}
	priced := tinyMarket{bidders: 2, items: 2, prices: true}
	rising := tinyMarket{bidders: 4, items: 1, prices: true}
	auction := tinyMarket{bidders: 2, items: 2, passes: 2}
	uneven := tinyMarket{bidders: 2, items: 3, uneven: true}
	unevenPrices := tinyMarket{bidders: 2, items: 2, prices: true, uneven: true}
	unevenAuction := tinyMarket{bidders: 2, items: 2, passes: 2, uneven: true}
	return []audit.Case{
		priceless.audit("one pass", nil),
		priced.audit("one pass with prices", nil),
		rising.audit("repeated price rises", nil),
		auction.audit("auction", nil),
		uneven.audit("own supplies", nil),
		unevenPrices.audit("own supplies, prices", nil),
		unevenAuction.audit("own supplies, auction", nil),
		priceless.audit("no threshold noise", audit.NoThresholdNoise),
		priceless.audit("no check noise", audit.NoCheckNoise),
		priced.audit("prices, doubled ε", audit.DoubledRate),
		uneven.audit("own supplies, doubled ε", audit.DoubledRate),
		auction.audit("auction, doubled ε", audit.DoubledRate),
		auction.audit("auction, no noise", audit.NoNoise),
	}
}

// A tinyMarket is small enough to enumerate every billboard on every set of lists.
type tinyMarket struct {
	bidders, items, passes int
	prices                 bool
	// uneven gives the items supplies that differ, and a third item none.
	uneven bool
}

// params picks the least supply that has prices, or else the one that makes the threshold 2.
func (m tinyMarket) params(epsilon randomizer.Rate) central.AllocationParams {
	const beta = 0.5
	supply := epsilon.Scale(1, uint64(max(m.passes, 1))).Margin(float64(m.items)/beta) + 1
	if m.prices {
		supply = int64(100/epsilon.Float64()) + 2
	}
	params := central.AllocationParams{Epsilon: epsilon, Items: m.items, Supply: supply, Passes: m.passes, Beta: beta}
	if !m.uneven {
		return params
	}
	larger := supply + 1
	if m.prices {
		larger = 2 * supply // enough for another price step
	}
	return params.WithSupplies([]int64{supply, larger, 0}[:m.items])
}

// audit compares every two markets in which one bidder has some list in one and none in the other.
func (m tinyMarket) audit(name string, weaken audit.Weakening) audit.Case {
	return audit.Case{Protocol: central.Allocation, Name: name, Control: weaken != nil, Run: func(env audit.Env) (audit.Finding, error) {
		params := m.params(env.Epsilon)
		return audit.OverFlips(m.bidders, m.items, func(input int) (audit.Law[string], error) {
			lists := make([][]uint32, m.bidders)
			for bidder := range lists {
				lists[bidder] = audit.Set(input >> (bidder * m.items) & (1<<m.items - 1)).List()
			}
			return audit.EnumerateMonitors(func(noise randomizer.Noise) (string, error) {
				board, _, err := central.RunAllocation(lists, params, protocol.Seed{}, audit.OneStream{Noise: weaken.Apply(noise)})
				if err != nil {
					return "", err
				}
				return posted(board), nil
			})
		})
	}}
}
