package simcmd

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestOutsideInputsAreReadAsExpected(t *testing.T) {
	checkExpected(t, testenv.Input(t, "EXPECTED.tsv"))
}
func TestOutsideSheetsAreReadAsExpected(t *testing.T) {
	checkExpected(t, testenv.Sheet(t, "EXPECTED.tsv"))
}

// Each row of the table has a file, its flags, its vertices and edges, and what else will do: a refusal that offers
// the right command or none, or a note or refusal with some text.
func checkExpected(t *testing.T, path string) {
	table, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Dir(path))
	for _, line := range strings.Split(strings.TrimRight(string(table), "\n"), "\n")[1:] {
		fields := strings.Split(line, "\t")
		t.Run(fields[0], func(t *testing.T) {
			args, want := append([]string{"--graph", fields[0]}, shellWords(fields[1])...), fields[2]+" "+fields[3]
			got, said, err := infoOf(args)
			offers := offeredCommand.FindAllStringSubmatch(fmt.Sprint(err), -1)
			right := slices.ContainsFunc(offers, func(offer []string) bool {
				got, _, _ := infoOf(append(args, shellWords(offer[1])...))
				return got == want
			})
			text, noted := strings.CutPrefix(fields[4], "note:")
			willDo := noted && strings.Contains(said, text) || fields[4] == "refusal" && err != nil && (right || offers == nil)
			if got != want && !willDo {
				t.Errorf("got vertices and edges %q, want %q; it said %s", got, want, said)
			}
		})
	}
}

var (
	shellWord      = regexp.MustCompile(`'[^']*'|\S+`)
	offeredCommand = regexp.MustCompile(`\n    .*?( --[a-z].*)`)
)

func shellWords(line string) []string {
	words := shellWord.FindAllString(line, -1)
	for i, word := range words {
		words[i] = strings.Trim(word, "'")
	}
	return words
}

// infoOf returns the numbers of vertices and edges, and any notes or refusal.
func infoOf(args []string) (counts, said string, err error) {
	var out, notes bytes.Buffer
	cmd := infoCommand()
	cmd.SetOut(&out)
	cmd.SetErr(&notes)
	cmd.SetArgs(append([]string{"--json"}, args...))
	if err := cmd.Execute(); err != nil {
		return "", err.Error(), err
	}
	var info graphInfo
	err = json.Unmarshal(out.Bytes(), &info)
	return fmt.Sprint(info.Vertices, info.Edges), notes.String(), err
}
