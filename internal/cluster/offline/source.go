package offline

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/graph/native"
)

// layoutWarning says what to do about a list file whose layout was detected, or returns "".
// A detected layout depends on the edges: one odd row can change how all the others are read.
func layoutWarning(file *graph.ParsedLists, options graph.Options) string {
	if file.Declared() {
		return ""
	}
	var missing []string
	for i, given := range []bool{options.Delimiter != "", options.Header != "", len(options.Columns) > 0} {
		if !given {
			missing = append(missing, []string{"--delimiter", "--header", "--columns"}[i])
		}
	}
	warning := "the list file's layout was worked out from its contents, which ε does not cover; " +
		"convert it with 'node import --dir DIR FILE', and run without --lists"
	if len(missing) > 0 {
		warning += ". Or give a table's whole layout, by adding " + strings.Join(missing, ", ")
	}
	return warning
}

// ReadAnyLists reads a list file of any layout for a run, before the node connects. It guesses only where it must.
func ReadAnyLists(path string, options graph.Options) (engine.Source, error) {
	if reflect.ValueOf(options).IsZero() {
		if source, err := node.ReadLists(path); !errors.Is(err, native.ErrOtherFormat) {
			return source, err
		}
	}
	file, err := readListFile(path, options)
	if err != nil {
		return nil, err
	}
	return parsedSource{file, layoutWarning(file, options)}, nil
}

func readListFile(path string, options graph.Options) (*graph.ParsedLists, error) {
	file, err := node.OpenLists(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	options.Name = path
	return graph.ParseLists(file, options)
}

type parsedSource struct {
	*graph.ParsedLists
	warning string
}

func (p parsedSource) Warning() string { return p.warning }

func (p parsedSource) Number(roster *graph.Roster, own []uint32) (func(uint32) []uint32, func(uint32) []float64) {
	numbered, _ := p.OnOwn(roster, own)
	if !numbered.Weighted() {
		return numbered.Neighbours, nil
	}
	return numbered.Neighbours, numbered.Weights
}

// ErrOpen is the error for giving lists to an open host.
var ErrOpen = errors.New("this host is open, so its vertices take whoever lists them, and it reads no lists")

// checkTerms refuses the lists of a host's vertices if a run would not use them, or would stop at them.
func checkTerms(card hostcard.Card, g *graph.Graph, own []uint32) error {
	if card.Terms.Open {
		return fmt.Errorf("%w; to give it lists, make a new card with 'billboard node init --max-list N' and send it round", ErrOpen)
	}
	entries := 0
	for _, v := range own {
		entries += g.Degree(v)
	}
	if each := card.Terms.MaxList; each > 0 && entries > each*len(own) {
		return fmt.Errorf("%w: they have %d entries, and its --max-list of %d for each vertex allows %d. Shorten them, or make a new card "+
			"with 'billboard node init --max-list N' and send it round. N is public, so choose a round number well above what they need",
			engine.ErrListsTooLong, entries, each, each*len(own))
	}
	return nil
}
