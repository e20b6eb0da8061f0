package member

import (
	"context"
	"time"
)

// gridStep is far longer than a device takes to note a tick.
const gridStep = time.Second

// A grid is the transport of a visit. While a person may be ticking names, it lets requests leave only on the whole steps
// of the device's own clock. Otherwise a curator could answer at once, again and again, and see a gap for each tick.
type grid struct {
	*visit
	start, answered time.Time
}

func (g *grid) Post(ctx context.Context, url string, body []byte) ([]byte, error) {
	clock := g.config.Clock
	if g.ticking() {
		// Half a step is left after each reply, so that one which is timed to the end of a step tests nothing.
		earliest := max(g.answered.Sub(g.start)+gridStep/2, clock.Now().Sub(g.start))
		if err := g.sleep(g.start.Add(earliest.Truncate(gridStep) + gridStep).Sub(clock.Now())); err != nil {
			return nil, err
		}
	}
	reply, err := g.config.Transport.Post(ctx, url, body)
	g.answered = clock.Now()
	return reply, err
}

// ticking reports whether a person may be changing their choices.
func (v *visit) ticking() bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.config.TimeToChoose > 0 && v.offered && !v.fixed && !v.event.Open
}
