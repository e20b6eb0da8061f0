package cases

import (
	"math"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func worldOf(t *testing.T, l local, epsilon uint64) world {
	t.Helper()
	w, err := l.world(audit.Env{Epsilon: audit.Whole(epsilon), Key: randomizer.SeededKey(1)}, 0)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// The two short cuts, factoring by vertex and summing over thresholds, must give the law that comes
// from running all hosts together and branching on every draw, however the vertices are hosted.
func TestShortCutsGiveThePlainLaw(t *testing.T) {
	for _, test := range []struct {
		local
		perHost   int
		enumerate func(audit.Mechanism[string]) (audit.Law[string], error)
	}{
		{local{protocol: protocol.Rising, vertices: 2}, 1, audit.Enumerate[string]},
		{local{protocol: protocol.Sequential, vertices: 2}, 1, audit.Enumerate[string]},
		{local{protocol: protocol.Parallel, vertices: 2, iterations: 1}, 1, audit.Enumerate[string]},
		{local{protocol: protocol.Parallel, vertices: 2, iterations: 2}, 1, audit.EnumerateMonitors[string]},
		{local{protocol: protocol.Rising, vertices: 3}, 1, audit.EnumerateMonitors[string]},
		{local{protocol: protocol.Sequential, vertices: 3}, 1, audit.EnumerateMonitors[string]},
		{local{protocol: protocol.Rising, vertices: 3}, 3, audit.EnumerateMonitors[string]},
		{local{protocol: protocol.Sequential, vertices: 3}, 2, audit.EnumerateMonitors[string]},
		{local{protocol: protocol.Sequential, vertices: 3}, 3, audit.EnumerateMonitors[string]},
		{local{protocol: protocol.Parallel, vertices: 2, iterations: 2}, 2, audit.EnumerateMonitors[string]},
	} {
		w := worldOf(t, test.local, 4)
		transcripts, _, err := w.transcripts(audit.MonitorEnumerator())
		if err != nil {
			t.Fatal(err)
		}
		graphs, _ := audit.EveryGraph(test.vertices)
		for g, lists := range graphs {
			plain, err := test.enumerate(w.together(lists, test.perHost))
			if err != nil {
				t.Fatal(err)
			}
			total := 0.0
			for transcript, f := range transcripts {
				p := f.probability(lists)
				if total += p; !near(p, plain.Mass[transcript], plain.Missing+1e-12*p) {
					t.Fatalf("%+v, graph %d: transcript %q has probability %g, want %g", test.local, g, transcript, p, plain.Mass[transcript])
				}
			}
			if !near(total, 1, 1e-12) {
				t.Errorf("%+v, graph %d: the transcripts add up to %v", test.local, g, total)
			}
		}
	}
}

// A script is a Noise that records the rates asked of it. Nothing fires, and every geometric draw is 0 but one.
type script struct {
	randomizer.Noise
	geometric, wait []float64
	loud            int   // the number of the one draw
	value           int64 // and its value
}

func (s *script) Geometric(rate randomizer.Rate) int64 {
	if s.geometric = append(s.geometric, rate.Float64()); len(s.geometric) == s.loud {
		return s.value
	}
	return 0
}

func (s *script) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	if s.wait = append(s.wait, rate.Float64()); gap <= 0 {
		return 0
	}
	return limit
}

// The paper's noise is so ample that half of it would still pass any audit, so its scales are
// compared with the listings' directly.
func TestPaperCalibrationDrawsTheListingsNoise(t *testing.T) {
	sequential := 0.5 / (2 * (1 + 2*0.5))
	parallel := 1 / math.Ceil(3072*math.Log(2)/math.Log(16.0/15))
	for _, test := range []struct {
		local
		threshold, check, matches, candidates float64
		margin                                float64 // what an index leaves of the cap
	}{
		{local{protocol: protocol.Sequential}, sequential / 4, sequential / 8, sequential / 2, sequential / 2, 12 * 3 * math.Ln2 / sequential},
		{local{protocol: protocol.Parallel, iterations: 1}, 1.0 / 12, 1.0 / 24, parallel / 2, parallel / 4, 27 * math.Ln2 / math.Log(1.5) / parallel},
	} {
		test.vertices, test.calibration = 2, protocol.Paper
		w := worldOf(t, test.local, 1)
		play := func(loud int, value int64) (*script, string) {
			s := &script{loud: loud, value: value}
			transcript, err := w.together([]audit.Set{0, 0}, 1)(s)
			if err != nil {
				t.Fatal(err)
			}
			return s, transcript
		}
		same := func(a, b float64) bool { return near(a/b, 1, 1e-12) }

		// A Laplace draw is two geometric ones. Each vertex draws a threshold, and then two for its index.
		quiet, usual := play(0, 0)
		index := []float64{test.matches, test.matches, test.candidates, test.candidates}
		if want := slices.Concat(slices.Repeat([]float64{test.threshold}, 4), index, index); !slices.EqualFunc(quiet.geometric, want, same) {
			t.Errorf("%s draws at the rates %v, want %v", test.protocol, quiet.geometric, want)
		}
		if len(quiet.wait) < 2 || slices.ContainsFunc(quiet.wait, func(rate float64) bool { return !same(rate, test.check) }) {
			t.Errorf("%s checks at the rates %v, want %v", test.protocol, quiet.wait, test.check)
		}
		// Each draw must also count in full: it changes the transcript at just the value that reaches
		// the threshold, or overfills the room under the cap.
		full := w.plan.B - int64(math.Ceil(test.margin)) + 1
		for loud, value := range map[int]int64{2: w.plan.Threshold, 4: w.plan.Threshold, 5: full, 7: full, 9: full, 11: full} {
			_, short := play(loud, value-1)
			s, enough := play(loud, value)
			if short != usual || enough == usual {
				t.Errorf("%s: geometric draw number %d does not begin to matter at %d", test.protocol, loud, value)
			}
			if loud <= 4 && !slices.ContainsFunc(s.geometric, func(rate float64) bool { return same(rate, test.check) }) {
				t.Errorf("%s fires without drawing the check's Laplace noise", test.protocol)
			}
		}
	}
}
