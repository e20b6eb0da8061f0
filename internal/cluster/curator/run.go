package curator

import (
	"bytes"
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

const reportEvery = 5 * time.Second

// run is the state that the hosts' streams and the clock share.
type run struct {
	id          transcript.RunID
	header      *transcript.Header
	totalRounds int // at most
	metrics     *metrics
	log         hclog.Logger
	resumed     bool // an earlier process began the run

	published atomic.Pointer[publication]
	wake      chan struct{} // tells play or linger to look again
	closing   chan struct{}

	mu      sync.Mutex
	store   *store
	vote    *vote
	absent  map[int]bool // live hosts that have not connected since this process started
	lacking map[int]bool // hosts that have not said that they hold the end
}

// publication is what may be served. Streams read it without the lock, so a slow one stalls nobody.
type publication struct {
	whole, light view
	rounds       int
	ended        bool
	superseded   chan struct{}
}

func (p *publication) viewFor(join *pb.Join) view {
	if join.GetLight() {
		return p.light
	}
	return p.whole
}

func newRun(s *store, quorum int, m *metrics, log hclog.Logger) *run {
	r := &run{
		id: s.Checkpoint().Run, header: s.Header(), totalRounds: s.Local().MaxRounds(), metrics: m, log: log, store: s,
		wake: make(chan struct{}, 1), closing: make(chan struct{}), absent: map[int]bool{}, lacking: map[int]bool{},
		vote: newVote(len(s.Header().Hosts), quorum),
	}
	for host := range r.header.Hosts {
		r.lacking[host] = true
		if s.Dropped(host) {
			m.dropped.Inc()
		} else {
			r.absent[host] = true
		}
	}
	m.totalRounds.Set(float64(r.totalRounds))
	r.publish()
	r.settle()
	return r
}

func (r *run) publish() {
	r.metrics.rounds.Set(float64(r.store.Rounds()))
	r.metrics.bytes.Set(float64(r.store.Offset()))
	latest := &publication{whole: view{length: r.store.Offset()}, rounds: r.store.Rounds(), ended: r.store.Ended(), superseded: make(chan struct{})}
	if latest.light = latest.whole; r.header.Merged {
		latest.light = lightView(r.store.Offset(), r.store.patches)
	}
	if old := r.published.Swap(latest); old != nil {
		close(old.superseded)
	}
}

func (r *run) ended() bool { return r.published.Load().ended }

func (r *run) nudge() {
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

// strike takes a host off one of the run's lists of those awaited.
func (r *run) strike(awaited map[int]bool, host int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if delete(awaited, host); len(awaited) == 0 {
		r.nudge()
	}
}

// await returns once done reports true, or the timeout passes, or the context ends.
func (r *run) await(ctx context.Context, timeout time.Duration, done func() bool) {
	timer := time.NewTimer(timeout)
	defer timer.Stop()
	for {
		r.mu.Lock()
		finished := done()
		r.mu.Unlock()
		if finished {
			return
		}
		select {
		case <-r.wake:
		case <-timer.C:
			return
		case <-ctx.Done():
			return
		}
	}
}

// offer holds a host's answer for the open round. A host that reconnects repeats its last
// answer, which may be to a round that has closed since.
func (r *run) offer(host int, round uint64, answer transcript.Answer) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	open := uint64(r.store.Rounds())
	switch {
	case r.store.Dropped(host):
		return nil // it learns so from the transcript
	case round > open:
		return fmt.Errorf("round %d is not open yet", round)
	case round+1 == open:
		for _, entry := range r.store.last.Entries {
			if entry.Host == host && !bytes.Equal(entry.Answer.Releases, answer.Releases) {
				return fmt.Errorf("round %d: %w", round, transcript.ErrConflict)
			}
		}
		return nil
	case round < open:
		return fmt.Errorf("round %d closed before this host's latest answer", round)
	}
	if err := r.store.Offer(host, answer); err != nil {
		return err
	}
	if round == 0 {
		r.vote.Answered(host)
		r.settle()
	} else if r.awaited() == 0 {
		r.nudge()
	}
	return nil
}

// play commits each round when every live host has answered it, or its time is up.
func (r *run) play(ctx context.Context, startTimeout, roundTimeout time.Duration) error {
	if !r.ended() {
		deadline := time.Now().Add(startTimeout)
		if err := r.agree(ctx, deadline, roundTimeout); err != nil {
			return err
		}
		r.await(ctx, time.Until(deadline), func() bool { return len(r.absent) == 0 })
		if missing := r.names(r.absent); len(missing) > 0 && ctx.Err() == nil {
			r.log.Warn("starting deadlines although hosts have not connected", "hosts", missing)
		}
	}
	for reported := time.Now(); !r.ended(); {
		r.await(ctx, roundTimeout, func() bool { return r.awaited() == 0 })
		if ctx.Err() != nil {
			return fmt.Errorf("stopped after %d of %d rounds; start the curator again to resume", r.published.Load().rounds, r.totalRounds)
		}
		if err := r.commit(); err != nil {
			return explainWrite(err)
		}
		if time.Since(reported) > reportEvery {
			r.log.Info("running", "round", r.published.Load().rounds, "of", r.totalRounds)
			reported = time.Now()
		}
	}
	return nil
}

func (r *run) commit() error {
	r.mu.Lock()
	defer r.mu.Unlock()
	round, err := r.store.Commit()
	if err != nil {
		return err
	}
	r.store.add(round, r.store.LastSkip())
	r.publish()
	for _, entry := range round.Entries {
		if entry.Dropped {
			r.metrics.dropped.Inc()
			r.log.Warn("dropped a host that gave no answer", "host", r.header.Hosts[entry.Host].Name, "round", round.Round.Round)
		}
	}
	return nil
}

// linger waits for every host to fetch the end.
func (r *run) linger(ctx context.Context, timeout time.Duration) {
	r.await(ctx, timeout, func() bool { return len(r.lacking) == 0 })
	if missing := r.names(r.lacking); len(missing) > 0 {
		r.log.Warn("leaving although hosts have not confirmed the end; --stay serves it for as long as they need", "hosts", missing)
	}
}

func (r *run) names(hosts map[int]bool) []string {
	r.mu.Lock()
	defer r.mu.Unlock()
	var names []string
	for i, host := range r.header.Hosts {
		if hosts[i] {
			names = append(names, host.Name)
		}
	}
	return names
}
