package decode

import (
	"github.com/billboard/billboard/pkg/protocol"
)

func (j *job) local(board *protocol.Board) (*Result, error) {
	lists, err := j.ownLists()
	if err != nil {
		return nil, err
	}
	return newResult(matches, lists.Roster(), lists.Own, func(v uint32) []uint32 { return board.Decode(v, lists.Neighbours(v)) }), nil
}
