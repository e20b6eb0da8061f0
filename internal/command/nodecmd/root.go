// Package nodecmd is the command line of 'billboard node'.
package nodecmd

import (
	"cmp"
	"context"
	"path/filepath"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/pkg/protocol"
)

type options struct {
	node.Config
	lists    string
	reading  graphflags.Flags
	serve    serveflags.Flags
	pace     string
	accepted []string
	added    []protocol.Definition
	show     uint
	json     bool
}

// Command returns the command and its subcommands, which also run the given protocols.
func Command(added ...protocol.Definition) *cobra.Command {
	o := options{added: added}
	cmd := &cobra.Command{
		Use:   "node",
		Short: "Take part in a private matching, and decode this host's matches",
		Long: `Answer the curator's rounds for this host's vertices, and then write DIR/matches.tsv,
with matches.csv for a spreadsheet and summary.txt, which says who was left short.
If the protocol has a public result in place of matches, the node prints that.
Only noisy releases leave the node. It waits for a curator that is not up yet. If it stops, the same
command resumes the run at no further cost in privacy. Never restore its directory from a backup.

` + serveflags.EnvironmentHelp,
		Example: `  node --dir demo/host-1
  node --dir mentors --curator curator.example.org:7600 --once
  node --dir /var/lib/billboard --curator curator.example.org:7600 --lists friends.csv`,
		PersistentPreRunE: serveflags.FromEnvironment,
		RunE:              func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	dirFlag(cmd, &o.Dir)
	listsFlags(cmd, &o.lists, &o.reading)
	flags, bounds := cmd.Flags(), engine.DefaultBounds
	flags.StringVar(&o.Curator, "curator", serveflags.DefaultAddress, "the curator's `address`")
	flags.Var(&o.Limits.MaxEpsilon, "max-epsilon", "refuse a run that asks for more (default: as in the ledger)")
	flags.Var(&o.Limits.Budget, "budget", "refuse a run that takes the sum over all runs past this (default: as in the ledger)")
	flags.StringSliceVar(&o.accepted, "protocol", nil, "refuse a run of any protocol but these `names`, such as sealed (default: any)")
	cli.Choices(cmd, "protocol", protocol.LocalProtocols()...)
	flags.StringVar(&o.pace, "pace", "auto", "answer a fixed `duration` after each round opens, to hide the work done; 0 does not hide it")
	flags.DurationVar(&o.Patience, "wait", 0, "give up when the curator has been out of reach this long (default: never)")
	flags.BoolVar(&o.Light, "light", false, "read every release, but not the other hosts' signed answers; for runs of many hosts, whose curator has --light")
	flags.BoolVar(&o.NewRun, "new-run", false, "if the curator still serves the run that this node has finished, wait for the next")
	flags.BoolVar(&o.Once, "once", false, "in a run with windows: post if a round is open, say when to come back, and exit")
	flags.Uint32Var(&o.Bounds.Rounds, "max-rounds", bounds.Rounds, "refuse a run of more than `N` rounds")
	flags.Uint32Var(&o.Bounds.RosterMiB, "max-roster-mib", bounds.RosterMiB, "refuse a header and roster of more than `N` MiB")
	flags.Uint32Var(&o.Bounds.TranscriptMiB, "max-transcript-mib", bounds.TranscriptMiB, "refuse a transcript of more than `N` MiB")
	flags.UintVar(&o.show, "show-matches", 0, "end by printing the first `N` matches, which are as private as the lists")
	flags.Uint32Var(&o.Bounds.PostsMiB, "max-posts-mib", bounds.PostsMiB, "refuse a run of picks whose posts may take more than `N` MiB of memory")
	flags.BoolVar(&o.json, "json", false, "print the result as one JSON object")
	o.serve.Register(cmd)
	cmd.AddCommand(setupCommands()...)
	return cmd
}

func dirFlag(cmd *cobra.Command, dir *string) {
	cmd.Flags().StringVar(dir, "dir", "", "this host's `directory` (required)")
	serveflags.Require(cmd, "dir")
}

func listsFlags(cmd *cobra.Command, path *string, reading *graphflags.Flags) {
	cmd.Flags().StringVar(path, "lists", "", "the `file` of this host's edges, own vertex first (default DIR/"+node.ListsFile+")")
	reading.RegisterReading(cmd)
}

func (o *options) run(cmd *cobra.Command) (err error) {
	if err := serveflags.CheckAddress("curator", o.Curator); err != nil {
		return err
	}
	if o.pace == "auto" {
		o.Pace = engine.AutoPace
	} else if o.Pace, err = time.ParseDuration(o.pace); err != nil || o.Pace < 0 || o.Pace > time.Hour {
		return cli.Usagef("--pace is %q; give auto, 0, or a duration up to 1h such as 50ms", o.pace)
	}
	if err := o.chooseProtocols(); err != nil {
		return err
	}
	reading, err := o.reading.Options()
	if err != nil {
		return err
	}
	if o.lists != "" {
		if home, err := node.ReadHome(o.Dir); err == nil && home.Card.Terms.Open {
			return cli.Usagef("%w; leave --lists out", offline.ErrOpen)
		}
	}
	o.Lists = func() (engine.Source, error) {
		return offline.ReadAnyLists(cmp.Or(o.lists, filepath.Join(o.Dir, node.ListsFile)), reading)
	}
	return o.serve.Run(cmd, func(ctx context.Context, log hclog.Logger) error {
		o.Metrics, o.Log = o.serve.Metrics, log
		result, err := node.Run(ctx, o.Config)
		if err != nil {
			return err
		}
		switch {
		case o.json:
			err = cli.PrintJSON(cmd.OutOrStdout(), result)
		case result.Open != nil:
			printVisit(cmd.OutOrStdout(), result)
		default:
			printResult(cmd.OutOrStdout(), result)
		}
		if err == nil && o.show > 0 && !o.json && result.Matches != "" {
			err = showMatches(cmd.OutOrStdout(), result.Matches, o.show)
		}
		return cmp.Or(err, result.Failure)
	})
}

// chooseProtocols takes auto too, since a node may share the curator's environment.
func (o *options) chooseProtocols() error {
	known, names := append(protocol.Definitions(), o.added...), []string{}
	for _, definition := range known {
		names = append(names, definition.Name)
	}
	if len(o.accepted) == 0 {
		o.Protocols = known
	}
	for _, name := range o.accepted {
		if err := cli.OneOf("protocol", name, append(names, protocol.Auto)...); err != nil {
			return err
		}
		for _, definition := range known {
			if definition.Name == name || name == protocol.Auto && protocol.FactsOf(definition.Name).Flexible {
				o.Protocols = append(o.Protocols, definition)
			}
		}
	}
	return nil
}
