package engine

import (
	"errors"
	"fmt"
	"io"
	"slices"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

var (
	// ErrTranscript is wrapped by the error for a transcript that breaks a rule, or does not extend the saved checkpoint.
	ErrTranscript = errors.New("refusing the curator's transcript")
	// ErrTooLarge is wrapped by the error for a transcript that passes the [Bounds].
	ErrTooLarge = errors.New("the curator has sent more")
)

// verifiedCopy reads the host's own copy of the transcript and then the curator's, as one unbroken stream. So a curator
// that changes its story between connections fails the same checks as one that changes it within one.
//
// What arrives is added to the copy once it has been checked. The copy is made durable only at the end: the curator can
// send a lost tail again, and the saved checkpoint is what holds it to the same history.
type verifiedCopy struct {
	host   *host
	light  bool
	whole  bool // it was found to hold the whole run
	behind bool // it has lost a checkpoint that the host has answered

	kept    int64    // the length of the copy
	arrived int64    // the offset of the next byte to ask for
	unread  []byte   // up to there
	pending [][]byte // from the curator, and not yet checked

	limit int64
	flag  string // that raises the limit
	// failure is why no more could be had, which is no fault in the transcript.
	failure error
}

// reopen finds how much of the stored copy is a sound transcript of the run. A failure to read it is
// not damage: cutting the copy there could lose a finished run whose curator has left.
func (c *verifiedCopy) reopen() error {
	h, size := c.host, int64(0)
	stored := &verifiedCopy{host: h, kept: 1 << 62, limit: 1 << 62}
	if reader, _ := transcript.Verify(stored, h.options(true)); reader != nil && reader.Checkpoint().Run == h.run {
		c.kept, c.light, c.whole, size = reader.Offset(), reader.Light(), reader.Ended(), reader.Checkpoint().Size
	}
	c.behind = h.saved != nil && size < h.saved.Size && (h.saved.round > 0 || h.saved.answer != noAnswer)
	if errors.Is(stored.failure, io.EOF) {
		return nil
	}
	return stored.failure
}

// rewind starts again from the first byte of the copy.
func (c *verifiedCopy) rewind() { c.arrived, c.unread, c.pending, c.behind = 0, nil, nil, false }

func (c *verifiedCopy) Read(p []byte) (int, error) {
	room := c.limit - (c.arrived - int64(len(c.unread)))
	if room <= 0 {
		c.failure = fmt.Errorf("%w than the %d MiB that --%s allows", ErrTooLarge, c.limit>>20, c.flag)
	} else if len(c.unread) == 0 {
		c.failure = c.refill()
	}
	if c.failure != nil {
		return 0, c.failure
	}
	n := copy(p[:min(int64(len(p)), room)], c.unread)
	c.unread = c.unread[n:]
	return n, nil
}

func (c *verifiedCopy) refill() (err error) {
	var more Bytes
	if c.arrived < c.kept {
		more, err = ask[Bytes](c.host, Reread{c.arrived})
		more.Data = more.Data[:min(int64(len(more.Data)), c.kept-c.arrived)]
	} else {
		more, err = ask[Bytes](c.host, c.fetch())
		c.pending = append(c.pending, more.Data)
	}
	if err == nil && len(more.Data) == 0 {
		return io.EOF
	}
	c.unread, c.arrived = more.Data, c.arrived+int64(len(more.Data))
	return err
}

// fetch asks for what follows all that the host has.
func (c *verifiedCopy) fetch() Fetch {
	h := c.host
	fetch := Fetch{Run: h.run, Offset: max(c.arrived, c.kept), Light: c.light, CatchingUp: c.behind, Fingerprint: h.result.Fingerprint}
	if h.saved != nil {
		fetch.Seen, fetch.Note = h.saved.offset, h.saved.Note
	}
	if h.reader != nil && h.reader.Offset() > fetch.Seen {
		fetch.Seen, fetch.Note = h.reader.Offset(), h.reader.Checkpoint().Note
	}
	return fetch
}

// keep extends the copy to an offset that a checkpoint covers.
func (c *verifiedCopy) keep(offset int64) error {
	for c.kept < offset {
		next := c.pending[0]
		part := next[:min(int64(len(next)), offset-c.kept)]
		if err := c.host.do(Append{File: CopyFile, Offset: c.kept, Data: part}); err != nil {
			return err
		}
		c.kept += int64(len(part))
		if c.pending[0] = next[len(part):]; len(part) == len(next) {
			c.pending = slices.Delete(c.pending, 0, 1)
		}
	}
	return nil
}

// explain tells a fault in the transcript from a failure to get it. It passes nil on.
func (c *verifiedCopy) explain(err error) error {
	switch {
	case err == nil:
		return nil
	case c.failure != nil:
		return c.failure
	}
	return fmt.Errorf("%w: %w", ErrTranscript, err)
}
