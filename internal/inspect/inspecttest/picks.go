package inspecttest

import (
	"bytes"
	"testing"

	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

// RecordPicks plays picks with discovery, in turns, among eight hosts that each miss a tenth of the rounds. It returns
// the simulator's own matches too. With open, the mentors of [Market] have no lists; otherwise some lists are one-way.
func RecordPicks(tb testing.TB, open bool) (*Recording, []graph.Edge) {
	tb.Helper()
	epsilon, err := randomizer.ParseEpsilon("2")
	check(tb, err)
	var file bytes.Buffer
	g, request := defaultGraph(tb), sim.Request{
		Params: protocol.Params{Protocol: protocol.Picks, Epsilon: epsilon, B: 2, Turns: true, Discover: true},
		Hosts:  8, Missed: 0.1, Randomness: sim.Seeded(1), Transcript: &file, Network: &sim.Network{OneSided: 0.2},
	}
	if open {
		market := Market(tb)
		g, request.Open, request.Network, request.Params.Weights = market.Graph, graph.Right, nil, market.Params.Weights
	}
	outcome, err := sim.Match(g, request)
	check(tb, err)
	r := &Recording{Graph: g, Transcript: file.Bytes(), Secrets: outcome.Secrets, Run: outcome.Run}
	reader, err := transcript.NewReader(bytes.NewReader(r.Transcript), transcript.Options{})
	for ; err == nil; _, err = reader.Next() {
		r.Ends = append(r.Ends, int(reader.Offset()))
	}
	r.Board = reader.Board()
	r.keepSecrets(tb)
	return r, outcome.Matches
}
