package central

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

var markets = map[string]AllocationParams{
	"no prices":  {Epsilon: one, Items: 8, Supply: 100, Beta: 1e-6},
	"prices":     {Epsilon: one, Items: 8, Supply: 200, Beta: 1e-6},
	"one pass":   {Epsilon: one, Items: 8, Supply: 200, Beta: 1e-6, Passes: 1},
	"five pass":  {Epsilon: one, Items: 8, Supply: 200, Beta: 1e-6, Passes: 5},
	"many items": {Epsilon: one, Items: 70, Supply: 101, Beta: 1e-6},
}

func TestEachBidderDecodesTheRunWithinTheSupply(t *testing.T) {
	for name, params := range markets {
		for seed := range uint64(5) {
			lists := skewedLists(params.Items*int(params.Supply)*3/2, params.Items, seed)
			run, held := allocate(t, lists, params, seed)
			board, loads, size := replay(t, run), make([]int64, params.Items), int64(0)
			for bidder, list := range lists {
				untidy := slices.Concat(list, []uint32{9999}, list)
				slices.Reverse(untidy)
				item := board.Decode(uint32(bidder), untidy)
				if item != held[bidder] || item != NoItem && !slices.Contains(list, item) {
					t.Fatalf("%s: bidder %d wants %v, holds %d and decodes %d", name, bidder, list, held[bidder], item)
				}
				if item != NoItem {
					loads[item]++
					size++
				}
			}
			if load := slices.Max(loads); load > params.Supply || load < params.Supply/2 {
				t.Errorf("%s: the largest load is %d", name, load)
			}
			floor := board.market.floor(params.Supply)
			if best := optimum.Allocation(lists, params.Items, optimum.Uniform(params.Supply).Cap); params.Passes == 0 && size*(params.Supply+floor) < best*floor {
				t.Errorf("%s: %d of %d, with a floor of %d", name, size, best, floor)
			}
		}
	}
}

// The privacy argument rests on this: with the billboard fixed, a taker counts towards one price rise.
func TestWithoutNoiseEventsComeAtTheirThresholds(t *testing.T) {
	lists := slices.Repeat([][]uint32{{0}}, 400)
	board, _, err := RunAllocation(lists, AllocationParams{Epsilon: one, Items: 1, Supply: 300}, protocol.Seed{}, noiseless{})
	if err != nil {
		t.Fatal(err)
	}
	const threshold, step = 301 - 7, 20 // ⌈ln(100)/0.7⌉ and ⌈ln(400)/0.3⌉
	var rises []int64
	for taken := int64(step); taken < threshold; taken += step {
		rises = append(rises, taken-1)
	}
	if got, want := board.items[0], (history{closedAt: threshold - 1, rises: rises}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestAnAuctionKeepsTheNewestBids(t *testing.T) {
	params := AllocationParams{Epsilon: one, Items: 1, Supply: 12, Passes: 2} // the threshold is 3
	board, held, err := RunAllocation(slices.Repeat([][]uint32{{0}}, 5), params, protocol.Seed{}, noiseless{})
	if err != nil {
		t.Fatal(err)
	}
	// Positions 0 and 1 are evicted, bid again with stamps 5 and 6, and evict positions 2 and 3.
	for position, want := range []uint32{0, 0, NoItem, NoItem, 0} {
		if got := held[board.order[position]]; got != want {
			t.Errorf("position %d holds %d, want %d", position, got, want)
		}
	}
	if got := board.items[0].cutoffs; !slices.Equal(got, []int64{2, 4}) {
		t.Errorf("the cutoffs are %v", got)
	}
}

func TestTheHeaderAndErrorsIgnoreTheLists(t *testing.T) {
	for name, params := range markets {
		empty, _ := allocate(t, make([][]uint32, 500), params, 1)
		full, _ := allocate(t, skewedLists(500, 10*params.Items, 1), params, 1)
		if !reflect.DeepEqual(empty.Spec(), full.Spec()) || empty.Promise() != full.Promise() {
			t.Errorf("%s: %v differs from %v", name, empty.Spec(), full.Spec())
		}
	}
}

func TestPricesStartAboveAHundredOverEpsilon(t *testing.T) {
	half := must(randomizer.ParseEpsilon("0.5"))
	for supply, want := range map[int64]string{200: "0.5 0", 201: "0.35 0.15"} {
		m := must(newMarket(10, AllocationParams{Epsilon: half, Items: 1, Supply: supply}))
		if got := fmt.Sprint(m.supplyRate, " ", m.priceRate); got != want {
			t.Errorf("supply %d: the rates are %s, want %s", supply, got, want)
		}
	}
}

func TestALongPassIsSplitOverRounds(t *testing.T) {
	const items = maxReleases + 3
	lists := make([][]uint32, items)
	for bidder := range lists {
		lists[bidder] = []uint32{uint32(bidder)}
	}
	params := AllocationParams{Epsilon: must(randomizer.ParseEpsilon("100")), Items: items, Supply: 1, Passes: 1}
	run, _ := allocate(t, lists, params, 1)
	if rounds := replay(t, run).Rounds(); len(rounds) != 2 || len(rounds[1].Releases) != 3 {
		t.Errorf("got %d rounds", len(rounds))
	}
}
