package node

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A Source holds a host's lists by label. Whoever writes the roster could leave a vertex off it to see
// which hosts complain, so numbering them cannot fail.
type Source interface {
	// Weighted must not depend on the edges.
	Weighted() bool
	// Number returns the own vertices' lists, ascending and with no repeats, and their weights or nil.
	Number(roster *graph.Roster, own []uint32) (neighbours func(v uint32) []uint32, weights func(v uint32) []float64)
}

// ReadListFile meets, before the node connects, every error that the file can cause.
func ReadListFile(path string, options graph.Options) (*graph.ParsedLists, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no list file at %s; write this host's edges there with 'billboard node import', or name a file with --lists", path)
	} else if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	options.Name = path
	return graph.ParseLists(file, options)
}

type fileSource struct{ *graph.ParsedLists }

func (f fileSource) Number(roster *graph.Roster, own []uint32) (func(uint32) []uint32, func(uint32) []float64) {
	numbered, _ := f.OnOwn(roster, own)
	if !numbered.Weighted() {
		return numbered.Neighbours, nil
	}
	return numbered.Neighbours, numbered.Weights
}

// lists are the neighbours of the node's own vertices in one run.
type lists struct {
	own        []uint32
	neighbours func(v uint32) []uint32  // ascending
	weights    func(v uint32) []float64 // nil if there are none
}

// weight returns that of an edge which U lists.
func (l lists) weight(edge graph.Edge) float64 {
	i, _ := slices.BinarySearch(l.neighbours(edge.U), edge.V)
	return l.weights(edge.U)[i]
}

// save stores, for each own vertex, its degree and then the gaps between its neighbours, all as varints.
// In version 2, which is for lists with weights, each gap is followed by a little-endian float64.
func (l lists) save(path string, run transcript.RunID) error {
	banner, perEntry, entries := listsBanner, 3, len(l.own)
	if l.weights != nil {
		banner, perEntry = weightedListsBanner, 11
	}
	for _, v := range l.own {
		entries += len(l.neighbours(v))
	}
	return writeSecret(path, banner, run, func(stored []byte) []byte {
		stored = slices.Grow(stored, perEntry*entries)
		for _, v := range l.own {
			neighbours, previous := l.neighbours(v), uint32(0)
			stored = binary.AppendUvarint(stored, uint64(len(neighbours)))
			for i, u := range neighbours {
				if stored, previous = binary.AppendUvarint(stored, uint64(u-previous)), u; l.weights != nil {
					stored = binary.LittleEndian.AppendUint64(stored, math.Float64bits(l.weights(v)[i]))
				}
			}
		}
		return stored
	})
}

// savedLists are what save stored.
type savedLists struct {
	run      transcript.RunID
	body     []byte
	weighted bool
}

// readSavedLists returns nil if the file is missing or damaged.
func readSavedLists(path string) *savedLists {
	for _, banner := range []string{listsBanner, weightedListsBanner} {
		if run, body, ok := readSecret(path, banner); ok {
			return &savedLists{run, body, banner == weightedListsBanner}
		}
	}
	return nil
}

// decode numbers them for a roster of n vertices.
func (s *savedLists) decode(own []uint32, n int) (lists, error) {
	body, damaged := s.body, false
	next := func() uint32 {
		value, size := binary.Uvarint(body)
		if damaged = damaged || size <= 0; !damaged {
			body = body[size:]
		}
		return uint32(value)
	}
	var all []uint32
	var weights []float64
	start, end := make([]uint32, n), make([]uint32, n)
	for _, v := range own {
		start[v] = uint32(len(all))
		for left, u := next(), uint32(0); left > 0 && !damaged; left-- {
			u += next()
			all = append(all, u)
			if damaged = damaged || s.weighted && len(body) < 8; s.weighted && !damaged {
				weights, body = append(weights, math.Float64frombits(binary.LittleEndian.Uint64(body))), body[8:]
			}
		}
		end[v] = uint32(len(all))
	}
	if damaged || len(body) > 0 {
		return lists{}, fmt.Errorf("%s does not fit this run; give the run up with 'billboard node abandon'", RunListsFile)
	}
	l := lists{own: own, neighbours: func(v uint32) []uint32 { return all[start[v]:end[v]:end[v]] }}
	if s.weighted {
		l.weights = func(v uint32) []float64 { return weights[start[v]:end[v]:end[v]] }
	}
	return l, nil
}
