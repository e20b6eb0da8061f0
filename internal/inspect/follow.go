package inspect

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"time"

	"github.com/billboard/billboard/internal/files/disk"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

const (
	pollInterval = 100 * time.Millisecond
	// stalledPolls is how long half a round may lie at the end of the file before it is suspected of damage.
	stalledPolls = 10
	// remembered is how many of the last bytes read are compared with the file, to notice that it was rewritten.
	remembered = 256
	// idleAfter is how long an unfinished file may go unwritten and still be called live.
	idleAfter = time.Minute
)

// Follower keeps a [Run] up to date with a file that may not exist yet, and may grow, lose a torn
// tail or be replaced.
type Follower struct {
	path      string
	edges     *Edges
	protocols []protocol.Definition

	// mutex is held while Follow decodes, and let go whenever it reads or waits.
	mutex sync.Mutex
	run   *Run
}

// NewFollower returns a follower of the file at path. The edges may be nil.
func NewFollower(path string, edges *Edges, protocols ...protocol.Definition) *Follower {
	f := &Follower{path: path, edges: edges, protocols: protocols, run: newRun()}
	f.run.following = true
	return f
}

// With calls use with the run as it stands. Nothing else touches the run until use returns.
func (f *Follower) With(use func(*Run)) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	use(f.run)
}

// Follow reads until the context ends, or the file or the edges cannot be read. It calls caughtUp,
// as With would, each time that it finds nothing more to read.
func (f *Follower) Follow(ctx context.Context, caughtUp func(*Run)) error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	for ctx.Err() == nil {
		file, err := disk.OpenShared(f.path)
		if errors.Is(err, fs.ErrNotExist) {
			caughtUp(f.run)
			f.pause(ctx)
			continue
		} else if err != nil {
			return err
		}
		t := &tail{Follower: f, ctx: ctx, file: file, next: newRun(), caughtUp: caughtUp}
		if err := errors.Join(t.follow(), file.Close()); err != nil {
			return err
		}
	}
	return nil
}

func (f *Follower) pause(ctx context.Context) {
	f.mutex.Unlock()
	defer f.mutex.Lock()
	select {
	case <-ctx.Done():
	case <-time.After(pollInterval):
	}
}

// tail is one reading of the file from its start. Its Read waits for more bytes.
type tail struct {
	*Follower
	ctx      context.Context
	file     *os.File
	next     *Run
	caughtUp func(*Run)

	offset int64
	recent []byte // the bytes just before offset
	// waited says that the bytes were read at different times, so they may not belong together.
	waited    bool
	abandoned bool
}

// follow returns when the file should be read afresh.
func (t *tail) follow() error {
	opened, err := t.file.Stat()
	if err != nil {
		return err
	}
	if !opened.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file; name the transcript itself, such as transcript.bin", t.path)
	}
	t.next.following, t.next.behind = true, true
	// A first reading is shown as it goes. A later one takes over only once it has caught up.
	if !t.run.Opened() {
		t.run = t.next
	}
	if err := t.next.read(t, t.edges, t.protocols); err != nil {
		return err
	}
	if t.abandoned || t.next.fault != nil && (t.waited || t.changedSince(opened)) {
		return nil
	}
	if t.waited {
		if opened, err = t.file.Stat(); err != nil {
			return err
		}
	}
	for t.publish(); t.ctx.Err() == nil && !t.changedSince(opened); {
		t.pause(t.ctx)
	}
	return nil
}

func (t *tail) publish() {
	t.run, t.next.behind = t.next, false
	if info, err := t.file.Stat(); err == nil {
		t.run.idle = errors.Is(t.run.fault, transcript.ErrIncomplete) && time.Since(info.ModTime()) > idleAfter
	}
	t.caughtUp(t.run)
}

// changedSince ignores a file that is gone, since what was read is still the best there is to show.
func (t *tail) changedSince(before fs.FileInfo) bool {
	now, err := os.Stat(t.path)
	return err == nil && (!os.SameFile(before, now) || now.Size() != before.Size() || !now.ModTime().Equal(before.ModTime()))
}

func (t *tail) Read(p []byte) (int, error) {
	for polls := 0; !t.abandoned && t.ctx.Err() == nil; polls++ {
		t.mutex.Unlock()
		n, err := t.file.ReadAt(p, t.offset)
		t.mutex.Lock()
		if n > 0 {
			t.offset += int64(n)
			t.recent = append(t.recent, p[max(0, n-remembered):n]...)
			t.recent = t.recent[max(0, len(t.recent)-remembered):]
			return n, nil
		}
		if !errors.Is(err, io.EOF) || t.next.Opened() && t.next.reader.Ended() {
			return 0, err
		}
		if polls == stalledPolls && t.damaged() {
			t.waited = false
			return 0, io.EOF
		}
		t.publish()
		t.pause(t.ctx)
		t.waited, t.abandoned = true, t.rewritten()
	}
	t.abandoned = true
	return 0, transcript.ErrIncomplete
}

// rewritten reports whether the path no longer leads to the bytes that were read.
func (t *tail) rewritten() bool {
	opened, openedErr := t.file.Stat()
	if now, err := os.Stat(t.path); openedErr != nil || err == nil && !os.SameFile(opened, now) {
		return true
	}
	stored := make([]byte, len(t.recent))
	n, _ := t.file.ReadAt(stored, t.offset-int64(len(stored))) // a short read fails the comparison
	return !bytes.Equal(stored[:n], t.recent)
}

// damaged tells a record whose length runs past the end of the file from one that is still being
// written. A reader can tell them apart only when its source ends.
func (t *tail) damaged() bool {
	if t.next.Opened() && t.next.reader.Offset() == t.offset {
		return false
	}
	t.mutex.Unlock()
	defer t.mutex.Lock()
	_, err := transcript.Verify(io.NewSectionReader(t.file, 0, t.offset), AnyTranscript(t.protocols...))
	return err != nil && !errors.Is(err, transcript.ErrIncomplete)
}
