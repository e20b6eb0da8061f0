package guide

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/testing/testenv"
)

// patience bounds a whole guide. It is reached only when something is broken.
const patience = 5 * time.Minute

// Shell is where guides run. Those run in one Shell share its files, but not a working directory or variables.
type Shell struct {
	// Dir is where a guide starts, and may be given files beforehand.
	Dir string
	// Env has billboard on its PATH, and a free loopback port for a curator and its nodes.
	Env []string
}

// NewShell builds billboard, and any other commands of this module that are named.
func NewShell(tb testing.TB, otherCommands ...string) *Shell {
	tb.Helper()
	if _, err := exec.LookPath("bash"); err != nil || !hasProcessGroups {
		tb.Skip("needs bash on a Unix")
	}
	bin := testenv.Build(tb, append(otherCommands, "billboard")...)
	env := slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "BILLBOARD_") })
	return (&Shell{Env: append(env, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))}).Another(tb)
}

// Another returns a shell with the same programs and variables, but its own directory and port.
func (s *Shell) Another(tb testing.TB) *Shell {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		tb.Fatal(err)
	}
	address := listener.Addr().String()
	_ = listener.Close() // it only held the port
	return &Shell{Dir: tb.TempDir(), Env: append(slices.Clone(s.Env), "BILLBOARD_LISTEN="+address, "BILLBOARD_CURATOR="+address)}
}

// Run plays a guide, and ends the test unless it goes as its page says. It returns each step's output.
func (s *Shell) Run(tb testing.TB, g Guide) []string {
	tb.Helper()
	outputs, err := s.play(tb.Context(), g)
	if err != nil {
		tb.Fatal(err)
	}
	return outputs
}

// stepEnd separates the steps' output.
const stepEnd = "\x1e\n"

// The shell's own wait forgets its jobs' statuses, so this one asks for each.
const preamble = `set -o pipefail
guide_jobs=() guide_seen=
trap '[[ ${!-} == "$guide_seen" ]] || { guide_seen=$!; guide_jobs+=("$!"); }' DEBUG
trap 'guide_failed=1' ERR
wait() {
	(($# == 0)) || { builtin wait "$@"; return; }
	local job status=0
	for job in "${guide_jobs[@]}"; do builtin wait "$job" || status=$?; done
	guide_jobs=()
	return $status
}
`

func (g Guide) script() string {
	var script strings.Builder
	script.WriteString(preamble)
	for _, step := range g.Steps {
		if step.Fails {
			fmt.Fprintf(&script, "set +e; guide_failed=\n%s\n[[ $guide_failed ]] || { echo 'no command failed'; exit 1; }\n", step.Script)
		} else {
			fmt.Fprintf(&script, "set -e\n%s\n", step.Script)
		}
		fmt.Fprintf(&script, "printf '%s'\n", stepEnd)
	}
	return script.String()
}

func (s *Shell) play(ctx context.Context, g Guide) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "bash", "-c", g.script())
	cmd.Dir, cmd.Env, cmd.WaitDelay = s.Dir, s.Env, time.Second
	defer inOwnGroup(cmd)()
	output, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		return nil, err
	}
	outputs := strings.Split(string(output), stepEnd)
	for i, step := range g.Steps {
		if i == len(outputs)-1 {
			return nil, fmt.Errorf("%s:%d: the block stopped with %v:\n%s\n\n%s", g.Page, step.Line, cmd.ProcessState, step.Script, outputs[i])
		}
		if line := step.missing(outputs[i]); line != "" {
			return nil, fmt.Errorf("%s:%d: the page shows\n%s\nbut the block printed\n%s", g.Page, step.Line, line, outputs[i])
		}
	}
	return outputs[:len(g.Steps)], nil
}
