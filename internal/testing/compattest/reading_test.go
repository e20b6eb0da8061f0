package compattest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

// A sample and a reading are the input and output of testdata/reader.
type (
	sample struct {
		Data    []byte
		Options struct{ Name string }
	}
	reading struct {
		Vertices []string
		Edges    [][2]string
		Notices  []string
		Error    string
	}
)

// read passes files to the build's own reader, with no flags.
func (b build) read(t *testing.T, files []sample) []reading {
	t.Helper()
	// An overlay puts the program in the build's module, and leaves its source as it is.
	overlay, program := filepath.Join(t.TempDir(), "overlay.json"), filepath.Join(b.bin, t.Name())
	replaced := map[string]string{filepath.Join(b.source, "cmd/reader/main.go"): must(filepath.Abs("testdata/reader/main.go"))}
	must(0, os.WriteFile(overlay, must(json.Marshal(map[string]any{"Replace": replaced})), 0o600))
	must(output(b.source, exec.Command("go", "build", "-buildvcs=false", "-overlay", overlay, "-o", program, "./cmd/reader")))
	var in bytes.Buffer
	for _, file := range files {
		must(0, json.NewEncoder(&in).Encode(file))
	}
	cmd := exec.Command(program)
	cmd.Stdin = &in
	readings, out := make([]reading, len(files)), json.NewDecoder(strings.NewReader(must(output("", cmd))))
	for i := range readings {
		must(0, out.Decode(&readings[i]))
	}
	return readings
}

func sortedPairs(edges [][2]string) (pairs []string) {
	for _, e := range edges {
		if e[0] != e[1] {
			pairs = append(pairs, min(e[0], e[1])+"\n"+max(e[0], e[1]))
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(pairs)))
}

// has reports whether the file was read as just these edges.
func (r reading) has(edges [][2]string) bool {
	ends := map[string]bool{}
	for _, e := range edges {
		ends[e[0]], ends[e[1]] = true, true
	}
	return r.Error == "" && len(r.Vertices) == len(ends) && slices.Equal(sortedPairs(r.Edges), sortedPairs(edges))
}

func TestEdgeListsThatAReleaseReadRightlyAreStillRead(t *testing.T) {
	needsReleases(t)
	const lists = 4000
	rng := rand.New(rand.NewPCG(1, 0))
	files, edges := make([]sample, lists), make([][][2]string, lists)
	for i := range files {
		files[i], edges[i] = untidyList(rng)
	}
	now := current.read(t, files)
	for _, released := range releases {
		right, lost := 0, []string(nil)
		for i, was := range released.read(t, files) {
			if !was.has(edges[i]) {
				continue
			}
			if right++; !now[i].has(edges[i]) {
				lost = append(lost, fmt.Sprintf("%.200q: %.200s %.200q", files[i].Data, now[i].Error, now[i].Notices))
			}
		}
		// The first release knew no sheets, so it also read the few lists that cannot be told from one, such as two
		// rows of small numbers, or a first row with a vertex called "Student".
		allowed := map[int]int{firstRelease: right / 400}[released.age]
		t.Logf("%s read %d of %d rightly, of which %d are lost:\n%s", released.name(), right, len(files), len(lost),
			strings.Join(lost, "\n"))
		if len(lost) > allowed {
			t.Errorf("at most %d may be lost", allowed)
		}
	}
}

// Each table gives a file's right numbers of vertices and edges.
func TestOutsideFilesThatAReleaseReadRightlyAreStillRead(t *testing.T) {
	needsReleases(t)
	var files []sample
	var counts []string
	for table, column := range map[string]int{
		testenv.Graph(t, "INDEX.tsv"): 1, testenv.Input(t, "EXPECTED.tsv"): 2, testenv.Sheet(t, "EXPECTED.tsv"): 2,
	} {
		for _, line := range strings.Split(strings.TrimSpace(string(must(os.ReadFile(table)))), "\n")[1:] {
			fields := strings.Split(line, "\t")
			file := sample{Data: must(os.ReadFile(filepath.Join(filepath.Dir(table), fields[0])))}
			file.Options.Name = fields[0]
			files, counts = append(files, file), append(counts, fields[column]+" "+fields[column+1])
		}
	}
	// A release got the numbers of these right, but kept or lost some punctuation in their labels.
	mislabelled := map[int][]string{firstRelease: {"apostrophe.csv", "cdata.graphml", "eq-ids.csv"}, sealedRelease: {"eq-ids.csv"}}
	now := current.read(t, files)
	for _, released := range releases {
		for i, was := range released.read(t, files) {
			right := was.Error == "" && fmt.Sprint(len(was.Vertices), len(was.Edges)) == counts[i] &&
				!slices.Contains(mislabelled[released.age], files[i].Options.Name)
			if right && (!slices.Equal(was.Vertices, now[i].Vertices) || !slices.Equal(was.Edges, now[i].Edges)) {
				t.Errorf("%s is read otherwise than by %s: %s", files[i].Options.Name, released.name(), now[i].Error)
			}
		}
	}
}
