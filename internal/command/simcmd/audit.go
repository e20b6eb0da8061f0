package simcmd

import (
	"math/rand/v2"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/internal/sim/audit/cases"
	"github.com/billboard/billboard/pkg/randomizer"
)

type auditFlags struct {
	protocol, epsilon string
	seed              uint64
	json              bool
}

func auditCommand() *cobra.Command {
	var f auditFlags
	cmd := &cobra.Command{
		Use:   "audit",
		Short: "Measure the privacy loss of every mechanism, and of broken ones",
		Long: `Measure the privacy loss of the production code on tiny inputs: exactly, by enumerating its draws,
and as a black box, by sampling its real noise. Controls that are broken on purpose show that the
audit can fail. It reads no data.

The exit status is 1 if a private mechanism exceeds its ε, or if a control is not caught.`,
		Example: `  sim audit
  sim audit --protocol rising --epsilon 0.5
  sim audit --seed 7 --json`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.protocol, "protocol", "", "audit only this protocol (default all)")
	flags.StringVar(&f.epsilon, "epsilon", "1", "the privacy parameter to audit at, from 0.1 to 8")
	flags.Uint64Var(&f.seed, "seed", 0, "repeat the audit that printed this seed (default a fresh one)")
	flags.BoolVar(&f.json, "json", false, "print one JSON object")
	cli.Choices(cmd, "protocol", audit.Protocols(cases.All())...)
	return cmd
}

func (f *auditFlags) run(cmd *cobra.Command) error {
	epsilon, err := randomizer.ParseEpsilon(f.epsilon)
	if err != nil || epsilon.Float64() < audit.MinEpsilon || epsilon.Float64() > audit.MaxEpsilon {
		return cli.Usagef("--epsilon is %.50q; an audit needs a number from %v to %v, with at most 9 decimal places",
			f.epsilon, audit.MinEpsilon, audit.MaxEpsilon)
	}
	chosen := cases.All()
	if cmd.Flags().Changed("protocol") {
		if err := cli.OneOf("protocol", f.protocol, audit.Protocols(chosen)...); err != nil {
			return err
		}
		chosen = audit.Select(chosen, f.protocol)
	}
	f.settleSeed(cmd)
	return f.audit(cmd, chosen, epsilon)
}

// freshSeed is short enough to retype, and exact in any JSON reader.
func freshSeed() uint64 { return uint64(rand.Uint32()) }

func (f *auditFlags) settleSeed(cmd *cobra.Command) {
	if !cmd.Flags().Changed("seed") {
		f.seed = freshSeed()
	}
}

func (f *auditFlags) audit(cmd *cobra.Command, chosen []audit.Case, epsilon randomizer.Rate) error {
	bar := cli.Progress("auditing")
	report := audit.Run(chosen, epsilon, f.seed, bar.Set)
	bar.Done()
	if !f.json {
		report.Print(cmd.OutOrStdout())
	} else if err := cli.PrintJSON(cmd.OutOrStdout(), report); err != nil {
		return err
	}
	return report.Err()
}
