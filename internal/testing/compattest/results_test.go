package compattest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const seeded = " --graph g.txt --seed 3 --json --transcript run.bin"

var (
	readLocal = []string{
		"transcript decode run.bin --adjacency g.txt", "transcript show run.bin --round 2 --json",
		"transcript show run.bin --vertex 7 --graph g.txt --json", "transcript prove run.bin --record 3",
	}
	readStream = []string{"transcript decode run.bin --adjacency arrivals.csv"}
)

// seededRuns are commands, each followed by others that read what it wrote.
var seededRuns = map[string][]string{
	"sim run --matches m.tsv" + seeded:                                                readLocal,
	"sim run --matches m.tsv --epsilon 6 --b 12 --hosts 3" + seeded:                   readLocal,
	"sim run --matches m.tsv --protocol sequential --calibration paper" + seeded:      nil,
	"sim run --matches m.tsv --epsilon 6 --b 12 --protocol sequential" + seeded:       readLocal,
	"sim run --matches m.tsv --epsilon 10 --b 40 --protocol parallel" + seeded:        readLocal,
	"sim run --matches m.tsv --protocol marking --b 5 --marks marks.tsv" + seeded:     {"transcript decode run.bin --adjacency g.txt --marks marks.tsv"},
	"sim run --graph g.txt --seed 3 --json --matches m.tsv --protocol greedy --b 3":   nil,
	"sim run --graph g.txt --seed 3 --json --matches m.tsv --protocol explicit --b 3": nil,

	"sim cover --cover cover.txt" + seeded:                                   {"transcript decode run.bin --adjacency g.txt"},
	"sim cover --privacy node --degrees d.tsv" + seeded:                      {"transcript decode run.bin --adjacency g.txt --degrees d.tsv"},
	"sim allocate --top-items 5 --supply 8 --epsilon 20" + seeded:            {"transcript decode run.bin --adjacency g.txt"},
	"sim allocate --top-items 5 --supply 8 --epsilon 20 --passes 3" + seeded: {"transcript decode run.bin --adjacency g.txt"},

	"sim stream --arrivals arrivals.csv --matches m.tsv --epsilon 20 --b 12 --order random" + seeded:       readStream,
	"sim stream --arrivals arrivals.csv --matches m.tsv --epsilon 50 --b 12 --protocol lazy" + seeded:      readStream,
	"sim stream --arrivals arrivals.csv --matches m.tsv --epsilon 50 --b 12 --protocol adjacency" + seeded: readStream,
	"sim stream --arrivals arrivals.csv --matches m.tsv --epsilon 50 --b 12 --protocol marking" + seeded:   readStream,

	"sim sweep --graph g.txt --seed 3 --json --epsilon 2,6 --b 12,30 --trials 2": nil,
	"sim plan --n 4039 --json":                                          nil,
	"sim plan --n 4039 --json --protocol sequential --benchmark 20":     nil,
	"sim info --graph g.txt --json":                                     nil,
	"sim generate random:n=50,m=200 --out other.txt.gz --seed 2 --json": nil,
}

var readSealed = []string{
	"transcript decode run.bin --adjacency g.txt --secrets s.txt", "transcript show run.bin --round 2 --json",
}

// seededRunsOfVersion2 are those that the first release cannot play.
var seededRunsOfVersion2 = map[string][]string{
	"sim run --matches m.tsv --protocol sealed --b 3 --hosts 3 --secrets s.txt" + seeded:              readSealed,
	"sim run --matches m.tsv --protocol sealed --b 1 --confirm=false --secrets s.txt" + seeded:        readSealed,
	"sim run --matches-csv m.csv --short short.csv --protocol auto --b 2" + seeded:                    nil,
	"sim run --matches m.tsv --bipartite --protocol sealed --b-left 1 --b-right 5" + seeded:           nil,
	"sim run --format adjlist --weights rank --weight-range 1,9 --low-is-best --b 2" + seeded:         nil,
	"sim run --matches m.tsv --epsilon 6 --b 12 --overflow 0.1" + seeded:                              readLocal,
	"sim run --matches m.tsv --epsilon 6 --b 12 --hosts 5 --light --drop 0.01 --latency 9ms" + seeded: readLocal,
	"sim plan --n 4039 --json --protocol sealed --b 5":                                                nil,
}

func TestSeededRunsGiveTheSameResultsAndFiles(t *testing.T) {
	needsReleases(t)
	for since, runs := range []map[string][]string{firstRelease: seededRuns, sealedRelease: seededRunsOfVersion2} {
		for _, line := range slices.Sorted(maps.Keys(runs)) {
			t.Run(line, func(t *testing.T) {
				const generate = "sim generate powerlaw:n=120,m=1500 --out g.txt"
				newDir := t.TempDir()
				current.run(t, newDir, generate)
				result := current.run(t, newDir, line)
				for _, released := range releases[since:] {
					oldDir := t.TempDir()
					released.run(t, oldDir, generate)
					wantKept(t, released.name(), released.run(t, oldDir, line), result)
					for _, file := range must(os.ReadDir(oldDir)) {
						wantSameFile(t, filepath.Join(oldDir, file.Name()), filepath.Join(newDir, file.Name()))
					}
				}
				wantReadAlike(t, newDir, releases[since:], readersOf(line, runs[line]))
			})
		}
	}
}

func readersOf(line string, readers []string) []string {
	if !strings.Contains(line, "run.bin") {
		return readers
	}
	return slices.Concat(readers, []string{"transcript verify run.bin --json", "transcript show run.bin --json", "transcript export run.bin"})
}

// wantReadAlike takes a directory whose files are known to be those that the releases write.
func wantReadAlike(t *testing.T, dir string, releases []build, readers []string) {
	t.Helper()
	for _, reader := range readers {
		is := current.run(t, dir, reader)
		for _, released := range releases {
			if was := released.run(t, dir, reader); strings.HasPrefix(was, "{") {
				wantKept(t, released.name()+": "+reader, was, is)
			} else if was != is {
				t.Errorf("%s prints other results than %s", reader, released.name())
			}
		}
	}
}

func wantSameFile(t *testing.T, oldPath, newPath string) {
	t.Helper()
	if got, err := os.ReadFile(newPath); err != nil || !bytes.Equal(got, must(os.ReadFile(oldPath))) {
		t.Errorf("%s differs from the release's (%v)", filepath.Base(newPath), err)
	}
}

// wantKept requires of two streams of JSON that the new one has every key of the old, with its value.
func wantKept(t *testing.T, what, oldText, newText string) {
	t.Helper()
	changes := changed("", decodeAll(oldText), decodeAll(newText))
	for _, change := range changes[:min(len(changes), 5)] {
		t.Errorf("%s: %.300s", what, change)
	}
}

func decodeAll(text string) (values []any) {
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		var value any
		must(0, decoder.Decode(&value))
		values = append(values, value)
	}
	return values
}

// Timings vary, and sentences for people may be reworded. Such keys need only be there.
func mayVary(key string, value any) bool {
	text, _ := value.(string)
	return strings.Contains(key, "second") || strings.Count(text, " ") >= 3
}

func changed(path string, was, is any) (changes []string) {
	switch was := was.(type) {
	case map[string]any:
		is, _ := is.(map[string]any)
		for _, key := range slices.Sorted(maps.Keys(was)) {
			if _, kept := is[key]; !kept {
				changes = append(changes, path+"."+key+" is gone")
			} else {
				changes = append(changes, changed(path+"."+key, was[key], is[key])...)
			}
		}
		return changes
	case []any:
		is, isList := is.([]any)
		if isList && len(was) == len(is) {
			for i := range was {
				changes = append(changes, changed(fmt.Sprintf("%s[%d]", path, i), was[i], is[i])...)
			}
			return changes
		}
		if isList && (strings.HasSuffix(path, "warnings") || strings.HasSuffix(path, "notices")) {
			return nil
		}
	default:
		if was == is || mayVary(path, was) && fmt.Sprintf("%T", was) == fmt.Sprintf("%T", is) {
			return nil
		}
	}
	return []string{fmt.Sprintf("%s was %#v, and is %#v", path, was, is)}
}
