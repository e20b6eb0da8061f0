// Package examples_test runs the examples, which are modules of their own and so outside "./...", and that of the guide.
package examples_test

import (
	"encoding/json"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/guide"
	"github.com/billboard/billboard/internal/testing/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func goCommand(t *testing.T, args ...string) {
	t.Helper()
	if output, err := exec.CommandContext(t.Context(), "go", args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}

func TestTheExamples(t *testing.T) {
	testenv.Heavy(t)
	for _, module := range []string{"kcore", "triangles"} {
		t.Run(module, func(t *testing.T) { goCommand(t, "test", "-C", module, "./...") })
	}
}

// buildFromGuide builds the guide's program, with some text replaced, in a module outside the checkout.
func buildFromGuide(t *testing.T, oldNew ...string) (program string) {
	t.Helper()
	_, rest, _ := strings.Cut(string(must(os.ReadFile("../docs/guides/extending.md"))), "```go\n")
	source, _, _ := strings.Cut(rest, "```")
	dir := t.TempDir()
	for name, text := range map[string]string{
		"main.go": strings.NewReplacer(oldNew...).Replace(source),
		"go.mod":  strings.Replace(string(must(os.ReadFile("triangles/go.mod"))), "../..", filepath.ToSlash(testenv.Root()), 1),
		"go.sum":  string(must(os.ReadFile("triangles/go.sum"))),
	} {
		must(0, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
	}
	goCommand(t, "build", "-C", dir, "-ldflags=-s -w", "-buildvcs=false", "-o", "degrees")
	return filepath.Join(dir, "degrees")
}

func TestTheGuidesCommandsWork(t *testing.T) {
	testenv.Heavy(t)
	program, listener := buildFromGuide(t), must(net.Listen("tcp", "127.0.0.1:0"))
	must(0, listener.Close())
	steps := guide.Read(t, "docs/guides/extending.md").Replace("./degrees", program, "127.0.0.1:7600", listener.Addr().String())
	guide.NewShell(t).Run(t, steps)

	dir := t.TempDir()
	run := func(command string) string {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), program, strings.Fields(command)...)
		cmd.Dir = dir
		return string(must(cmd.CombinedOutput()))
	}
	run("sim sweep --generate clique:n=9 --epsilon 1,2 --max-degree 2,8 --against max-degree --plot plot.svg")
	if plot := must(os.ReadFile(filepath.Join(dir, "plot.svg"))); !strings.Contains(string(plot), "error against max degree") {
		t.Error("the plot is not against the setting that was asked for")
	}
	run("sim run --generate clique:n=9 --hosts 3 --drop 1 --transcript run.bin")
	if output := run("transcript decode run.bin"); !strings.Contains(output, "3 of the 3 hosts were dropped") {
		t.Errorf("decoding does not say that hosts were dropped:\n%s", output)
	}
}

func TestTheAuditCatchesADrawThatTheGuidesProgramUsesTwice(t *testing.T) {
	testenv.Heavy(t)
	const draw, loop = "noise := randomizer.Laplace(h.noise, h.epsilon.Scale(1, 2))", "for _, v := range h.lists.Vertices {"
	output, err := exec.CommandContext(t.Context(), buildFromGuide(t, draw, "", loop, draw+"\n"+loop), "sim", "audit", "--json").Output()
	var report struct{ Cases []struct{ Verdict string } }
	if must(0, json.Unmarshal(output, &report)); err == nil || report.Cases[0].Verdict != "leaks" {
		t.Errorf("got %s, %v", output, err)
	}
}
