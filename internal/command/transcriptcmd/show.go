package transcriptcmd

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/inspect"
)

type showJob struct {
	cmd           *cobra.Command
	private       privateFlags
	round         int
	rounds        string
	first, last   int
	vertex        string
	page          inspect.Page
	asJSON, asCSV bool
	follow        bool
}

func showCommand(protocols known) *cobra.Command {
	job := &showJob{private: privateFlags{protocols: protocols}}
	cmd := &cobra.Command{
		Use:   "show FILE",
		Short: "Print a run round by round, one round in full, or one vertex's history",
		Long: `Verify a transcript and print its summary and a table of its rounds, or one round, or one vertex.
A damaged or incomplete file shows its sound part, says where it breaks, and exits 1.

A transcript holds no edges. Give yours with --adjacency or --graph to see which were matched, and why.
For picks and sealed, add --secrets too; an open host needs only that.`,
		Example: `  transcript show run.bin
  transcript show run.bin --round 100
  transcript show run.bin --vertex 107 --graph friends.txt
  transcript show run.bin --csv > rounds.csv
  transcript show curator/transcript.bin --follow`,
		Args: oneTranscript,
		RunE: func(cmd *cobra.Command, args []string) error {
			job.cmd = cmd
			if err := job.check(); err != nil {
				return err
			}
			if job.follow {
				return job.followFile(args[0])
			}
			return job.show(args[0])
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&job.round, "round", 0, "print round `N` in full; the first is 0")
	flags.StringVar(&job.rounds, "rounds", "", "limit the table to the rounds `A-B`")
	flags.StringVar(&job.vertex, "vertex", "", "print the history of the vertex with this `label`")
	flags.IntVar(&job.page.Size, "limit", 50, "at most `N` rows in a table, or 0 for all, as with --json and --csv")
	flags.IntVar(&job.page.Number, "page", 1, "print page `N` of a round's or a vertex's tables")
	flags.BoolVar(&job.asJSON, "json", false, "print one JSON object, or with --follow one for each round")
	flags.BoolVar(&job.asCSV, "csv", false, "print the main table as CSV")
	flags.BoolVarP(&job.follow, "follow", "f", false, "wait for the file, and print rounds as they arrive until the run ends")
	job.private.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("round", "rounds", "vertex", "follow")
	cmd.MarkFlagsMutuallyExclusive("csv", "json")
	cmd.MarkFlagsMutuallyExclusive("csv", "follow")
	return cmd
}

func (j *showJob) given(flag string) bool { return j.cmd.Flags().Changed(flag) }

func (j *showJob) check() error {
	if j.round < 0 || j.page.Size < 0 || j.page.Number < 1 {
		return cli.Usagef("--round and --limit count from 0, and --page from 1")
	}
	if j.given("page") && !j.given("round") && !j.given("vertex") {
		return cli.Usagef("--page applies to --round and --vertex; choose part of the table with --rounds A-B")
	}
	if (j.asJSON || j.asCSV) && !j.given("limit") && !j.given("page") {
		j.page.Size = 0
	}
	j.page.Brief = !j.asJSON && !j.asCSV
	if j.last = math.MaxInt; j.rounds != "" {
		from, to, _ := strings.Cut(j.rounds, "-")
		var firstErr, lastErr error
		j.first, firstErr = strconv.Atoi(from)
		j.last, lastErr = strconv.Atoi(to)
		if firstErr != nil || lastErr != nil || j.last < j.first {
			return cli.Usagef("--rounds is %q; give the first and the last, such as 100-199", j.rounds)
		}
	}
	return nil
}

func (j *showJob) show(path string) error {
	run, fault, err := j.private.readRun(j.cmd, path)
	if err != nil {
		return err
	}
	report, err := j.report(run)
	if err != nil {
		return errors.Join(err, fault)
	}
	if _, saysSo := report.(*inspect.Overview); !saysSo || j.asCSV {
		warnOfLimits(j.cmd, run.Reader())
	}
	out := bufio.NewWriter(j.cmd.OutOrStdout())
	switch {
	case j.asJSON:
		err = cli.PrintJSON(out, report)
	case j.asCSV:
		err = report.WriteCSV(out)
	default:
		report.Print(out)
	}
	return errors.Join(err, out.Flush(), fault)
}

func (j *showJob) report(run *inspect.Run) (inspect.Report, error) {
	switch {
	case j.given("round"):
		return run.Round(j.round, j.page)
	case j.given("vertex"):
		v, err := run.Find(j.vertex)
		if err != nil {
			return nil, err
		}
		return run.Vertex(v, j.page), nil
	case j.given("rounds"):
		if _, err := run.Round(j.first, j.page); err != nil {
			return nil, err
		}
	}
	overview := &inspect.Overview{Summary: run.Summary()}
	if (j.asJSON || j.asCSV) && j.page.Size == 0 {
		overview.Table = run.Spans(j.first, j.last, 1)
	} else {
		overview.Table, overview.Width = run.Table(j.first, j.last, j.page.Size)
	}
	return overview, nil
}

func (j *showJob) followFile(path string) error {
	follower, err := j.private.follower(j.cmd, path)
	if err != nil {
		return err
	}
	ctx, stop := cli.UntilSignal(j.cmd)
	defer stop()
	feed := inspect.Feed{Out: j.cmd.OutOrStdout(), JSON: j.asJSON, Limit: j.page.Size}
	var failure error
	err = follower.Follow(ctx, func(run *inspect.Run) {
		if over, err := feed.Update(run); over || err != nil {
			failure = errors.Join(err, faultOf(path, run))
			stop()
		}
	})
	return errors.Join(err, failure)
}

func (f *privateFlags) follower(cmd *cobra.Command, path string) (*inspect.Follower, error) {
	if path == "-" {
		return nil, cli.Usagef("standard input cannot be followed; name the transcript's file")
	}
	edges, err := f.edges(cmd, false)
	if err != nil {
		return nil, err
	}
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		fmt.Fprintf(cmd.ErrOrStderr(), "waiting for %s, which does not exist yet\n", cli.Text(path))
	}
	return inspect.NewFollower(path, edges, f.protocols...), nil
}
