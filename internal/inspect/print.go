package inspect

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/billboard/billboard/internal/cli"
)

// Report is something that `transcript show` prints, as text, CSV or JSON.
type Report interface {
	Print(io.Writer)
	WriteCSV(io.Writer) error
}

// Overview is a run's summary and its table of rounds.
type Overview struct {
	*Summary
	Table []Span `json:"table"`
	// Width is the number of rounds in each row, where there are too many to list.
	Width int `json:"-"`
}

// Print writes the summary, then the table.
func (o *Overview) Print(w io.Writer) {
	o.PrintPlan(w)
	o.PrintResult(w)
	busiest := 1
	for _, span := range o.Table {
		busiest = max(busiest, o.varying(span))
	}
	t := newTable("round", "schedule", "active")
	for _, kind := range o.kinds() {
		t.names = append(t.names, "#"+kind)
	}
	t.names = append(t.names, "matched (private)", "")
	for _, span := range o.Table {
		row := []any{span.rounds(), span.Schedule, optional(span.Active)}
		for _, kind := range o.kinds() {
			if count := span.Releases[kind]; count > 0 {
				row = append(row, count)
			} else {
				row = append(row, nil)
			}
		}
		const barWidth = 20
		bar := strings.Repeat("▪", (o.varying(span)*barWidth+busiest-1)/busiest)
		if len(span.Releases) == 0 {
			bar = "quiet"
		} else if len(o.Table) == 1 {
			bar = ""
		}
		t.add(append(row, optional(span.Matched), bar)...)
	}
	t.print(w)
	fmt.Fprintln(w)
	if o.Width > 1 {
		closer := slices.MaxFunc(o.Table, func(a, b Span) int { return o.varying(a) - o.varying(b) })
		fmt.Fprintf(w, "A row that is not quiet covers up to %s rounds. Look closer with --rounds %d-%d, or list them all with --limit 0.\n",
			cli.Count(o.Width), closer.First, closer.Last)
	}
	fmt.Fprintln(w, "See one round with --round N, or one vertex with --vertex LABEL.")
}

// WriteCSV writes the table.
func (o *Overview) WriteCSV(w io.Writer) error {
	names := slices.Concat([]string{"first", "last", "schedule", "active"}, o.kinds())
	if o.PrivateSide != nil {
		names = append(names, "matched")
	}
	t := newTable(names...)
	for _, span := range o.Table {
		row := []any{span.First, span.Last, span.Schedule, optional(span.Active)}
		for _, kind := range o.kinds() {
			row = append(row, span.Releases[kind])
		}
		t.add(append(row, optional(span.Matched))[:len(names)]...)
	}
	return t.writeCSV(w)
}

func (s *Summary) kinds() (kinds []string) {
	for _, total := range s.Releases {
		kinds = append(kinds, total.Kind)
	}
	return kinds
}

// PrintPlan writes what is known before round 0.
func (s *Summary) PrintPlan(w io.Writer) {
	parties := "run by a trusted curator"
	if s.Hosts > 0 {
		parties = "held by " + cli.Plural(s.Hosts, "host")
	}
	cli.Field(w, "event", "%s", s.Title)
	cli.Field(w, "protocol", "%s on %s, %s. %s", s.Protocol, cli.Plural(s.Vertices, "vertex"), parties, s.About)
	var settings []string
	for _, setting := range s.Settings {
		settings = append(settings, setting.Name+"="+setting.Value)
	}
	cli.Field(w, "parameters", "%s", strings.Join(settings, ", "))
	for _, topic := range s.Guide {
		cli.Field(w, topic.Topic, "%s", topic.Text)
	}
	if s.printUnchecked(w); s.RulesChecked {
		s.Promise.Print(w)
	} else {
		cli.Field(w, "NOT PRIVATE", "%s", s.NotPrivate)
	}
	cli.Field(w, "run", "%s", s.Run)
}

// PrintResult writes what the rounds came to.
func (s *Summary) PrintResult(w io.Writer) {
	rounds := cli.Plural(s.Rounds, "round")
	switch {
	case s.Valid && s.RulesChecked:
		cli.Field(w, s.Status, "%s; every hash, signature and rule holds. No transcript can show that the noise was honest.", rounds)
	case s.Valid:
		cli.Field(w, s.Status, "%s; every hash and signature holds. The rules were not checked.", rounds)
	default:
		cli.Field(w, strings.ToUpper(s.Status), "sound for %s, up to %s", rounds, s.Error)
	}
	cli.Field(w, "checkpoint", "%s records, root %s", cli.Count(s.Records), s.Root)
	for _, total := range s.Releases {
		cli.Field(w, "#"+total.Kind, "%s", strings.TrimSuffix(cli.Plural(total.Count, "release")+": "+total.Meaning, ": "))
	}
	for _, drop := range s.Drops {
		stopped := ""
		if drop.Vertices > 0 {
			stopped = ", which stopped " + cli.Plural(drop.Vertices, "vertex")
		}
		cli.Field(w, "drop-out", "%s missed round %s%s", s.members.called(drop.Host), cli.Count(drop.Round), stopped)
	}
	s.printMisses(w)
	s.Result.Print(w)
	if s.PrivateSide != nil {
		s.PrivateSide.print(w)
	}
}

func (s *Summary) printMisses(w io.Writer) {
	const named = 5
	var parts []string
	for _, miss := range s.Misses[:min(len(s.Misses), named)] {
		parts = append(parts, s.members.called(miss.Host)+" missed "+roundList(miss.Rounds))
	}
	if more := len(s.Misses) - named; more > 0 {
		parts = append(parts, cli.Plural(more, "other host")+" missed some too")
	}
	cli.Field(w, "missed", "%s", strings.Join(parts, "; "))
	if s.Turnout != nil {
		cli.Field(w, "open round", "%s of %s have posted", cli.Count(s.Turnout.Posted), cli.Plural(s.Turnout.Owing, "host"))
	}
}

func roundList(rounds []int) string {
	numbers := strings.ReplaceAll(strings.Trim(fmt.Sprint(rounds), "[]"), " ", ", ")
	if len(rounds) == 1 {
		return "round " + numbers
	}
	return "rounds " + numbers
}

// varying counts a span's releases, apart from keys and tags.
func (s *Summary) varying(span Span) (releases int) {
	for _, total := range s.Releases {
		if !total.ByHost {
			releases += span.Releases[total.Kind]
		}
	}
	return releases
}

func (s Span) rounds() string { return interval(s.First, s.Last) }

func interval(first, last int) string {
	if first == last {
		return fmt.Sprint(first)
	}
	return fmt.Sprintf("%d-%d", first, last)
}

// Print writes the span as one line, which needs no other to be understood.
func (s Span) Print(w io.Writer) {
	line := fmt.Sprintf("round %-11s %-26s", s.rounds(), s.Schedule)
	if s.Active != nil {
		line += fmt.Sprintf(" %9s active", cli.Count(*s.Active))
	}
	if s.Matched != nil {
		line += fmt.Sprintf(" %9s matched (private)", cli.Count(*s.Matched))
	}
	fmt.Fprintln(w, cli.Text(strings.TrimRight(line+"   "+tally(s.Releases), " ")))
}

// Print writes the schedule, the answers and the releases, and then the private side.
func (r *Round) Print(w io.Writer) {
	cli.Field(w, "round "+cli.Count(r.Round), "%s. %s", r.Schedule, r.About)
	if r.Active != nil {
		cli.Field(w, "active", "%s before, %s after", cli.Count(*r.ActiveBefore), cli.Count(*r.Active))
	}
	if r.Releases.Total > 0 || r.Unlisted == nil {
		cli.Field(w, "releases", "%s", cli.Count(r.Releases.Total))
	}
	for _, total := range r.Unlisted {
		cli.Field(w, "#"+total.Kind, "%s, not listed: each is %s. --json and --csv have them.", cli.Count(total.Count), total.Meaning)
	}
	cli.Field(w, "checkpoint", "%s records, root %s", cli.Count(r.Records), r.Root)
	answers := newTable("turn", "host", "status", "releases", "record")
	for _, answer := range r.Answers.Items {
		row := []any{nil, r.members.called(answer.Host), answer.Status, nil, nil}
		if answer.Turn > 0 {
			row[0] = answer.Turn
		}
		if answer.Status == answered || answer.Status == dropped {
			row[3] = answer.Releases
		}
		if answer.Record > 0 {
			row[4] = answer.Record
		}
		answers.add(row...)
	}
	printPage(w, answers, r.Answers)
	printPage(w, releaseTable(r.Releases), r.Releases)
	if r.PrivateSide != nil {
		r.PrivateSide.print(w)
	}
}

// WriteCSV writes the releases or, given edges, the matches.
func (r *Round) WriteCSV(w io.Writer) error {
	if r.PrivateSide != nil {
		return r.PrivateSide.table().writeCSV(w)
	}
	return releaseTable(r.Releases).writeCSV(w)
}

// Print writes the vertex's releases, and then the private side.
func (v *Vertex) Print(w io.Writer) {
	cli.Field(w, "vertex", "%s (number %d on the roster)", v.Vertex, v.Number)
	cli.Field(w, "host", "%s", v.Host)
	if v.Cap != nil {
		cli.Field(w, "cap", "%s", cli.Count(*v.Cap))
	}
	cli.Field(w, "history", "%s", v.State)
	if v.Missed != nil {
		cli.Field(w, "missed", "Its host missed %s.", roundList(v.Missed))
	}
	v.Result.Print(w)
	printPage(w, releaseTable(v.Releases), v.Releases)
	if v.PrivateSide != nil {
		v.PrivateSide.print(w)
	}
}

// WriteCSV writes the releases or, given edges, what became of each.
func (v *Vertex) WriteCSV(w io.Writer) error {
	if v.PrivateSide != nil {
		return v.PrivateSide.table().writeCSV(w)
	}
	return releaseTable(v.Releases).writeCSV(w)
}

func releaseTable(releases Paged[Release]) *table {
	t := newTable("round", "vertex", "host", "kind", "r", "meaning")
	for _, release := range releases.Items {
		t.add(release.Round, release.Vertex, release.Host, release.Kind, cmp.Or(release.R, any(hexadecimal(release.Hex))), release.Meaning)
	}
	return t
}

func printPage[T any](w io.Writer, t *table, page Paged[T]) {
	t.print(w)
	if page.Pages > 1 {
		fmt.Fprintf(w, "Rows %s to %s of %s, page %d of %d. Choose one with --page N, or list them all with --limit 0.\n",
			cli.Count(page.Skipped+1), cli.Count(page.Skipped+len(page.Items)), cli.Count(page.Total), page.Page, page.Pages)
	}
}

func tally(counts map[string]int) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, cli.Count(counts[name])+" "+name)
	}
	return strings.Join(parts, ", ")
}
