package inspect

import (
	"fmt"
	"io"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
)

func printPrivateHeading(w io.Writer) {
	fmt.Fprintln(w, "\n──── PRIVATE: worked out from your edges; none of this is in the transcript ────")
}

func (p *PrivateSummary) print(w io.Writer) {
	cli.Field(w, "PRIVATE", "%s of the %s in %s are matched, at most %s at one vertex. This is not in the transcript.",
		cli.Count(p.Matched), cli.Plural(p.Edges, "edge"), p.Source, cli.Count(p.MostMatches))
	for _, total := range p.Outcomes {
		if total.Outcome != outcomeNames[protocol.Matched] {
			cli.Field(w, total.Outcome, "%s: %s", cli.Count(total.Count), total.Meaning)
		}
	}
	if size := float64(int64(p.Matched) - p.Excess); p.Optimum != nil && *p.Optimum > 0 {
		cli.Field(w, "size", "%.1f%% of the optimum, %s. Greedy gets %s, or %.1f%%.",
			100*size/float64(*p.Optimum), cli.Count(*p.Optimum), cli.Count(*p.Greedy), 100*float64(*p.Greedy)/float64(*p.Optimum))
	}
	if p.GreedyWeight != nil && *p.GreedyWeight > 0 {
		cli.Field(w, "weight", "%.8g, which is %.1f%% of the %.8g that greedy by weight gets.", *p.Weight, 100**p.Weight / *p.GreedyWeight, *p.GreedyWeight)
	} else if p.Weight != nil {
		cli.Field(w, "weight", "%.8g", *p.Weight)
	}
	for _, side := range p.Sides {
		side.Print(w)
	}
	cli.Field(w, "note", "%s", strings.Join(p.Notes, " "))
}

func (p *PrivateRound) print(w io.Writer) {
	printPrivateHeading(w)
	cli.Field(w, "matched", "%s in this round, %s so far", cli.Count(p.Matches.Total), cli.Count(p.Matched))
	if p.Unconfirmed > 0 {
		cli.Field(w, "unconfirmed", "%s, taken back for lack of one end's tag", cli.Count(p.Unconfirmed))
	}
	printPage(w, p.table(), p.Matches)
}

func (p *PrivateRound) table() *table {
	t := newTable("vertex", "match")
	for _, match := range p.Matches.Items {
		t.add(match[0], match[1])
	}
	return t
}

func (p *PrivateVertex) print(w io.Writer) {
	printPrivateHeading(w)
	if !p.Complete {
		cli.Field(w, "note", "This vertex has no list in the file, so only its edges to those that do are known.")
	}
	cli.Field(w, "neighbours", "%s", strings.TrimSuffix(cli.Count(p.Neighbours)+": "+tally(p.Outcomes), ": "))
	if p.Trace != nil {
		p.Trace.print(w)
	}
	printPage(w, p.table(), p.Chances)
}

// table has a column of weights only if the edges have them.
func (p *PrivateVertex) table() *table {
	t := newTable("round", "neighbour", "level", "outcome", "reason")
	if len(p.Chances.Items) > 0 && p.Chances.Items[0].Weight != nil {
		t = newTable("round", "neighbour", "level", "weight", "outcome", "reason")
	}
	for _, chance := range p.Chances.Items {
		row := []any{optional(chance.Round), chance.Neighbour, optional(chance.Level)}
		if chance.Weight != nil {
			row = append(row, *chance.Weight)
		}
		t.add(append(row, chance.Outcome, chance.Reason)...)
	}
	return t
}

// print draws the count as a bar for each of a few rounds, with a mark at the threshold.
func (t *Trace) print(w io.Writer) {
	const mostRows, barWidth = 12, 40
	cli.Field(w, "count", "It counts its %s, to keep within a cap of %s. %s", t.Counts, cli.Count(t.Cap), t.Story)
	end := t.last()
	end.Round = t.Until
	most, rows := max(1, t.Threshold), []TracePoint{}
	for i, point := range t.Points {
		if most = max(most, int64(point.Count)); point.Round < t.Until && i%((len(t.Points)+mostRows-1)/mostRows) == 0 {
			rows = append(rows, point)
		}
	}
	columns := func(count int64) int { return int(float64(max(0, count)) / float64(most) * barWidth) }
	plot := newTable("round", "count", "matches", "| is the threshold", "")
	for _, point := range append(rows, end) {
		bar := []rune(fmt.Sprintf("%-*s", barWidth, strings.Repeat("▪", columns(int64(point.Count)))))
		bar[max(0, columns(t.Threshold)-1)] = '|'
		stop := ""
		if point.Round == t.Until {
			stop = t.Stop
		}
		plot.add(point.Round, point.Count, point.Matched, string(bar), stop)
	}
	plot.print(w)
}
