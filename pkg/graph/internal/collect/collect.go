package collect

import (
	"fmt"
	"slices"
	"strconv"
	"sync"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// Until the roster is known, an end of an edge is an id: a name's own value if it is a
// text.Number, or else its place among the other names, with these bits added.
const (
	wordBit   = 1 << 31
	secondBit = 1 << 30 // it is in the second name table
	placeMask = secondBit - 1

	absent    = ^uint32(0) // the vertex of a name that is not on the roster
	blockSize = 1 << 18
)

// A Collector gathers records, to make a graph of them at the end.
type Collector struct {
	Roster    *core.Roster // if set, a name that is not on it is refused
	Respell   Respelling
	KeepHeads bool   // note which vertices start a record
	Mutual    bool   // keep only pairs that are listed both ways
	Hosted    []bool // if set, Mutual applies only where a record ends at one of these vertices

	Sided             bool // some record had sides
	Records, Declared int  // the edges and the lone vertices so far

	Repeated string // the first lone vertex whose name had come before

	// The second table is for the right side. It also takes the second column when there is
	// a roster, on which the same name may stand for a vertex of each side.
	tables  [2]nameTable
	blocks  [][]core.Edge // of ids; growing a single slice would need twice the memory
	weights []float64     // one for each record, if there are any
	found   [2][]uint32   // the places of the words in each column of a batch
	heads   []uint32      // ids
}

// columnsApart reports whether the two columns of an unsided file go into different tables.
func (c *Collector) columnsApart() bool {
	return c.KeepHeads || c.Roster != nil && c.Roster.Bipartite()
}

func (c *Collector) tablesFor(side core.Side) (first, rest uint32) {
	c.Sided = c.Sided || side != core.NoSide
	switch {
	case side == core.Right:
		return 1, 0
	case side == core.Left || c.columnsApart():
		return 0, 1
	default:
		return 0, 0
	}
}

// Record adds a record.
func (c *Collector) Record(r *Record) error {
	if r.Kind == Slot {
		return nil
	}
	first, rest := c.tablesFor(r.Side)
	known := c.tables[first].size
	u, err := c.intern(first, r.Names[0], r.Line)
	if err != nil {
		return err
	}
	if r.Kind == Vertex {
		if c.Declared++; c.Repeated == "" && c.tables[first].size == known {
			c.Repeated = string(r.Names[0])
		}
	}
	c.noteHead(u)
	c.weights = append(c.weights, r.Weights...)
	for i, name := range r.Names[1:] {
		v, err := c.intern(rest, name, r.Line)
		if err != nil {
			return err
		}
		if i < r.Joined() {
			c.add(core.Edge{U: u, V: v})
		}
	}
	return c.checkLimits(r.Line)
}

// Batch adds many edges, whose first ends are on the given side.
func (c *Collector) Batch(b *text.Batch, side core.Side) error {
	if cap(c.weights)-len(c.weights) < len(b.Weights) { // append would add only a quarter, and copy far more
		c.weights = slices.Grow(c.weights, len(c.weights))
	}
	c.weights = append(c.weights, b.Weights...)
	if len(b.Pairs) > 0 {
		return c.addNumbers(b.Pairs, side, b.Line)
	}
	return c.addWords(b.Text, b.Spans, side, b.Line)
}

func (c *Collector) addNumbers(pairs [][2]uint32, side core.Side, firstLine int) error {
	_, rest := c.tablesFor(side)
	first, second := &c.tables[0], &c.tables[rest]
	for i, pair := range pairs {
		if !first.hasNumber(pair[0]) || !second.hasNumber(pair[1]) {
			for end, table := range [2]uint32{0, rest} {
				if c.tables[table].addNumber(pair[end]) && c.Roster != nil {
					if err := c.admit(table, strconv.Itoa(int(pair[end])), firstLine+i); err != nil {
						return err
					}
				}
			}
		}
		c.noteHead(pair[0])
		c.add(core.Edge{U: pair[0], V: pair[1] | rest*secondBit})
	}
	return c.checkLimits(firstLine)
}

func (c *Collector) addWords(input []byte, pairs [][2]text.Span, side core.Side, firstLine int) (err error) {
	_, rest := c.tablesFor(side)
	c.findWords(input, pairs, rest)
	for i, pair := range pairs {
		var ids [2]uint32
		for end, table := range [2]uint32{0, rest} {
			if place := c.found[end][i]; place != noPlace {
				ids[end] = place | wordBit | table*secondBit
			} else if ids[end], err = c.intern(table, input[pair[end].Start:pair[end].End], firstLine+i); err != nil {
				return err
			}
		}
		c.noteHead(ids[0])
		c.add(core.Edge{U: ids[0], V: ids[1]})
	}
	return c.checkLimits(firstLine)
}

// findWords looks up, on all cores, the words that are known already. That leaves few to add in order.
func (c *Collector) findWords(input []byte, pairs [][2]text.Span, rest uint32) {
	for end := range c.found {
		c.found[end] = slices.Grow(c.found[end][:0], len(pairs))[:len(pairs)]
	}
	find := func(from, to int) {
		var words [searchBatch][]byte
		for ; from < to; from += searchBatch {
			batch := pairs[from:min(from+searchBatch, to)]
			for end, table := range [2]uint32{0, rest} {
				for i, pair := range batch {
					words[i] = input[pair[end].Start:pair[end].End]
				}
				c.tables[table].words.findAll(words[:len(batch)], c.found[end][from:])
			}
		}
	}
	const worthSharing = 4096
	parts := 1
	if len(pairs) > worthSharing {
		parts = workers()
	}
	var wg sync.WaitGroup
	for part := 1; part < parts; part++ {
		wg.Go(func() { find(len(pairs)*part/parts, len(pairs)*(part+1)/parts) })
	}
	find(0, len(pairs)/parts)
	wg.Wait()
}

func (c *Collector) intern(table uint32, name []byte, line int) (uint32, error) {
	id, fresh := c.tables[table].add(name)
	if fresh && c.Roster != nil {
		return id | table*secondBit, c.admit(table, string(name), line)
	}
	return id | table*secondBit, nil
}

// sides returns the side that the file gives to a table's names, and the side of its column.
func (c *Collector) sides(table uint32) (side, column core.Side) {
	if column = core.Left + core.Side(table); c.Sided {
		side = column
	}
	return side, column
}

func (c *Collector) admit(table uint32, name string, line int) error {
	side, column := c.sides(table)
	if _, ok := c.Respell.Find(c.Roster, name, side, column); !ok {
		return NotOn(c.Roster, line, name, side)
	}
	return nil
}

func (c *Collector) noteHead(id uint32) {
	if c.KeepHeads && (len(c.heads) == 0 || c.heads[len(c.heads)-1] != id) {
		c.heads = append(c.heads, id)
	}
}

func (c *Collector) add(e core.Edge) {
	if n := len(c.blocks); n == 0 || len(c.blocks[n-1]) == cap(c.blocks[n-1]) {
		c.blocks = append(c.blocks, make([]core.Edge, 0, min(c.Records+16, blockSize)))
	}
	last := &c.blocks[len(c.blocks)-1]
	*last = append(*last, e)
	c.Records++
}

func (c *Collector) checkLimits(line int) error {
	if c.tables[0].size+c.tables[1].size > core.MaxVertices || c.Records > core.MaxEdges {
		return fmt.Errorf("line %d: the graph passes the limit of %d vertices or %d edges", line, core.MaxVertices,
			core.MaxEdges)
	}
	return nil
}
