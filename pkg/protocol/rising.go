package protocol

import "github.com/billboard/billboard/pkg/randomizer"

// rising has one round for each level, from the top down. Every active vertex adds that level's
// active neighbours to its offers and checks its monitor. Offers never go down, so one more edge
// makes a persistent difference at each of its ends, and costs γ = ε/2 at each.
var rising = definition{
	name:    Rising,
	Facts:   Facts{Format: 1, Flexible: true},
	family:  publicCoins{},
	words:   risingWords,
	takes:   []*option{&etaOption, &overflowOption},
	flagsIn: Offers,
	tight: func(p *Plan) error {
		if err := p.settleDelays(); err != nil {
			return err
		}
		p.Rounds = p.TopLevel + 1 + p.longestDelay()
		return p.calibrateMonitors(1, 2)
	},
	analysis: func(p *Plan) analysis {
		return analysis{checks: float64(p.Vertices) * float64(p.TopLevel+1), share: 0.5}
	},
	newPublic: func(b *Board) public { return risingPublic{newPublicBoard(b)} },
}

var overflowOption = option{
	refusal: "only " + Rising + " has a softer cap, and %s has none; choose it, or leave out the overflow",
	given:   func(p Params) bool { return p.Overflow != 0 },
	clear:   func(p *Params) { p.Overflow = 0 },
}

// risingPublic needs no state of its own: a vertex's index follows from the round in which it stopped.
type risingPublic struct{ publicBoard }

func (p risingPublic) schedule(round int) Schedule {
	return Schedule{Round: round, Phase: Offers, Step: int64(p.board.plan.Rounds - 1 - round), Vertex: NoVertex}
}

func (p risingPublic) flagValue() int64 { return p.board.open.Step }
func (risingPublic) record(Round)       {}
func (risingPublic) chances() int       { return 1 }

func (p risingPublic) refusesNone(v uint32) bool { return p.board.Active(v) }

// fate matches an edge iff both ends outlast its level's round, that is, iff its level is at least both indices.
func (p risingPublic) fate(coins *Coins, e edge, _ int) Fate {
	b := p.board
	round := b.plan.TopLevel - int(b.level(coins, e.u, e.v, 0, purposeLevel)) + b.plan.delayOf(e.value)
	return b.offerFate(e, round, b.plan.Rounds-1-round)
}

// offerFate matches an edge iff both ends outlast the round in which it arrives.
func (b *Board) offerFate(e edge, round, level int) Fate {
	fate := Fate{Outcome: Matched, Round: round, Level: level, By: NoVertex}
	switch end, stopped := b.firstToStop(e.u, e.v); {
	case stopped < round:
		fate.Outcome, fate.By = Stopped, end
	case stopped == round:
		fate.Outcome, fate.By = Lost, end
	case round >= b.open.Round:
		fate.Outcome = Pending
	}
	return fate
}

type risingShard struct {
	board    *Board
	monitors monitors
	offers   offers
}

func (p risingPublic) join(l lists, noise randomizer.Streams) (hosting, error) {
	return shards[*risingShard](newShards(l, verticesPerShard, noise, p.newShard)), nil
}

func (p risingPublic) newShard(l lists, noise randomizer.Noise) *risingShard {
	b := p.board
	coins, top := b.coins.fork(), uint16(b.plan.TopLevel)
	offers := l.group(b.plan.Rounds, func(rounds []uint16, v uint32, others []uint32, values []float64) []uint16 {
		first := len(rounds)
		rounds = b.appendLevels(rounds, coins, v, others, 0, purposeLevel)
		for i, level := range rounds[first:] {
			rounds[first+i] = top - level
		}
		return b.plan.delay(rounds, values)
	})
	return &risingShard{b, newMonitors(b.plan, noise, l.Vertices, b.plan.Rounds), offers}
}

func (s *risingShard) step(releases []Release) []Release {
	own, other := s.offers.of(s.board.open.Round)
	inactive, bank := s.board.inactive, s.monitors.Bank
	for i, u := range other {
		bank.Add(uint32(own[i]), int64(1-inactive.bit(u)))
	}
	return s.monitors.flags(releases, s.board.open.Step)
}
