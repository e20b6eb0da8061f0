package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

// anyTest, in place of a test's name, runs all of a package's and lists those that fail.
const anyTest = "?"

var (
	errSurvived = errors.New("SURVIVED: its test passes")
	failure     = regexp.MustCompile(`(?m)^ *--- FAIL: (\S+)|^panic: `)
)

// bench runs tests of a module, keeping its files in a scratch directory.
type bench struct {
	root, scratch string
	// baselines remembers how each test did on the unchanged code.
	baselines map[[2]string]error
}

// withBench removes the scratch directory afterwards.
func withBench(root string, work func(*bench) error) error {
	scratch, err := os.MkdirTemp("", "billboard-mutants")
	if err != nil {
		return err
	}
	return errors.Join(work(&bench{root, scratch, map[[2]string]error{}}), os.RemoveAll(scratch))
}

// try returns nil if the mutant's test passes on the code as it is, and fails on the mutant.
func (b *bench) try(m mutant) error {
	changed, err := m.apply(b.root)
	if err != nil {
		return err
	}
	key := [2]string{m.pkg, m.test}
	if _, known := b.baselines[key]; !known && m.test != anyTest {
		b.baselines[key] = nil
		if output, passed := b.test(m, ""); !passed {
			b.baselines[key] = fmt.Errorf("its test fails without it:\n%s", output)
		}
	}
	if err := b.baselines[key]; err != nil {
		return err
	}
	overlay, err := b.writeOverlay(changed)
	if err != nil {
		return err
	}
	output, passed := b.test(m, overlay)
	switch {
	case passed:
		return errSurvived
	case strings.Contains(output, "panic: test timed out"):
		return errors.New("its test hangs, and so does not say what is wrong")
	case strings.Contains(output, "[build failed]") || !failure.MatchString(output):
		return fmt.Errorf("it does not compile:\n%s", output)
	case m.test == anyTest:
		return fmt.Errorf("name one of these:\n%s", strings.Join(failure.FindAllString(output, -1), "\n"))
	}
	return nil
}

// writeOverlay stores the changed files away from the work tree, and returns the file that points go at them.
func (b *bench) writeOverlay(changed map[string]string) (path string, err error) {
	replace := map[string]string{}
	for original, text := range changed {
		replace[original] = filepath.Join(b.scratch, fmt.Sprint(len(replace), ".go"))
		err = errors.Join(err, os.WriteFile(replace[original], []byte(text), 0o600))
	}
	path = filepath.Join(b.scratch, "overlay.json")
	stored, jsonErr := json.Marshal(map[string]any{"Replace": replace})
	return path, errors.Join(err, jsonErr, os.WriteFile(path, stored, 0o600))
}

func (b *bench) test(m mutant, overlay string) (output string, passed bool) {
	args := []string{"test", "-vet=off", "-timeout=5m", "./" + m.pkg}
	if m.test != anyTest {
		args = append(args, "-failfast", "-run=^"+strings.ReplaceAll(m.test, "/", "$/^")+"$")
	}
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = b.root, append(testEnvironment(), "GOGC=400") // which speeds the compiler up
	if overlay != "" {
		// In the environment, the overlay also reaches the commands that a test builds.
		cmd.Env = append(cmd.Env, fmt.Sprintf("GOFLAGS=%s -count=1 '-overlay=%s'", os.Getenv("GOFLAGS"), overlay))
	}
	printed, err := cmd.CombinedOutput()
	return string(printed), err == nil
}

func testEnvironment() []string {
	// Without CI, a mutant must fall to the tests that everyone runs.
	env := append(os.Environ(), "CI=", "UPDATE_GOLDEN=")
	// A property test draws the same cases each time, and neither shrinks a failure nor saves it in the work tree.
	env = append(env, "RAPID_SEED=1", "RAPID_SHRINKTIME=0s", "RAPID_NOFAILFILE=true")
	// Some mutants show as a node that never does what it should, so the cluster's tests wait less for that.
	return append(env, "BILLBOARD_PATIENCE=15")
}
