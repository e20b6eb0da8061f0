package randomizer

import "fmt"

// Gaps from farCheck up share one wait, and are thinned to their true chance when it runs out.
const farCheck = 63

// Checks makes independent checks with no threshold noise: each fires with probability
// exp(−rate·gap), and always if gap ≤ 0. Checks at one gap share a draw, the number that stay quiet
// before the next fires, so a quiet check costs a subtraction.
type Checks struct {
	// quiet is how many more checks at each gap are known to stay quiet.
	quiet [farCheck + 1]uint32
	// due has a bit for each gap at which the check after those fires.
	due   uint64
	noise Noise
	rate  Rate
	batch uint32
}

// Reset forgets every draw, and readies c for about the given number of checks at a rate.
func (c *Checks) Reset(noise Noise, rate Rate, checks uint32) {
	*c = Checks{noise: noise, rate: rate, batch: max(checks, 1)}
}

// Fires makes one check.
func (c *Checks) Fires(gap int64) bool {
	if quiet := &c.quiet[min(max(gap, 0), farCheck)]; *quiet > 0 {
		*quiet--
		return false
	}
	return c.decide(gap)
}

func (c *Checks) decide(gap int64) bool {
	if gap <= 0 {
		return true
	}
	near := min(gap, farCheck)
	if c.due&(1<<near) == 0 {
		wait := uint32(c.noise.Wait(c.rate, near, int64(c.batch)))
		if wait < c.batch {
			c.due |= 1 << near
		}
		if wait > 0 {
			c.quiet[near] = wait - 1
			return false
		}
	}
	c.due &^= 1 << near
	return gap == near || Bernoulli(c.noise, c.rate, gap-near)
}

// Format keeps the draws out of logs.
func (*Checks) Format(f fmt.State, _ rune) { redact(f, "Checks") }
