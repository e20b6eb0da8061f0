// Package collect gathers the records that a reader finds, numbers their names, and folds them into a graph.
package collect

import "github.com/billboard/billboard/pkg/graph/core"

// A Kind says what a record is.
type Kind uint8

// The kinds of record.
const (
	Edge   Kind = iota // two names
	List               // a vertex and any number of neighbours
	Vertex             // one name, declared apart from any edge
	Slot               // no names
)

// A Record is valid only during the call that it is passed to.
type Record struct {
	Kind  Kind
	Line  int
	Names [][]byte
	Side  core.Side // of the first name
	Time  float64

	Weights  []float64 // of the edge to each neighbour, if the file is read with weights
	Unjoined int       // how many of the last names are only vertices, with no edge to the first
}

// Joined returns the number of edges in the record.
func (r *Record) Joined() int { return max(len(r.Names)-1-r.Unjoined, 0) }

// A Sink receives records in file order.
type Sink interface{ Record(*Record) error }

// Opposite returns the side of a neighbour.
func Opposite(s core.Side) core.Side { return [...]core.Side{core.NoSide, core.Right, core.Left}[s] }
