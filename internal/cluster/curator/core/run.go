// Package core is the curator without a transport. A [Run] keeps the transcript, takes the hosts' answers and
// closes each round when it is due. A transport finds out which host is calling, and calls the run's methods,
// which are all safe for concurrent use. Hosts are named by their index in the header.
package core

import (
	"crypto/ed25519"
	"errors"
	"io/fs"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Config describes a run.
type Config struct {
	// Dir must stay locked until the run is closed.
	Dir *ops.Dir
	Key ed25519.PrivateKey
	// Header is that of the run to start, or to resume. If it is nil, the directory's run is resumed, whatever it is.
	Header    *transcript.Header
	Protocols []protocol.Definition
	// NewRun sets a finished run aside and starts another.
	NewRun bool
	// Quorum is how many hosts must accept before any pays, or 0 to play whoever does.
	Quorum int
	// StartTimeout is how long to wait for a quorum, and for every host to connect. A run with windows does not wait.
	StartTimeout time.Duration
	// RoundTimeout is how long a host has to answer. With 0 it fits the largest host.
	RoundTimeout time.Duration
	// DropMost goes on even when that gives up most of the live hosts at once.
	DropMost bool
	// Observe, if set, is given each new status. It must not call the run.
	Observe func(Status)
	Log     hclog.Logger
}

// Run is an open transcript, and the state that the hosts' calls and the clock share.
type Run struct {
	Source
	config  Config
	header  *transcript.Header
	hosts   map[string]int // by key
	timeout time.Duration
	resumed bool // an earlier process began the run
	log     hclog.Logger

	status  atomic.Pointer[watched]
	wake    chan struct{} // tells Play or Linger to look again
	archive archive

	mu    sync.Mutex
	store *store
	spool *spool // nil without windows
	vote  *vote
	clock clock
	// keepsTimetable is set by [Run.KeepTimetable].
	keepsTimetable bool
	// halted ends Play. After it is set nothing more is signed.
	halted error
	attendance
}

// Open starts the transcript, or resumes it. Nothing happens to the run until [Run.Play].
func Open(config Config) (*Run, error) {
	s, err := openStore(config)
	if err != nil {
		return nil, err
	}
	r := &Run{
		config: config, header: s.Header(), hosts: map[string]int{}, resumed: s.resumed, log: config.Log,
		wake: make(chan struct{}, 1), store: s, vote: newVote(len(s.Header().Hosts), config.Quorum),
		attendance: newAttendance(s),
	}
	r.id, r.file = s.Checkpoint().Run, &s.file
	for i, host := range r.header.Hosts {
		r.hosts[string(host.Key)] = i
	}
	r.timeout = r.fitTimeout()
	if err := r.resume(); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Create is Open for a run that is to be played later. It starts no window.
func Create(config Config) (transcript.RunID, error) {
	s, err := openStore(config)
	if err != nil {
		return transcript.RunID{}, err
	}
	return s.Checkpoint().Run, s.file.Close()
}

func (r *Run) resume() error {
	if err := r.checkLost(); err != nil {
		return err
	}
	if r.windows() && !r.store.Ended() {
		if err := errors.Join(r.resumeSpool(), r.resumeWindow(time.Now())); err != nil {
			return explainWrite(err)
		}
	}
	r.publish()
	r.settle()
	return nil
}

// Close closes the run's files, to which every write has been synced.
func (r *Run) Close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.halt(fs.ErrClosed) // a call that is still under way must not write to a directory that has been let go
	_ = r.store.file.Close()
	if r.spool != nil {
		_ = r.spool.file.Close()
	}
	r.archive.close()
}

// Header must not be changed.
func (r *Run) Header() *transcript.Header { return r.header }

// Host finds a host by its key.
func (r *Run) Host(key ed25519.PublicKey) (host int, known bool) {
	host, known = r.hosts[string(key)]
	return host, known
}

// MaxAnswerSize bounds the bytes of a host's releases. A transport refuses more before it has read them.
func (r *Run) MaxAnswerSize(host int) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.store.MaxAnswerSize(host)
}

// Rules returns the protocol's public state, which may be used only before [Run.Play] or after the end.
func (r *Run) Rules() protocol.Local { return r.store.Local() }

func (r *Run) windows() bool { return r.header.Event.Window > 0 }

func (r *Run) nudge() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// halt needs the lock.
func (r *Run) halt(cause error) {
	if r.halted == nil {
		r.halted = cause
	}
	r.nudge()
}
