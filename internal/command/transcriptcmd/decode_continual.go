package transcriptcmd

import (
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim/stream"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/graph"
)

// continualDecoder decodes a stream as of any slot.
type continualDecoder struct {
	asOf        int64
	wholeStream bool
}

func (d *continualDecoder) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.Int64Var(&d.asOf, "as-of", 0, "streams: decode as of the end of this `slot`, counting from 1 (default: the last)")
	flags.BoolVar(&d.wholeStream, "whole-stream", false, "streams: --adjacency is the stream itself, in the order in which it was played")
	onlyFor(cmd, "as-of", continual.Mechanisms()...)
	onlyFor(cmd, "whole-stream", continual.Mechanisms()...)
	cmd.Long += "\n\nFor a stream of edges, your lists need the columns vertex, neighbour and slot, and for marking also\n" +
		"marked (0 or 1), as 'sim stream --arrivals' writes them."
	cmd.Example += "\n  transcript decode stream.bin --adjacency arrivals.csv --vertex 107 --as-of 5000"
}

func (*continualDecoder) handles(name string) bool {
	return slices.Contains(continual.Mechanisms(), name)
}

func (d *continualDecoder) decode(job *decodeJob) error {
	board, roster := job.reader.Rules().(*continual.Board), job.reader.Header().Roster
	asOf, err := d.slot(job, board.Plan().Slots)
	if err != nil {
		return err
	}
	only, err := job.chosenVertex()
	if job.vertex != "" && err != nil {
		return err
	}
	arrivals, err := d.arrivals(job, board.Plan())
	if err != nil {
		return err
	}
	var matches []graph.Edge
	for v := range uint32(roster.Len()) {
		if len(arrivals[v]) > 0 && (job.vertex == "" || v == only) {
			for _, u := range board.Decode(v, arrivals[v], asOf) {
				matches = append(matches, graph.Edge{U: v, V: u})
			}
		}
	}
	return roster.WriteEdges(job.cmd.OutOrStdout(), matches)
}

// slot settles the slot to decode. Quiet slots leave no record, so an unfinished transcript vouches
// only for those up to its last round.
func (d *continualDecoder) slot(job *decodeJob, slots int64) (int64, error) {
	known := slots
	if !job.reader.Ended() {
		known = 0
		if n := len(job.postings); n > 0 {
			known = job.postings[n-1].Step
		}
	}
	switch {
	case !job.cmd.Flags().Changed("as-of"):
		if known < slots {
			cli.Warn(job.cmd.ErrOrStderr(), "decoding as of slot %d, that of the last release; --as-of chooses another", known)
		}
		return known, nil
	case d.asOf < 0 || d.asOf > slots:
		return 0, cli.Usagef("--as-of is %d; it must be from 0 to %d, this stream's number of slots", d.asOf, slots)
	case d.asOf > known:
		cli.Warn(job.cmd.ErrOrStderr(), "the last release is at slot %d; the result is right only if none is missing up to slot %d", known, d.asOf)
	}
	return d.asOf, nil
}

func (d *continualDecoder) arrivals(job *decodeJob, plan *continual.Plan) ([][]continual.Arrival, error) {
	options, err := job.reading.Options()
	if err != nil {
		return nil, err
	}
	options.Roster = job.reader.Header().Roster
	switch {
	case d.wholeStream:
		recording, _, err := stream.Record(job.adjacency, options)
		if err != nil {
			return nil, err
		}
		return recording.History().Arrivals(plan), nil
	case plan.Mechanism == continual.Adjacency:
		lists, err := job.ownLists()
		if err != nil {
			return nil, err
		}
		return stream.ListArrivals(lists), nil
	}
	var data []byte
	if job.adjacency == "-" {
		data, err = io.ReadAll(job.cmd.InOrStdin())
	} else {
		data, err = os.ReadFile(job.adjacency)
	}
	if err != nil {
		return nil, err
	}
	arrivals, err := stream.ReadArrivals(data, plan, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s needs to know when each edge came: give the header and your own rows of a file like that of "+
			"'sim stream --arrivals', or the stream itself with --whole-stream", job.adjacency, err, plan.Mechanism)
	}
	return arrivals, nil
}
