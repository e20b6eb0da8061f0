package simcmd

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/addedflags"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/internal/sim/added"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// CommandFor is [Command], with run, sweep and audit for the chosen protocols of another module, if there are any.
func CommandFor(choice *addedflags.Choice) *cobra.Command {
	ours := Command()
	if len(choice.Chosen) == 0 {
		return ours
	}
	root := addedRunCommand(choice)
	root.Use, root.Short, root.Args = "sim", "Run, sweep and audit protocols in one process", nil
	root.Long = root.Short + ".\n\nWith no command, sim is 'sim run'."
	root.AddCommand(addedRunCommand(choice), addedSweepCommand(choice), addedAuditCommand(choice))
	for _, sub := range slices.Clone(ours.Commands()) {
		if !slices.ContainsFunc(root.Commands(), func(own *cobra.Command) bool { return own.Name() == sub.Name() }) {
			root.AddCommand(sub)
		}
	}
	return root
}

type addedRunOptions struct {
	runFlags
	source                   graphflags.Flags
	hosts                    networkFlags
	settings                 *addedflags.Flags
	result, matches, secrets string
}

func addedRunCommand(choice *addedflags.Choice) *cobra.Command {
	var o addedRunOptions
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Run " + choice.Chosen[0].Name + " on a graph, and print its result and its error",
		Example: `  sim run --graph friends.txt --epsilon 1 --transcript run.bin
  sim run --generate powerlaw:n=1000,m=20000 --hosts 4 --result result.csv`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	o.source.Register(cmd)
	o.register(cmd)
	o.hosts.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&o.result, "result", "", "write what the protocol reports about the graph and each vertex to this CSV `file`")
	flags.StringVar(&o.matches, "matches", "", "if the protocol matches: write the matched edges to this `file`")
	flags.StringVar(&o.secrets, "secrets", "", "if its coins are secret: write the hosts' secrets to this `file`; never publish it")
	o.settings = choice.Register(cmd, false)
	return cmd
}

func (o *addedRunOptions) run(cmd *cobra.Command) error {
	cell, err := o.settings.One()
	inputs := []string{o.source.Path, o.source.RosterPath}
	if err := cmp.Or(err, o.hosts.check(), cli.CheckOutputs(inputs, o.transcript, o.result, o.matches, o.secrets)); err != nil {
		return err
	}
	g, _, err := o.source.Load(cmd)
	if err != nil {
		return err
	}
	request := sim.Request{Randomness: o.randomness()}
	o.hosts.apply(&request, g.NumVertices())
	var report *added.Report
	err = o.withTranscript(func(transcript io.Writer) (err error) {
		bar := cli.Progress("running")
		defer bar.Done()
		request.Transcript, request.Progress = transcript, bar.Set
		report, err = added.Play(cell.Protocol, g, cell.Settings, request)
		return err
	})
	if err != nil {
		return err
	}
	if report.Graph = o.source.Source(); !o.noOptimum {
		added.Judge(cell.Protocol, g, report)
	}
	return errors.Join(o.write(g, report), o.print(report))
}

func (o *addedRunOptions) write(g *graph.Graph, report *added.Report) error {
	reporter, reports := report.Local.(protocol.Reporter)
	_, matches := report.Local.(protocol.Matcher)
	output := func(flag, path string, has bool, write func() error) error {
		switch {
		case path == "":
			return nil
		case !has:
			return cli.Usagef("%s has nothing to write for --%s; leave it out", report.Protocol, flag)
		}
		return write()
	}
	return errors.Join(
		output("result", o.result, reports, func() error {
			return atomicfile.Write(o.result, atomicfile.Public, func(w io.Writer) error {
				return cli.WriteFigures(w, g.Roster(), reporter, protocol.NoVertex)
			})
		}),
		output("matches", o.matches, matches, func() error { return writeMatches(o.matches, g, report.Matches) }),
		output("secrets", o.secrets, report.Secrets != nil, func() error {
			return secretfile.Write(o.secrets, report.Run, report.Secrets...)
		}),
	)
}
