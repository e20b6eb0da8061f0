// Package stream plays a file or a pipe through a mechanism of continual release, and measures it.
package stream

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A Slot holds an edge, or is empty if the edge is a loop, as in the zero value.
type Slot struct {
	graph.Edge
	Line int // in its file, or 0
	time float64
}

// Recording is a whole stream in memory.
type Recording struct {
	Roster *graph.Roster
	Slots  []Slot
}

// FromGraph lists a graph's edges as a stream, ascending.
func FromGraph(g *graph.Graph) *Recording {
	r := &Recording{Roster: g.Roster(), Slots: make([]Slot, 0, g.NumEdges())}
	for e := range g.Edges() {
		r.Slots = append(r.Slots, Slot{Edge: e})
	}
	return r
}

// Record reads a whole stream. Without a roster in the options, the vertices are those in the file.
func Record(path string, options graph.Options) (*Recording, graph.Report, error) {
	r, names := &Recording{Roster: options.Roster}, interner{ids: map[string]uint32{}}
	number := names.id
	if r.Roster != nil {
		number = numberOn(r.Roster)
	}
	options.Slots, options.Vertices = true, true
	var now float64
	var untimed int // the line of the first empty slot
	report, err := graph.ScanFile(path, options, func(record graph.Record) error {
		switch record.Kind {
		case graph.VertexRecord:
			number(record.U)
		case graph.EmptySlot: // it has no time of its own, so it stays behind the line before
			r.Slots, untimed = append(r.Slots, Slot{Line: record.Line, time: now}), cmp.Or(untimed, record.Line)
		default:
			now = record.Time
			r.Slots = append(r.Slots, Slot{graph.Edge{U: number(record.U), V: number(record.V)}, record.Line, now})
		}
		return nil
	})
	if options.Times && untimed > 0 {
		report.Notices = append(report.Notices, fmt.Sprintf(`line %d: "-" has no time, so it hides an edge only if the file would be `+
			"in time order with that edge; otherwise write a loop with the slot's time", untimed))
	}
	if err == nil && r.Roster == nil {
		err = r.renumber(path, names.labels)
	}
	return r, report, err
}

// numberOn numbers the labels that a scan with this roster passes on, which are all on it.
func numberOn(roster *graph.Roster) func(string) uint32 {
	return func(label string) uint32 {
		v, _ := roster.Find(label)
		return v
	}
}

// interner numbers labels by first appearance, until a roster can be made.
type interner struct {
	ids    map[string]uint32
	labels []string
}

func (in *interner) id(label string) uint32 {
	key := norm.NFC.String(label)
	id, known := in.ids[key]
	if !known {
		id = uint32(len(in.labels))
		in.ids[key], in.labels = id, append(in.labels, label)
	}
	return id
}

func (r *Recording) renumber(path string, labels []string) (err error) {
	if len(labels) < 2 {
		return fmt.Errorf("%s names %d vertices, and a matching needs at least 2; list them with --roster", path, len(labels))
	}
	if r.Roster, err = graph.NewRoster(labels); err != nil {
		return err
	}
	rank, find := make([]uint32, len(labels)), numberOn(r.Roster)
	for id, label := range labels {
		rank[id] = find(label)
	}
	for i, slot := range r.Slots {
		r.Slots[i].Edge = graph.Edge{U: rank[slot.U], V: rank[slot.V]}
	}
	return nil
}

// SortByTime puts the slots in time order, and keeps the file's order among equal times.
func (r *Recording) SortByTime() {
	slices.SortStableFunc(r.Slots, func(a, b Slot) int { return cmp.Compare(a.time, b.time) })
}

// Shuffle puts the slots, empty ones too, in an order that does not depend on what they hold.
func (r *Recording) Shuffle(noise randomizer.Noise) {
	randomizer.Shuffle(noise, len(r.Slots), func(i, j int) { r.Slots[i], r.Slots[j] = r.Slots[j], r.Slots[i] })
}

// IsFile reports whether path names a regular file, which can be read twice and never blocks.
func IsFile(path string) bool {
	info, err := os.Stat(path)
	return path != "-" && err == nil && info.Mode().IsRegular()
}

// timeWatch finds the first record whose time is before that of the record above it.
type timeWatch struct {
	last   float64
	seen   bool
	notice string
}

func (w *timeWatch) see(record graph.Record) {
	if record.Kind != graph.EdgeRecord || w.notice != "" {
		return
	}
	if w.seen && record.Time < w.last {
		w.notice = fmt.Sprintf("the stream is not sorted by time: line %d has %.15g after %.15g. "+
			"It is played as listed; if those are times, --order time sorts it", record.Line, record.Time, w.last)
	}
	w.last, w.seen = record.Time, true
}

// Unsorted returns a notice if a file has times that are out of order. It takes a pass of its own,
// since asking for times fails on a file that has none.
func Unsorted(path string, options graph.Options) string {
	var watch timeWatch
	options.Slots, options.Times = true, true
	_, _ = graph.ScanFile(path, options, func(record graph.Record) error {
		if watch.see(record); watch.notice != "" {
			return errors.New("seen enough")
		}
		return nil
	})
	return watch.notice
}

// ReadOrder reads an order of arrival: each vertex once, first on its line. An adjacency list is one.
func ReadOrder(path string, roster *graph.Roster, options graph.Options) ([]uint32, error) {
	var order []uint32
	listed, number := make([]bool, roster.Len()), numberOn(roster)
	options = graph.Options{Format: "adjlist", Lists: true, Roster: roster, Encoding: options.Encoding, Delimiter: options.Delimiter}
	_, err := graph.ScanFile(path, options, func(record graph.Record) error {
		v := number(record.U)
		if listed[v] {
			return fmt.Errorf("line %d: %q arrives twice; list each vertex once", record.Line, record.U)
		}
		listed[v], order = true, append(order, v)
		return nil
	})
	if v := slices.Index(listed, false); err == nil && v >= 0 {
		err = fmt.Errorf("%s leaves out %q; the order must list every vertex", path, roster.Label(uint32(v)))
	}
	return order, err
}

// RandomOrder shuffles n vertices with public coins.
func RandomOrder(n int, seed protocol.Seed) []uint32 {
	const purposeArrival = 33
	return protocol.NewCoins(seed).Order(n, purposeArrival)
}
