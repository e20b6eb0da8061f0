package decode

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/labelfile"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
)

// staticLists is ownLists for a mechanism that can be decoded only at its end.
func (j *job) staticLists() (graph.Lists, error) {
	if !j.reader.Ended() {
		return graph.Lists{}, fmt.Errorf("part of a billboard of %s would decode wrongly; use the whole transcript", j.reader.Header().Protocol)
	}
	return j.ownLists()
}

func (j *job) marking(board *central.MarkingBoard) (*Result, error) {
	lists, err := j.staticLists()
	if err != nil {
		return nil, err
	}
	if j.PrintMarks {
		return ownResult(marks, lists, func(v uint32) []uint32 { return board.Marks(v, lists.Neighbours(v)) }), nil
	}
	if j.Marks == "" {
		return nil, cli.Usagef("marking needs to know which neighbours marked you; name their marks with --marks, and get yours with --print-marks")
	}
	markedBy, err := labelfile.ReadMarks(j.Marks, lists.Roster())
	if err != nil {
		return nil, err
	}
	return ownResult(matches, lists, func(v uint32) []uint32 { return board.Decode(v, lists.Neighbours(v), markedBy[v]) }), nil
}

func (j *job) cover(board *central.CoverBoard) (*Result, error) {
	lists, err := j.staticLists()
	if err != nil {
		return nil, err
	}
	var degrees map[uint32]int
	if board.NeedsDegrees() {
		if j.Degrees == "" {
			return nil, cli.Usagef("this cover needs the true degrees of your edges' ends; name them with --degrees")
		}
		if degrees, err = labelfile.ReadDegrees(j.Degrees, lists.Roster()); err != nil {
			return nil, err
		}
	}
	var ends []uint32
	for _, v := range lists.Own {
		for _, u := range lists.Neighbours(v) {
			for _, end := range [2]uint32{v, u} {
				if _, listed := degrees[end]; board.NeedsDegrees() && !listed {
					return nil, fmt.Errorf("%s gives no degree for %.40q; list both ends of each of your edges", j.Degrees, lists.Roster().Label(end))
				}
			}
			ends = append(ends, board.Decode(central.End{Vertex: v, Degree: degrees[v]}, central.End{Vertex: u, Degree: degrees[u]}))
		}
	}
	slices.Sort(ends)
	return &Result{form: cover, roster: lists.Roster(), cover: slices.Compact(ends)}, nil
}

func (j *job) allocation(board *central.AllocationBoard) (*Result, error) {
	j.Reading.Bipartite = true
	lists, err := j.staticLists()
	if err != nil {
		return nil, err
	}
	firstItem := uint32(board.Bidders())
	if j.Vertex != "" && lists.Own[0] >= firstItem {
		return nil, cli.Usagef("%q is an item, and only a bidder can decode; name a bidder with --vertex", j.Vertex)
	}
	bidders, _ := slices.BinarySearch(lists.Own, firstItem)
	lists.Own = lists.Own[:bidders]
	return ownResult(items, lists, func(bidder uint32) []uint32 {
		var list []uint32
		for _, v := range lists.Neighbours(bidder) {
			if v >= firstItem {
				list = append(list, v-firstItem)
			}
		}
		if item := board.Decode(bidder, list); item != central.NoItem {
			return []uint32{firstItem + item}
		}
		return nil
	}), nil
}
