package inspect_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

var everything inspect.Page

// eachRun covers every local protocol, with no drop-out and with one in each kind of round.
func eachRun(t *testing.T, test func(*testing.T, *inspecttest.Recording, *inspect.Run)) {
	dropRounds := map[string][]int{protocol.Rising: {0, 14}, protocol.Sequential: {0, 40, 41}, protocol.Parallel: {0, 1, 2, 3}}
	runs := map[string]inspecttest.Options{
		"sealed/drop=keys":   {Protocol: protocol.Sealed, B: 3, DropFirst: true},
		"sealed/unconfirmed": {Protocol: protocol.Sealed, B: 3, Params: protocol.Params{NoConfirm: true}},
		"sealed/market":      inspecttest.Market(t),
	}
	market := inspecttest.Market(t)
	market.Protocol, market.Params.BLeft, market.Params.BRight, market.Params.Overflow = protocol.Rising, 3, 8, 0.2
	runs["rising/market"] = market
	last := inspecttest.Record(t, inspecttest.Options{Protocol: protocol.Sealed}).Board.Plan().Rounds - 1
	dropRounds[protocol.Sealed] = []int{0, 8, last}
	for name, rounds := range dropRounds {
		for _, drop := range rounds {
			runs[fmt.Sprint(name, "/drop=", drop)] = inspecttest.Options{Protocol: name, DropRound: drop}
		}
	}
	for name, options := range runs {
		t.Run(name, func(t *testing.T) {
			recording := inspecttest.Record(t, options)
			test(t, recording, recording.Read(t, recording.Edges()))
		})
	}
}

func roundOf(t *testing.T, run *inspect.Run, number int) *inspect.Round {
	t.Helper()
	round, err := run.Round(number, everything)
	if err != nil {
		t.Fatal(err)
	}
	return round
}

func TestRoundsAgreeWithTheReader(t *testing.T) {
	eachRun(t, func(t *testing.T, recording *inspecttest.Recording, run *inspect.Run) {
		reader, err := transcript.NewReader(bytes.NewReader(recording.Transcript), transcript.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for number := range len(recording.Ends) - 1 {
			want, err := reader.Next()
			if err != nil {
				t.Fatal(err)
			}
			got := roundOf(t, run, number)
			// A key is stored as four releases, and shown as one.
			shown := func(stored []protocol.Release) int {
				keys := len(stored) - len(slices.DeleteFunc(slices.Clone(stored), func(r protocol.Release) bool { return r.Kind == protocol.Key }))
				return len(stored) - keys + keys/4
			}
			if *got.Active != reader.Board().NumActive() || got.Releases.Total != shown(want.Releases) || got.Root != want.Checkpoint.Root.String() {
				t.Fatalf("round %d is %+v", number, got)
			}
			present := slices.DeleteFunc(got.Answers.Items, func(a inspect.Answer) bool { return a.Status == "absent" })
			if !slices.EqualFunc(present, want.Entries, func(a inspect.Answer, e transcript.Entry) bool {
				return a.Record == e.Record && a.Releases == shown(e.Releases) && (a.Status == "dropped") == e.Dropped
			}) {
				t.Fatalf("round %d has answers %+v", number, present)
			}
		}
	})
}

func TestAVertexHasTheReleasesThatTheRoundsGiveIt(t *testing.T) {
	eachRun(t, func(t *testing.T, recording *inspecttest.Recording, run *inspect.Run) {
		want := map[string][]inspect.Release{}
		for number := range run.Rounds() {
			for _, release := range roundOf(t, run, number).Releases.Items {
				want[release.Vertex] = append(want[release.Vertex], release)
			}
		}
		for v := range uint32(recording.Graph.NumVertices()) {
			if got := run.Vertex(v, everything); !slices.Equal(got.Releases.Items, want[got.Vertex]) {
				t.Errorf("vertex %s has %v, want %v", got.Vertex, got.Releases.Items, want[got.Vertex])
			}
		}
	})
}

func TestThePrivateSideAgreesWithDecoding(t *testing.T) {
	eachRun(t, func(t *testing.T, recording *inspecttest.Recording, run *inspect.Run) {
		g, listed, drawn := recording.Graph, 0, 0
		for number := range run.Rounds() {
			side := roundOf(t, run, number).PrivateSide
			listed += len(side.Matches.Items) - side.Unconfirmed
		}
		for _, edge := range run.Drawing().Edges {
			if edge.Matched != nil && edge.Revoked == nil {
				drawn++
			}
		}
		if want := len(recording.Decoder.Matches(g)); want == 0 || run.Summary().PrivateSide.Matched != want || listed != want || drawn != want {
			t.Errorf("%+v, %d listed, %d drawn; want %d", run.Summary().PrivateSide, listed, drawn, want)
		}
		for v := range uint32(g.NumVertices()) {
			side := run.Vertex(v, everything).PrivateSide
			if got, want := side.Outcomes["matched"], len(recording.Decoder.Decode(v, g.Neighbours(v), g.Weights(v))); got != want {
				t.Errorf("vertex %d has %d matches, want %d", v, got, want)
			}
		}
	})
}

// A reason that names an index must name one above the pair's level, and one that names a stop must name a real one.
func TestReasonsAreTrue(t *testing.T) {
	eachRun(t, func(t *testing.T, recording *inspecttest.Recording, run *inspect.Run) {
		stops := map[string]bool{}
		for number := range run.Rounds() {
			for _, release := range roundOf(t, run, number).Releases.Items {
				verb := map[string]string{"flag": "raised its flag", "dropped": "dropped out"}[release.Kind]
				name := strings.NewReplacer("(left) ", "", "(right) ", "").Replace(release.Vertex)
				stops[fmt.Sprintf("“%s” %s in round %d", name, verb, number)] = true
			}
		}
		for v := range uint32(recording.Graph.NumVertices()) {
			for _, chance := range run.Vertex(v, everything).PrivateSide.Chances.Items {
				var by string
				var index int
				_, notIndex := fmt.Sscanf(chance.Reason, "%s takes its candidates of level %d", &by, &index)
				if notIndex == nil && *chance.Level >= index || strings.Contains(chance.Reason, "takes all") ||
					strings.Contains(chance.Reason, " in round ") && !stops[chance.Reason] {
					t.Errorf("vertex %d: %+v", v, chance)
				}
			}
		}
	})
}

func TestTablesCoverEveryRoundOnceWithinTheLimit(t *testing.T) {
	eachRun(t, func(t *testing.T, _ *inspecttest.Recording, run *inspect.Run) {
		for _, limit := range []int{0, 1, 3, 10, 50} {
			rows, _ := run.Table(0, run.Rounds(), limit)
			next, flags := 0, 0
			for _, row := range rows {
				if row.First != next {
					t.Fatalf("limit %d: a row starts at %d, not %d", limit, row.First, next)
				}
				next, flags = row.Last+1, flags+row.Releases["flag"]
			}
			if want := run.Spans(0, run.Rounds(), run.Rounds())[0].Releases["flag"]; next != run.Rounds() || flags != want || limit > 0 && len(rows) > limit {
				t.Errorf("limit %d: %d rows, to round %d, with %d of %d flags", limit, len(rows), next, flags, want)
			}
		}
	})
}

func TestAQuietStretchTakesOneRowHoweverWideTheOthers(t *testing.T) {
	run := inspecttest.Record(t, inspecttest.Options{B: 14}).Read(t, nil)
	rows, width := run.Table(0, run.Rounds(), 4)
	if firstRelease := *roundOf(t, run, 0).NextRelease; width == 1 || rows[0].Last < 2*width-1 || rows[0].Last+width < firstRelease || len(rows[0].Releases) > 0 {
		t.Errorf("the first release is in round %d, and the rows of width %d are %+v", firstRelease, width, rows)
	}
}

func TestPagesAddUpToTheList(t *testing.T) {
	run := inspecttest.Record(t, inspecttest.Options{Protocol: protocol.Parallel}).Read(t, nil)
	all := roundOf(t, run, 1).Releases.Items
	var joined []inspect.Release
	for number, pages := 1, 1; number <= pages; number++ {
		round, _ := run.Round(1, inspect.Page{Number: number, Size: 7})
		joined, pages = append(joined, round.Releases.Items...), round.Releases.Pages
	}
	if len(all) < 15 || !slices.Equal(joined, all) {
		t.Errorf("pages hold %d of %d releases", len(joined), len(all))
	}
}

func TestDamageKeepsTheSoundPart(t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Options{})
	if s := recording.Damaged(9).Read(t, recording.Edges()).Summary(); s.Status != inspect.Invalid || s.Rounds != 9 || *s.BadOffset != int64(recording.Ends[9]) {
		t.Errorf("damaged: %+v", s.Verdict)
	}
	recording.Transcript = recording.Transcript[:recording.Ends[9]+5]
	if run := recording.Read(t, nil); !errors.Is(run.Fault(), transcript.ErrIncomplete) || run.Rounds() != 9 {
		t.Errorf("cut: %d rounds, %v", run.Rounds(), run.Fault())
	}
}

func TestSearchPutsShortLabelsFirst(t *testing.T) {
	run := inspecttest.Record(t, inspecttest.Options{}).Read(t, nil)
	if got := run.Search("5", 4); !slices.Equal(got, []string{"5", "15", "25", "35"}) {
		t.Errorf("found %q", got)
	}
}
