package simcmd

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/addedflags"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
)

type addedAuditFlags struct {
	auditFlags
	settings          *addedflags.Flags
	method            string
	vertices, samples int
}

func addedAuditCommand(choice *addedflags.Choice) *cobra.Command {
	var f addedAuditFlags
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Measure the privacy loss of " + choice.Chosen[0].Name + ", and of a copy with half its noise",
		Long: `Measure the privacy loss of the protocol's own code on tiny graphs. It reads no data. Choose settings
at which so small a graph reaches every branch: a bound or a threshold on the degree should be about 2.

The exit status is 1 if the loss exceeds ε, if the test was too weak to tell, or if it does not catch
the same protocol with half its noise.`,
		Example: `  sim audit
  sim audit --epsilon 0.5 --vertices 5 --json`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.method, "method", audit.Priced, strings.Join(audit.Methods(), ", "))
	flags.IntVar(&f.vertices, "vertices", 0, "the size of the graphs: 2 to 8 if priced (default 4), and otherwise 2 or 3 (default 2)")
	flags.IntVar(&f.samples, "samples", 0, "the most runs to price (default 500), or if sampled the runs on each graph (default 20,000)")
	flags.Uint64Var(&f.seed, "seed", 0, "repeat the audit that printed this seed (default a fresh one)")
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	cli.Choices(cmd, "method", audit.Methods()...)
	f.settings = choice.Register(cmd, false)
	return cmd
}

func (f *addedAuditFlags) run(cmd *cobra.Command) error {
	cell, err := f.settings.One()
	if err := cmp.Or(err, cli.OneOf("method", f.method, audit.Methods()...), positiveIfGiven(cmd, "vertices", "samples")); err != nil {
		return err
	}
	f.settleSeed(cmd)
	spec := protocol.Spec{Protocol: cell.Protocol.Name, Vertices: f.vertices, Seed: sim.Seeded(f.seed).Coins, Settings: cell.Settings}
	asBuilt, err := audit.Outside{Definition: cell.Protocol.Definition, Spec: spec}.Case("as built", f.method, f.samples)
	halved, halvedErr := audit.Outside{Definition: cell.Protocol.Definition, Spec: spec, Halve: true}.Case("half the noise", f.method, f.samples)
	epsilon, epsilonErr := cell.Settings.Epsilon()
	if err := cmp.Or(err, halvedErr, epsilonErr); err != nil {
		return cli.Usagef("%w", err)
	}
	return f.audit(cmd, []audit.Case{asBuilt, halved}, epsilon)
}
