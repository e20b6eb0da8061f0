package graph

import (
	"fmt"
	"slices"
	"sync"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/parse"
)

// number gives each name its vertex: on the given roster, or else on a new one.
func (c *collector) number(roster *Roster, verbatim bool) (_ *Roster, notices []string, err error) {
	var labels []string
	for i := range c.tables {
		table := &c.tables[i]
		side, column := c.sides(uint32(i))
		if roster != nil {
			table.numberOnto(roster, side, column)
			continue
		}
		if !verbatim {
			notices = append(notices, table.reconcile()...)
		}
		labels = table.numberFrom(labels, side)
	}
	if roster == nil {
		roster, err = NewSortedRoster(labels)
	}
	return roster, notices, err
}

func (c *collector) vertex(id uint32) uint32 { return c.tables[id/secondBit&1].vertex(id) }

// graph folds the records, once their names have been numbered.
func (c *collector) graph(roster *Roster, result parse.Result) (*Graph, Report) {
	listed := c.weighed()
	var wg sync.WaitGroup
	for worker, n := 0, workers(); worker < min(n, len(c.blocks)); worker++ {
		wg.Go(func() {
			for i := worker; i < len(c.blocks); i += n {
				c.blocks[i] = c.toVertices(c.blocks[i])
			}
		})
	}
	wg.Wait()
	unknown := c.records
	for _, block := range c.blocks {
		unknown -= len(block)
	}
	c.findOwn(roster.Len())
	c.tables = [2]nameTable{}
	const shown = 5
	var first []Edge
	if len(c.blocks) > 0 {
		first = slices.Clone(c.blocks[0])
	}
	assumed := c.assumeReturned()
	c.blocks = append(c.blocks, assumed)
	g, counts := core.Build(roster, c.blocks, c.mutual)
	report := Report{
		Format: result.Format, Records: c.records, Unknown: unknown, Filtered: result.Filtered, Notices: result.Notices,
		Repeats: counts.Repeats, Reversed: counts.Reversed, Loops: counts.Loops, OneWay: counts.OneWay,
	}
	if len(assumed) > 0 { // they were not in the file, which leaves the two kinds of folding mixed up
		report.Repeats, report.Reversed = counts.Repeats+counts.Reversed-len(assumed), 0
	}
	for _, e := range first {
		if len(report.First) < shown && g.Weight(e.U, e.V) > 0 && !slices.Contains(report.First, e) && !slices.Contains(report.First, Edge{U: e.V, V: e.U}) {
			report.First = append(report.First, e)
		}
	}
	if c.mutual && c.hosted == nil {
		report.Notices = append(report.Notices, c.mutualNotice(g.NumEdges(), counts.OneWay))
	}
	if result.Weighted {
		var differing int
		if g, differing = withMeanWeights(g, listed); differing > 0 && !c.keepHeads {
			report.Notices = append(report.Notices, fmt.Sprintf("%d of the pairs are listed with different weights, and got the mean of them", differing))
		}
	}
	return g, report
}

// assumeReturned returns the reverse of each record from a hosted vertex to another host's.
func (c *collector) assumeReturned() (reversed []Edge) {
	for i := 0; c.mutual && c.hosted != nil && i < len(c.blocks); i++ {
		for _, e := range c.blocks[i] {
			if c.hosted[e.U] && !c.hosted[e.V] {
				reversed = append(reversed, Edge{U: e.V, V: e.U})
			}
		}
	}
	return reversed
}

// mutualNotice has no counts for a host's lists, whose notices must not depend on the roster.
func (c *collector) mutualNotice(kept, oneWay int) string {
	if c.keepHeads {
		return "--mutual needs the lists of both ends, so it drops each pair with another host's vertex unless this file has that host's rows too"
	}
	notice := fmt.Sprintf("--mutual kept %d of %d pairs", kept, kept+oneWay)
	if c.sided && kept == 0 {
		notice += ": with two sides, every row goes from left to right; drop --bipartite or --mutual"
	}
	return notice
}

// weighed returns the records that have weights and both ends on the roster, once the names have been numbered.
func (c *collector) weighed() []weighedEdge {
	listed, weights := make([]weighedEdge, 0, len(c.weights)), c.weights
	for i := 0; len(weights) > 0; i++ {
		for j, e := range c.blocks[i] {
			if u, v := c.vertex(e.U), c.vertex(e.V); u != absent && v != absent {
				listed = append(listed, weighedEdge{uint64(min(u, v))<<32 | uint64(max(u, v)), weights[j]})
			}
		}
		weights = weights[len(c.blocks[i]):]
	}
	c.weights = nil
	return listed
}

// toVertices rewrites a block in place, dropping edges with an end that is not on the roster.
func (c *collector) toVertices(block []Edge) []Edge {
	kept := block[:0]
	for _, e := range block {
		if u, v := c.vertex(e.U), c.vertex(e.V); u != absent && v != absent {
			kept = append(kept, Edge{U: u, V: v})
		}
	}
	return kept
}

func (c *collector) findOwn(n int) {
	if len(c.heads) == 0 {
		return
	}
	isOwn := make([]bool, n)
	for _, id := range c.heads {
		if v := c.vertex(id); v != absent && !isOwn[v] {
			isOwn[v] = true
			c.own = append(c.own, v)
		}
	}
	slices.Sort(c.own)
}
