package inspect_test

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/transcript"
)

func TestPicksShowsTheSimulatorsMatches(t *testing.T) {
	for _, open := range []bool{false, true} {
		recording, want := inspecttest.RecordPicks(t, open)
		edges := recording.Edges()
		if open {
			edges.Whole, edges.Load = false, nil // the open hosts have only their secrets
		}
		run, label := recording.Read(t, edges), recording.Graph.Roster().Label
		listed := run.Matches(everything).Items
		for _, edge := range want {
			if !slices.ContainsFunc(listed, func(m inspect.Match) bool {
				return m.Vertex == label(edge.U) && m.Match == label(edge.V) || m.Vertex == label(edge.V) && m.Match == label(edge.U)
			}) {
				t.Errorf("open %v: %v is not listed", open, edge)
			}
		}
		side, total, seen := run.Summary().PrivateSide, 0, map[string]bool{}
		for _, outcome := range side.Outcomes {
			total, seen[outcome.Outcome] = total+outcome.Count, true
		}
		if len(want) == 0 || len(listed) != len(want) || total != side.Edges || seen["pending"] || !seen["missed"] || seen["not returned"] == open {
			t.Errorf("open %v: %d of %d matches, and %+v", open, len(listed), len(want), side.Outcomes)
		}
	}
}

// A follower asks after every round, which must not change where it ends.
func TestFollowingPicksEndsWithTheSameOutcomes(t *testing.T) {
	recording, _ := inspecttest.RecordPicks(t, true)
	edges := recording.Edges()
	edges.Whole, edges.Load = false, nil
	file, err := os.Create(filepath.Join(t.TempDir(), "run.bin"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close() //nolint:errcheck // a failed write shows in the result
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	var got *inspect.PrivateSummary
	written, ends := 0, recording.Ends
	err = inspect.NewFollower(file.Name(), edges).Follow(ctx, func(run *inspect.Run) {
		if got = run.Summary().PrivateSide; run.Fault() == nil {
			stop()
		} else if len(ends) > 0 {
			_, _ = file.Write(recording.Transcript[written:ends[0]])
			written, ends = ends[0], ends[1:]
		}
	})
	if want := recording.Read(t, edges).Summary().PrivateSide; err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func TestAnswersOfPicksAgreeWithTheReader(t *testing.T) {
	recording, _ := inspecttest.RecordPicks(t, false)
	run, misses := recording.Read(t, nil), 0
	reader, err := transcript.NewReader(bytes.NewReader(recording.Transcript), transcript.Options{})
	for number := 0; err == nil && number < run.Rounds(); number++ {
		var want *transcript.Round
		inTurns := reader.Traits().InTurns
		if want, err = reader.Next(); err != nil {
			break
		}
		got := roundOf(t, run, number).Answers.Items
		for _, entry := range want.Entries {
			answer := got[slices.IndexFunc(got, func(a inspect.Answer) bool { return a.Host == sim.HostName(entry.Host) })]
			if answer.Record != entry.Record || (answer.Status == "answered") == entry.Missed ||
				inTurns && !entry.Missed && answer.Turn != entry.Turn+1 {
				t.Errorf("round %d: got %+v for %+v", number, answer, entry)
			}
			if answer.Status == "missed" {
				misses++
			}
		}
	}
	listed := 0
	for _, miss := range run.Summary().Misses {
		listed += len(miss.Rounds)
	}
	if err != nil || misses == 0 || listed != misses {
		t.Errorf("the summary lists %d of %d misses: %v", listed, misses, err)
	}
}
