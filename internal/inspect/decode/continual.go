package decode

import (
	"fmt"
	"io"
	"os"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim/stream"
	"github.com/billboard/billboard/pkg/continual"
)

// stream decodes a stream as of any slot.
func (j *job) stream(board *continual.Board) (*Result, error) {
	asOf, err := j.slot(board.Plan().Slots)
	if err != nil {
		return nil, err
	}
	only, err := j.chosenVertex()
	if j.Vertex != "" && err != nil {
		return nil, err
	}
	arrivals, err := j.arrivals(board.Plan())
	if err != nil {
		return nil, err
	}
	roster := j.reader.Header().Roster
	var asked []uint32
	for v := range uint32(roster.Len()) {
		if j.Vertex == "" && len(arrivals[v]) > 0 || j.Vertex != "" && v == only {
			asked = append(asked, v)
		}
	}
	return newResult(matches, roster, asked, func(v uint32) []uint32 { return board.Decode(v, arrivals[v], asOf) }), nil
}

// slot settles the slot to decode. Quiet slots leave no record, so an unfinished transcript vouches
// only for those up to its last round.
func (j *job) slot(slots int64) (int64, error) {
	known := slots
	if !j.reader.Ended() {
		known = j.lastStep
	}
	switch {
	case j.AsOf == nil:
		if known < slots {
			cli.Warn(j.Notes, "decoding as of slot %d, that of the last release; --as-of chooses another", known)
		}
		return known, nil
	case *j.AsOf < 0 || *j.AsOf > slots:
		return 0, cli.Usagef("--as-of is %d; it must be from 0 to %d, this stream's number of slots", *j.AsOf, slots)
	case *j.AsOf > known:
		cli.Warn(j.Notes, "the last release is at slot %d; the result is right only if none is missing up to slot %d", known, *j.AsOf)
	}
	return *j.AsOf, nil
}

func (j *job) arrivals(plan *continual.Plan) ([][]continual.Arrival, error) {
	options := j.Reading
	options.Roster = j.reader.Header().Roster
	switch {
	case j.WholeStream:
		recording, _, err := stream.Record(j.Lists, options)
		if err != nil {
			return nil, err
		}
		return recording.History().Arrivals(plan), nil
	case stream.ByVertex(plan):
		lists, err := j.ownLists()
		if err != nil {
			return nil, err
		}
		return stream.ListArrivals(lists), nil
	}
	data, err := readFile(j.Lists)
	if err != nil {
		return nil, err
	}
	arrivals, err := stream.ReadArrivals(data, plan, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s needs to know when each edge came: give the header and your own rows of a file like that of "+
			"'sim stream --arrivals', or the stream itself with --whole-stream", j.Lists, err, plan.Mechanism)
	}
	return arrivals, nil
}

func readFile(path string) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(os.Stdin)
	}
	return os.ReadFile(path)
}
