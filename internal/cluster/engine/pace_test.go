package engine

import (
	"maps"
	"testing"
	"time"

	"github.com/billboard/billboard/pkg/protocol"
)

func TestAutoPaceKeepsRunsShort(t *testing.T) {
	for rounds, most := range map[int]time.Duration{172: 8 * time.Second, 8078: 100 * time.Second} {
		if pace := autoPace(1010, 4039, rounds); pace < 10*time.Millisecond || pace*time.Duration(rounds) > most {
			t.Errorf("the pace for %d rounds is %v", rounds, pace)
		}
	}
}

// A curator works its timeout out from its own build's pace, so a node's may not drift from it.
func TestAutoPaceIsAsDocumented(t *testing.T) {
	const shares = 2*time.Millisecond + 200*time.Microsecond // for 1,000 of 10,000 vertices
	for rounds, base := range map[int]time.Duration{0: 45, 5: 45, 350: 20, 10_000: 10} {
		if got, want := autoPace(1000, 10_000, rounds), base*time.Millisecond+shares; got != want {
			t.Errorf("the pace for %d rounds is %v, want %v", rounds, got, want)
		}
	}
}

func TestALongerReplayGetsMoreTime(t *testing.T) {
	times := timetable{pace: time.Second}
	if more := times.upTo(1+10*replayedPerPace) - times.upTo(1); more != 10*time.Second {
		t.Errorf("it gets %v more", more)
	}
}

// The bound on a transcript's size counts the rounds that are listed, so they stay listed with no pace.
func TestAnUnpacedHostWaitsForNoLoad(t *testing.T) {
	board := protocol.NewBoard(must(protocol.NewPlan(6, paramsOf(protocol.Sealed))), protocol.Seed{})
	want := map[int]time.Duration{0: 0, 1: 0, board.MaxRounds() - 1: 0}
	if got := newTimetable(0, board, []uint32{0}).longer; !maps.Equal(got, want) {
		t.Errorf("the longer rounds are %v, want %v", got, want)
	}
}
