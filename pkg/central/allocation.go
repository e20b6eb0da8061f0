package central

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
)

// NoItem is what a bidder holds when it has nothing.
const NoItem uint32 = math.MaxUint32

// AllocationBoard is the billboard of an allocation. Its n bidders are vertices 0 to n−1 of the
// roster, and item i is vertex n+i. Its clock is the position in one pass, and the pass in an auction.
type AllocationBoard struct {
	record
	market   market
	order    []uint32 // the bidders, by position
	position []uint32 // by bidder
	items    []history
}

// history is what one item has published.
type history struct {
	closedAt int64   // math.MaxInt64 if it has not closed, or neverOffered
	rises    []int64 // when its price rose
	cutoffs  []int64 // in an auction, the oldest stamp that each rise kept
}

const neverOffered = -1

// priceAt returns the price that the events before a time have set.
func (h *history) priceAt(time int64) int {
	if len(h.rises) == 0 || h.rises[len(h.rises)-1] < time {
		return len(h.rises)
	}
	price, _ := slices.BinarySearch(h.rises, time)
	return price
}

// cutoffAt returns the oldest stamp that the passes before this one have not evicted.
func (h *history) cutoffAt(pass int64) int64 {
	if price := h.priceAt(pass); price > 0 {
		return h.cutoffs[price-1]
	}
	return 0
}

func openAllocation(spec protocol.Spec, s *setting.Reader) (Board, error) {
	bidders, items := s.Int("bidders"), s.Int("items")
	if bidders < 1 || items < 1 || bidders != int64(spec.Vertices)-items {
		return nil, fmt.Errorf("%d bidders and %d items do not make the roster's %d vertices", bidders, items, spec.Vertices)
	}
	params := AllocationParams{
		Epsilon: s.Epsilon(), Items: int(items), Supply: s.Int("supply"), Passes: int(s.Int("passes")),
		Beta: s.Float("beta"), ItemsFromData: s.Bool("items_from_data"),
	}
	if len(spec.Caps) == spec.Vertices {
		params = params.WithSupplies(spec.Caps[bidders:])
	}
	return newAllocationBoard(bidders, params, spec.Seed)
}

func newAllocationBoard(bidders int64, params AllocationParams, seed protocol.Seed) (*AllocationBoard, error) {
	m, err := newMarket(bidders, params)
	if err != nil {
		return nil, err
	}
	b := &AllocationBoard{
		record:   newRecord(Allocation, m.bidders+m.Items, seed, m.settings()),
		market:   m,
		position: make([]uint32, bidders),
		items:    slices.Repeat([]history{{closedAt: math.MaxInt64}}, m.Items),
	}
	b.spec.Caps = m.caps()
	for item := range b.items {
		if !m.offers(uint32(item)) {
			b.items[item].closedAt = neverOffered
		}
	}
	b.order = b.coins.Order(m.bidders, purposeBidderOrder)
	for position, bidder := range b.order {
		b.position[bidder] = uint32(position)
	}
	return b, nil
}

// Bidders returns how many bidders there are.
func (b *AllocationBoard) Bidders() int { return b.market.bidders }

func (b *AllocationBoard) vertexOf(item uint32) uint32 { return uint32(b.market.bidders) + item }

// stamp orders an auction's bids by pass, and then by position.
func (b *AllocationBoard) stamp(pass int64, position int) int64 {
	return pass*int64(b.market.bidders) + int64(position)
}

// Accept takes the next round, or says which rule it breaks.
func (b *AllocationBoard) Accept(round protocol.Round) error {
	phase, steps := phasePosition, b.market.bidders
	if b.market.Passes > 0 {
		phase, steps = phasePass, b.market.Passes
	}
	if err := b.expect(round, phase, round.Step); err != nil {
		return err
	}
	earliest, lowest := int64(0), b.vertexOf(0)
	if len(b.rounds) > 0 {
		last := b.rounds[len(b.rounds)-1]
		if earliest = last.Step + 1; round.Step == last.Step && len(last.Releases) == maxReleases {
			earliest, lowest = last.Step, last.Releases[maxReleases-1].Vertex+1
		}
	}
	if round.Step < earliest || round.Step >= int64(steps) {
		return fmt.Errorf("%s %d is out of order, or not among the run's %d", phase, round.Step, steps)
	}
	for _, release := range round.Releases {
		if release.Vertex < lowest || int(release.Vertex) >= b.spec.Vertices {
			return fmt.Errorf("vertex %d is not an item, or is out of order", release.Vertex)
		}
		if err := b.acceptEvent(&b.items[release.Vertex-b.vertexOf(0)], round.Step, release); err != nil {
			return fmt.Errorf("vertex %d: %w", release.Vertex, err)
		}
		lowest = release.Vertex + 1
	}
	b.keep(round)
	return nil
}

func (b *AllocationBoard) acceptEvent(item *history, time int64, release protocol.Release) error {
	auction := b.market.Passes > 0
	switch {
	case item.closedAt == neverOffered:
		return errors.New("the item's supply is too small for it to be offered, so it can release nothing")
	case item.closedAt < time:
		return fmt.Errorf("the item closed at position %d, and can release nothing more", item.closedAt)
	case release.Kind == protocol.Closed && !auction && release.R == 0:
		item.closedAt = time
	case release.Kind == protocol.Price && b.market.priceStep > 0 && release.R == int64(len(item.rises)+1):
		item.rises = append(item.rises, time)
	case release.Kind == protocol.Evict && auction && release.R >= item.cutoffAt(time) && release.R < b.stamp(time+1, 0):
		item.rises, item.cutoffs = append(item.rises, time), append(item.cutoffs, release.R)
	default:
		return fmt.Errorf("the item cannot release %v %d here", release.Kind, release.R)
	}
	return nil
}

// Finish returns nil: a step with no event posts no round, so the billboard may end after any.
func (b *AllocationBoard) Finish() error { return nil }

// Promise says in plain words what is and is not protected.
func (b *AllocationBoard) Promise() protocol.Promise { return b.market.promise() }

// cheapest returns a bidder's choice at a time, by price and then by public coin.
func (b *AllocationBoard) cheapest(bidder uint32, list []uint32, time int64) uint32 {
	best, bestPrice, bestCoin := NoItem, math.MaxInt, uint64(0)
	for _, item := range list {
		if int(item) >= len(b.items) || b.items[item].closedAt < time {
			continue
		}
		price := b.items[item].priceAt(time)
		if price > bestPrice {
			continue
		}
		coin := b.coins.Draw(bidder, b.vertexOf(item), uint32(time), purposeTieBreak)
		if price < bestPrice || coin < bestCoin || coin == bestCoin && item < best {
			best, bestPrice, bestCoin = item, price, coin
		}
	}
	return best
}

// Decode returns the item that a bidder gets, or [NoItem], from its own list and a finished board.
// The order of the list, repeats and unknown items make no difference.
func (b *AllocationBoard) Decode(bidder uint32, list []uint32) uint32 {
	if int(bidder) >= len(b.position) {
		return NoItem
	}
	position := int(b.position[bidder])
	if b.market.Passes == 0 {
		return b.cheapest(bidder, list, int64(position))
	}
	held, stamp := NoItem, int64(0)
	for pass := range int64(b.market.Passes) {
		if held == NoItem {
			held, stamp = b.cheapest(bidder, list, pass), b.stamp(pass, position)
		}
		if held != NoItem && stamp < b.items[held].cutoffAt(pass+1) {
			held = NoItem
		}
	}
	return held
}
