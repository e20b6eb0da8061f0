// Command bench measures the built commands from outside, as a user would run them, and prints the
// tables of docs/reference/performance.md. Run it from the repository's root, on an idle machine:
//
//	go run ./bench [--graphs DIR] [SECTION...]
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
)

type section struct {
	name    string
	measure func(*bench) error
}

var sections = []section{
	{"size", (*bench).size},
	{"picks", (*bench).picks},
	{"sealed", (*bench).sealed},
	{"markets", (*bench).markets},
	{"auto", (*bench).auto},
	{"speed", (*bench).speed},
	{"names", (*bench).names},
	{"memory", (*bench).memory},
	{"cluster", (*bench).cluster},
	{"rounds", (*bench).rounds},
	{"light", (*bench).light},
	{"event", (*bench).event},
	{"crowd", (*bench).crowd},
	{"reports", (*bench).reports},
	{"packages", (*bench).packages},
}

func main() {
	var b bench
	cmd := &cobra.Command{
		Use:   "bench [SECTION...]",
		Short: "Measure size, speed and memory",
		Args:  cobra.OnlyValidArgs,
		RunE:  func(_ *cobra.Command, chosen []string) error { return b.run(chosen) },
	}
	for _, s := range sections {
		cmd.ValidArgs = append(cmd.ValidArgs, s.name)
	}
	cmd.Long = "Measure size, speed and memory. The sections are " + strings.Join(cmd.ValidArgs, ", ") + "; the default is all."
	cmd.Flags().StringVar(&b.graphs, "graphs", os.Getenv("BILLBOARD_GRAPHS"), "the `directory` of public graphs, for the sections that use them")
	cmd.Flags().IntVar(&b.repeats, "repeats", 5, "runs of each measurement, of which the median counts")
	cli.Main(cmd)
}

func (b *bench) run(chosen []string) (err error) {
	if b.repeats < 1 {
		return cli.Usagef("--repeats is %d; it must be at least 1", b.repeats)
	}
	if b.dir, err = os.MkdirTemp("", "billboard-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	if _, err := output("go", "build", "-o", b.dir+string(os.PathSeparator), "./cmd/..."); err != nil {
		return fmt.Errorf("%w\nrun this from the repository's root", err)
	}
	fmt.Printf("%s, %s/%s, %d cores, median of %d\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), b.repeats)
	for _, s := range sections {
		if len(chosen) == 0 || slices.Contains(chosen, s.name) {
			fmt.Printf("\n## %s\n\n", s.name)
			if err := s.measure(b); err != nil {
				return err
			}
		}
	}
	return nil
}
