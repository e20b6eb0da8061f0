package guidetest

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/guide"
	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestEventGuide(t *testing.T) {
	testenv.Heavy(t)
	t.Parallel()
	shell := guide.NewShell(t)
	shell.Run(t, guide.Read(t, "docs/guides/events.md").Replace("localhost:8080", "$BILLBOARD_LISTEN"))

	// The curator has gone, and each member still has a result on which both agree.
	matchesOf := func(name string) []string {
		step := guide.Step{Script: "billboard join --json --link " + name + ".txt --dir " + name}
		var result struct{ Matches []string }
		printed := shell.Run(t, guide.Guide{Steps: []guide.Step{step}})[0]
		if err := json.Unmarshal([]byte(printed), &result); err != nil || result.Matches == nil {
			t.Fatalf("%v\n%s", err, printed)
		}
		return result.Matches
	}
	ann, bo := matchesOf("ann"), matchesOf("bo")
	if len(ann)+len(bo) > 0 && !slices.Equal(slices.Concat(ann, bo), []string{"Bo", "Ann"}) {
		t.Errorf("Ann has %q, and Bo %q", ann, bo)
	}
}

func TestTheDemonstrationEndsWithMatches(t *testing.T) {
	testenv.Heavy(t)
	t.Parallel()
	printed := guide.NewShell(t).Run(t, guide.Guide{Steps: []guide.Step{{Script: "billboard demo --unattended"}}})[0]
	// Each of the ring's 7 pairs is matched over 3 times in 4, so the chance that none is lies under 10⁻⁴.
	if !strings.Contains(printed, "matched Simulated member") || !strings.Contains(printed, "Your matches: ") {
		t.Error(printed)
	}
}
