package core

import (
	"cmp"
	"io"
	"iter"
	"slices"
)

// HostMatches are the matches of one host's vertices.
type HostMatches struct {
	// Own are those vertices, ascending.
	Own []uint32
	// All yields each match and its weight, ascending, with the own vertex as U. It may be read twice.
	All      iter.Seq2[Edge, float64]
	Weighted bool
}

// WriteHostMatches writes what [Roster.WriteEdges] and [Roster.WriteMatchesCSV] would, as the matches come.
// With sides, a match that the host has at both ends gets one row of the CSV.
func (r *Roster) WriteHostMatches(tsv, csv io.Writer, matches HostMatches) error {
	edges := func(yield func(Edge) bool) { matches.All(func(e Edge, _ float64) bool { return yield(e) }) }
	if err := r.writeCSVHeader(csv, edges, matches.Weighted); err != nil {
		return err
	}
	w := matchWriter{HostMatches: matches, tsv: r.newTSVWriter(tsv), csv: csv}
	if r.bipartite || matches.Weighted || !r.needsNoQuotes() {
		w.rows = r.newCSVWriter(csv)
	}
	const batchSize = 1 << 13
	for e, weight := range matches.All {
		w.batch, w.weights = append(w.batch, e), append(w.weights, weight)
		if len(w.batch) < batchSize {
			continue
		}
		if err := w.flush(); err != nil {
			return err
		}
	}
	return w.flush()
}

// needsNoQuotes reports whether both files write every label as it is.
func (r *Roster) needsNoQuotes() bool {
	if isDigits(r.text) {
		return true
	}
	for v := range uint32(r.Len()) {
		if label := r.Label(v); csvCell(label) != label || quote(label, "\t\r\n") != label {
			return false
		}
	}
	return true
}

type matchWriter struct {
	HostMatches
	tsv *edgeWriter
	csv io.Writer
	// rows is nil if the lines of the two files differ only in their separator.
	rows *edgeWriter
	// inner has the matches so far from an own left vertex to an own right one.
	inner []Edge

	batch   []Edge
	weights []float64
	text    []byte
}

func (w *matchWriter) flush() error {
	w.text = w.tsv.format(w.text[:0], w.batch)
	if _, err := w.tsv.w.Write(w.text); err != nil {
		return err
	}
	if w.rows != nil {
		w.formatRows()
	} else {
		for i, c := range w.text {
			w.text[i] = tabToComma[c]
		}
	}
	w.batch, w.weights = w.batch[:0], w.weights[:0]
	_, err := w.csv.Write(w.text)
	return err
}

var tabToComma = func() (table [256]byte) {
	for c := range table {
		table[c] = byte(c)
	}
	table['\t'] = ','
	return table
}()

func byEnds(a, b Edge) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) }

func (w *matchWriter) formatRows() {
	kept := 0
	for i, e := range w.batch {
		if !w.rows.lowFirst || !w.repeats(e) {
			w.batch[kept], w.weights[kept] = e, w.weights[i]
			kept++
		}
	}
	if weights := w.weights; w.Weighted {
		w.rows.weight = func(Edge) (next float64) { // format asks in order
			next, weights = weights[0], weights[1:]
			return next
		}
	}
	w.text = w.rows.format(w.text[:0], w.batch[:kept])
}

// repeats reports whether a match has had a row from its left end.
func (w *matchWriter) repeats(e Edge) (found bool) {
	if e.U > e.V {
		_, found = slices.BinarySearchFunc(w.inner, Edge{e.V, e.U}, byEnds)
	} else if _, own := slices.BinarySearch(w.Own, e.V); own {
		w.inner = append(w.inner, e)
	}
	return found
}
