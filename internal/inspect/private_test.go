package inspect_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

func TestConfirmationTakesBackWhatOneEndDidNotList(t *testing.T) {
	const shy = 0
	recording := inspecttest.Record(t, inspecttest.Options{Protocol: protocol.Sealed, ListsNobody: new(uint32(shy))})
	run := recording.Read(t, recording.Edges())
	before, last := roundOf(t, run, run.Rounds()-2).PrivateSide, roundOf(t, run, run.Rounds()-1).PrivateSide
	side := run.Vertex(shy, everything).PrivateSide
	if last.Unconfirmed == 0 || last.Unconfirmed != side.Outcomes["unconfirmed"] || side.Outcomes["matched"] != 0 ||
		last.Matched != before.Matched-last.Unconfirmed || last.Matched != len(recording.Decoder.Matches(recording.Graph)) {
		t.Errorf("%d matched, then %+v; the vertex has %v", before.Matched, last, side.Outcomes)
	}

	recording.Transcript = recording.Transcript[:recording.Ends[run.Rounds()-1]]
	unfinished := recording.Read(t, recording.Edges())
	if got := unfinished.Summary().PrivateSide; got.Matched != before.Matched || !strings.Contains(fmt.Sprint(got.Notes), "claims") {
		t.Errorf("before the last round: %+v", got)
	}
}

// The count is worked out again from the definition of each protocol, by asking who was active when.
func TestATraceIsTheCountThatTheVertexChecked(t *testing.T) {
	eachRun(t, func(t *testing.T, recording *inspecttest.Recording, run *inspect.Run) {
		plan, traced := recording.Board.Plan(), 0
		stops := slices.Repeat([]int{run.Rounds()}, plan.Vertices)
		for v := range stops {
			if releases := run.Vertex(uint32(v), everything).Releases.Items; len(releases) > 0 {
				stops[v] = releases[0].Round
			}
		}
		for v := range uint32(plan.Vertices) {
			trace := run.Vertex(v, everything).PrivateSide.Trace
			if trace == nil {
				continue
			}
			traced++
			for round := range trace.Until + 1 {
				var got inspect.TracePoint
				for _, point := range trace.Points {
					if point.Round <= round {
						got = point
					}
				}
				want := countOf(recording, stops, v, round)
				if got.Count != want {
					t.Fatalf("vertex %d counts %d in round %d, want %d", v, got.Count, round, want)
				}
				if quiet := round < trace.Until || trace.Stop == ""; plan.Protocol == protocol.Sealed && quiet && int64(got.Count) >= trace.Threshold {
					t.Fatalf("vertex %d stayed quiet at its threshold, in round %d", v, round)
				}
			}
		}
		if traced < plan.Vertices/2 {
			t.Errorf("only %d vertices have a trace", traced)
		}
	})
}

func countOf(recording *inspecttest.Recording, stops []int, v uint32, round int) (count int) {
	g, name := recording.Graph, recording.Board.Plan().Protocol
	for _, u := range g.Neighbours(v) {
		story := recording.Decoder.Explain(v, u, g.Weight(v, u))
		switch fate := story[len(story)-1]; {
		case fate.Round > round || slices.Contains([]protocol.Outcome{protocol.Never, protocol.Excluded}, fate.Outcome):
		case name == protocol.Rising && stops[u] >= fate.Round,
			name == protocol.Sealed && fate.Round > 0 && (stops[u] > fate.Round || fate.Round == round && stops[u] == round),
			fate.Outcome == protocol.Matched:
			count++
		}
	}
	return count
}

func TestALargeNeighbourhoodKeepsEveryMatch(t *testing.T) {
	star, err := graph.Generate("star:n=700", 1)
	if err != nil {
		t.Fatal(err)
	}
	recording := inspecttest.Record(t, inspecttest.Options{Protocol: protocol.Sequential, Graph: star, B: 40})
	run := recording.Read(t, recording.Edges())
	side, drawn := run.Vertex(run.Notable(1)[0], inspect.Page{Size: 10}).PrivateSide, 0
	for _, neighbour := range side.Neighbourhood {
		if neighbour.Outcome == "matched" {
			drawn++
		}
	}
	if run.Drawing() != nil || side.Neighbours != 699 || len(side.Neighbourhood) != 600 || drawn == 0 || drawn != side.Outcomes["matched"] {
		t.Errorf("%d of %d neighbours are drawn, with %d of %v", len(side.Neighbourhood), side.Neighbours, drawn, side.Outcomes)
	}
}
