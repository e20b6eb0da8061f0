package transcriptcmd

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/labelfile"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/graph"
)

// centralDecoder decodes marking, cover and allocation.
type centralDecoder struct {
	marks, degrees string
	printMarks     bool
}

func (d *centralDecoder) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.BoolVar(&d.printMarks, "print-marks", false, "marking: print your own marks, each to be sent to the neighbour that it names")
	flags.StringVar(&d.marks, "marks", "", "marking: the `file` of your neighbours' marks")
	flags.StringVar(&d.degrees, "degrees", "", "node-private cover: the `file` with the degree of each end of your edges")
	onlyFor(cmd, "print-marks", central.Marking)
	onlyFor(cmd, "marks", central.Marking)
	onlyFor(cmd, "degrees", central.Cover)
	cmd.MarkFlagsMutuallyExclusive("print-marks", "marks")
	cmd.Long += "\n\nFor an allocation it prints each bidder's item, and for a cover the ends that cover your edges."
	cmd.Example += `
  transcript decode marking.bin --adjacency mine.txt --marks received.tsv
  transcript decode cover.bin --adjacency mine.txt --degrees degrees.tsv`
}

func (*centralDecoder) handles(name string) bool { return slices.Contains(central.Mechanisms(), name) }

func (d *centralDecoder) decode(job *decodeJob) error {
	if !job.reader.Ended() {
		return fmt.Errorf("part of a billboard of %s would decode wrongly; use the whole transcript", job.reader.Header().Protocol)
	}
	lists, err := job.ownLists()
	if err != nil {
		return err
	}
	switch board := job.reader.Rules().(type) {
	case *central.MarkingBoard:
		return d.decodeMarking(job, board, lists)
	case *central.CoverBoard:
		return d.decodeCover(job, board, lists)
	default:
		return decodeAllocation(job, board.(*central.AllocationBoard), lists)
	}
}

func (d *centralDecoder) decodeMarking(job *decodeJob, board *central.MarkingBoard, lists graph.Lists) error {
	if d.printMarks {
		return labelfile.WriteMarks(job.cmd.OutOrStdout(), lists.Roster(), ownPairs(lists, board.Marks))
	}
	if d.marks == "" {
		return cli.Usagef("marking needs to know which neighbours marked you; name their marks with --marks, and get yours with --print-marks")
	}
	markedBy, err := labelfile.ReadMarks(d.marks, lists.Roster())
	if err != nil {
		return err
	}
	matches := ownPairs(lists, func(v uint32, neighbours []uint32) []uint32 { return board.Decode(v, neighbours, markedBy[v]) })
	return lists.Roster().WriteEdges(job.cmd.OutOrStdout(), matches)
}

func (d *centralDecoder) decodeCover(job *decodeJob, board *central.CoverBoard, lists graph.Lists) (err error) {
	var degrees map[uint32]int
	if board.NeedsDegrees() {
		if d.degrees == "" {
			return cli.Usagef("this cover needs the true degrees of your edges' ends; name them with --degrees")
		}
		if degrees, err = labelfile.ReadDegrees(d.degrees, lists.Roster()); err != nil {
			return err
		}
	}
	var cover []uint32
	for _, v := range lists.Own {
		for _, u := range lists.Neighbours(v) {
			for _, end := range [2]uint32{v, u} {
				if _, listed := degrees[end]; board.NeedsDegrees() && !listed {
					return fmt.Errorf("%s gives no degree for %.40q; list both ends of each of your edges", d.degrees, lists.Roster().Label(end))
				}
			}
			cover = append(cover, board.Decode(central.End{Vertex: v, Degree: degrees[v]}, central.End{Vertex: u, Degree: degrees[u]}))
		}
	}
	slices.Sort(cover)
	return labelfile.WriteVertices(job.cmd.OutOrStdout(), lists.Roster(), slices.Compact(cover))
}

func decodeAllocation(job *decodeJob, board *central.AllocationBoard, lists graph.Lists) error {
	firstItem := uint32(board.Bidders())
	if job.vertex != "" && lists.Own[0] >= firstItem {
		return cli.Usagef("%q is an item, and only a bidder can decode; name a bidder with --vertex", job.vertex)
	}
	return lists.Roster().WriteEdges(job.cmd.OutOrStdout(), ownPairs(lists, func(bidder uint32, neighbours []uint32) []uint32 {
		var list []uint32
		for _, v := range neighbours {
			if v >= firstItem {
				list = append(list, v-firstItem)
			}
		}
		if item := board.Decode(bidder, list); item != central.NoItem {
			return []uint32{firstItem + item}
		}
		return nil
	}))
}
