// Package labelfile reads and writes the small tables that go with a trusted curator's billboard:
// marks, degrees and covers. A row is a line of tab-separated fields, quoted as in CSV where
// needed, and a vertex is written as its roster label.
package labelfile

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/billboard/billboard/pkg/graph"
)

func write[T any](w io.Writer, rows []T, fields func(T) []string) error {
	out := csv.NewWriter(w)
	out.Comma = '\t'
	for _, row := range rows {
		if err := out.Write(fields(row)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// WriteVertices writes one label a line.
func WriteVertices(w io.Writer, roster *graph.Roster, vertices []uint32) error {
	return write(w, vertices, func(v uint32) []string { return []string{roster.Label(v)} })
}

// WriteMarks writes a line for each mark: the vertex that marks, U, and the neighbour that it tells, V.
func WriteMarks(w io.Writer, roster *graph.Roster, marks []graph.Edge) error {
	return write(w, marks, func(mark graph.Edge) []string { return []string{roster.Label(mark.U), roster.Label(mark.V)} })
}

// WriteDegrees writes each vertex with its degree.
func WriteDegrees(w io.Writer, g *graph.Graph) error {
	v := uint32(0)
	return write(w, g.Roster().Labels(), func(label string) []string {
		v++
		return []string{label, strconv.Itoa(g.Degree(v - 1))}
	})
}

// ReadMarks returns, for each vertex, those that marked it.
func ReadMarks(path string, roster *graph.Roster) (map[uint32][]uint32, error) {
	markedBy := map[uint32][]uint32{}
	return markedBy, read(path, roster, "the vertex that it marks", func(marker uint32, label string) error {
		v, err := find(roster, label)
		markedBy[v] = append(markedBy[v], marker)
		return err
	})
}

// ReadDegrees returns the degrees that a file lists.
func ReadDegrees(path string, roster *graph.Roster) (map[uint32]int, error) {
	degrees := map[uint32]int{}
	return degrees, read(path, roster, "its degree", func(v uint32, field string) error {
		degree, err := strconv.Atoi(field)
		if err != nil || degree < 0 {
			return fmt.Errorf("the degree %.40q is not a whole number of 0 or more", field)
		}
		if earlier, listed := degrees[v]; listed && earlier != degree {
			return fmt.Errorf("%.40q was given the degree %d before; keep one of the two", roster.Label(v), earlier)
		}
		degrees[v] = degree
		return nil
	})
}

func find(roster *graph.Roster, label string) (uint32, error) {
	v, found := roster.Find(label)
	if !found {
		return 0, fmt.Errorf("%.40q is not on the run's roster; use the file that belongs to this run", label)
	}
	return v, nil
}

// read visits rows of a vertex and one more field, which second describes.
func read(path string, roster *graph.Roster, second string, visit func(v uint32, field string) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	in := csv.NewReader(file)
	in.Comma, in.FieldsPerRecord, in.ReuseRecord = '\t', 2, true
	for {
		row, err := in.Read()
		if malformed, ok := errors.AsType[*csv.ParseError](err); ok {
			return fmt.Errorf("%s: line %d: expected a label, a tab and %s", path, malformed.Line, second)
		} else if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		v, err := find(roster, row[0])
		if err == nil {
			err = visit(v, row[1])
		}
		if err != nil {
			line, _ := in.FieldPos(0)
			return fmt.Errorf("%s: line %d: %w", path, line, err)
		}
	}
}
