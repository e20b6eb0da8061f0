package collect

import (
	"runtime"
	"slices"
	"sync"

	"github.com/billboard/billboard/pkg/graph/core"
)

// NewRoster numbers the names on a roster of their own. Unless they are verbatim, it says which look alike.
func (c *Collector) NewRoster(verbatim bool) (_ *core.Roster, notices []string, err error) {
	var labels core.RosterBuilder
	for i := range c.tables {
		if !verbatim {
			notices = append(notices, c.tables[i].reconcile()...)
		}
		side, _ := c.sides(uint32(i))
		if err := c.tables[i].numberFrom(&labels, side); err != nil {
			return nil, notices, err
		}
	}
	return labels.Roster(), notices, nil
}

// NumberOn numbers the names by a roster, which may lack some.
func (c *Collector) NumberOn(roster *core.Roster) {
	for i := range c.tables {
		side, column := c.sides(uint32(i))
		walk := walker(roster, side, column)
		for name, vertex := range c.tables[i].sorted() {
			var ok bool
			if *vertex, ok = walk(name); ok {
				continue
			}
			if *vertex, ok = c.Respell.Find(roster, name, side, column); !ok {
				*vertex = absent
			}
		}
	}
}

// Unknown returns the labels, in order, that NumberOn would not find on a roster.
func (c *Collector) Unknown(roster *core.Roster) (labels []string) {
	for i := range c.tables {
		side, column := c.sides(uint32(i))
		for name := range c.tables[i].sorted() {
			if _, ok := c.Respell.Find(roster, name, side, column); !ok {
				labels = append(labels, side.Label(c.Respell.Apply(name)))
			}
		}
	}
	slices.Sort(labels)
	return slices.Compact(labels)
}

// Counts say what became of the records.
type Counts struct {
	core.Folded
	Records   int
	Unknown   int         // records with an end that is not on the roster
	Differing int         // pairs that are listed with different weights
	First     []core.Edge // the first few edges, with their ends in the order listed
}

// Fold makes a graph of the records, once their names have been numbered.
func (c *Collector) Fold(roster *core.Roster, weighted bool) (core.Lists, Counts) {
	own, counts := c.findOwn(roster.Len()), c.toVertices()
	var records, first []core.Edge
	if weighted {
		records = slices.Concat(c.blocks...)
	}
	if len(c.blocks) > 0 {
		first = slices.Clone(c.blocks[0])
	}
	assumed := c.assumeReturned()
	c.blocks = append(c.blocks, assumed)
	g, folded := core.Build(roster, c.blocks, c.Mutual)
	if len(assumed) > 0 { // they were not in the file, which leaves the two kinds of folding mixed up
		folded.Repeats, folded.Reversed = folded.Repeats+folded.Reversed-len(assumed), 0
	}
	counts.Folded = folded
	const shown = 5
	for _, e := range first {
		seen := slices.Contains(counts.First, e) || slices.Contains(counts.First, core.Edge{U: e.V, V: e.U})
		if len(counts.First) < shown && g.Weight(e.U, e.V) > 0 && !seen {
			counts.First = append(counts.First, e)
		}
	}
	if weighted {
		g, counts.Differing = withMeanWeights(g, records, c.weights)
	}
	return core.Lists{Graph: g, Own: own}, counts
}

// Listings is Fold that keeps each record's direction.
func (c *Collector) Listings(roster *core.Roster, weighted bool) (*core.Listings, Counts, error) {
	counts := c.toVertices()
	records := slices.Concat(c.blocks...)
	if weighted && c.weights == nil {
		c.weights = []float64{}
	}
	l, err := core.NewListings(roster, records, c.weights)
	if err != nil {
		return nil, counts, err
	}
	for _, e := range records {
		if e.U == e.V {
			counts.Loops++
		}
	}
	counts.Repeats = len(records) - counts.Loops - l.Len()
	return l, counts, nil
}

// assumeReturned returns the reverse of each record from a hosted vertex to another host's.
func (c *Collector) assumeReturned() (reversed []core.Edge) {
	for i := 0; c.Mutual && c.Hosted != nil && i < len(c.blocks); i++ {
		for _, e := range c.blocks[i] {
			if c.Hosted[e.U] && !c.Hosted[e.V] {
				reversed = append(reversed, core.Edge{U: e.V, V: e.U})
			}
		}
	}
	return reversed
}

func (c *Collector) vertex(id uint32) uint32 { return c.tables[id/secondBit&1].vertex(id) }

// toVertices rewrites the records in place, dropping those with an end that is not on the roster.
func (c *Collector) toVertices() Counts {
	kept := make([]int, len(c.blocks))
	weights := make([][]float64, len(c.blocks))
	for i, rest := 0, c.weights; len(rest) > 0; i++ {
		weights[i], rest = rest[:len(c.blocks[i])], rest[len(c.blocks[i]):]
	}
	var wg sync.WaitGroup
	for worker, n := 0, workers(); worker < min(n, len(c.blocks)); worker++ {
		wg.Go(func() {
			for i := worker; i < len(c.blocks); i += n {
				kept[i] = c.rewrite(c.blocks[i], weights[i])
			}
		})
	}
	wg.Wait()
	counts := Counts{Records: c.Records, Unknown: c.Records}
	c.tables, c.weights = [2]nameTable{}, c.weights[:0]
	for i, n := range kept {
		c.blocks[i], counts.Unknown = c.blocks[i][:n], counts.Unknown-n
		c.weights = append(c.weights, weights[i][:min(n, len(weights[i]))]...)
	}
	return counts
}

func (c *Collector) rewrite(block []core.Edge, weights []float64) (kept int) {
	for i, e := range block {
		if u, v := c.vertex(e.U), c.vertex(e.V); u != absent && v != absent {
			if block[kept] = (core.Edge{U: u, V: v}); weights != nil {
				weights[kept] = weights[i]
			}
			kept++
		}
	}
	return kept
}

func (c *Collector) findOwn(n int) (own []uint32) {
	if len(c.heads) == 0 {
		return nil
	}
	isOwn := make([]bool, n)
	for _, id := range c.heads {
		if v := c.vertex(id); v != absent && !isOwn[v] {
			isOwn[v] = true
			own = append(own, v)
		}
	}
	slices.Sort(own)
	return own
}

// workers is the number of goroutines for work that is bound by memory.
func workers() int { return min(runtime.GOMAXPROCS(0), 8) }

// Entries counts the distinct neighbours of a host's vertices, as if every other name were a vertex of another host.
func (c *Collector) Entries(own *core.Roster) int {
	c.NumberOn(own)
	// Those of another host are known by their ids, and kept apart by the top bit, which no vertex has.
	entries := make([]uint64, 0, c.Records)
	add := func(v, u, id uint32) {
		switch {
		case v == absent || v == u:
		case u == absent:
			entries = append(entries, 1<<63|uint64(v)<<32|uint64(id))
		default:
			entries = append(entries, uint64(v)<<32|uint64(u))
		}
	}
	for _, block := range c.blocks {
		for _, e := range block {
			u, v := c.vertex(e.U), c.vertex(e.V)
			add(u, v, e.V)
			add(v, u, e.U)
		}
	}
	slices.Sort(entries)
	return len(slices.Compact(entries))
}
