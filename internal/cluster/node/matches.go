package node

import (
	"errors"
	"fmt"
	"io"
	"math"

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
	n.result.Decoded = matches
	return n.writeResults(matcher, effect.Weighted)
}

// writeResults finishes [MatchesFile] last, so that where it exists the others do.
func (n *node) writeResults(matcher protocol.Matcher, weighted bool) error {
	roster := n.result.Reader.Header().Roster
	loads := results.Loads{Roster: roster, Cap: matcher.Cap, Vertices: n.result.Own, Matches: make([]uint32, roster.Len())}
	for first := range n.result.Decoded {
		weighted = !math.IsNaN(first.Weight) // an open host has its applicants' weights
		break
	}
	all := func(yield func(graph.Edge, float64) bool) {
		for _, v := range loads.Vertices {
			loads.Matches[v] = 0 // they may be read twice
		}
		for match := range n.result.Decoded {
			loads.Matches[match.U]++
			if !yield(graph.Edge{U: match.U, V: match.V}, match.Weight) {
				return
			}
		}
	}
	write := func(file string, fill func(io.Writer) error) error {
		return atomicfile.Write(n.home.Path(file), atomicfile.Private, fill)
	}
	return write(MatchesFile, func(tsv io.Writer) error {
		err := write(MatchesCSVFile, func(csv io.Writer) error {
			return roster.WriteHostMatches(tsv, csv, graph.HostMatches{Own: loads.Vertices, All: all, Weighted: weighted})
		})
		if err == nil {
			err = write(ShortFile, loads.WriteShort)
		}
		if err != nil {
			return err
		}
		return write(SummaryFile, func(w io.Writer) error { return n.writeSummary(w, loads) })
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
