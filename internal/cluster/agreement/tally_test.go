package agreement

import (
	"strings"
	"testing"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

func TestTheEndOfAnOldCallDoesNotUndoANewOne(t *testing.T) {
	tally := NewTally(2, 2)
	old := tally.Accept(0)
	latest := tally.Accept(0)
	if tally.Leave(0, old); tally.Accepted() != 1 {
		t.Error("the acceptance was lost")
	}
	if tally.Leave(0, latest); tally.Accepted() != 0 {
		t.Error("the acceptance outlived its call")
	}
}

func TestAHostThatHasAnsweredCannotAlsoRefuse(t *testing.T) {
	tally := NewTally(2, 1)
	tally.Answered(0)
	tally.Leave(0, tally.Accept(0))
	tally.Leave(0, tally.Arrive(0))
	if tally.Refuse(0, RefusedBudget); tally.Refused() != 0 || !tally.Met() {
		t.Errorf("%d refused and %d accepted", tally.Refused(), tally.Accepted())
	}
}

func TestAVerdictListsRefusalsFirstAndNotTooMany(t *testing.T) {
	tally := NewTally(1000, 1000)
	tally.Refuse(999, RefusedPins)
	absentees := tally.Verdict(CalledOff).Absentees
	if len(absentees) != MaxAbsentees || absentees[0].Host != 999 {
		t.Errorf("got %v", absentees)
	}
}

func TestNoNumberInAVerdictIsTrusted(t *testing.T) {
	hostile := Verdict{Absentees: []Absentee{{Host: 1 << 31}, {Refusal: -7}}}
	if lines := Absentees(hostile, []transcript.Host{{Name: "north"}}); len(lines) != 1 || !strings.HasPrefix(lines[0], "north refused, for a reason") {
		t.Errorf("got %q", lines)
	}
}
