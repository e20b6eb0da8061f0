package inspect

import (
	"github.com/billboard/billboard/pkg/protocol"
)

// Span is one round, or several in a row taken together.
type Span struct {
	First int `json:"first"`
	Last  int `json:"last"`
	// Schedule says in a few words what the rounds were for.
	Schedule string `json:"schedule"`
	// Step is the mechanism's clock in the last round.
	Step int64 `json:"step"`
	// Active counts the vertices still taking part after the last round, where they stop one by one.
	Active   *int           `json:"active,omitempty"`
	Releases map[string]int `json:"releases"`
	// Estimate is the latest that has been released.
	Estimate int64 `json:"estimate,omitempty"`
	// Matched counts the given edges that are matched after the last round. It is private.
	Matched *int `json:"matched,omitempty"`
}

// Spans covers the rounds from first to last with spans of the given width.
func (r *Run) Spans(first, last, width int) []Span {
	spans := []Span{}
	for last = min(last, len(r.rounds)-1); first <= last; first += width {
		spans = append(spans, r.span(first, min(first+width-1, last)))
	}
	return spans
}

// Table covers the rounds from first to last in at most limit rows, or any number if that is 0.
// A quiet stretch takes one row. Any other takes width rounds, the least that keeps within the limit.
func (r *Run) Table(first, last, limit int) (rows []Span, width int) {
	last = min(last, len(r.rounds)-1)
	for width = 1; ; width = RoundWidth(width+1, 1) {
		if ends := r.rowEnds(first, last, width, limit); limit == 0 || len(ends) <= limit {
			for _, end := range ends {
				rows, first = append(rows, r.span(first, end)), end+1
			}
			return rows, width
		}
	}
}

// rowEnds returns the last round of each row, and gives up once there are more than limit.
func (r *Run) rowEnds(first, last, width, limit int) (ends []int) {
	// Rounds of keys and the like keep their rows to themselves, given room for two of those and one more.
	alone := func(round int) bool { return limit >= 3 && r.phaseWords(r.rounds[round].Phase).Aside }
	blockEnd := func(start int) int {
		switch end := min(start+width-1, last); {
		case alone(start):
			return start
		case alone(end):
			return end - 1
		default:
			return end
		}
	}
	quiet := func(start int) bool { return len(r.releasesIn(start, blockEnd(start))) == 0 }
	for start := first; start <= last && (limit == 0 || len(ends) <= limit); {
		end := blockEnd(start)
		for quiet(start) && end < last && quiet(end+1) {
			end = blockEnd(end + 1)
		}
		ends, start = append(ends, end), end+1
	}
	return ends
}

// RoundWidth returns the least of 1, 2, 5, 10, 20… that divides the rounds into at most limit spans.
func RoundWidth(rounds, limit int) int {
	for power := 1; ; power *= 10 {
		for _, digit := range []int{1, 2, 5} {
			if width := digit * power; (rounds+width-1)/width <= limit {
				return width
			}
		}
	}
}

func (r *Run) span(first, last int) Span {
	span := Span{
		First: first, Last: last, Schedule: r.title(r.rounds[first].Schedule, r.rounds[last].Schedule),
		Step: r.rounds[last].Step, Estimate: r.rounds[last].estimate, Releases: map[string]int{},
	}
	for kind, count := range countKinds(r.releasesIn(first, last)) {
		if count > 0 {
			span.Releases[r.header.KindName(protocol.Kind(kind))] += count
		}
	}
	if r.words.Dwindles {
		span.Active = new(r.rounds[last].active)
	}
	if r.private != nil {
		span.Matched = new(r.private.matchedBy(last))
	}
	return span
}
