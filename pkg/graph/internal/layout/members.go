package layout

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

var rosterHeadings = cell.Set(`id ids label labels name names vertex vertices node nodes user users item items roster
	email emails emailaddress fullname member members participant participants student students mentor mentors mentee
	mentees reviewer reviewers applicant applicants yourname youremail`)

func isRosterHeading(heading string) bool {
	name := cell.Normal(heading)
	return rosterHeadings[name] || len(name) > 2 && name != stem(heading) && roleNames[stem(heading)]
}

var capHeading = regexp.MustCompile(`^(b|caps?|capacit.*|.*capacity|max.*|.*limit|quotas?|supply|.*load|slots|places|seats|spots)$`)

// IsCapHeading reports whether a heading is a usual name for a column of caps.
func IsCapHeading(heading string) bool {
	return len(heading) < 40 && capHeading.MatchString(cell.Normal(heading))
}

// Roster returns a list of vertices, one to a line or in one column of a table, and its layout.
func Roster(f *source.File, flags reading.Flags, account *reading.Account) (*source.Table, Layout, error) {
	s := newSurvey(f.Listing(isRosterHeading, false), flags, account)
	s.Shape, s.Targets = Members, nil
	if len(s.Sample) == 0 {
		return s.table, s.Layout, nil
	}
	s.skipTitles(s.countRosterTitles())
	first, body := s.Sample[0], s.Sample[1:]
	s.Who[0] = s.Sample.Margin()
	headed := slices.ContainsFunc(first.Cells, isRosterHeading) || s.namesAll(first) ||
		len(body) > 1 && namesValues(first, body)
	if flags.Header == "yes" || flags.Header == "" && (headed || first.Filled() > 1 && headingRows(s.Sample) > 1) {
		s.takeHeader()
		if first.Filled() == 1 && flags.Header == "" && flags.Columns == nil && cell.Normal(first.Cell(s.Who[0])) != "label" {
			account.Note("line %d (%s) of the roster was read as a heading; only if that is "+
				"a member's name, put the heading \"label\" on a line above it", first.Line, first)
		}
		first.Cells = s.Header.Names
	}
	if first.Filled() > 1 {
		account.Columns = first.Cells
	}
	err := s.findLabels(first)
	s.measure()
	return s.table, s.Layout, err
}

func (s *survey) countRosterTitles() int {
	top := s.Sample[:min(len(s.Sample), maxTitles)]
	wide := func(r row) bool { return r.Filled() > 1 }
	if s.flags.Header == "no" || wide(top[0]) && headingRows(s.Sample) > 1 {
		return 0
	}
	at := slices.IndexFunc(top, func(r row) bool {
		return s.namesAll(r) || slices.ContainsFunc(r.Cells, isRosterHeading) && (wide(r) || !wide(top[len(top)-1]))
	})
	if at < 0 { // with no header to go by, a title is a lone cell above a table
		if at = slices.IndexFunc(top, wide); at < 0 || !cell.All(s.Sample[at:], wide) {
			return 0
		}
	}
	if !cell.All(top[:at], func(r row) bool {
		setApart := top[at].Line > top[at-1].Line+1 || at == 1 && strings.ContainsAny(r.Cell(0), " :")
		return r.Filled() < top[at].Filled() || at <= 3 && setApart
	}) {
		return 0
	}
	return at
}

// findLabels chooses a roster's column, or offers each that could name the vertices if any but the first could.
func (s *survey) findLabels(first row) error {
	if len(s.flags.Columns) > 0 {
		return s.takeWho(s.flags.Columns[0])
	}
	if first.Filled() == 1 {
		return nil
	}
	columns := span(s.Who[0], min(len(first.Cells), maxGuessed))
	named := keep(columns, func(c int) bool { return isRosterHeading(s.Header.Name(c)) || s.isKnown([]int{c}) })
	others := keep(columns[1:], func(c int) bool { return s.Sample.Distinct(c) && !s.profile(c).numeric && !s.profile(c).dates })
	if len(named) > 0 {
		known := prefer(named, func(c int) bool { return s.isKnown([]int{c}) })
		s.Who[0] = prefer(known, func(c int) bool { return s.profile(c).filled > 0 })[0]
	} else if len(others) > 0 {
		var offers []reading.Offer
		people := keep(columns, func(c int) bool { return isPersonal(s.optionOf(c)) && s.profile(c).filled > 0 })
		if len(people) > 0 { // a survey's times and network addresses are distinct too
			others = people
		} else {
			others = append([]int{s.Who[0]}, others...)
		}
		for _, c := range others {
			if who := s.whole(c); len(who) > 1 {
				offers = append(offers, reading.As("the full names", "--columns", columnsFlag(who, nil)))
			} else if heading := first.Cell(c); s.flags.Header != "no" && !cell.IsNumber(heading) {
				offers = append(offers, reading.As("the column headed "+text.Excerpt(heading), "--columns", heading))
			}
			if s.Header.Rows == nil {
				offers = append(offers, reading.As("no header, and "+s.Describe(c), "--columns", strconv.Itoa(c+1)))
			}
		}
		return reading.DoubtAt(first.Line, "several columns of "+first.String()+" could hold the labels", offers...)
	}
	s.account.Note("the roster's labels were taken from %s", s.Describe(s.Who[0]))
	return nil
}

// Caps returns a table with a label and a cap in each row, and its layout. It has no Who if the label is all the
// words before the last.
func Caps(f *source.File, flags reading.Flags, account *reading.Account) (*source.Table, Layout, error) {
	s := newSurvey(f.Listing(isRosterHeading, true), flags, account)
	if s.Shape = Members; len(s.Sample) == 0 {
		return s.table, s.Layout, nil
	}
	isWords := func(r row) bool { return r.Filled() > 1 && !slices.ContainsFunc(r.Cells, cell.IsNumber) }
	// With no header, a lone cell may be a label that lacks its cap.
	for at := min(len(s.Sample)-1, maxTitles); at > 0 && flags.Header != "no" && !s.table.Own &&
		headingRows(s.Sample) == 1; at-- {
		r := s.Sample[at]
		if isWords(r) && cell.All(s.Sample[:at], func(above row) bool {
			return above.Filled() == 1 || slices.ContainsFunc(r.Cells, IsCapHeading) &&
				(above.Filled() != r.Filled() || isWords(above))
		}) {
			s.skipTitles(at)
			break
		}
	}
	if first := s.Sample[0]; flags.Header == "yes" || flags.Header == "" && isWords(first) {
		s.takeHeader()
		if account.Columns = s.Header.Names; !slices.ContainsFunc(s.Header.Names, IsCapHeading) && flags.Header == "" {
			account.Note("line %d (%s) of the caps was read as a header", first.Line, first)
		}
	}
	s.Side = slices.IndexFunc(s.Header.Names, func(name string) bool { return cell.Normal(name) == "side" })
	err := s.findCaps()
	return s.table, s.Layout, err
}

func (s *survey) findCaps() error {
	names := s.Header.Names
	caps := keep(span(0, len(names)), func(c int) bool { return IsCapHeading(names[c]) })
	labels := keep(span(0, len(names)), func(c int) bool { return names[c] != "" && c != s.Side && !IsCapHeading(names[c]) })
	spaced := s.table.Delimiter == "" && s.Side == None &&
		(len(names) < 3 || len(s.Sample) > 0 && len(s.Sample[0].Cells) == 2)
	switch {
	case s.flags.Columns != nil:
		s.Shape = Pairs
		err := s.takeColumns(s.flags.Columns)
		s.Shape = Members
		return err
	case spaced && (len(names) != 2 || !IsCapHeading(names[0]) || IsCapHeading(names[1])):
		s.Who = nil
	case len(caps) == 1 && len(labels) > 0:
		s.setEnds(prefer(labels, func(c int) bool { return isRosterHeading(names[c]) })[0], caps[0])
	case len(caps) == 0 && len(labels) == 2:
		s.setEnds(labels[0], labels[1])
	case len(caps)+len(labels) > 2:
		return text.ErrorAt(s.Header.End, "the header %s does not show where the caps are; call one column cap, "+
			"and the labels' column id", s.Header)
	default:
		s.setEnds(s.Sample.Margin(), s.Sample.Margin()+1)
	}
	return nil
}
