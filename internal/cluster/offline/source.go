package offline

import (
	"errors"
	"reflect"
	"strings"

	"github.com/billboard/billboard/internal/cluster/engine"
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
