// Package edges is a reader's last stage. It turns a table and its layout into records, with no guessing, and
// accounts for every cell that it does not use. The formats that describe themselves share its [Emitter].
package edges

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// An Emitter applies --where and --weights to records, and passes them on.
type Emitter struct {
	reading.Flags
	*reading.Account
	selection

	Undirected bool // the edges being read go both ways
	Edges      int  // emitted so far

	sink          collect.Sink
	decimalCommas bool // 1,500 is one and a half
	tallies       []*Tally
	record        collect.Record
	weights       []float64
	unjoined      [][]byte
}

// NewEmitter returns an emitter with an empty account.
func NewEmitter(flags reading.Flags, sink collect.Sink) (*Emitter, error) {
	s, err := newSelection(flags)
	return &Emitter{Flags: flags, Account: &reading.Account{Weighted: s.weighing != nil}, selection: s, sink: sink}, err
}

// FirstSide is the side of the first column.
func (e *Emitter) FirstSide() core.Side {
	if e.Bipartite {
		return core.Left
	}
	return core.NoSide
}

// Emit passes on a record as it is.
func (e *Emitter) Emit(r collect.Record) error {
	e.Edges += max(len(r.Names)-1, 0)
	e.record = r
	if err := e.sink.Record(&e.record); err != nil || !e.Mutual || !e.Undirected || r.Kind != collect.Edge || r.Unjoined > 0 {
		return err
	}
	e.record.Names, e.record.Side = [][]byte{r.Names[1], r.Names[0]}, collect.Opposite(r.Side)
	return e.sink.Record(&e.record)
}

// Select emits a record after applying the selection to it. field gives the text that
// the edge to r.Names[i] has in a bound column. A neighbour that is left out remains a vertex.
func (e *Emitter) Select(r collect.Record, field func(i, column int) string) error {
	if !e.Selecting() {
		return e.Emit(r)
	}
	kept, joined := 1, len(r.Names)-r.Unjoined
	e.weights, e.unjoined = e.weights[:0], e.unjoined[:0]
	for i := 1; i < joined; i++ {
		passes, err := e.passes(r.Line, func(column int) string { return field(i, column) })
		if err != nil {
			return err
		}
		if !passes {
			e.unjoined = append(e.unjoined, r.Names[i])
			continue
		}
		r.Names[kept] = r.Names[i]
		if kept++; e.weighing != nil {
			weight, err := e.weigh(field(i, e.weighing.at), r.Line)
			if err != nil {
				return err
			}
			e.weights = append(e.weights, weight)
		}
	}
	copy(r.Names[kept:], e.unjoined)
	e.Filtered += len(e.unjoined)
	r.Unjoined, r.Weights = r.Unjoined+len(e.unjoined), e.weights
	return e.Emit(r)
}

func (e *Emitter) passes(line int, field func(column int) string) (passes bool, err error) {
	passes = true
	for i := range e.conditions {
		c := &e.conditions[i]
		value := field(c.at)
		holds := c.holds(value)
		switch passes = passes && holds; {
		case holds && cell.IsError(value) && c.operator == "!=" || value == cell.NoResult:
			return false, failure(line, value)
		case holds && c.resembles(value):
			e.Note("--where lets %s through; if that is no edge either, add it after a |", text.Excerpt(value))
		case !holds && c.orders() && !cell.IsAbsent(value) && !cell.IsNumber(value) && cell.Place(value) == 0:
			e.Note("--where cannot compare values such as %s with a number, so it left those edges out", text.Excerpt(value))
		}
	}
	return passes, nil
}

func failure(line int, value string) error {
	if value == cell.NoResult {
		return text.ErrorAt(line, "a formula has no saved result, or only a placeholder; "+
			"open the workbook in a spreadsheet and save it")
	}
	return text.ErrorAt(line, "%s is a spreadsheet's error; mend the cell or remove the row", value)
}

// NoteWeights says that weights are ignored, if they are.
func (e *Emitter) NoteWeights() {
	if e.weighing == nil {
		e.Note("weights are ignored: every listed edge counts once (see --weights)")
	}
}

// Finish adds the notices that need the whole file.
func (e *Emitter) Finish() {
	for _, t := range e.tallies {
		if notice := t.notice(); notice != "" {
			e.Notices = append(e.Notices, notice)
		}
	}
	for _, c := range e.conditions {
		for i, value := range c.values {
			what := "the value " + text.Excerpt(value)
			if c.orders() {
				what = "a number"
			}
			if !c.met[i] && e.Edges > 0 && value != "" {
				e.Notices = append(e.Notices,
					fmt.Sprintf("--where %s: no edge has %s there; check its spelling", reading.Shell(c.flag), what))
			}
		}
	}
}

// fewValues is the most that a tally counts.
const fewValues = 8

// A Tally counts the values of an ignored column, which may tell that some rows are not meant as edges.
type Tally struct {
	Name   string // as --where takes it
	counts map[string]int
}

// Add counts a value.
func (t *Tally) Add(value string) {
	if t.counts == nil {
		t.counts = map[string]int{}
	}
	if len(t.counts) <= fewValues {
		t.counts[value]++
	}
}

// Watch has Finish warn of a tally that looks like a verdict on the rows, unless the flags look at it.
func (e *Emitter) Watch(t *Tally) {
	if !slices.ContainsFunc(e.Selected(), func(name string) bool { return strings.EqualFold(name, t.Name) }) {
		e.tallies = append(e.tallies, t)
	}
}

func (t *Tally) notice() string {
	values := slices.SortedFunc(maps.Keys(t.counts),
		func(a, b string) int { return cmp.Or(t.counts[b]-t.counts[a], cmp.Compare(a, b)) })
	var counted, refused []string
	total, verdicts := 0, layout.VerdictHeading.MatchString(t.Name)
	for _, value := range values {
		counted, total = append(counted, fmt.Sprintf("%s (%d)", text.Excerpt(value), t.counts[value])), total+t.counts[value]
		if cell.IsNo(value) {
			refused = append(refused, value)
		}
	}
	telling := verdicts || slices.ContainsFunc(values, cell.IsAnswer) ||
		total >= 2*len(values) && !cell.All(values, cell.IsNumber)
	if len(values) > fewValues || refused == nil && (len(values) < 2 || !telling) {
		return ""
	}
	advice := "to keep only some, use --where " + reading.Shell(t.Name+"=VALUE")
	// Under a heading such as "conflict" or "paid", no need not be a refusal.
	if slices.ContainsFunc(refused, func(value string) bool { return len(value) > len("false") || len(values) > 2 }) {
		advice = "to leave some out, use for example --where " + reading.Shell(t.Name+"!="+strings.Join(refused, "|"))
	}
	return fmt.Sprintf("column %s is ignored, so all of these count as edges: %s; %s", text.Excerpt(t.Name),
		strings.Join(counted, ", "), advice)
}
