package member

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cluster/engine"
	graph "github.com/billboard/billboard/pkg/graph/core"
)

// Choose replaces the choices, and saves them. It sends nothing, and moves no post. Its error wraps [ErrChoice] if a name
// is unknown, if there are too many or if they can no longer change, and [ErrStorage] if they could not be saved.
func (m *Member) Choose(names []string) error {
	choices := slices.Compact(slices.Sorted(slices.Values(names)))
	return m.revise(func(r *record) error {
		if m.fixed || m.names == nil {
			return fmt.Errorf("%w: they cannot be changed now", ErrChoice)
		}
		if err := m.check(choices); err != nil {
			return fmt.Errorf("%w: %w", ErrChoice, err)
		}
		r.Choices = choices
		return nil
	})
}

func (m *Member) check(choices []string) error {
	event := m.state.Event
	for _, name := range choices {
		if _, found := slices.BinarySearch(m.names, name); !found {
			return fmt.Errorf("%.80q is not among the names", name)
		}
	}
	if len(choices) > event.MaxList {
		return fmt.Errorf("there are %d, and this event allows %d; leave some out", len(choices), event.MaxList)
	}
	return nil
}

// fix hands the choices to the engine as they stand.
func (v *visit) fix() engine.Chosen {
	v.storeMu.Lock() // a tick that is being saved still counts
	defer v.storeMu.Unlock()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.fixed = true
	v.show()
	roster := v.reader.Header().Roster
	var labels []string
	for _, name := range v.record.Choices {
		labels = append(labels, opposite(roster.Side(v.vertex)).Label(name))
	}
	return engine.Chosen{Source: engine.ByLabel{Lists: map[string][]string{roster.Label(v.vertex): labels}}}
}

func opposite(side graph.Side) graph.Side {
	return [...]graph.Side{graph.NoSide: graph.NoSide, graph.Left: graph.Right, graph.Right: graph.Left}[side]
}
