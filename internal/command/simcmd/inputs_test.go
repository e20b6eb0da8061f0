package simcmd

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

// Each row of the table has a file, its flags, its vertices and edges, and whether a refusal will do.
func TestOutsideInputsAreReadAsExpected(t *testing.T) {
	path := testenv.Input(t, "EXPECTED.tsv")
	table, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Dir(path))
	for _, line := range strings.Split(strings.TrimRight(string(table), "\n"), "\n")[1:] {
		fields := strings.Split(line, "\t")
		t.Run(fields[0], func(t *testing.T) {
			var out bytes.Buffer
			cmd := infoCommand()
			cmd.SetOut(&out)
			cmd.SetErr(&bytes.Buffer{})
			cmd.SetArgs(append([]string{"--json", "--graph", fields[0]}, strings.Fields(fields[1])...))
			if err := cmd.Execute(); err != nil {
				if fields[4] != "refusal" {
					t.Error(err)
				}
				return
			}
			var info graphInfo
			if err := json.Unmarshal(out.Bytes(), &info); err != nil {
				t.Fatal(err)
			}
			if got, want := fmt.Sprint(info.Vertices, info.Edges), fields[2]+" "+fields[3]; got != want {
				t.Errorf("got vertices and edges %q, want %q", got, want)
			}
		})
	}
}
