package core

import (
	"errors"
	"fmt"
)

// ErrIncomplete is wrapped by the error for a transcript that is sound as far as it goes, but stops early.
var ErrIncomplete = errors.New("incomplete: the transcript stops before its last checkpoint; " +
	"the run is unfinished or the file is cut short")

// ErrConflict is wrapped by the error for a host's second, different answer to one round.
var ErrConflict = errors.New("a different answer to this round is already held")

// Error locates a fault in a transcript.
type Error struct {
	Record int64 // counted from 0
	Offset int64 // of the record's first byte
	Round  int   // being read, or −1 for the header and roster
	Err    error
}

func (e *Error) Error() string {
	where := "the header"
	if e.Round >= 0 {
		where = fmt.Sprintf("round %d", e.Round)
	}
	return fmt.Sprintf("record %d (byte %d, %s): %v", e.Record, e.Offset, where, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }
