package node

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// readListFile meets, before the node connects, every error that the file can cause.
func readListFile(path string, options graph.Options) (*graph.ParsedLists, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no list file at %s; put this host's edges there, own vertex first, or name a file with --lists", path)
	} else if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	options.Name = path
	return graph.ParseLists(file, options)
}

// lists are the neighbours of the node's own vertices in one run.
type lists struct {
	own        []uint32
	neighbours func(v uint32) []uint32 // ascending
}

func (l lists) entries() (total int) {
	for _, v := range l.own {
		total += len(l.neighbours(v))
	}
	return total
}

// save stores, for each own vertex, its degree and then the gaps between its neighbours, all as varints.
func (l lists) save(path string, run transcript.RunID) error {
	return writeSecret(path, listsBanner, run, func(stored []byte) []byte {
		stored = slices.Grow(stored, 3*(len(l.own)+l.entries()))
		for _, v := range l.own {
			neighbours, previous := l.neighbours(v), uint32(0)
			stored = binary.AppendUvarint(stored, uint64(len(neighbours)))
			for _, u := range neighbours {
				stored, previous = binary.AppendUvarint(stored, uint64(u-previous)), u
			}
		}
		return stored
	})
}

// decodeLists reads the body that save stored, for a roster of n vertices.
func decodeLists(body []byte, own []uint32, n int) (lists, error) {
	damaged := false
	next := func() uint32 {
		value, size := binary.Uvarint(body)
		if damaged = damaged || size <= 0; !damaged {
			body = body[size:]
		}
		return uint32(value)
	}
	var all []uint32
	start, end := make([]uint32, n), make([]uint32, n)
	for _, v := range own {
		start[v] = uint32(len(all))
		for left, u := next(), uint32(0); left > 0 && !damaged; left-- {
			u += next()
			all = append(all, u)
		}
		end[v] = uint32(len(all))
	}
	if damaged || len(body) > 0 {
		return lists{}, fmt.Errorf("%s does not fit this run; give the run up with 'node abandon'", RunListsFile)
	}
	return lists{own, func(v uint32) []uint32 { return all[start[v]:end[v]:end[v]] }}, nil
}

// writeMatches decodes every own vertex.
func (l lists) writeMatches(path string, board *protocol.Board, roster *graph.Roster) error {
	matches := make([]graph.Edge, 0, l.entries())
	for _, v := range l.own {
		for _, u := range board.Decode(v, l.neighbours(v)) {
			matches = append(matches, graph.Edge{U: v, V: u})
		}
	}
	return atomicfile.Write(path, atomicfile.Private, func(w io.Writer) error { return roster.WriteEdges(w, matches) })
}
