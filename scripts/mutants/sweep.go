package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A target is a directory whose mutants are generated. Only its own tests may catch them.
type target struct {
	dir string
	// prefixes, if there are any, select its files by name.
	prefixes []string
}

var targets = []target{
	{dir: "internal/cluster/ledger"},
	{dir: "internal/cluster/engine"},
	{dir: "pkg/protocol", prefixes: []string{"sealed", "picks", "secret_coins", "tags"}},
}

func (t target) covers(path string) bool {
	return t.prefixes == nil || slices.ContainsFunc(t.prefixes, func(p string) bool { return strings.HasPrefix(filepath.Base(path), p) })
}

// parseHarmless returns the names in a list of harmless mutants, each group of which ends in an indented reason.
func parseHarmless(text string) (names []string) {
	var group []string
	for line := range strings.Lines(text) {
		switch name := strings.TrimSpace(line); {
		case name == "" || name[0] == '#':
			group = nil
		case line[0] == '\t':
			names, group = append(names, group...), nil
		default:
			group = append(group, name)
		}
	}
	return names
}

// sweep tries those of a target's mutants that are wanted, and fails unless each is caught or else listed as harmless.
func (b *bench) sweep(out io.Writer, t target, harmless []string, wanted func(name string) bool) error {
	s, err := newSchema(b.root, t)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(s.names, wanted) {
		return nil
	}
	tests, err := b.survey(t, s)
	if err != nil {
		return err
	}
	counts := map[string]int{}
	for number, name := range s.names {
		if !wanted(name) {
			continue
		}
		if slices.Contains(harmless, name) {
			counts["harmless"]++
			continue
		}
		verdict, by := judge(number, tests)
		fmt.Fprintf(out, "%-9s %s\t%s\n", verdict, name, by)
		counts[verdict]++
	}
	for _, name := range harmless {
		if wanted(name) && !slices.Contains(s.names, name) {
			counts["STALE"]++
			fmt.Fprintf(out, "%-9s %s\tis listed as harmless, and is no longer generated\n", "STALE", name)
		}
	}
	var tally []string
	for _, verdict := range slices.Sorted(maps.Keys(counts)) {
		tally = append(tally, fmt.Sprint(counts[verdict], " ", verdict))
	}
	fmt.Fprintf(out, "%s: %s\n", t.dir, strings.Join(tally, ", "))
	if counts["SURVIVED"]+counts["UNDECIDED"]+counts["STALE"] > 0 {
		return fmt.Errorf("%s: test what survived, or bring its list in scripts/mutants/harmless up to date", t.dir)
	}
	return nil
}

// A builtTest is one test function, in a binary that holds every mutant.
type builtTest struct {
	binary, dir, name string
	cost              time.Duration // of processor time
	// meets has the mutants that would change some value in it. No other can make it fail.
	meets map[int]bool
}

// survey builds the tests, runs each with no mutant, and returns them cheapest first.
func (b *bench) survey(t target, s *schema) (tests []builtTest, err error) {
	overlay, err := b.writeOverlay(s.files)
	if err != nil {
		return nil, err
	}
	binary, dir := filepath.Join(b.scratch, "mutants.test"), filepath.Join(b.root, t.dir)
	build := exec.Command("go", "test", "-c", "-vet=off", "-overlay", overlay, "-o", binary)
	build.Dir = dir
	if output, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("the tests in %s do not compile with the switches: %w\n%s", t.dir, err, output)
	}
	names, err := exec.Command(binary, "-test.list=^(Test|Example)").Output()
	if err != nil {
		return nil, err
	}
	for name := range strings.FieldsSeq(string(names)) {
		test := builtTest{binary: binary, dir: dir, name: name}
		if err := test.measure(filepath.Join(b.scratch, "met")); err != nil {
			return nil, err
		}
		tests = append(tests, test)
	}
	slices.SortFunc(tests, func(a, b builtTest) int { return cmp.Compare(a.cost, b.cost) })
	return tests, nil
}

func (t *builtTest) measure(log string) error {
	if err := os.WriteFile(log, nil, 0o600); err != nil {
		return err
	}
	cmd := t.command(context.Background(), time.Hour, "BILLBOARD_MUTANT_LOG="+log)
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s fails with no mutant: %w\n%s", t.name, err, output)
	}
	t.cost, t.meets = cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime(), map[int]bool{}
	met, err := os.ReadFile(log)
	for field := range strings.FieldsSeq(string(met)) {
		number, parseErr := strconv.Atoi(field)
		t.meets[number], err = true, errors.Join(err, parseErr)
	}
	return err
}

// command limits memory to 2 GiB, and processor time rather than the clock's, so that a busy machine catches no mutant.
func (t *builtTest) command(ctx context.Context, limit time.Duration, setting string) *exec.Cmd {
	script := fmt.Sprintf(`ulimit -t %d && ulimit -d %d && exec "$@"`, int(limit.Seconds()), 2<<20)
	cmd := exec.CommandContext(ctx, "sh", "-c", script, "sh", t.binary, "-test.failfast", "-test.run=^"+t.name+"$")
	cmd.Dir, cmd.Env = t.dir, append(testEnvironment(), "GOMAXPROCS=1", setting)
	return cmd
}

// judge runs the tests that meet a mutant until one fails.
func judge(number int, tests []builtTest) (verdict, by string) {
	met := 0
	for _, test := range tests {
		if !test.meets[number] {
			continue
		}
		met++
		ctx, cancel := context.WithTimeout(context.Background(), 20*time.Minute)
		cmd := test.command(ctx, 2*time.Second+5*test.cost, fmt.Sprint("BILLBOARD_MUTANT=", number))
		err, late := cmd.Run(), ctx.Err()
		cancel()
		switch {
		case late != nil || cmd.ProcessState == nil:
			return "UNDECIDED", test.name
		case !cmd.ProcessState.Exited():
			return "endless", test.name
		case err != nil:
			return "caught", test.name
		}
	}
	return "SURVIVED", fmt.Sprint("tests that meet it: ", met)
}
