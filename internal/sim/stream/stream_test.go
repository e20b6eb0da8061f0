package stream

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/optimum"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func play(t *testing.T, recording *Recording, epsilon string, params continual.Params, path string) *Run {
	t.Helper()
	params.Epsilon, params.Slots = must(randomizer.ParseEpsilon(epsilon)), int64(len(recording.Slots))
	plan := must(continual.NewPlan(recording.Roster.Len(), params))
	run := must(Start(Config{Plan: plan, Roster: recording.Roster, Randomness: sim.Seeded(1), Transcript: path, KeepHistory: true}))
	check(t, run.Replay(recording))
	check(t, run.Finish())
	return run
}

func shuffled(g *graph.Graph) *Recording {
	recording := FromGraph(g)
	recording.Shuffle(randomizer.SeededKey(1).Stream(0))
	return recording
}

func TestGoldenTranscriptsVerifyAndDecode(t *testing.T) {
	recording := shuffled(oracle.Generate(t, "clique:n=12"))
	for name, params := range map[string]continual.Params{
		"online":    {B: 4},
		"lazy":      {Mechanism: continual.Lazy, B: 5},
		"adjacency": {Mechanism: continual.Adjacency, B: 4, Order: RandomOrder(12, protocol.Seed{})},
		"marking":   {Mechanism: continual.Marking, B: 4},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "run.bin")
			run := play(t, recording, map[bool]string{true: "100", false: "8"}[name == "lazy"], params, path)
			var written bytes.Buffer
			check(t, run.History().WriteArrivals(&written, run.Plan, run.Roster))
			testenv.Golden(t, name+"-v1.bin", must(os.ReadFile(path)))
			testenv.Golden(t, name+"-v1.csv", written.Bytes())

			stored := filepath.Join("testdata", name+"-v1")
			reader := must(transcript.Verify(bytes.NewReader(must(os.ReadFile(stored+".bin"))), transcript.Options{}))
			board := reader.Rules().(*continual.Board)
			var decoded []graph.Edge
			for v, arrivals := range must(ReadArrivals(must(os.ReadFile(stored+".csv")), board.Plan(), graph.Options{Roster: reader.Header().Roster})) {
				for _, u := range board.Decode(uint32(v), arrivals, board.Plan().Slots) {
					if uint32(v) < u {
						decoded = append(decoded, graph.Edge{U: uint32(v), V: u})
					}
				}
			}
			if !slices.Equal(decoded, run.Matches()) || len(decoded) == 0 || len(decoded) > 12*int(params.B)/2 {
				t.Errorf("decoded %v; the run matched %v", decoded, run.Matches())
			}
		})
	}
}

func TestAPipeIsPlayedAsItArrives(t *testing.T) {
	const n = 40
	input, feed, err := os.Pipe()
	check(t, err)
	defer func(stdin *os.File) { os.Stdin = stdin }(os.Stdin)
	os.Stdin = input
	printed, releases := io.Pipe()
	path := filepath.Join(t.TempDir(), "run.bin")
	// With next to no noise, a vertex stops at exactly its third match.
	plan := must(continual.NewPlan(n, continual.Params{Epsilon: must(randomizer.ParseEpsilon("1000")), B: 3, Slots: 100}))
	roster := oracle.Generate(t, fmt.Sprint("star:n=", n)).Roster()
	run := must(Start(Config{Plan: plan, Roster: roster, Randomness: sim.Seeded(1), Transcript: path, Releases: releases}))
	done := make(chan error)
	go func() {
		_, err := run.Follow("-", graph.Options{}, func(...string) {})
		done <- errors.Join(err, run.Finish())
	}()

	fmt.Fprint(feed, "0 1\n0 2\n-\n0 3\n")
	if line := must(bufio.NewReader(printed).ReadString('\n')); line != "slot 4: 0 stops\n" {
		t.Errorf("with the pipe still open, it printed %q", line)
	}
	reader := must(transcript.NewReader(bytes.NewReader(must(os.ReadFile(path))), transcript.Options{}))
	if round := must(reader.Next()); round.Step != 4 || reader.Ended() {
		t.Errorf("with the pipe still open, the transcript holds %v", round)
	}
	check(t, feed.Close())
	check(t, <-done)
	must(transcript.Verify(bytes.NewReader(must(os.ReadFile(path))), transcript.Options{}))
}

func TestArrivalsKeepAwkwardLabels(t *testing.T) {
	labels := []string{"#tag", "-", "a b", "a,b", `say "x"`, "slot", "vertex", " padded ", "%5", "'q", "007", "é"}
	roster := must(graph.NewRoster(labels))
	plan := must(continual.NewPlan(len(labels), continual.Params{Mechanism: continual.Marking, Epsilon: must(randomizer.ParseEpsilon("1")), B: 1, Slots: 99}))
	var history History
	for v := range uint32(len(labels)) {
		history.Add(graph.Edge{U: v, V: (v + 1) % uint32(len(labels))}, int64(v)+1)
	}
	var file bytes.Buffer
	check(t, history.WriteArrivals(&file, plan, roster))
	got, err := ReadArrivals(file.Bytes(), plan, graph.Options{Roster: roster})
	if err != nil || !slices.EqualFunc(got, history.Arrivals(plan), slices.Equal) {
		t.Errorf("read back %v, %v from\n%s", got, err, &file)
	}
}

func TestTheCurveIsBoundedAndExact(t *testing.T) {
	recording := shuffled(oracle.Generate(t, "powerlaw:n=300,m=5000"))
	run := play(t, recording, "2", continual.Params{B: 30}, "")
	report := run.Report("generated")
	report.Compare(run.History(), func(_, _ int64) {})
	if n := len(report.Curve); n < maxEvenPoints/2 || n > maxEvenPoints || report.Curve[n-1].Slot != 5000 {
		t.Fatalf("the curve has %d points, and ends at %v", n, report.Curve[n-1])
	}
	for _, p := range report.Curve {
		prefix := must(graph.New(recording.Roster, run.History().edges[:p.Slot]))
		if want := optimum.Fractional(prefix, 30); *p.UpperBound != want || p.Size > want {
			t.Errorf("slot %d: size %d, bound %d, want the bound %d", p.Slot, p.Size, *p.UpperBound, want)
		}
	}
	var text strings.Builder
	report.Print(&text)
	if !strings.Contains(text.String(), "5,000") {
		t.Errorf("the report lacks the last slot:\n%s", &text)
	}
}

// A ratio above its range is as suspicious as one below: it usually means missing noise.
func TestSizesOnPublicGraphs(t *testing.T) {
	for _, test := range []struct {
		file, mechanism string
		low, high       float64
	}{
		{"facebook_combined.txt.gz", continual.Online, 0.76, 0.78},
		{"CollegeMsg.txt", continual.Online, 0.86, 0.89},
		{"CollegeMsg.txt", continual.Adjacency, 0.90, 0.93},
		{"soc-sign-bitcoinotc.csv.gz", continual.Marking, 0.98, 0.99},
	} {
		recording, _, err := Record(testenv.Graph(t, test.file), graph.Options{})
		check(t, err)
		if strings.HasPrefix(test.file, "facebook") {
			recording.Shuffle(randomizer.SeededKey(1).Stream(0))
		}
		run := play(t, recording, "1", continual.Params{Mechanism: test.mechanism}, "")
		report := run.Report(test.file)
		report.Compare(run.History(), func(_, _ int64) {})
		if *report.Ratio < test.low || *report.Ratio > test.high || report.MaxDegree > 100 {
			t.Errorf("%s, %s: ratio %.3f, largest degree %d", test.file, test.mechanism, *report.Ratio, report.MaxDegree)
		}
	}
}

func TestInTimeOrderALoopKeepsItsSlotAndADashIsNoted(t *testing.T) {
	for late, want := range map[string]struct {
		lines []int
		noted bool
	}{"1 2 900": {[]int{1, 3, 2}, false}, "1 1 900": {[]int{1, 3, 2}, false}, "-": {[]int{1, 2, 3}, true}} {
		path := filepath.Join(t.TempDir(), "stream.txt")
		check(t, os.WriteFile(path, []byte("3 4 100\n"+late+"\n1 3 200\n"), 0o600))
		recording, report, err := Record(path, graph.Options{Times: true})
		check(t, err)
		recording.SortByTime()
		var lines []int
		for _, slot := range recording.Slots {
			lines = append(lines, slot.Line)
		}
		noted := strings.Contains(strings.Join(report.Notices, ""), `line 2: "-" has no time`)
		if !slices.Equal(lines, want.lines) || noted != want.noted {
			t.Errorf("with %q the lines go %v, and the notices are %q", late, lines, report.Notices)
		}
	}
}
