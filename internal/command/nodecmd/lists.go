package nodecmd

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/pkg/graph"
)

func importCommand() *cobra.Command {
	var dir string
	var reading graphflags.Flags
	var request offline.ImportRequest
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Turn a file of any layout into this host's list file",
		Long: `Read an export in any format that 'sim' reads, show what was understood, and replace DIR/` + node.ListsFile + `
with the edges of this host's vertices, in a form where a run has nothing to guess. FILE may be - for
standard input. For a host with one vertex, it may be a plain list of names.
Import again after any change of members. The output is as private as the lists.`,
		Example: `  billboard node import --dir north contacts.csv
  billboard node import --dir north bids.csv --columns reviewer,paper --weights score
  billboard node import --dir north contacts.csv --except north/matches.csv --except conflicts.csv`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("name one file to import, not %d", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if request.Reading, err = reading.Options(); err != nil {
				return err
			}
			return runImport(cmd, dir, args[0], request)
		},
	}
	dirFlag(cmd, &dir)
	reading.RegisterReading(cmd)
	cmd.Flags().Lookup("mutual").Usage = "a row is its first vertex's choice: keep a pair only if each of its ends on this host chose the other"
	graphflags.RegisterExcept(cmd, &request.Except)
	cmd.Flags().BoolVar(&request.AllowEmpty, "allow-empty", false, "accept a file with no edge of this host's vertices")
	return cmd
}

func runImport(cmd *cobra.Command, dir, path string, request offline.ImportRequest) error {
	request.File, request.Reading.Name = cmd.InOrStdin(), "stdin"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close() //nolint:errcheck // only read
		request.File, request.Reading.Name = file, path
	}
	findings, err := offline.Import(dir, request)
	if findings != nil {
		printFindings(cmd, findings)
	}
	if err != nil {
		return err
	}
	if fault := findings.Fault(); fault != nil && findings.ToStrangers > 0 {
		cli.Warn(cmd.ErrOrStderr(), "%v", fault)
	} else if findings.Usable == 0 {
		cli.Warn(cmd.ErrOrStderr(), "a match needs both ends to list each other, so with no lists this host matches nobody; "+
			"if its vertices take whoever applies, make its card with 'billboard node init --open'")
	}
	cli.Field(cmd.OutOrStdout(), "wrote", "%s", filepath.Join(dir, node.ListsFile))
	return nil
}

func checkCommand() *cobra.Command {
	var dir string
	var reading graphflags.Flags
	var request offline.CheckRequest
	cmd := &cobra.Command{
		Use:   "check",
		Short: "Say, offline, what a run would use and ignore in the list file",
		Long: `A running node silently ignores unknown neighbours, repeats and loops, since a complaint would reveal
an edge. This names them without connecting, and fails if a run would match nobody. It takes the
other hosts' vertices from the pinned cards, or else from the last run. Its output is as private as the lists.`,
		Example: `  billboard node check --dir north
  billboard node check --dir north --roster roster.txt
  billboard node check --dir north --lists friends.csv --transcript run.bin`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if request.Roster != "" && request.Transcript != "" {
				return cli.Usagef("give --roster or --transcript, not both")
			}
			if request.Reading, err = reading.Options(); err != nil {
				return err
			}
			findings, err := offline.Check(dir, request)
			if err != nil {
				return err
			}
			printFindings(cmd, findings)
			if findings.Warning != "" {
				cli.Warn(cmd.ErrOrStderr(), "%s", findings.Warning)
			}
			if status, err := offline.ReadStatus(dir); err == nil {
				printRoom(cmd.OutOrStdout(), status.Ledger)
			}
			return findings.Fault()
		},
	}
	dirFlag(cmd, &dir)
	listsFlags(cmd, &request.Lists, &reading)
	cmd.Flags().StringVar(&request.Roster, "roster", "", "take the roster from this `file` of cards, or of labels")
	cmd.Flags().StringVar(&request.Transcript, "transcript", "", "take the roster from this transcript `file`")
	return cmd
}

func printFindings(cmd *cobra.Command, f *offline.Findings) {
	graphflags.PrintNotices(cmd, f.Report)
	out := cmd.OutOrStdout()
	cli.Field(out, "read", "%s, as %s", cli.Plural(f.Records, "record"), f.Format)
	graphflags.PrintTable(out, f.Report)
	if f.Roster == "" {
		cli.Field(out, "roster", "Not known, so no neighbour has been checked. Pin the other hosts' cards with 'node trust', or give 'node check' a --roster.")
	} else {
		cli.Field(out, "roster", "%s", f.Roster)
	}
	cli.Field(out, "usable", "%s", cli.Plural(f.Usable, "edge"))
	if left, right := f.Joined[graph.Left], f.Joined[graph.Right]; left+right > 0 {
		cli.Field(out, "between", "%s left and %s right vertices, %s of them this host's", cli.Count(left), cli.Count(right), cli.Count(f.Own))
	} else if f.Usable > 0 {
		cli.Field(out, "between", "%s, %s of them this host's", cli.Plural(f.Joined[graph.NoSide], "vertex"), cli.Count(f.Own))
	}
	name := "such as"
	for _, edge := range f.Examples {
		weight := ""
		if f.Weighted {
			weight = fmt.Sprintf(", of weight %g", edge.Weight)
		}
		cli.Field(out, name, "%.60q with %.60q%s", edge.Own, edge.Neighbour, weight)
		name = ""
	}
	if f.Weighted && f.Usable > 0 {
		cli.Field(out, "weights", "from %g to %g", f.Lightest, f.Heaviest)
	}
	cli.Field(out, "ignored", "%s", ignored(f))
	cli.Field(out, "not on roster", "%s", identity.Sample(f.Strangers))
	for _, pair := range f.Lookalikes[:min(len(f.Lookalikes), 5)] {
		cli.Field(out, "", "%.60q may be the roster's %.60q", pair[0], pair[1])
	}
	cli.Field(out, "no edges", "%s", identity.Sample(f.Unlisted))
	if f.Separator != "" {
		cli.Warn(cmd.ErrOrStderr(), "some cells hold several members, and were taken for one stranger; add --list-separator '%s'", f.Separator)
	} else if f.Usable > 0 && f.ToStrangers > f.Usable {
		cli.Warn(cmd.ErrOrStderr(), "most of this host's edges lead to labels that are not on the roster; see that no host's card is missing")
	}
}

func ignored(f *offline.Findings) string {
	var kinds []string
	for _, kind := range []struct {
		count        int
		thing, which string
	}{
		{f.ToStrangers, "edge", " to a label that is not on the roster"},
		{f.Foreign, "edge", " with no end on this host's card"},
		{f.SameSide, "edge", " within one side"},
		{f.OneWay, "edge", " that a vertex of this host did not choose"},
		{f.Filtered, "record", " left out by --where"},
		{f.Excepted, "edge", " left out by --except"},
		{f.Repeats, "repeat", ""},
		{f.Loops, "loop", ""},
	} {
		if kind.count > 0 {
			kinds = append(kinds, cli.Plural(kind.count, kind.thing)+kind.which)
		}
	}
	return strings.Join(kinds, "; ")
}
