// Package native reads a host's lists in the formats that billboard writes, and in no other. It guesses nothing, and
// links none of the readers that do, so it is all that a running node needs. Package graph reads these files alike.
package native

import (
	"bufio"
	"errors"
	"io"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/own"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// ErrOtherFormat is the error for input that does not begin with "# billboard lists" or "# billboard graph" in UTF-8.
var ErrOtherFormat = errors.New("this is not one of billboard's own files")

// Lists are a host's lists before any roster has numbered them.
//
// Whoever writes the roster could leave a vertex off it to see which hosts complain. So all that
// can fail is done without the roster, in [ParseLists], and numbering cannot fail.
type Lists struct {
	collector *collect.Collector
	weighted  bool
}

// ParseLists reads a list file or a graph file.
func ParseLists(r io.Reader) (*Lists, error) {
	in := text.NewLines(bufio.NewReader(r), text.Unstated)
	format, err := own.Detect(in)
	if err != nil {
		return nil, err
	}
	if format == nil {
		return nil, errors.Join(ErrOtherFormat, in.Err())
	}
	format.Lists = true
	lists := &Lists{&collect.Collector{KeepHeads: true}, format.Weighted}
	if err := format.Read(in, lists.collector); err != nil {
		return nil, err
	}
	return lists, nil
}

// Weighted reports whether the first line promises weights. It does not depend on the edges.
func (l *Lists) Weighted() bool { return l.weighted }

// Entries bounds the total length of the lists that On gives a host's own vertices, on any roster that has them.
func (l *Lists) Entries(own *core.Roster) int { return l.collector.Entries(own) }

// On numbers the lists by a roster, and leaves l empty. It silently drops repeats, loops and labels that are not
// on the roster. A label must be the roster's exactly, but for how its accents are stored.
func (l *Lists) On(roster *core.Roster) core.Lists {
	c := l.collector
	l.collector = &collect.Collector{}
	c.NumberOn(roster)
	lists, _ := c.Fold(roster, l.weighted)
	return lists
}

// Number is [Lists.On] for a host that wants only its own vertices' lists, and their weights or nil. The vertices must ascend.
func (l *Lists) Number(roster *core.Roster, own []uint32) (neighbours func(v uint32) []uint32, weights func(v uint32) []float64) {
	if l.weighted {
		lists := l.On(roster)
		return lists.Neighbours, lists.Weights
	}
	c := l.collector
	l.collector = &collect.Collector{}
	c.NumberOn(roster)
	return c.OwnLists(roster.Len(), own), nil
}
