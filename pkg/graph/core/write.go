package core

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"
)

// WriteEdges writes a matches file: one label<TAB>label line for each edge, with the labels
// as their file wrote them. If the roster is bipartite, the left end comes first.
// A label is quoted, as in CSV, only if it would not otherwise read back.
func (g *Graph) WriteEdges(w io.Writer, edges []Edge) error {
	return g.roster.writeEdges(w, edges, g.roster.bipartite)
}

// WriteEdges is like [Graph.WriteEdges], but always puts U first, as a host does with its own vertex.
func (r *Roster) WriteEdges(w io.Writer, edges []Edge) error { return r.writeEdges(w, edges, false) }

func (r *Roster) writeEdges(w io.Writer, edges []Edge, lowFirst bool) error {
	out := r.newTSVWriter(w)
	out.lowFirst = lowFirst
	return out.write(edges)
}

func (r *Roster) newTSVWriter(w io.Writer) *edgeWriter {
	return newEdgeWriter(w, r.Len(), func(v uint32) string { return quote(r.Name(v), "\t\r\n") })
}

// Write writes the graph as a two-column edge list that graph.Read gives back exactly.
// Its counts and isolated vertices are in comments, which other tools skip. Any weights are a third column.
func (g *Graph) Write(w io.Writer) error {
	banner := fmt.Sprintf("# billboard graph v%d: %d vertices, %d edges\n", g.fileVersion(), g.NumVertices(), g.NumEdges())
	vertices := make([]uint32, g.NumVertices())
	for v := range vertices {
		vertices[v] = uint32(v)
	}
	return g.writeLists(w, banner, vertices, true)
}

// WriteLists writes the lists of one host's vertices, in a form that graph.ReadLists gives back
// exactly: a line for each neighbour, with the host's own vertex first, and then any weight.
func (g *Graph) WriteLists(w io.Writer, own []uint32) error {
	if g.Weighted() {
		return g.writeLists(w, "# billboard lists v2: own vertex, then neighbour, then weight\n", own, false)
	}
	return g.writeLists(w, "# billboard lists v1: own vertex, then neighbour\n", own, false)
}

// fileVersion is 2 only where weights need it, so that earlier releases can read any other file.
func (g *Graph) fileVersion() int {
	if g.Weighted() {
		return 2
	}
	return 1
}

func (g *Graph) writeLists(w io.Writer, banner string, vertices []uint32, once bool) error {
	comments := bufio.NewWriter(w)
	fmt.Fprint(comments, banner)
	for _, v := range vertices {
		if g.Degree(v) == 0 {
			fmt.Fprintln(comments, "# isolated vertex: "+strconv.Quote(g.roster.Label(v)))
		}
	}
	if err := comments.Flush(); err != nil {
		return err
	}
	out := newEdgeWriter(w, g.NumVertices(), func(v uint32) string { return quote(g.roster.Label(v), " \t\r\n") })
	if g.Weighted() {
		out.weight = func(e Edge) float64 { return g.Weight(e.U, e.V) }
	}
	const batchSize = 1 << 18
	var batch []Edge
	for _, u := range vertices {
		for _, v := range g.Neighbours(u) {
			if u < v || !once {
				batch = append(batch, Edge{u, v})
			}
		}
		if len(batch) >= batchSize {
			if err := out.write(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return out.write(batch)
}

// quote protects a label that holds a separator, starts like a comment or a quotation, or would be trimmed.
func quote(label, separators string) string {
	if isDigits(label) {
		return label
	}
	first, _ := utf8.DecodeRuneInString(label)
	last, _ := utf8.DecodeLastRuneInString(label)
	if hidden(first) || hidden(last) || strings.ContainsRune("\"'#%", first) || strings.ContainsAny(label, separators) ||
		label == "//" || strings.HasPrefix(label, "// ") || strings.HasPrefix(label, "```") {
		return `"` + strings.ReplaceAll(label, `"`, `""`) + `"`
	}
	return label
}

func hidden(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' || r == '\x1a' }

// isDigits is a quick test for most labels that need no protection.
func isDigits(label string) bool {
	for _, c := range []byte(label) {
		if c-'0' > 9 {
			return false
		}
	}
	return true
}

// An edgeWriter formats edges on all cores and writes them in order.
type edgeWriter struct {
	w         io.Writer
	lowFirst  bool
	weight    func(Edge) float64 // for a third column, if not nil
	separator byte
	// A label of up to seven bytes is packed with its length in the top byte, so that printing
	// it takes one cache miss and one store. Any other entry is an index into long.
	packed  []uint64
	long    []string
	buffers [][]byte
}

func newEdgeWriter(w io.Writer, n int, label func(uint32) string) *edgeWriter {
	out := &edgeWriter{w: w, separator: '\t', packed: make([]uint64, n), buffers: make([][]byte, 2*workers())}
	for v := range out.packed {
		if text := label(uint32(v)); len(text) < 8 {
			word := [8]byte{7: byte(len(text))}
			copy(word[:], text)
			out.packed[v] = binary.LittleEndian.Uint64(word[:])
		} else {
			out.packed[v] = uint64(len(out.long))
			out.long = append(out.long, text)
		}
	}
	return out
}

// write formats one batch of chunks into half of the buffers while it writes out the other half.
func (out *edgeWriter) write(edges []Edge) (err error) {
	const chunk = 1 << 15
	parts := len(out.buffers) / 2
	ready, spare := out.buffers[:0:parts], out.buffers[parts:]
	for err == nil && len(edges)+len(ready) > 0 {
		var wg sync.WaitGroup
		filling := spare[:min(parts, (len(edges)+chunk-1)/chunk)]
		for i := range filling {
			part := edges[:min(chunk, len(edges))]
			edges = edges[len(part):]
			wg.Go(func() { filling[i] = out.format(filling[i][:0], part) })
		}
		for i := 0; i < len(ready) && err == nil; i++ {
			_, err = out.w.Write(ready[i])
		}
		wg.Wait()
		ready, spare = filling, ready
	}
	return err
}

func (out *edgeWriter) format(buf []byte, edges []Edge) []byte {
	var words [256][2]uint64 // fetched ahead, so that the cache misses overlap
	for batch := range slices.Chunk(edges, len(words)) {
		for i, e := range batch {
			if out.lowFirst && e.U > e.V {
				e = Edge{e.V, e.U}
			}
			words[i] = [2]uint64{out.packed[e.U], out.packed[e.V]}
		}
		for i, pair := range words[:len(batch)] {
			buf = append(out.appendLabel(buf, pair[0]), out.separator)
			if buf = out.appendLabel(buf, pair[1]); out.weight != nil {
				buf = append(append(buf, out.separator), formatWeight(out.weight(batch[i]))...)
			}
			buf = append(buf, '\n')
		}
	}
	return buf
}

func (out *edgeWriter) appendLabel(buf []byte, word uint64) []byte {
	if length := int(word >> 56); length > 0 {
		return binary.LittleEndian.AppendUint64(buf, word)[:len(buf)+length]
	}
	return append(buf, out.long[word]...)
}
