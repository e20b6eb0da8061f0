package central

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/pkg/protocol"
)

func TestEachItemKeepsItsOwnSupply(t *testing.T) {
	for name, c := range map[string]struct {
		supplies []int64
		passes   int
	}{
		"no prices": {[]int64{70, 0, 400, 10, 150, 90}, 0},
		"prices":    {[]int64{150, 0, 4000, 10, 300, 200}, 0},
		"bounded":   {[]int64{150, 0, 4000, 500, 300, 200}, 0},
		"auction":   {[]int64{150, 0, 400, 10, 300, 200}, 2},
	} {
		params := AllocationParams{Epsilon: one, Items: len(c.supplies), Beta: 1e-6, Passes: c.passes}.WithSupplies(c.supplies)
		lists := skewedLists(40_000, params.Items, 1)
		run, held := allocate(t, lists, params, 1)
		board, loads, size := replay(t, run), make([]int64, params.Items), int64(0)
		for bidder, item := range held {
			if decoded := board.Decode(uint32(bidder), lists[bidder]); decoded != item {
				t.Fatalf("%s: bidder %d holds %d and decodes %d", name, bidder, item, decoded)
			} else if item != NoItem {
				loads[item]++
				size++
			}
		}
		for item, supply := range c.supplies {
			if load := loads[item]; load > supply || supply <= 10 && load > 0 || supply > 10 && load < supply/2 {
				t.Errorf("%s: item %d has a supply of %d and a load of %d", name, item, supply, load)
			}
		}
		if bounded := strings.Contains(board.Promise().Utility, "size is at least"); bounded != (name == "bounded") {
			t.Errorf("%s promises: %s", name, board.Promise().Utility)
		} else if floor := board.market.floor(150); bounded {
			if best := optimum.Allocation(lists, params.Items, board.market.supplyOf); size*(150+floor) < best*floor {
				t.Errorf("%s: %d of %d, with a floor of %d", name, size, best, floor)
			}
		}
	}
}

func TestWithoutNoiseEachItemHasItsOwnThresholdAndStep(t *testing.T) {
	params := AllocationParams{Epsilon: one, Items: 2, Supply: 5000}.WithSupplies([]int64{300, -1})
	board, _, err := RunAllocation(slices.Repeat([][]uint32{{0}}, 400), params, protocol.Seed{}, noiseless{})
	if err != nil {
		t.Fatal(err)
	}
	const threshold, step = 301 - 8, 20 // ⌈ln(200)/0.7⌉ and ⌈ln(400)/0.3⌉; the other item's step is 100
	var rises []int64
	for taken := int64(step); taken < threshold; taken += step {
		rises = append(rises, taken-1)
	}
	if got, want := board.items[0], (history{closedAt: threshold - 1, rises: rises}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestStoredCapsMustBeAnAllocationsOwn(t *testing.T) {
	run, _ := allocate(t, [][]uint32{{0}}, AllocationParams{Epsilon: one, Items: 2}.WithSupplies([]int64{50, 0}), 1)
	spec := run.Spec()
	if !slices.Equal(spec.Caps, []int64{1, 50, 0}) {
		t.Fatalf("the caps are %v", spec.Caps)
	}
	closing := protocol.Round{
		Schedule: protocol.Schedule{Phase: phasePosition, Vertex: protocol.NoVertex},
		Releases: []protocol.Release{{Vertex: 2, Kind: protocol.Closed}},
	}
	if err := must(Open(spec)).Accept(closing); err == nil {
		t.Error("an item that is not offered released")
	}
	for _, spec.Caps = range [][]int64{{2, 50, 0}, {1, 50, 50}, {1, 60, 0}, {1, 50, -1}, {1, 50}} {
		if _, err := Open(spec); err == nil {
			t.Errorf("the caps %v were accepted", spec.Caps)
		}
	}
	spec = must(newMarkingBoard(2, MarkingParams{Epsilon: one}, protocol.Seed{})).Spec()
	spec.Caps = []int64{1, 2}
	if _, err := Open(spec); err == nil {
		t.Error("marking took caps")
	}
}

func TestSuppliesThatCannotWorkAreRefused(t *testing.T) {
	for want, supplies := range map[string][]int64{
		"1 supplies for 2 items": {50}, "item 1 has no supply": {50, -1}, "the supply is 0": {0, 0}, "too small": {1, 2},
	} {
		if _, err := newMarket(1, AllocationParams{Epsilon: one, Items: 2}.WithSupplies(supplies)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", supplies, err, want)
		}
	}
}
