package stream

import (
	"fmt"

	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
)

// Replay plays a recording. Adjacency takes each vertex's list in the public order, whatever the file's.
func (r *Run) Replay(recording *Recording) error {
	if r.Plan.Mechanism == continual.Adjacency {
		return r.replayLists(recording)
	}
	for _, slot := range recording.Slots {
		if err := r.edge(slot); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) replayLists(recording *Recording) error {
	edges := make([]graph.Edge, len(recording.Slots))
	for i, slot := range recording.Slots {
		edges[i] = slot.Edge
	}
	g, err := graph.New(recording.Roster, edges)
	for turn := 0; err == nil && turn < len(r.Plan.Order); turn++ {
		err = r.list(g.Neighbours(r.Plan.Order[turn]))
	}
	return err
}

// Follow plays each line of a file or a pipe as soon as it has arrived.
func (r *Run) Follow(path string, options graph.Options, notice func(...string)) (graph.Report, error) {
	options.Roster, options.Slots = r.Roster, true
	if r.Plan.Mechanism == continual.Adjacency {
		return r.followLists(path, options)
	}
	var watch timeWatch
	number := numberOn(r.Roster)
	return graph.ScanFile(path, options, func(record graph.Record) error {
		if watch.notice == "" && !IsFile(path) {
			if watch.see(record); watch.notice != "" {
				notice(watch.notice)
			}
		}
		if record.Kind == graph.EmptySlot {
			return r.edge(Slot{Line: record.Line})
		}
		return r.edge(Slot{Edge: graph.Edge{U: number(record.U), V: number(record.V)}, Line: record.Line})
	})
}

// followLists reads the native form of an adjacency stream: a line for each vertex, in the public order.
func (r *Run) followLists(path string, options graph.Options) (graph.Report, error) {
	options.Format, options.Lists = "adjlist", true
	feed := listFeed{run: r, turn: make([]int64, r.Roster.Len()), promised: map[graph.Edge]struct{}{}}
	for turn, v := range r.Plan.Order {
		feed.turn[v] = int64(turn)
	}
	return graph.ScanFile(path, options, feed.take)
}

type listFeed struct {
	run      *Run
	turn     []int64
	promised map[graph.Edge]struct{} // from an earlier end to a later one
}

func (f *listFeed) take(record graph.Record) error {
	if record.Kind == graph.EmptySlot {
		return atLine(record.Line, f.run.list(nil))
	}
	number := numberOn(f.run.Roster)
	v := number(record.U)
	if f.turn[v] < f.run.curator.Slot() {
		return fmt.Errorf("line %d: the turn of %q has passed; give each vertex one line, in the roster's order "+
			"(labels sorted as text) or that of --vertex-order", record.Line, record.U)
	}
	neighbours := make([]uint32, len(record.Neighbours))
	for i, label := range record.Neighbours {
		u := number(label)
		neighbours[i] = u
		if f.turn[u] >= f.turn[v] {
			f.promised[graph.Edge{U: v, V: u}] = struct{}{}
		} else if _, listed := f.promised[graph.Edge{U: u, V: v}]; !listed {
			// No monitor has counted this edge, yet its later end would decode it as matched.
			return fmt.Errorf("line %d: %q lists %q, whose turn has passed without that edge; list each edge with its "+
				"earlier end, in the roster's order (labels sorted as text) or that of --vertex-order", record.Line, record.U, label)
		}
	}
	for f.run.curator.Slot() < f.turn[v] {
		if err := f.run.list(nil); err != nil {
			return err
		}
	}
	return f.run.list(neighbours)
}
