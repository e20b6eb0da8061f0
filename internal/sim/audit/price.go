package audit

import (
	"cmp"
	"encoding/binary"
	"math"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A price bounds the chance that a host gives certain answers: from chance up to chance plus missing.
type price struct {
	chance, missing float64
	// miss, if the chance is 0, is the furthest that any draws came.
	miss miss
}

// A miss is the first release in which a host's answers differ from those wanted.
type miss struct {
	round, index int
	// side is −1 or 1 as that release comes out below or above, or 0 if it came out on both sides.
	side int
}

// add counts in the price of some values of a draw, which have the given mass.
func (p *price) add(q price, mass float64, first bool) {
	p.chance, p.missing = p.chance+mass*q.chance, p.missing+mass*q.missing
	switch further := cmp.Or(cmp.Compare(q.miss.round, p.miss.round), cmp.Compare(q.miss.index, p.miss.index)); {
	case p.chance > 0:
		p.miss = miss{}
	case first || further > 0:
		p.miss = q.miss
	case further == 0 && q.miss.side != p.miss.side:
		p.miss.side = 0
	}
}

// width is how far the bounds leave the logarithm of the chance open.
func (p price) width() float64 {
	if p.missing == 0 {
		return 0
	}
	return math.Log1p(p.missing / p.chance)
}

// agrees reports whether two prices can be of the same chance.
func (p price) agrees(q price) bool {
	return p.chance <= (q.chance+q.missing)*(1+Rounding) && q.chance <= (p.chance+p.missing)*(1+Rounding)
}

// missOf compares an answer with the one that is wanted. Its side is 0 if they are equal.
func missOf(round int, got, want []protocol.Release) miss {
	for i := range min(len(got), len(want)) {
		if a, b := got[i], want[i]; a != b {
			return miss{round, i, cmp.Or(cmp.Compare(b.Vertex, a.Vertex), cmp.Compare(b.Kind, a.Kind), cmp.Compare(a.R, b.R))}
		}
	}
	return miss{round, min(len(got), len(want)), cmp.Compare(len(got), len(want))}
}

const (
	// narrow is the most values of a draw that are simply all tried.
	narrow = 8
	// longestScript stops a search that a loop of draws would never let end.
	longestScript = 200
	// everyValue is the thoroughness at which a search assumes nothing.
	everyValue = 64
)

// A search sums the chances of all the draws that lead a host to the wanted answers. It walks the tree of
// draws depth first, and leaves a branch at its first wrong answer.
//
// Short of [everyValue], it assumes two things, which hold where noise is added, compared, rounded or clamped:
//
//   - If both ends of a range of values have the same price, so do those between. It can then halve its way
//     through noise of any width.
//   - If all the values of a draw that fit have the same price, the host forgets that draw after its round.
//     The later rounds are then priced once, and not once for each value.
type search struct {
	// play runs the host with draws from decide, until it gives a wrong answer or goOn, called after a right one, says no.
	play func(decide func(draw) int64, goOn func() bool) (miss, error)
	// filler finishes a step whose draws go past the script.
	filler randomizer.Noise
	// thoroughness is how often each range is halved before anything is assumed.
	thoroughness int
	// tolerance is the share of a sum so far below which the mass of a range is left out.
	tolerance float64
	budget    int64 // of runs

	script    []probe
	forgotten map[site]bool
	// futures has the price of the rounds from some round on, by the draws that the host remembers until then.
	futures map[string]price
	runs    int64
	err     error
}

// A site is where in a run a draw is made.
type site struct{ round, number int }

// run returns the price of the wanted answers.
func (s *search) run() price {
	s.forgotten, s.futures = map[site]bool{}, map[string]price{}
	return s.explore()
}

// explore returns the price, given the draws in the script.
func (s *search) explore() price {
	if s.runs >= s.budget || s.err != nil || len(s.script) > longestScript {
		return price{missing: 1}
	}
	s.runs++
	next, drawn, round := sum{search: s}, 0, 0
	missed, err := s.play(func(d draw) int64 {
		drawn++
		if drawn <= len(s.script) {
			return s.script[drawn-1].value
		}
		if drawn == len(s.script)+1 {
			next.draw, next.site = d, site{round, len(s.script)}
		}
		return d.from(s.filler)
	}, func() bool {
		round++
		return drawn <= len(s.script)
	})
	s.err = err
	switch {
	case drawn <= len(s.script) && missed.side != 0:
		return price{miss: missed}
	case drawn <= len(s.script):
		return price{chance: 1}
	case len(s.script) == 0 || s.script[len(s.script)-1].round == next.round:
		return next.total()
	}
	key := s.remembered(next.round)
	future, known := s.futures[key]
	if !known {
		future = next.total()
		s.futures[key] = future
	}
	return future
}

func (s *search) remembered(round int) string {
	key := binary.AppendUvarint(nil, uint64(round))
	for _, made := range s.script {
		if s.forgotten[made.site] {
			key = append(key, 0)
		} else {
			key = binary.AppendVarint(append(key, 1), made.value)
		}
	}
	return string(key)
}

// A sum goes over the values of one draw, from 0 outwards.
type sum struct {
	*search
	draw
	site
	price price
	// fit is the price of the latest value that fitted. alike counts such values, and is negative if their prices differ.
	fit   price
	alike int
}

// A probe is a value of a draw, and the price given that value.
type probe struct {
	site
	value int64
	price price
}

func (s *sum) try(value int64) probe {
	tried, mass := probe{site: s.site, value: value}, s.mass(value, value)
	if mass == 0 && s.kind == tableDraw {
		return tried
	}
	s.script = append(s.script, tried)
	tried.price = s.explore()
	s.script = s.script[:len(s.script)-1]
	s.price.add(tried.price, mass, value == 0)
	if tried.price.chance+tried.price.missing > 0 {
		if s.alike > 0 && tried.price != s.fit {
			s.alike = math.MinInt
		}
		s.fit, s.alike = tried.price, s.alike+1
	}
	return tried
}

func (s *sum) total() price {
	low, high := s.span()
	thoroughness := s.thoroughness
	if high-low < narrow || s.kind == tableDraw {
		thoroughness = everyValue
	}
	zero := s.try(0)
	for _, end := range [...]int64{high, low} {
		if end != 0 {
			s.between(zero, s.try(end), thoroughness)
		}
	}
	if s.thoroughness < everyValue && s.alike > 1 && s.price.missing <= s.fit.missing {
		s.forgotten[s.site] = true
	}
	return s.price
}

// between adds the values strictly between two that were tried.
func (s *sum) between(near, far probe, thoroughness int) {
	step := int64(cmp.Compare(far.value, near.value))
	if near.value+step == far.value {
		return
	}
	mass := s.mass(near.value+step, far.value-step)
	switch alike := near.price == far.price && (near.price.chance > 0 || near.price.miss.side != 0); {
	case alike && thoroughness <= 0:
		s.price.add(near.price, mass, false)
	case mass <= s.tolerance*s.price.chance || s.runs >= s.budget || s.err != nil:
		s.price.missing += mass
	default:
		middle := s.try(near.value + (far.value-near.value)/2)
		s.between(near, middle, thoroughness-1)
		s.between(middle, far, thoroughness-1)
	}
}
