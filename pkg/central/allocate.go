package central

import (
	"cmp"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// RunAllocation gives each bidder at most one item from its list. If the noise is secret, the board
// is ε-private for each bidder's list against an empty one. The number of lists is public, so keep
// the empty ones. Unknown items are ignored: no error depends on what a list holds.
//
// held is the curator's own account of who has what, which is NOT private.
// Each bidder gets the same answer from [AllocationBoard.Decode].
func RunAllocation(lists [][]uint32, params AllocationParams, seed protocol.Seed, streams randomizer.Streams) (board *AllocationBoard, held []uint32, err error) {
	if board, err = newAllocationBoard(int64(len(lists)), params, seed); err != nil {
		return nil, nil, err
	}
	run := board.runOnePass
	if params.Passes > 0 {
		run = board.runAuction
	}
	held = slices.Repeat([]uint32{NoItem}, len(lists))
	if err := run(lists, held, streams.Stream(0)); err != nil {
		return nil, nil, err
	}
	return board, held, nil
}

// runOnePass checks every open item at every position, not just the one taken, which would name it.
// The banks make the idle checks free.
func (b *AllocationBoard) runOnePass(lists [][]uint32, held []uint32, noise randomizer.Noise) error {
	m := b.market
	config := randomizer.BankConfig{Size: m.Items, Checks: int64(m.bidders), Rate: m.supplyRate, Threshold: m.threshold}
	closing := randomizer.NewBank(noise, config)
	var prices *randomizer.Bank
	if m.priceStep > 0 {
		config.Rate, config.Threshold = m.priceRate, m.priceStep
		prices = randomizer.NewBank(noise, config)
	}
	for item := range uint32(m.Items) {
		// A bank has one threshold, so an item with a lower one starts that much nearer to it.
		closing.Add(item, m.threshold-m.thresholdAt(m.supplyOf(item)))
		if !m.offers(item) {
			closing.Stop(item)
		}
		if prices != nil {
			b.startPrice(prices, item)
		}
	}
	for position, bidder := range b.order {
		if held[bidder] = b.cheapest(bidder, lists[bidder], int64(position)); held[bidder] != NoItem {
			closing.Add(held[bidder], 1)
			if prices != nil {
				prices.Add(held[bidder], 1)
			}
		}
		if err := b.post(b, phasePosition, int64(position), b.checkItems(closing, prices)); err != nil {
			return err
		}
	}
	return nil
}

// startPrice sets a fresh price monitor to the item's own step.
func (b *AllocationBoard) startPrice(prices *randomizer.Bank, item uint32) {
	m := &b.market
	prices.Add(item, m.priceStep-m.priceStepAt(m.supplyOf(item)))
	if !m.offers(item) {
		prices.Stop(item)
	}
}

// checkItems returns one position's events, by item. prices may be nil.
func (b *AllocationBoard) checkItems(closing, prices *randomizer.Bank) []protocol.Release {
	var events []protocol.Release
	closed := closing.Check()
	for _, item := range closed {
		events = append(events, protocol.Release{Vertex: b.vertexOf(item), Kind: protocol.Closed})
	}
	if prices == nil {
		return events
	}
	for _, item := range closed {
		prices.Stop(item)
	}
	for _, item := range prices.Check() {
		// The fresh monitor counts from 0, so each taker is seen by one price monitor alone.
		prices.Restart(item)
		b.startPrice(prices, item)
		events = append(events, protocol.Release{Vertex: b.vertexOf(item), Kind: protocol.Price, R: int64(len(b.items[item].rises) + 1)})
	}
	slices.SortFunc(events, func(a, b protocol.Release) int { return cmp.Compare(a.Vertex, b.Vertex) })
	return events
}

func (b *AllocationBoard) runAuction(lists [][]uint32, held []uint32, noise randomizer.Noise) error {
	m := b.market
	bids := make([][]int64, m.Items) // each item's live stamps, ascending
	for pass := range int64(m.Passes) {
		for position, bidder := range b.order {
			if held[bidder] != NoItem {
				continue
			}
			if item := b.cheapest(bidder, lists[bidder], pass); item != NoItem {
				held[bidder], bids[item] = item, append(bids[item], b.stamp(pass, position))
			}
		}
		var events []protocol.Release
		for item := range uint32(m.Items) {
			if !m.offers(item) {
				continue
			}
			monitor := randomizer.NewMonitor(noise, m.supplyRate, m.thresholdAt(m.supplyOf(item)))
			cutoff, fired := scanBids(&monitor, bids[item], b.items[item].cutoffAt(pass), b.stamp(pass, m.bidders-1))
			if !fired {
				continue
			}
			events = append(events, protocol.Release{Vertex: b.vertexOf(item), Kind: protocol.Evict, R: cutoff})
			for ; len(bids[item]) > 0 && bids[item][0] < cutoff; bids[item] = bids[item][1:] {
				held[b.order[bids[item][0]%int64(m.bidders)]] = NoItem
			}
		}
		if err := b.post(b, phasePass, pass, events); err != nil {
			return err
		}
	}
	return nil
}

// scanBids checks the monitor at every stamp from newest down to oldest, on the number of bids at
// or after it, and returns where it fires. Checking only at real bids would publish one.
func scanBids(monitor *randomizer.Monitor, bids []int64, oldest, newest int64) (stamp int64, fired bool) {
	for count := range len(bids) + 1 {
		nextBid := oldest - 1
		if count < len(bids) {
			nextBid = bids[len(bids)-1-count]
		}
		if quiet := monitor.Wait(int64(count), newest-nextBid); monitor.Fired() {
			return newest - quiet, true
		}
		newest = nextBid
	}
	return 0, false
}
