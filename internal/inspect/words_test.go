package inspect_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
)

// Words are optional for an outside protocol, but not for ours.
func TestEveryPartOfARunIsExplained(t *testing.T) {
	eachRun(t, checkExplained)
	for _, open := range []bool{false, true} {
		recording, _ := inspecttest.RecordPicks(t, open)
		checkExplained(t, recording, recording.Read(t, recording.Edges()))
	}
}

func checkExplained(t *testing.T, recording *inspecttest.Recording, run *inspect.Run) {
	summary := run.Summary()
	texts := map[string]string{"the protocol": summary.About}
	for _, setting := range summary.Settings {
		texts["setting "+setting.Name] = setting.Meaning
	}
	for _, total := range summary.Releases {
		texts["kind "+total.Kind] = total.Meaning
	}
	for number := range run.Rounds() {
		round := roundOf(t, run, number)
		texts["phase "+round.Phase] = round.About
		for _, release := range round.Releases.Items {
			texts["a release of "+release.Kind] = release.Meaning
		}
	}
	for v := range uint32(recording.Graph.NumVertices()) {
		for _, chance := range run.Vertex(v, everything).PrivateSide.Chances.Items {
			texts[fmt.Sprint("an edge of ", v, " that is ", chance.Outcome)] = chance.Reason
		}
	}
	for what, text := range texts {
		if text == "" || strings.Contains(text, "{") || strings.Contains(text, "“”") {
			t.Errorf("%s is explained as %q", what, text)
		}
	}
}
