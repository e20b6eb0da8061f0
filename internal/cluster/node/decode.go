package node

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/files/results"
	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

const (
	// SecretFile holds what decodes a run of sealed, from before the first answer until the matches are written.
	SecretFile = "sealed.key"
	// MatchesCSVFile is [MatchesFile] for a spreadsheet, with a header and the weights.
	MatchesCSVFile = "matches.csv"
	// ShortFile lists the host's vertices that are below their caps.
	ShortFile = "short.csv"
	// SummaryFile says how many of them got how many matches.
	SummaryFile = "summary.txt"
)

// decode writes the results of a matching, and then lets go of what decoding needed.
func (n *node) decode() error {
	board, written := n.reader.Board(), n.home.Has(MatchesFile)
	if board != nil {
		n.result.Matches, n.result.Summary = n.home.Path(MatchesFile), n.home.Path(SummaryFile)
		n.result.Confirmed = board.Plan().Tags() > 0
	}
	// Matches from the run's own copy of the lists are not replaced by those of a file that may have changed since.
	if board != nil && !written {
		decoder, err := n.decoder(board)
		if err != nil {
			return err
		}
		n.result.Decoded = n.lists.decode(decoder)
		if err := n.writeResults(n.result.Decoded, board.Plan()); err != nil {
			return err
		}
	}
	if err := n.home.Erase(SecretFile); err != nil {
		return err
	}
	return n.home.Remove(RunListsFile)
}

func (n *node) decoder(board *protocol.Board) (*protocol.Decoder, error) {
	if _, released := board.HostKey(n.lists.own[0]); !released {
		return protocol.NewDecoder(board)
	}
	_, secrets, err := secretfile.Read(n.home.Path(SecretFile))
	if err == nil {
		var decoder *protocol.Decoder
		if decoder, err = protocol.NewDecoder(board, secrets...); !errors.Is(err, protocol.ErrForeignSecret) {
			return decoder, err
		}
	}
	return nil, fmt.Errorf("the run is over, but cannot be decoded: %s is missing or damaged. It is erased once the matches are written, so look for them "+
		"under %s too. To be free for another run, give this one up with 'billboard node abandon'", n.home.Path(SecretFile), n.home.Path("runs"))
}

// decode returns the matches of every own vertex, ascending, with that vertex as U.
func (l lists) decode(decoder *protocol.Decoder) []graph.Edge {
	entries := 0
	for _, v := range l.own {
		entries += len(l.neighbours(v))
	}
	matches := make([]graph.Edge, 0, entries) // what is never written is never touched
	for _, v := range l.own {
		var weights []float64
		if l.weights != nil {
			weights = l.weights(v)
		}
		for _, u := range decoder.Decode(v, l.neighbours(v), weights) {
			matches = append(matches, graph.Edge{U: v, V: u})
		}
	}
	return matches
}

// writeResults ends with [MatchesFile], so that where it exists the others do.
func (n *node) writeResults(matches []graph.Edge, plan *protocol.Plan) error {
	roster := n.reader.Header().Roster
	loads := results.Loads{Roster: roster, Cap: plan.Cap, Vertices: n.lists.own, Matches: make([]uint32, roster.Len())}
	for _, match := range matches {
		loads.Matches[match.U]++
	}
	var weight func(graph.Edge) float64
	if n.lists.weights != nil {
		weight = n.lists.weight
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
	order := func(a, b graph.Edge) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) }
	return slices.DeleteFunc(slices.Clone(matches), func(match graph.Edge) bool {
		_, twice := slices.BinarySearchFunc(matches, graph.Edge{U: match.V, V: match.U}, order)
		return twice && match.U > match.V
	})
}

func (n *node) writeSummary(w io.Writer, loads results.Loads) error {
	fmt.Fprintf(w, "What run %s gave the vertices of %s. This is as private as the lists.\n\n", n.result.Run, n.result.Host)
	for _, side := range loads.Sides() {
		side.Print(w)
	}
	_, err := fmt.Fprintf(w, "\n%s has each vertex that is below its cap, and the capacity that it has left. No private matching can\n"+
		"promise a vertex any match. Another run on that capacity spends ε again, and caps drawn from this file would reveal it.\n", ShortFile)
	return err
}
