// Package curatorcmd is the command line of 'billboard curator'.
package curatorcmd

import (
	"context"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/command/addedflags"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

type options struct {
	curator.Config
	plan   planflags.Flags
	added  *addedflags.Flags // in place of plan, for a protocol of another module
	serve  serveflags.Flags
	web    webFlags
	quorum string
	json   bool
}

// Command returns the command and its subcommands.
func Command() *cobra.Command { return CommandFor(&addedflags.Choice{}) }

// CommandFor is [Command] for the chosen protocol of another module, if there is one.
func CommandFor(choice *addedflags.Choice) *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:   "curator",
		Short: "Serve one run of a private matching",
		Long: `Serve one run: gather each round's answers from the nodes and append them to DIR/transcript.bin.
The curator never sees an edge. If it stops, the same command resumes the run.
With --web it serves an event that 'billboard invite' made: its page, and then its result until stopped.

` + serveflags.EnvironmentHelp,
		Example: `  curator --dir demo/curator --epsilon 1 --b 100 --quorum all
  curator --dir event/curator --web :443 --cert fullchain.pem --key privkey.pem
  curator --dir demo/curator --new-run --protocol sealed --b 1
  curator --dir hub --protocol picks --b 2 --turns --window 24h
  curator --dir /var/lib/billboard --listen :7600 --round-timeout 5m --stay`,
		PersistentPreRunE: serveflags.FromEnvironment,
		RunE:              func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	dirFlag(cmd, &o.Dir)
	flags := cmd.Flags()
	flags.StringVar(&o.Listen, "listen", serveflags.DefaultAddress, "the `address` for nodes to dial")
	flags.StringVar(&o.quorum, "quorum", "", "charge no host unless `N` of them, or all, accept the run (default: all for sealed and picks, and otherwise no quorum)")
	flags.DurationVar(&o.RoundTimeout, "round-timeout", 0, "give up on a host that takes longer over a round (default 1m, or more if the largest host needs it)")
	flags.DurationVar(&o.Event.Window, "window", 0, "picks: keep each round open this long, for hosts that come when they can; implies --stay")
	flags.BoolVar(&o.DropMost, "drop-most", false, "go on even if most hosts miss one round timeout; by default the curator stops, so that the run can resume")
	flags.DurationVar(&o.StartTimeout, "start-timeout", curator.DefaultStartTimeout, "after a start or restart, wait this long for a quorum, and for hosts to connect")
	flags.BoolVar(&o.NewRun, "new-run", false, "if the directory's run is finished, move it to DIR/runs and start another")
	flags.BoolVar(&o.Light, "light", false, "let nodes with --light read each round's releases without every host's signature")
	flags.BoolVar(&o.Stay, "stay", false, "keep serving the finished run until stopped")
	flags.BoolVar(&o.Reflection, "reflection", false, "serve gRPC reflection")
	flags.BoolVar(&o.json, "json", false, "print the result as one JSON object")
	o.web.register(cmd)
	o.serve.Register(cmd)
	o.registerProtocol(cmd, choice)
	cmd.AddCommand(setupCommands()...)
	return cmd
}

func dirFlag(cmd *cobra.Command, dir *string) {
	cmd.Flags().StringVar(dir, "dir", "", "the curator's `directory` (required)")
	serveflags.Require(cmd, "dir")
}

func (o *options) run(cmd *cobra.Command) error {
	if o.web.address != "" {
		return o.serveEvent(cmd)
	}
	if err := o.checkNoEvent(); err != nil {
		return err
	}
	if err := o.chooseSpec(); err != nil {
		return err
	}
	if err := serveflags.CheckAddress("listen", o.Listen); err != nil {
		return err
	}
	if err := o.checkTimes(cmd.Flags().Changed); err != nil {
		return err
	}
	if o.Event.Window > 0 && o.added == nil && !o.plan.Chosen() {
		_ = cmd.Flags().Set("protocol", protocol.Picks) // no other has windows
	}
	if err := o.parseQuorum(); err != nil {
		return err
	}
	return o.serve.Run(cmd, func(ctx context.Context, log hclog.Logger) error {
		o.Coins, o.Metrics, o.Log = protocol.NewSeed(), o.serve.Metrics, log
		c, err := curator.Open(o.Config)
		if err != nil {
			return err
		}
		return c.Serve(ctx, func(summary curator.Summary) { o.print(cmd.OutOrStdout(), summary) })
	})
}

func (o *options) checkTimes(given func(flag string) bool) error {
	if given("round-timeout") && o.RoundTimeout <= 0 || o.StartTimeout <= 0 {
		return cli.Usagef("--round-timeout and --start-timeout must be above 0, such as 30s")
	}
	if !given("window") {
		return nil
	}
	if o.Event.Window <= 0 {
		return cli.Usagef("--window must be above 0, such as 24h")
	}
	if o.quorum != "" {
		return cli.Usagef("a run with --window has no quorum, since its hosts are never there together; leave out --quorum")
	}
	o.Stay = o.Stay || !given("stay")
	return nil
}

// spec never moves to sealed unasked, as the simulator does: the hosts would be taking on other assumptions.
func (o *options) spec(roster *graph.Roster, stated []int64, terms []protocol.HostTerms) (protocol.Spec, error) {
	plan, err := o.plan.PlanOn(roster, stated, terms...)
	if _, tooSmall := errors.AsType[*protocol.CapError](err); tooSmall {
		return protocol.Spec{}, cli.Usagef("%w. For sealed, each host must have pinned the others' cards with 'billboard node trust'", err)
	} else if err != nil {
		return protocol.Spec{}, err
	}
	if plan.Reason != "" {
		o.Log.Info("chose "+plan.Protocol, "reason", plan.Reason)
	}
	spec := plan.Spec(o.Coins)
	if plan.Discover {
		spec.Hosts = terms
	}
	return spec, nil
}

func (o *options) parseQuorum() (err error) {
	switch o.quorum {
	case "":
	case "all":
		o.Quorum = curator.AllHosts
	default:
		if o.Quorum, err = strconv.Atoi(o.quorum); err != nil || o.Quorum < 1 {
			return cli.Usagef("--quorum is %q; give all, or a number of hosts from 1 up", o.quorum)
		}
	}
	return nil
}

func (o *options) print(out io.Writer, s curator.Summary) {
	if o.json {
		_ = cli.PrintJSON(out, s) // a closed stdout must not keep the end from the hosts
		return
	}
	cli.Field(out, "run", "%s", s.Run)
	cli.Field(out, "finished", "%s: %s, %s, %s", s.Protocol, cli.Plural(s.Rounds, "round"), cli.Plural(s.Vertices, "vertex"), cli.Plural(s.Hosts, "host"))
	cli.Field(out, "dropped", "%s", strings.Join(s.Dropped, ", "))
	for _, host := range s.Dropped {
		if reason, refused := s.Refused[host]; refused {
			cli.Field(out, "", "%s %s", host, reason)
		}
	}
	cli.ResultOf(s.Public).Print(out)
	cli.Field(out, "transcript", "%s (%s bytes)", s.Transcript, cli.Count(s.Bytes))
}
