package audit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

var (
	// ErrReusedDraw is the fault of a protocol that answers two different questions with the same random bits.
	ErrReusedDraw = errors.New("one draw is used twice")
	// ErrNotApplicable is wrapped by the error of a method that cannot judge a protocol.
	ErrNotApplicable = errors.New("the method does not apply")
)

type drawKind uint8

const (
	geometricDraw drawKind = iota
	laplaceDraw
	responseDraw // 1 stands for a lie
	waitDraw
	uniformDraw
	tableDraw
)

// A draw is one request for noise, which fixes the law of its value.
type draw struct {
	kind    drawKind
	rate    randomizer.Rate
	gap     int64
	last    int64 // the largest value of a wait, a uniform draw or a table
	chances []float64
}

func (d draw) equal(e draw) bool {
	return d.kind == e.kind && d.rate == e.rate && d.gap == e.gap && d.last == e.last && slices.Equal(d.chances, e.chances)
}

// from makes the draw with the real samplers.
func (d draw) from(noise randomizer.Noise) int64 {
	switch d.kind {
	case geometricDraw:
		return noise.Geometric(d.rate)
	case laplaceDraw:
		return randomizer.Laplace(noise, d.rate)
	case responseDraw:
		if randomizer.Respond(noise, d.rate, true) {
			return 0
		}
		return 1
	case waitDraw:
		return noise.Wait(d.rate, d.gap, d.last)
	case uniformDraw:
		return int64(noise.Uniform(uint64(d.last) + 1))
	}
	return int64(randomizer.Categorical(noise, d.chances))
}

// decay returns γ, where the chance of a value falls by e^−γ with each step away from 0.
func (d draw) decay() float64 {
	if d.kind != waitDraw {
		return d.rate.Float64()
	}
	exponent := -d.rate.Float64() * float64(d.gap)
	if exponent > -1 {
		return -math.Log(-math.Expm1(exponent))
	}
	return -math.Log1p(-math.Exp(exponent))
}

// reach is how many times 1/γ a draw is followed. The last value stands for those beyond it, of chance e^−40.
const reach = 40

// span returns the least and the greatest value. It always includes 0.
func (d draw) span() (low, high int64) {
	switch d.kind {
	case responseDraw:
		return 0, 1
	case uniformDraw, tableDraw:
		return 0, d.last
	}
	high = int64(min(math.Ceil(reach/d.decay()), 1<<61))
	switch d.kind {
	case waitDraw:
		return 0, min(high, d.last)
	case laplaceDraw:
		return -high, high
	}
	return 0, high
}

// mass returns the chance of the values from a to b, which do not lie on both sides of 0.
func (d draw) mass(a, b int64) (mass float64) {
	a, b = min(max(a, -a), max(b, -b)), max(a, -a, b, -b)
	switch d.kind {
	case uniformDraw:
		return (float64(b-a) + 1) / (float64(d.last) + 1)
	case tableDraw:
		return tableMass(d.chances, int(a), int(b))
	case responseDraw:
		return 1 / (1 + math.Exp(float64(2*a-1)*d.rate.Float64()))
	}
	gamma := d.decay()
	mass = math.Exp(-gamma * float64(a))
	if _, high := d.span(); b < high {
		mass *= -math.Expm1(-gamma * float64(b-a+1))
	}
	if d.kind == laplaceDraw {
		mass /= 1 + math.Exp(-gamma)
	}
	return mass
}

// tableMass gives the outcome after the last of the chances what they leave.
func tableMass(chances []float64, a, b int) (mass float64) {
	rest := 1.0
	for j, chance := range chances {
		rest -= chance
		if a <= j && j <= b {
			mass += chance
		}
	}
	if b == len(chances) {
		mass += max(rest, 0)
	}
	return mass
}

// A tap is one host's streams in one run. It hands each draw to a function, and keeps to the rule
// of real streams that one which is opened again starts again.
type tap struct {
	decide func(draw) int64
	halve  bool
	round  int // set by its user
	made   []madeDraw
	opened []uint64
	// repeated says that a draw was made again, and fault that it could not be.
	repeated bool
	fault    error
}

type madeDraw struct {
	draw
	stream          uint64
	position, round int
	value           int64
}

func (t *tap) Stream(index uint64) randomizer.Noise {
	if slices.Contains(t.opened, index) {
		t.repeated = true
	} else {
		t.opened = append(t.opened, index)
	}
	return &cursor{tap: t, stream: index}
}

// A cursor is an open stream.
type cursor struct {
	*tap
	stream   uint64
	position int
}

func (c *cursor) next(d draw) int64 {
	if c.halve {
		d.rate = d.rate.Scale(2, 1)
	}
	c.position++
	for i := 0; c.repeated && i < len(c.made); i++ {
		if earlier := c.made[i]; earlier.stream == c.stream && earlier.position == c.position {
			if earlier.equal(d) {
				return earlier.value
			}
			c.fault = fmt.Errorf("%w: Stream(%d) was called again, and so began again with the same random bits; "+
				"call it once, in Join, and keep the Noise", ErrReusedDraw, c.stream)
		}
	}
	value := c.decide(d)
	c.made = append(c.made, madeDraw{d, c.stream, c.position, c.round, value})
	return value
}

func (c *cursor) Geometric(rate randomizer.Rate) int64 {
	return c.next(draw{kind: geometricDraw, rate: rate})
}

func (c *cursor) TwoSided(rate randomizer.Rate) int64 {
	return c.next(draw{kind: laplaceDraw, rate: rate})
}

func (c *cursor) Lies(rate randomizer.Rate) bool {
	return c.next(draw{kind: responseDraw, rate: rate}) == 1
}

func (c *cursor) Wait(rate randomizer.Rate, gap, limit int64) int64 {
	if gap <= 0 || limit <= 0 {
		return 0
	}
	return c.next(draw{kind: waitDraw, rate: rate, gap: gap, last: limit})
}

func (c *cursor) Uniform(n uint64) uint64 {
	if n == 0 || n > 1<<63 {
		c.fault = fmt.Errorf("%w: it cannot follow a uniform draw among %d values; use from 1 to 2^63", ErrNotApplicable, n)
		return 0
	}
	return uint64(c.next(draw{kind: uniformDraw, last: int64(n - 1)}))
}

func (c *cursor) Categorical(chances []float64) int {
	return int(c.next(draw{kind: tableDraw, last: int64(len(chances)), chances: slices.Clone(chances)}))
}
