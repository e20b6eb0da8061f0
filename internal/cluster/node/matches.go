package node

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/files/results"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
)

// deliver writes the results. Those from the run's own copy of the lists are not replaced by those of a file that may have changed since.
func (n *node) deliver(effect engine.Deliver) error {
	n.result.Result = *effect.Result
	matcher := n.result.Reader.Local().(protocol.Matcher)
	n.result.Matches, n.result.Summary, n.result.Confirmed = n.home.Path(MatchesFile), n.home.Path(SummaryFile), matcher.Confirms()
	if n.home.Has(MatchesFile) {
		return nil
	}
	matches, err := effect.Decode()
	if errors.Is(err, protocol.ErrNoSecret) {
		return fmt.Errorf("the run is over, but cannot be decoded: %s is missing or damaged. It is erased once the matches are written, so look for them "+
			"under %s too. To be free for another run, give this one up with 'billboard node abandon'", n.home.Path(SecretFile), n.home.Path("runs"))
	} else if err != nil {
		return err
	}
	n.result.Decoded = []graph.Edge{}
	var weights []float64
	for match := range matches {
		n.result.Decoded = append(n.result.Decoded, graph.Edge{U: match.U, V: match.V})
		if !math.IsNaN(match.Weight) {
			weights = append(weights, match.Weight)
		}
	}
	return n.writeResults(n.result.Decoded, weights, matcher)
}

func byEnds(a, b graph.Edge) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) }

// writeResults ends with [MatchesFile], so that where it exists the others do.
func (n *node) writeResults(matches []graph.Edge, weights []float64, matcher protocol.Matcher) error {
	roster := n.result.Reader.Header().Roster
	loads := results.Loads{Roster: roster, Cap: matcher.Cap, Vertices: n.result.Own, Matches: make([]uint32, roster.Len())}
	for _, match := range matches {
		loads.Matches[match.U]++
	}
	var weight func(graph.Edge) float64
	if len(weights) == len(matches) && (len(matches) > 0 || n.weighted || matcher.Weighted(n.result.Own)) {
		weight = func(match graph.Edge) float64 {
			i, _ := slices.BinarySearchFunc(matches, match, byEnds)
			return weights[i]
		}
	}
	for _, file := range []struct {
		name  string
		write func(io.Writer) error
	}{
		{MatchesCSVFile, func(w io.Writer) error { return roster.WriteMatchesCSV(w, rowsOf(matches, roster), weight) }},
		{ShortFile, loads.WriteShort},
		{SummaryFile, func(w io.Writer) error { return n.writeSummary(w, loads) }},
		{MatchesFile, func(w io.Writer) error { return roster.WriteEdges(w, matches) }},
	} {
		if err := atomicfile.Write(n.home.Path(file.name), atomicfile.Private, file.write); err != nil {
			return err
		}
	}
	return nil
}

// rowsOf leaves out what would be repeated rows: with sides, both ends of a match write it left first.
func rowsOf(matches []graph.Edge, roster *graph.Roster) []graph.Edge {
	if !roster.Bipartite() {
		return matches
	}
	return slices.DeleteFunc(slices.Clone(matches), func(match graph.Edge) bool {
		_, twice := slices.BinarySearchFunc(matches, graph.Edge{U: match.V, V: match.U}, byEnds)
		return twice && match.U > match.V
	})
}

func (n *node) writeSummary(w io.Writer, loads results.Loads) error {
	fmt.Fprintf(w, "What run %s gave the vertices of %s. This is as private as the lists.\n\n", n.result.Run, n.result.Host)
	if why := n.result.Shortfall(); why != "" {
		fmt.Fprintf(w, "%s\n\n", why)
	}
	for _, side := range loads.Sides() {
		side.Print(w)
	}
	_, err := fmt.Fprintf(w, "\n%s has each vertex that is below its cap, and the capacity that it has left. No private matching can\n"+
		"promise a vertex any match. Another run on that capacity spends ε again, and caps drawn from this file would reveal it.\n", ShortFile)
	return err
}
