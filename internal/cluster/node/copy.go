package node

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/files/disk"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// verifiedCopy reads the node's own copy of the transcript and then the curator's stream, and adds
// what arrives to the copy once it has been checked. It is synced only at the end: the curator can
// send a lost tail again, and the saved checkpoint is what holds it to the same history.
type verifiedCopy struct {
	file    disk.File
	kept    int64    // the length of the file
	light   bool     // the file is a light copy
	reached bool     // it held the saved checkpoint when it was reopened
	pending [][]byte // arrived, but not yet checked
	read    int64
	remote  io.Reader

	limit int64
	flag  string // that raises the limit
}

// reopen keeps as much of the file as is a sound transcript of the run.
func (c *verifiedCopy) reopen(path string, run transcript.RunID, options transcript.Options) (err error) {
	if c.file, err = disk.OpenFile(path, os.O_RDWR|os.O_CREATE, atomicfile.Private); err != nil {
		return err
	}
	if reader, _ := transcript.Verify(c.file, options); reader != nil && reader.Checkpoint().Run == run {
		c.kept, c.light = reader.Offset(), reader.Light()
		c.reached = options.Checkpoint != nil && reader.Checkpoint().Size >= options.Checkpoint.Size
	}
	return c.file.Truncate(c.kept)
}

func (c *verifiedCopy) create(path string) (err error) {
	c.file, err = disk.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, atomicfile.Private)
	return cannotSave(err)
}

func (c *verifiedCopy) Read(p []byte) (n int, err error) {
	if c.read >= c.limit {
		return 0, refusef("the curator has sent more than the %d MiB that --%s allows", c.limit>>20, c.flag)
	}
	if p = p[:min(int64(len(p)), c.limit-c.read)]; c.read < c.kept {
		n, err = c.file.ReadAt(p[:min(int64(len(p)), c.kept-c.read)], c.read)
	} else {
		n, err = c.remote.Read(p)
		c.pending = append(c.pending, bytes.Clone(p[:n]))
	}
	c.read += int64(n)
	return n, err
}

// keep extends the file to an offset that a checkpoint covers.
func (c *verifiedCopy) keep(offset int64) error {
	for c.kept < offset {
		next := c.pending[0]
		n, err := c.file.WriteAt(next[:min(int64(len(next)), offset-c.kept)], c.kept)
		if err != nil {
			return cannotSave(err)
		}
		c.kept += int64(n)
		if c.pending[0] = next[n:]; n == len(next) {
			c.pending = c.pending[1:]
		}
	}
	return nil
}

func (c *verifiedCopy) close() {
	if c.file != nil {
		_ = c.file.Close() // what matters has been synced
	}
}

// explainRead tells a fault in the transcript from a failure to get it.
func explainRead(err error) error {
	if cause, ok := errors.AsType[refusal](err); ok {
		return cause
	}
	return fmt.Errorf("refusing the curator's transcript: %w", err)
}
