// Command mutants checks that the tests can fail. It makes each harmful change in list/, one at a
// time and without touching the work tree, and requires a named test to catch it.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
)

func main() {
	cli.Main(&cobra.Command{
		Use:   "mutants [TEXT ...]",
		Short: "Require a test to catch each mutant, or each whose name holds one of the texts",
		Example: `  go run ./scripts/mutants
  go run ./scripts/mutants ledger: filler`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, texts []string) error {
			root, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}").Output()
			if err != nil {
				return fmt.Errorf("run this inside the repository: %w", err)
			}
			mutants, err := loadMutants()
			if err != nil {
				return err
			}
			mutants = slices.DeleteFunc(mutants, func(m mutant) bool {
				return len(texts) > 0 && !slices.ContainsFunc(texts, func(text string) bool { return strings.Contains(m.name, text) })
			})
			if len(mutants) == 0 {
				return cli.Usagef("no mutant's name holds any of %q", texts)
			}
			return tryAll(cmd.OutOrStdout(), strings.TrimSpace(string(root)), mutants)
		},
	})
}

func tryAll(out io.Writer, root string, mutants []mutant) (err error) {
	b := &bench{root: root, baselines: map[[2]string]error{}}
	if b.scratch, err = os.MkdirTemp("", "billboard-mutants"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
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
