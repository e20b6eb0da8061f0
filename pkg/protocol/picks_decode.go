package protocol

import (
	"slices"
	"sync"

	"github.com/billboard/billboard/pkg/randomizer"
)

// picksReading matches a pair iff, in one round, the post of each end's own host has that end's tag for the other.
type picksReading struct {
	knownKeys
	public *picksPublic
	// heard gives what each known host learned in discovery. It may be called only once that round is over.
	heard []func() heard
	// discovery has those hosts' keys for it, and heardFrom what one of them learned from one sender, by the two indices.
	// One edge's story then costs one key agreement, and not one for each host.
	discovery []func() *pairKeys
	heardFrom sync.Map
}

func (p *picksPublic) newReading(agreements []randomizer.Agreement) (reading, error) {
	known, err := p.hosts.knownKeys(agreements)
	r := &picksReading{knownKeys: known, public: p}
	r.heard, r.discovery = make([]func() heard, len(known.keys)), make([]func() *pairKeys, len(known.keys))
	for host, keys := range known.keys {
		if keys != nil {
			r.discovery[host] = sync.OnceValue(func() *pairKeys { return p.discoveryKeys(keys) })
			r.heard[host] = sync.OnceValue(func() heard { return p.hear(r.discovery[host](), p.everyHost()) })
		}
	}
	return r, err
}

func (r *picksReading) hasDiscovered() bool {
	return r.public.exchangesLists() && r.board.open.Round >= r.public.plan.first
}

// applicants returns the list that discovery gave v, if its host is open.
func (r *picksReading) applicants(v uint32) (others []uint32, weights []float64, open bool) {
	if !r.hasDiscovered() || !r.board.termsOf(v).Open || r.keys[r.index(v)] == nil {
		return nil, nil, false
	}
	others, weights = r.heard[r.index(v)]().applicants(v)
	if r.board.plan.Weights.IsZero() {
		return others, nil, true
	}
	for i, value := range weights {
		weights[i] = r.board.plan.Weights.weightOf(value)
	}
	return others, weights, true
}

func (r *picksReading) mark(marks []bool, m *marker, v uint32, others []uint32) []bool {
	p, keys := r.public, r.keys[r.index(v)]
	switch {
	case p.cast != nil:
		return r.markRehearsed(marks, v, others)
	case keys == nil:
		return m.markEach(marks, v, others)
	}
	for batch := range slices.Chunk(others, coinBatch) {
		var coins [coinBatch]uint64
		for i, block := range keys.drawEach(m.coins, v, batch) {
			coins[i] = block.coin()
		}
		for i, u := range batch {
			m.coins.cipher = keys.with(r.index(u))
			_, matched := r.matchedIn(m.coins, coins[i], v, u)
			marks = append(marks, matched)
		}
	}
	return marks
}

// markRehearsed asks the host, since a rehearsal may have no tags.
func (r *picksReading) markRehearsed(marks []bool, v uint32, others []uint32) []bool {
	var matches []uint32
	if host := r.public.cast[r.index(v)]; host != nil && host.shards != nil {
		matches, _ = host.holdings(v)
	}
	for _, u := range others {
		marks = append(marks, slices.Contains(matches, u))
	}
	return marks
}

// matchedIn finds the round in which a pair was matched. It needs no weight: with weights, it tries
// every round from that in which the best weight would have brought the edge.
func (r *picksReading) matchedIn(coins *Coins, coin uint64, u, v uint32) (round int, matched bool) {
	p := r.public
	step := p.plan.steps.Step(coin)
	if step == p.plan.steps.Steps() {
		return 0, false
	}
	_, stopped := r.board.firstToStop(u, v)
	last := min(stopped, r.board.open.Round-1)
	if p.plan.Weights.IsZero() {
		last = min(last, p.plan.roundOf[step])
	}
	for round := p.plan.roundOf[step]; round <= last; round++ {
		if p.picked(coins, round, u, v) && p.picked(coins, round, v, u) {
			return round, true
		}
	}
	return 0, false
}

func (r *picksReading) story(fates []Fate, coins *Coins, e edge) []Fate {
	return r.tell(fates, coins, e, func(known uint32) Fate {
		coin := coins.Draw(e.u, e.v, 0, purposeLevel)
		if round, matched := r.matchedIn(coins, coin, e.u, e.v); matched {
			return Fate{Outcome: Matched, Round: round, Level: -1, By: NoVertex}
		}
		if r.hasDiscovered() {
			var fate Fate
			if e.value, fate = r.discovered(known, e.u+e.v-known, e.value); fate.Outcome != Pending {
				return fate
			}
		}
		return r.whyUnmatched(coins, e, r.public.plan.stepOf(coin, e.value))
	})
}

// discovered returns what the edge from the known end v to u counts as, or a fate other than Pending if there is none.
func (r *picksReading) discovered(v, u uint32, value float64) (float64, Fate) {
	for _, end := range [...]uint32{v, u} {
		if !r.board.termsOf(end).Open && len(r.public.blocks[r.index(end)]) == 0 {
			return 0, Fate{Outcome: Missed, Round: 1, Level: -1, By: end}
		}
	}
	heard, isEdge := r.between(v, u), false
	if r.board.termsOf(v).Open {
		others, values := heard.applicants(v)
		if at := slices.Index(others, u); at >= 0 {
			value, isEdge = values[at], true
		}
	} else if value, isEdge = r.listed(v, u, value); !isEdge {
		return 0, Fate{Outcome: Unlisted, Round: 1, Level: -1, By: v}
	} else {
		value, isEdge = heard.returned(heard.listersOf(v), u, value)
	}
	if !isEdge {
		return 0, Fate{Outcome: Unlisted, Round: 1, Level: -1, By: u}
	}
	return value, Fate{}
}

// between returns what the known host of v learned from that of u.
func (r *picksReading) between(v, u uint32) heard {
	hosts := [2]int{r.index(v), r.index(u)}
	found, known := r.heardFrom.Load(hosts)
	if !known {
		found = r.public.hear(r.discovery[hosts[0]](), hosts[1:])
		r.heardFrom.Store(hosts, found)
	}
	return found.(heard)
}

// listed reports whether v listed u, and with what value. Without the secret of u's host it takes the caller's word.
func (r *picksReading) listed(v, u uint32, value float64) (float64, bool) {
	if r.heard[r.index(u)] == nil {
		return value, true
	}
	listers := r.between(u, v).listersOf(u)
	at, found := slices.BinarySearchFunc(listers, heardListing{listed: u, lister: v}, heardListing.comparePair)
	if !found {
		return 0, false
	}
	return r.board.plan.Weights.meanOf(listers[at].code, listers[at].code), true
}

func (r *picksReading) whyUnmatched(coins *Coins, e edge, step int) Fate {
	p := r.public
	if step == p.plan.steps.Steps() {
		return Fate{Outcome: Never, Round: p.plan.Rounds - 1, Level: -1, By: NoVertex}
	}
	fate := Fate{Round: p.plan.roundOf[step], Level: -1, By: NoVertex}
	first, stopped := r.board.firstToStop(e.u, e.v)
	other := e.u + e.v - first
	switch {
	case stopped < fate.Round:
		fate.Outcome, fate.By = Stopped, first
	case fate.Round >= r.board.open.Round:
		fate.Outcome = Pending
	case !p.posted(fate.Round, r.index(first)):
		fate.Outcome, fate.By = Missed, first
	case !p.posted(fate.Round, r.index(other)):
		fate.Outcome, fate.By = Missed, other
	case !p.picked(coins, fate.Round, first, other):
		fate.Outcome, fate.By = Lost, first
	default:
		fate.Outcome, fate.By = Lost, other
	}
	return fate
}
