package edges

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// watchColumns starts a tally for each ignored column that has few values so far.
func (r *reader) watchColumns() {
	l := r.layout
	for c := 0; c < min(l.Sample.Width(), 200) && l.Shape <= layout.Choices; c++ {
		if r.isUsed(c) {
			continue
		}
		values := slices.Collect(maps.Keys(l.Sample.Values(c)))
		if len(values) <= fewValues && (layout.VerdictHeading.MatchString(l.Header.Name(c)) ||
			!cell.All(values, cell.IsNumber)) {
			r.watched[c] = &Tally{Name: l.Header.Flag(c)}
			r.Watch(r.watched[c])
		}
	}
}

func (r *reader) isUsed(c int) bool {
	for at := len(r.uses); at <= c; at++ {
		tested := slices.ContainsFunc(r.conditions, func(test condition) bool { return test.at == at })
		r.uses = append(r.uses, r.layout.Uses(at) || tested || r.weighing != nil && r.weighing.at == at ||
			r.layout.Who == nil && r.layout.Shape == layout.Members)
	}
	return r.uses[c]
}

func (r *reader) leaveColumn(c, cells int) {
	r.unused = append(r.unused, make([]int, max(0, c+1-len(r.unused)))...)
	r.unused[c] += cells
}

// count accounts for a row's cells in the columns that are not used.
func (r *reader) count(row source.Row) {
	for c, value := range row.Cells {
		if value != "" && !r.isUsed(c) {
			r.leaveColumn(c, 1)
		}
	}
	for c, tally := range r.watched {
		tally.Add(row.Cell(c))
	}
}

// explain shows how the first few rows were understood, from the record that was emitted last.
func (r *reader) explain(row source.Row) {
	const shownRows, shownNeighbours = 3, 5
	if len(r.Rows) >= shownRows {
		return
	}
	var neighbours []string
	for i, name := range r.record.Names[1 : 1+min(r.record.Joined(), shownNeighbours)] {
		if neighbours = append(neighbours, text.Excerpt(name)); len(r.record.Weights) > i {
			neighbours[i] += fmt.Sprintf(" (%v)", r.record.Weights[i])
		}
	}
	if more := r.record.Joined() - shownNeighbours; more > 0 {
		neighbours = append(neighbours, fmt.Sprintf("and %d more", more))
	}
	r.Rows = append(r.Rows, fmt.Sprintf("line %d: %s lists %s", row.Line, text.Excerpt(r.record.Names[0]),
		cmp.Or(strings.Join(neighbours, ", "), "nobody")))
}

// settleAccount adds the unused columns, and points out what the layout may have missed.
func (r *reader) settleAccount() {
	l := r.layout
	u, v := l.Ends()
	var ignored []int
	for c, cells := range r.unused {
		if r.Leave(l.Describe(c), cells); cells > 0 {
			ignored = append(ignored, c)
		}
	}
	if r.Verbatim || len(l.Sample) == 0 || l.Shape > layout.Grid {
		return
	}
	chosen := l.Sample.Values(l.Targets...)
	for _, c := range ignored[:min(len(ignored), 200)] {
		if l.Shape == layout.Choices && slices.ContainsFunc(l.Sample,
			func(row source.Row) bool { return chosen[row.Cell(c)] > 0 && !cell.IsEntry(row.Cell(c)) }) {
			r.Note("%s is ignored, although it names some of the same labels as the choices (see --columns)", l.Describe(c))
		}
	}
	if r.Bipartite && l.Header.Rows != nil && l.Shape != layout.Grid {
		r.Note("the left side is %s, and the right side %s", l.Describe(u), l.Describe(v))
	}
	if !r.Bipartite && l.MayHaveSides() && r.Account.Format != "konect" {
		r.Note("if the same number means different things in %s and %s, use --bipartite", l.Describe(u), l.Describe(v))
	}
	switch hint := ""; {
	case l.Shape != layout.Pairs:
	case ignored != nil:
		if l.Header.Rows == nil && v == 1 && l.Sample.Distinct(0) && r.Flags.Format == "" && r.Flags.Columns == nil &&
			!r.Selecting() && r.Account.Format != "konect" {
			hint = "; if they are neighbours, use --format adjlist"
		}
		r.Note("the edges are in %s and %s; %s are ignored%s", l.Describe(u), l.Describe(v),
			map[bool]string{true: "weights and other columns", false: "columns that no flag names"}[r.weighing == nil], hint)
	case strings.Contains(l.Sample[0].Text, " {'"):
		r.NoteWeights()
	}
}
