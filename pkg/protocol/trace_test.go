package protocol

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/internal/testing/testenv"
)

// The traces pin coins, schedules, noise and decoding together, and are the worked example in the docs.
func TestGoldenTraces(t *testing.T) {
	// A hub, 0, joined to a path.
	g := oracle.Graph(t, 6, [][2]int{{0, 1}, {0, 2}, {0, 3}, {0, 4}, {0, 5}, {1, 2}, {2, 3}, {3, 4}})
	words := map[Outcome]string{Matched: "matched", Stopped: "not offered, stopped:", Passed: "passed over by", SameRole: "same role", Lost: "lost at"}
	for _, name := range Protocols() {
		board := NewBoard(must(NewPlan(6, loose(name, 3))), Seed{3})
		var trace bytes.Buffer
		fmt.Fprintf(&trace, "%s %v\n", name, board.plan.Settings())
		for _, round := range playOut(t, board, soloHosts(board, g.Neighbours, 1)...) {
			fmt.Fprintln(&trace, round.Describe())
			for _, release := range round.Releases {
				fmt.Fprintf(&trace, "  public   vertex %d: %v %d\n", release.Vertex, release.Kind, release.R)
			}
			for edge := range g.Edges() {
				for _, fate := range board.Explain(edge.U, edge.V) {
					if fate.Round != round.Round {
						continue
					}
					fmt.Fprintf(&trace, "  private  edge %d-%d", edge.U, edge.V)
					if fate.Level >= 0 {
						fmt.Fprintf(&trace, ", level %d", fate.Level)
					}
					fmt.Fprintf(&trace, ": %s", words[fate.Outcome])
					if fate.By != NoVertex {
						fmt.Fprintf(&trace, " %d", fate.By)
					}
					fmt.Fprintln(&trace)
				}
			}
		}
		fmt.Fprintf(&trace, "matching %v\n", board.Matches(g))
		testenv.Golden(t, name+".trace", trace.Bytes())
	}
}
