package layout

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// MaxColumns is as many as a spreadsheet has.
const MaxColumns = 1 << 14

// IsRank reports whether a flag names a neighbour's place in its list, and not a column.
func IsRank(name string) bool { return strings.EqualFold(name, "rank") }

// takeWho follows the first item of --columns: one column, or several joined by +.
func (s *survey) takeWho(item string) error {
	names := []string{item}
	if _, err := s.Header.Index(item); err != nil {
		names = strings.Split(item, "+")
	}
	s.Who = make([]int, len(names))
	for i, name := range names {
		c, err := s.Header.Index(name)
		if s.Who[i] = c; err != nil {
			return err
		}
	}
	return nil
}

// takeColumns follows --columns: whose row it is, and then other columns or ranges of them such as 3..5 and 3.. .
func (s *survey) takeColumns(items []string) error {
	s.Who, s.Targets = nil, nil
	for i, item := range items {
		from, err := s.Header.Index(item)
		to := from
		low, high, ranged := strings.Cut(item, "..")
		if ranged = ranged && err != nil; ranged {
			s.Shape = max(s.Shape, Choices)
			if from, err = s.Header.Index(low); high == "" && i == len(items)-1 {
				to = max(from, 1-i+from) // which has at least one target
				s.Rest = to + 1
			} else if err == nil {
				to, err = s.Header.Index(high)
			}
		}
		if i == 0 && !ranged {
			err = s.takeWho(item)
		}
		if err != nil {
			return err
		}
		if to < from || to-from > MaxColumns {
			return fmt.Errorf("--columns has the range %q; write it from left to right, as in 3..5", item)
		}
		for c := from; c <= to && (i > 0 || ranged); c++ {
			s.Targets = append(s.Targets, c)
		}
	}
	if s.Who == nil {
		s.Who, s.Targets = s.Targets[:1], s.Targets[1:]
	}
	isWho := func(c int) bool { return slices.Contains(s.Who, c) }
	if len(s.Targets) == 0 || slices.ContainsFunc(s.Targets, isWho) || s.Rest > 0 && slices.Max(s.Who) >= s.Rest {
		return errors.New("--columns needs one column and then others, such as 1,2 or 1,3..5")
	}
	if last := slices.Max(slices.Concat(s.Who, s.Targets)); s.Header.Rows != nil && last >= max(s.Header.Width, s.width()) {
		return text.ErrorAt(s.Header.End, "the header %s has no column %d", s.Header, last+1)
	}
	if len(s.Targets) > 1 {
		s.Shape = max(s.Shape, Choices)
	}
	return nil
}

func (s *survey) width() int { return min(max(len(s.Header.Names), s.Sample.Width()), MaxColumns) }

// columns returns those that are compared with one another.
func (s *survey) columns() []int { return span(0, min(s.width(), maxGuessed)) }

// isOneOf reports whether a column has one of some names.
func (s *survey) isOneOf(c int, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		at, err := s.Header.Index(name)
		return name != "" && err == nil && at == c
	})
}

// isSelected reports whether some flag looks at a column's values.
func (s *survey) isSelected(c int) bool {
	return s.isOneOf(c, s.selected...) || s.isOneOf(c, s.flags.TimeColumn)
}

// findTime chooses the column that holds the time. --latest does without one.
func (s *survey) findTime() (err error) {
	if !s.flags.Times && !s.flags.Latest || len(s.Sample) == 0 {
		return nil
	}
	if s.Shape >= Grid && s.flags.Times {
		return errors.New("only edge lists have times, and this is not one")
	}
	if s.flags.TimeColumn != "" {
		s.Time, err = s.Header.Index(s.flags.TimeColumn)
		return err
	}
	first, found := s.Sample[0], []int(nil)
	for c := range s.width() {
		name := cell.Normal(s.Header.Name(c))
		named := s.flags.Times && (timeNames[name] || strings.Contains(name, "time"))
		if !s.Uses(c) && (named || cell.IsDate(first.Cell(c)) && (s.flags.Times || stampHeading.MatchString(name))) {
			found = append(found, c)
		}
	}
	konect := s.account.Format == "konect"
	switch unnamed := s.Header.Rows == nil && s.Uses(0) && s.Uses(1) && found == nil; {
	case s.Time != None || found == nil && !s.flags.Times:
	case len(found) == 1 || !s.flags.Times:
		s.Time = found[0]
	case unnamed && konect && len(first.Cells) >= 4:
		s.Time = 3
	case unnamed && !konect && (len(first.Cells) == 3 || len(first.Cells) == 4):
		if s.Time = len(first.Cells) - 1; cell.IsEpoch(first.Cell(2)) && !cell.IsEpoch(first.Cell(3)) {
			s.Time = 2
		}
		s.account.Note("times were taken from column %d; name another with --time-column", s.Time+1)
	case len(first.Cells) <= 2:
		return text.ErrorAt(first.Line, "%s has no column for a time", first)
	default:
		return text.ErrorAt(first.Line, "cannot tell which column of %s is the time; name it with --time-column", first)
	}
	return nil
}

// stampHeading matches what forms call the time of an answer, unlike a date that was asked for.
var stampHeading = regexp.MustCompile(`^$|time|zeit|horodat|marca|submit|record|creat|^(start|end)?date$|^when$`)
