package edges

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// people follows whose rows have been read.
type people struct {
	listing  listing
	declared bool              // a grid's columns have been emitted
	first    map[string]person // by label
	held     []listing         // for --latest
}

type person struct {
	line  int
	email string
}

// submit emits a row's listing, or holds it if a later one may replace it.
func (r *reader) submit(l *listing) error {
	if !r.Latest {
		r.meet(l.row, l.labels[0])
		return r.emit(l)
	}
	l.row.Cells = slices.Clone(l.row.Cells)
	r.held, r.listing = append(r.held, *l), listing{}
	return nil
}

func (r *reader) personKey(label string) string {
	if r.Spell == nil {
		return label
	}
	return cmp.Or(r.Spell(label), label)
}

// meet counts and points out a row that is merged with an earlier one, in a table that has a row for each vertex.
func (r *reader) meet(row source.Row, label string) {
	l := r.layout
	answers := l.Shape == layout.Choices || l.Shape == layout.Grid
	if !answers && l.Email == layout.None {
		return
	}
	if r.first == nil {
		r.first = map[string]person{}
	}
	key, email := r.personKey(label), row.Cell(l.Email)
	earlier, met := r.first[key]
	switch {
	case !met:
		r.first[key] = person{row.Line, email}
	case email != "" && earlier.email != "" && !strings.EqualFold(email, earlier.email):
		r.Merged++
		r.Note("%s on lines %d and %d was taken for one vertex, although %s differs; if they are two people, "+
			"name them by column %d with --columns",
			text.Excerpt(label), earlier.line, row.Line, l.Describe(l.Email), l.Email+1)
	case answers:
		r.Merged++
		r.Note("%s has more than one row, on lines %d and %d, and all were merged; to keep only the latest answer, "+
			"use --latest",
			text.Excerpt(label), earlier.line, row.Line)
	}
}

// emitLatest emits the latest row of each vertex, or in an edge list of each pair: by its time, or else the last.
func (r *reader) emitLatest() error {
	times, err := r.answerTimes()
	if err != nil {
		return err
	}
	keys, latest := make([][3]string, len(r.held)), map[[3]string]int{}
	for i, l := range r.held {
		// Two people of one name do not replace each other's answers.
		if keys[i] = [3]string{r.personKey(l.labels[0]),
			strings.ToLower(l.row.Cell(r.layout.Email))}; r.layout.Shape == layout.Pairs && !r.isForm() {
			keys[i][2] = r.personKey(l.labels[len(l.labels)-1])
		}
		if other, seen := latest[keys[i]]; !seen || times[i] >= times[other] {
			latest[keys[i]] = i
		}
	}
	for i := 0; i < len(r.held) && err == nil; i++ {
		if l := &r.held[i]; latest[keys[i]] == i {
			r.meet(l.row, l.labels[0])
			err = r.emit(l)
		} else {
			r.Note("--latest left out earlier answers, such as that of %s on line %d", text.Excerpt(l.labels[0]), l.row.Line)
			r.Leave("earlier answers", l.row.Filled())
		}
	}
	return err
}

// isForm reports whether each row of an edge list is a person's whole answer, as where a form asks for one choice.
func (r *reader) isForm() bool {
	return r.layout.Time != layout.None && r.layout.Time < r.layout.Who[0] && !r.Selecting() && len(r.watched) == 0
}

// answerTimes returns the time of each held row. A form may put the day or the month first, so it takes the order by
// which all are dates and, if both will do, the one by which the rows are sorted.
func (r *reader) answerTimes() ([]float64, error) {
	var readings [][]float64
	for _, order := range []string{"2006-1-2", "1-2-2006", "2-1-2006", "1-2-06", "2-1-06"} {
		times, ok := make([]float64, len(r.held)), true
		for i := 0; i < len(times) && ok && r.layout.Time != layout.None; i++ {
			times[i], ok = parseTime(r.held[i].row.Cell(r.layout.Time), order)
		}
		if ok && (slices.IsSorted(times) || slices.IsSortedFunc(times, func(a, b float64) int { return cmp.Compare(b, a) })) {
			return times, nil
		}
		if ok && (readings == nil || !slices.Equal(ranks(times), ranks(readings[0]))) {
			readings = append(readings, times)
		}
	}
	if len(readings) != 1 {
		return nil, fmt.Errorf("--latest cannot tell the order of the times in %s; write them as 2024-01-31 09:30, "+
			"or sort the rows and remove that column",
			r.layout.Describe(r.layout.Time))
	}
	return readings[0], nil
}

func ranks(times []float64) (places []int) {
	sorted := slices.Sorted(slices.Values(times))
	for _, t := range times {
		place, _ := slices.BinarySearch(sorted, t)
		places = append(places, place)
	}
	return places
}

func timeOf(row source.Row, c int) (float64, error) {
	written := row.Cell(c)
	if cell.Clock.MatchString(row.Cell(c + 1)) {
		written += " " + row.Cell(c+1)
	}
	if x, ok := parseTime(written, "2006-1-2"); ok {
		return x, nil
	}
	return 0, text.ErrorAt(row.Line, "%s is not a time; write a number or a date with the year first, "+
		"as in 2024-01-31 09:30, "+
		"or name another --time-column", text.Excerpt(written))
}

var timeParts = regexp.MustCompile(`^(\d+)[-/.](\d+)[-/.](\d+),?[T ]?(.*?)(?: (?:GMT|UTC)\S*| [A-Z]{3,4})?$`)

// parseTime reads a number, or a date in the given order as seconds since 1970.
func parseTime(written, order string) (float64, bool) {
	first, _, _ := strings.Cut(written, " ")
	if x, ok := cell.Number(first); ok {
		return x, true
	}
	plain := strings.TrimSpace(timeParts.ReplaceAllString(strings.ToUpper(strings.ReplaceAll(written, "\u202f", " ")),
		"$1-$2-$3 $4"))
	for _, clock := range []string{"", " 15:04:05", " 15:04", " 3:04:05 PM", " 3:04 PM"} {
		for _, zone := range []string{"", "Z07:00", "Z0700", "Z07", " Z0700"} {
			if when, err := time.Parse(order+clock+zone, plain); err == nil {
				return float64(when.Unix()) + float64(when.Nanosecond())/1e9, true
			}
		}
	}
	return 0, false
}
