package stream

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
)

// History is the first arrival of every edge of a stream. The zero value is empty.
type History struct {
	edges []graph.Edge
	slots []int64
	seen  map[graph.Edge]struct{}
}

// Add records an edge, unless it is a loop or a repeat. Slots must not go back.
func (h *History) Add(e graph.Edge, slot int64) {
	e = graph.Edge{U: min(e.U, e.V), V: max(e.U, e.V)}
	if _, repeat := h.seen[e]; repeat || e.U == e.V {
		return
	}
	if h.seen == nil {
		h.seen = map[graph.Edge]struct{}{}
	}
	h.seen[e] = struct{}{}
	h.edges, h.slots = append(h.edges, e), append(h.slots, slot)
}

// Arrivals returns what each vertex knows: its edges, their slots and its neighbours' marks.
func (h *History) Arrivals(plan *continual.Plan) [][]continual.Arrival {
	lists := make([][]continual.Arrival, plan.Vertices)
	for i, e := range h.edges {
		byU, byV := int64(len(lists[e.U])) < plan.B, int64(len(lists[e.V])) < plan.B
		lists[e.U] = append(lists[e.U], continual.Arrival{Neighbour: e.V, Slot: h.slots[i], Marked: byV})
		lists[e.V] = append(lists[e.V], continual.Arrival{Neighbour: e.U, Slot: h.slots[i], Marked: byU})
	}
	return lists
}

// WriteArrivals writes a CSV row for each end of each edge. One vertex's rows are all that it needs to decode.
func (h *History) WriteArrivals(w io.Writer, plan *continual.Plan, roster *graph.Roster) error {
	columns := 3
	if plan.Mechanism == continual.Marking {
		columns++
	}
	out := csv.NewWriter(w)
	_ = out.Write([]string{"vertex", "neighbour", "slot", "marked"}[:columns]) // Error reports it
	for v, list := range h.Arrivals(plan) {
		for _, a := range list {
			row := []string{roster.Label(uint32(v)), roster.Label(a.Neighbour), strconv.FormatInt(a.Slot, 10), "0"}
			if a.Marked {
				row[3] = "1"
			}
			_ = out.Write(row[:columns])
		}
	}
	out.Flush()
	return out.Error()
}

// ReadArrivals reads rows like those of WriteArrivals, and returns the arrivals of the vertices in the first column.
func ReadArrivals(data []byte, plan *continual.Plan, options graph.Options) ([][]continual.Arrival, error) {
	if options.Columns == nil {
		options.Columns = []string{"1", "2"}
	}
	options.Header, options.Comments = "yes", "no" // a label may be a column's name, or start with #
	rows, err := scanColumn(data, options, "slot", 1, plan.Slots)
	marks := make([]graph.Record, len(rows))
	if err == nil && plan.Mechanism == continual.Marking {
		marks, err = scanColumn(data, options, "marked", 0, 1)
	}
	if err != nil {
		return nil, err
	}
	if len(marks) != len(rows) {
		return nil, errors.New("some rows have a slot but no mark")
	}
	lists, number := make([][]continual.Arrival, plan.Vertices), numberOn(options.Roster)
	for i, row := range rows {
		v := number(row.U)
		lists[v] = append(lists[v], continual.Arrival{Neighbour: number(row.V), Slot: int64(row.Time), Marked: marks[i].Time == 1})
	}
	return lists, nil
}

// scanColumn reads the edges, each with a column of whole numbers in the place of its time.
func scanColumn(data []byte, options graph.Options, column string, low, high int64) (rows []graph.Record, err error) {
	options.TimeColumn = column
	_, err = graph.Scan(bytes.NewReader(data), options, func(row graph.Record) error {
		if row.Time != math.Trunc(row.Time) || row.Time < float64(low) || row.Time > float64(high) {
			return fmt.Errorf("line %d: %s is %.15g; it must be a whole number from %d to %d", row.Line, column, row.Time, low, high)
		}
		rows = append(rows, row)
		return nil
	})
	return rows, err
}

// History numbers a recording's slots from 1.
func (r *Recording) History() *History {
	var h History
	for i, slot := range r.Slots {
		h.Add(slot.Edge, int64(i)+1)
	}
	return &h
}

// ListArrivals returns the arrivals of a host's own vertices for adjacency, which needs no slots.
func ListArrivals(lists graph.Lists) [][]continual.Arrival {
	arrivals := make([][]continual.Arrival, lists.NumVertices())
	for _, v := range lists.Own {
		for _, u := range lists.Neighbours(v) {
			arrivals[v] = append(arrivals[v], continual.Arrival{Neighbour: u})
		}
	}
	return arrivals
}

// ByVertex reports whether whole lists arrive, so that decoding needs no slot for each edge.
func ByVertex(plan *continual.Plan) bool { return plan.Mechanism == continual.Adjacency }
