package member

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cluster/engine"
	graph "github.com/billboard/billboard/pkg/graph/core"
)

// An UnknownNameError is for a choice that is not among the names.
type UnknownNameError struct {
	Name  string
	Names []string
}

func (e *UnknownNameError) Error() string {
	return fmt.Sprintf("%.80q is not among the names that you can choose", e.Name)
}

// Choose replaces the choices, and saves them. It sends nothing, and moves no post. Its error wraps [ErrChoice] if a name
// is unknown, if there are too many or if they can no longer change, and [ErrStorage] if they could not be saved.
func (m *Member) Choose(names []string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.fixed || m.names == nil {
		return fmt.Errorf("%w: they cannot be changed now", ErrChoice)
	}
	changed := m.record
	changed.Choices = slices.Compact(slices.Sorted(slices.Values(names)))
	if err := m.check(changed.Choices); err != nil {
		return fmt.Errorf("%w: %w", ErrChoice, err)
	}
	if changed.SignedUp == 0 {
		m.record = changed
	} else if err := m.keep(changed); err != nil {
		return err
	}
	m.show()
	return nil
}

func (m *Member) check(choices []string) error {
	event := m.state.Event
	if event.Open && len(choices) > 0 {
		return fmt.Errorf("your side takes whoever applies, so %.80q chooses nobody", event.You)
	}
	for _, name := range choices {
		if _, found := slices.BinarySearch(m.names, name); !found {
			return &UnknownNameError{name, m.names}
		}
	}
	if len(choices) > event.MaxList {
		return fmt.Errorf("there are %d, and this event allows %d; leave some out", len(choices), event.MaxList)
	}
	return nil
}

// fix hands the choices to the engine as they stand.
func (v *visit) fix() engine.Chosen {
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
