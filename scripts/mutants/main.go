// Command mutants checks that the tests can fail. It makes each harmful change in list/, one at a
// time and without touching the work tree, and requires a named test to catch it.
// With --generate it writes its own changes, and requires some test to catch each that is not in harmless/.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
)

func main() {
	var generate bool
	cmd := &cobra.Command{
		Use:   "mutants [TEXT ...]",
		Short: "Require a test to catch each mutant, or each whose name holds one of the texts",
		Example: `  go run ./scripts/mutants
  go run ./scripts/mutants ledger: filler
  go run ./scripts/mutants --generate ledger.go 'rounds.go close:'`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, texts []string) error { return run(cmd.OutOrStdout(), generate, texts) },
	}
	cmd.Flags().BoolVar(&generate, "generate", false, "generate the mutants of the ledger, the engine and the protocols with secret coins")
	cli.Main(cmd)
}

func run(out io.Writer, generate bool, texts []string) error {
	root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}").Output()
	if err != nil {
		return fmt.Errorf("run this inside the repository: %w", err)
	}
	found := false
	wanted := func(name string) bool {
		holds := len(texts) == 0 || slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(name, text) })
		found = found || holds
		return holds
	}
	err = withBench(strings.TrimSpace(string(root)), func(b *bench) error {
		if generate {
			return b.sweepAll(out, wanted)
		}
		mutants, err := loadMutants()
		if mutants = slices.DeleteFunc(mutants, func(m mutant) bool { return !wanted(m.name) }); err != nil || !found {
			return err
		}
		return b.tryAll(out, mutants)
	})
	if err == nil && !found {
		return cli.Usagef("no mutant's name holds any of %q", texts)
	}
	return err
}

func (b *bench) sweepAll(out io.Writer, wanted func(name string) bool) (err error) {
	for _, t := range targets {
		harmless, readErr := os.ReadFile(filepath.Join(b.root, "scripts/mutants/harmless", filepath.Base(t.dir)+".txt"))
		if readErr != nil {
			return readErr
		}
		err = errors.Join(err, b.sweep(out, t, parseHarmless(string(harmless)), wanted))
	}
	return err
}

func (b *bench) tryAll(out io.Writer, mutants []mutant) error {
	missed := 0
	for _, m := range mutants {
		began := time.Now()
		if err := b.try(m); err != nil {
			missed++
			fmt.Fprintf(out, "FAILED        %s (%s): %v\n", m.name, m.test, err)
		} else {
			fmt.Fprintf(out, "caught %4.0f s %s\n", time.Since(began).Seconds(), m.name)
		}
	}
	if missed > 0 {
		return fmt.Errorf("%d of %s not caught", missed, cli.Plural(len(mutants), "mutant"))
	}
	fmt.Fprintf(out, "%s caught\n", cli.Plural(len(mutants), "mutant"))
	return nil
}
