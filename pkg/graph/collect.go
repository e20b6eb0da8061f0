package graph

import (
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/billboard/billboard/pkg/graph/internal/parse"
)

// Until the roster is known, an end of an edge is an id: a name's own value if it is a
// parse.Number, or else its place among the other names, with these bits added.
const (
	wordBit   = 1 << 31
	secondBit = 1 << 30 // it is in the second name table
	placeMask = secondBit - 1

	absent    = ^uint32(0) // the vertex of a name that is not on the roster
	blockSize = 1 << 18
)

// A collector gathers records, to make a graph of them at the end.
type collector struct {
	roster    *Roster // if set, a name that is not on it is refused
	keepHeads bool    // note which vertices start a record
	mutual    bool    // keep only pairs that are listed both ways

	// The second table is for the right side. It also takes the second column when there is
	// a roster, on which the same name may stand for a vertex of each side.
	tables   [2]nameTable
	sided    bool
	blocks   [][]Edge  // of ids; growing a single slice would need twice the memory
	weights  []float64 // one for each record, if there are any
	records  int
	declared int
	heads    []uint32 // ids
	own      []uint32 // their vertices, once the graph is made
}

// columnsApart reports whether the two columns of an unsided file go into different tables.
func (c *collector) columnsApart() bool { return c.keepHeads || c.roster != nil && c.roster.bipartite }

func (c *collector) tablesFor(side parse.Side) (first, rest uint32) {
	c.sided = c.sided || side != parse.NoSide
	switch {
	case side == parse.Right:
		return 1, 0
	case side == parse.Left || c.columnsApart():
		return 0, 1
	default:
		return 0, 0
	}
}

func (c *collector) Record(r *parse.Record) error {
	first, rest := c.tablesFor(r.Side)
	u, err := c.intern(first, r.Names[0], r.Line)
	if err != nil {
		return err
	}
	if r.Kind == parse.Vertex {
		c.declared++
	}
	c.noteHead(u)
	c.weights = append(c.weights, r.Weights...)
	for i, name := range r.Names[1:] {
		v, err := c.intern(rest, name, r.Line)
		if err != nil {
			return err
		}
		if i < r.Joined() {
			c.add(Edge{u, v})
		}
	}
	return c.checkLimits(r.Line)
}

func (c *collector) Numbers(pairs [][2]uint32, side parse.Side, firstLine int) error {
	_, rest := c.tablesFor(side)
	first, second := &c.tables[0], &c.tables[rest]
	for i, pair := range pairs {
		if !first.hasNumber(pair[0]) || !second.hasNumber(pair[1]) {
			for end, table := range [2]uint32{0, rest} {
				if c.tables[table].addNumber(pair[end]) && c.roster != nil {
					if err := c.admit(table, strconv.Itoa(int(pair[end])), firstLine+i); err != nil {
						return err
					}
				}
			}
		}
		c.noteHead(pair[0])
		c.add(Edge{pair[0], pair[1] | rest*secondBit})
	}
	return c.checkLimits(firstLine)
}

func (c *collector) intern(table uint32, name []byte, line int) (uint32, error) {
	id, fresh := c.tables[table].add(name)
	if fresh && c.roster != nil {
		return id | table*secondBit, c.admit(table, string(name), line)
	}
	return id | table*secondBit, nil
}

// sides returns the side that the file gives to a table's names, and the side of its column.
func (c *collector) sides(table uint32) (side, column Side) {
	if column = Left + Side(table); c.sided {
		side = column
	}
	return side, column
}

func (c *collector) admit(table uint32, name string, line int) error {
	side, column := c.sides(table)
	if _, ok := c.roster.resolve(name, side, column); !ok {
		return c.roster.unknown(line, name, side)
	}
	return nil
}

func (c *collector) noteHead(id uint32) {
	if c.keepHeads && (len(c.heads) == 0 || c.heads[len(c.heads)-1] != id) {
		c.heads = append(c.heads, id)
	}
}

func (c *collector) add(e Edge) {
	if n := len(c.blocks); n == 0 || len(c.blocks[n-1]) == cap(c.blocks[n-1]) {
		c.blocks = append(c.blocks, make([]Edge, 0, min(c.records+16, blockSize)))
	}
	last := &c.blocks[len(c.blocks)-1]
	*last = append(*last, e)
	c.records++
}

func (c *collector) checkLimits(line int) error {
	if c.tables[0].size+c.tables[1].size > MaxVertices || c.records > MaxEdges {
		return fmt.Errorf("line %d: the graph passes the limit of %d vertices or %d edges", line, MaxVertices, MaxEdges)
	}
	return nil
}

// number gives each name its vertex: on the given roster, or else on a new one.
func (c *collector) number(roster *Roster, verbatim bool) (_ *Roster, notices []string) {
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
		roster = sortedRoster(labels)
	}
	return roster, notices
}

func (c *collector) vertex(id uint32) uint32 { return c.tables[id/secondBit&1].vertex(id) }

func (c *collector) graph(roster *Roster, result parse.Result) (*Graph, Report) {
	roster, notices := c.number(roster, result.Verbatim)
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
	g, counts := build(roster, c.blocks, c.mutual)
	report := Report{
		Format: result.Format, Records: c.records, Unknown: unknown, Filtered: result.Filtered, Notices: slices.Concat(result.Notices, notices),
		Repeats: counts.repeats, Reversed: counts.reversed, Loops: counts.loops, OneWay: counts.oneWay,
	}
	for _, e := range first {
		if len(report.First) < shown && g.Weight(e.U, e.V) > 0 && !slices.Contains(report.First, e) && !slices.Contains(report.First, Edge{e.V, e.U}) {
			report.First = append(report.First, e)
		}
	}
	if c.mutual {
		report.Notices = append(report.Notices, c.mutualNotice(g.NumEdges(), counts.oneWay))
	}
	if result.Weighted {
		var differing int
		if g, differing = g.withMeanWeights(listed); differing > 0 && !c.keepHeads {
			report.Notices = append(report.Notices, fmt.Sprintf("%d of the pairs are listed with different weights, and got the mean of them", differing))
		}
	}
	return g, report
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
			kept = append(kept, Edge{u, v})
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
