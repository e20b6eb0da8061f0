package nodecmd

import (
	"io"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/node"
)

// printResult leaves out the number of matches, since standard output often ends up in shared logs.
func printResult(out io.Writer, r *node.Result) {
	cli.Field(out, "run", "%s", r.Run)
	cli.Field(out, "finished", "%s verified all %s rounds", r.Host, cli.Count(r.Rounds))
	printAbsences(out, r)
	if len(r.Dropped) > 0 {
		cli.Field(out, "dropped hosts", "%s refused the run or missed a round. Their vertices %s.", strings.Join(r.Dropped, ", "), r.Kept())
	}
	printSpent(out, r)
	if r.Matches == "" {
		cli.ResultOf(r.Reader.Local()).Print(out)
		cli.Field(out, "result", "It is public; 'transcript decode' prints all of it from the transcript.")
		return
	}
	cli.Field(out, "matches", "%s, and %s for a spreadsheet", r.Matches, node.MatchesCSVFile)
	cli.Field(out, "summary", "%s says who was left short", r.Summary)
}

func printAbsences(out io.Writer, r *node.Result) {
	if r.DecodeOnly != "" && r.DecodeOnly != engine.Over {
		cli.Field(out, "DECODED ONLY", "This node gave no answers, because %s.", r.DecodeOnly)
	}
	if r.DroppedIn != nil {
		cli.Field(out, "DROPPED", "This host missed round %d. Its vertices %s.", *r.DroppedIn, r.Kept())
	} else {
		cli.Field(out, "MISSED", "%s", r.Shortfall())
	}
}

func printSpent(out io.Writer, r *node.Result) {
	if r.Budget != "" {
		cli.Field(out, "ledger", "ε = %s spent, of a budget of %s", r.Spent, r.Budget)
	}
}

// printVisit is for a node that leaves before the end.
func printVisit(out io.Writer, r *node.Result) {
	open, state := r.Open, "has no post to make"
	if open.Posted {
		state = "has posted, and the curator holds its post"
	}
	cli.Field(out, "run", "%s", r.Run)
	cli.Field(out, "round", "%d is open; %s %s", open.Round, r.Host, state)
	printAbsences(out, r)
	printSpent(out, r)
	const layout = "Mon 2 Jan 15:04:05 MST"
	back, closes := open.ComeBack.Format(layout), open.Closes.Format(layout)
	switch {
	case open.Closes.IsZero():
		cli.Field(out, "come back", "at %s; the organiser has paused the run", back)
	case open.Last:
		cli.Field(out, "come back", "at %s or any time later, for the matches", back)
	default:
		cli.Field(out, "come back", "at %s. This round closes at %s, or once every host has posted, and the next is then open for %v.",
			back, closes, open.Window)
	}
}
