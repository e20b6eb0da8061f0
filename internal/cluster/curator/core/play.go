package core

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
)

const reportEvery = 5 * time.Second

// ErrMostAbsent is wrapped by the error with which Play stops, in place of giving up on most of the live hosts at once.
var ErrMostAbsent = errors.New("most of the hosts gave no answer")

// Play waits for the hosts to agree, and then closes each round when every host that owes it has answered,
// or its time is up. It returns nil once the run has ended. After any error the run can be opened and played again.
func (r *Run) Play(ctx context.Context) error {
	if !r.windows() && !r.Status().Ended {
		if err := r.start(ctx); err != nil {
			return err
		}
	}
	for reported := time.Now(); !r.Status().Ended; {
		if err := r.await(ctx, &r.clock, r.closeIfDue); err != nil {
			return err
		}
		if status := r.Status(); r.windows() && !status.Ended {
			r.logWindow(status)
		} else if time.Since(reported) > reportEvery {
			r.log.Info("running", "round", status.Rounds, "of", status.TotalRounds)
			reported = time.Now()
		}
	}
	return nil
}

func (r *Run) logWindow(status Status) {
	if status.Paused {
		r.log.Info("paused, for the hosts to compare round 0")
		return
	}
	r.log.Info("opened a round", "round", status.Rounds, "of", status.TotalRounds, "closes", status.Closes.Format(time.RFC3339))
}

// start waits for a quorum and for the hosts to connect, and then starts the open round's time.
func (r *Run) start(ctx context.Context) error {
	patience := newTimeout(time.Now(), r.config.StartTimeout)
	if err := r.agree(ctx, &patience); err != nil {
		return err
	}
	if err := r.awaitOr(ctx, &patience, func() bool { return len(r.absent) == 0 }); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if missing := r.names(func(host int) bool { return r.absent[host] }); len(missing) > 0 {
		r.log.Warn("starting deadlines although hosts have not connected", "hosts", missing)
	}
	defer r.announce(r.published.Load())
	return r.startClock(time.Now())
}

// await calls step, with the lock, whenever something may have changed, until that reports that it is done.
func (r *Run) await(ctx context.Context, c *clock, step func(now time.Time) (done bool, err error)) error {
	for {
		r.mu.Lock()
		done, err := false, r.interruption(ctx)
		if err == nil {
			done, err = step(time.Now())
		}
		sleep := min(c.sleep(time.Now()), tickFor(r.timeout)) // a step may look at a round timeout too
		r.mu.Unlock()
		if done || err != nil {
			return err
		}
		select {
		case <-r.wake:
		case <-time.After(sleep):
		case <-ctx.Done():
		}
	}
}

// awaitOr waits for a condition, or for a clock to run out.
func (r *Run) awaitOr(ctx context.Context, c *clock, happened func() bool) error {
	return r.await(ctx, c, func(now time.Time) (bool, error) { return happened() || c.look(now), nil })
}

// interruption needs the lock.
func (r *Run) interruption(ctx context.Context) error {
	if r.halted == nil && ctx.Err() != nil {
		_ = r.saveWindow() // without it, a restart takes the outage for a little longer than it was
		return fmt.Errorf("stopped after %d of %d rounds; start the curator again to resume",
			r.store.Rounds(), r.store.Local().MaxRounds())
	}
	return r.halted
}

// closeIfDue decides and commits under one hold of the lock, so that no host is told to pay in between.
func (r *Run) closeIfDue(now time.Time) (closed bool, err error) {
	expired, err := r.lookAtClock(now)
	if err != nil {
		return false, explainWrite(err)
	}
	first := r.store.Rounds() == 0
	complete := r.awaited() == 0 && !r.clock.paused && (!first || !r.header.Event.WaitsOut)
	due := complete || expired
	if first && r.vote.holdsOpen(now, due) || !due {
		return false, nil
	}
	if !complete {
		if err := r.checkMostAbsent(); err != nil {
			return false, err
		}
	}
	if err := r.commit(); err != nil {
		r.halt(explainWrite(err))
	}
	return true, r.halted
}

// checkMostAbsent takes the silence of most hosts at once for the curator's own trouble, such as its network.
func (r *Run) checkMostAbsent() error {
	if r.windows() || r.config.DropMost {
		return nil
	}
	// A host that has not paid loses nothing. After a restart, only a refusal shows that it has not.
	atStake := func(host int) bool {
		if r.store.Rounds() > 0 {
			return !r.store.Dropped(host) && !r.givenUp(host)
		}
		return r.vote.MayHavePaid(host) || r.resumed && r.vote.Refusal(host) == agreement.NoRefusal
	}
	live := len(r.names(atStake))
	silent := r.names(func(host int) bool { return atStake(host) && r.store.Awaits(host) })
	if 2*len(silent) <= live {
		return nil
	}
	return fmt.Errorf("%w to round %d within %v: %d of %d (%s). The fault may be the curator's, so nobody has been dropped. "+
		"Check its network and --round-timeout, and start it again to resume; if those hosts are gone for good, add --drop-most",
		ErrMostAbsent, r.store.Rounds(), r.timeout, len(silent), live, sample(silent))
}

func sample(names []string) string {
	const most = 10
	if len(names) > most {
		return strings.Join(names[:most], ", ") + ", …"
	}
	return strings.Join(names, ", ")
}

// commit needs the lock.
func (r *Run) commit() error {
	if r.store.Traits().InTurns {
		if err := r.save(); err != nil {
			return err
		}
	}
	silent := r.silentHosts()
	round, err := r.store.Commit()
	if err != nil {
		return err
	}
	r.store.add(round, r.store.LastSkip())
	clear(r.answered)
	r.noteSilent(silent, round.Round.Round)
	err = r.startClock(time.Now())
	r.publish()
	if r.spool != nil {
		err = errors.Join(err, r.spool.empty())
	}
	return err
}

func (r *Run) silentHosts() (silent []int) {
	for host := 0; len(silent) < r.store.Waiting(); host++ {
		if r.store.Awaits(host) {
			silent = append(silent, host)
		}
	}
	return silent
}

// noteSilent takes the hosts that owed a round an answer, and gave none.
func (r *Run) noteSilent(silent []int, round int) {
	for _, host := range silent {
		name := r.header.Hosts[host].Name
		if r.store.Dropped(host) {
			r.dropped++
			r.log.Warn("dropped a host that gave no answer", "host", name, "round", round)
		} else if !r.lapsed[host] {
			r.lapsed[host] = true
			r.log.Warn("a host missed a round, and may answer a later one", "host", name, "round", round)
		}
	}
}

// Linger waits for every host to fetch the end: for a round timeout or, with windows, for as long as the context lasts.
func (r *Run) Linger(ctx context.Context) {
	var patience clock
	if !r.windows() {
		patience = newTimeout(time.Now(), r.timeout)
	}
	var missing []string
	_ = r.awaitOr(ctx, &patience, func() bool { // being stopped now is no failure
		missing = r.names(func(host int) bool { return r.lacking[host] && (!r.windows() || r.joined(host)) })
		return len(missing) == 0
	})
	if len(missing) > 0 {
		r.log.Warn("leaving although hosts have not confirmed the end; --stay serves it for as long as they need", "hosts", missing)
	}
}
