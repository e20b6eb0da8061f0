package deploy

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/guide"
	"github.com/billboard/billboard/internal/testing/testenv"
)

// The manual's steps for Kubernetes, and the manifests' own command lines, play a run of picks.
func TestTheKubernetesStepsRunPicks(t *testing.T) {
	testenv.Heavy(t)
	shell := guide.NewShell(t)
	script := fmt.Sprintf(`PATH=%q:$PATH
cp %q/*.yaml .
sed -i.bak 's/value: rising/value: picks/; s/value: "100"/value: "3"/' curator.yaml
for host in n s; do seq -f "$host%%g" 100 > $host-members.txt; done
paste n-members.txt s-members.txt > friends.csv`,
		filepath.Join(testenv.Root(), "deploy", "testdata"), filepath.Join(testenv.Root(), "deploy", "kubernetes"))

	page := guide.Read(t, "docs/reference/deployment.md", "Kubernetes")
	north := page.Replace("files members.txt", "files n-members.txt")
	south := page.Replace("files members.txt", "files s-members.txt", "north", "south", "south", "north")
	steps := []guide.Step{{Script: script}}
	for i, step := range page.Steps {
		if strings.Contains(step.Script, "-n north") {
			steps = append(steps, north.Steps[i], south.Steps[i])
		} else if strings.Contains(step.Script, "-n hub") {
			steps = append(steps, step)
		}
	}
	outputs := shell.Run(t, guide.Guide{Page: page.Page, Steps: steps})

	if last := outputs[len(outputs)-1]; !strings.Contains(last, "picks") {
		t.Errorf("the run was not of picks:\n%s", last)
	}
	// Each of the 100 pairs is matched with a chance of about a half.
	matches, err := os.ReadFile(filepath.Join(shell.Dir, "matches.csv"))
	if err != nil || strings.Count(string(matches), "\n") < 15 {
		t.Errorf("south fetched %q, %v", matches, err)
	}
}
