package web

import (
	"context"
	"encoding/binary"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	// nonceLife bounds how long a request that was held up on its way stays good.
	nonceLife = 5 * time.Minute
	// hereFor is how long a member counts as here after a request.
	hereFor = 10 * time.Second
	// organiserHost stands in for the organiser, who is no host.
	organiserHost = -1
)

// An epoch names one process, whose nonces no other accepts. So nothing about them need outlast a restart.
type epoch [16]byte

func newEpoch() epoch {
	random := randomizer.NewKey()
	return epoch(random[:])
}

// A caller is the holder of one link.
type caller struct {
	host     int
	postSize int
	epoch    epoch
	limiter  *rate.Limiter

	mu sync.Mutex
	// served counts the requests that have been admitted, and so is the number of the next.
	served uint64
	seen   time.Time
	// held is the read that is being held back, if there is one.
	held *hold
}

type hold struct{ release context.CancelFunc }

func newCaller(host int, epoch epoch, rounds, postSize int) *caller {
	limiter := rate.NewLimiter(requestsPerSecond, spareRequests+requestsPerRound*rounds)
	return &caller{host: host, postSize: postSize, epoch: epoch, limiter: limiter}
}

// nonce is the epoch, the number of the next request, and the time. It needs no secret: only the caller can sign it.
// Giving it out changes nothing, so someone who replays an old request cannot spoil the caller's next.
func (c *caller) nonce(now time.Time) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	nonce := append(make([]byte, 0, api.NonceSize), c.epoch[:]...)
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nonce, c.served), uint64(now.Unix()))
}

// admit uses up a nonce that the caller has signed.
func (c *caller) admit(nonce [api.NonceSize]byte, now time.Time) api.Refusal {
	c.mu.Lock()
	defer c.mu.Unlock()
	number, issued := binary.BigEndian.Uint64(nonce[len(c.epoch):]), binary.BigEndian.Uint64(nonce[len(c.epoch)+8:])
	if epoch(nonce[:]) != c.epoch || number != c.served || now.Sub(time.Unix(int64(issued), 0)).Abs() > nonceLife {
		return api.Stale
	}
	c.served++
	if !c.limiter.AllowN(now, 1) {
		return api.TooFast
	}
	c.seen = now
	return ""
}

// hold returns the context of a read that waits. It ends any earlier one, so a member ties up one connection at most.
func (c *caller) hold(ctx context.Context) (_ context.Context, done func()) {
	ctx, release := context.WithTimeout(ctx, api.LongestHold)
	this := &hold{release}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.held != nil {
		c.held.release()
	}
	c.held = this
	return ctx, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		if release(); c.held == this {
			c.held, c.seen = nil, time.Now()
		}
	}
}

func (c *caller) here(now time.Time) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.held != nil || now.Sub(c.seen) < hereFor
}
