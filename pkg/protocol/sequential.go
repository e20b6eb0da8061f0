package protocol

import "github.com/billboard/billboard/pkg/randomizer"

// sequential is the paper's first algorithm. Vertices take turns in a public order, and a turn has
// two rounds: everyone still to come checks its matches, then the proposer picks later neighbours.
// At Tight both use the same monitor, on a count in which one more edge is a persistent difference.
var sequential = definition{
	name:    Sequential,
	Facts:   Facts{Format: 1},
	family:  publicCoins{},
	words:   sequentialWords,
	takes:   []*option{&etaOption},
	flagsIn: Flags,
	tight: func(p *Plan) error {
		p.Rounds = 2 * p.Vertices
		// A quiet vertex may gain one more match before its next check, hence one less slack than rising.
		return p.calibrateMonitors(1, 1)
	},
	paper:   calibrateSequentialPaper,
	theorem: sequentialTheorem,
	analysis: func(p *Plan) analysis {
		n := float64(p.Vertices)
		return analysis{checks: n*float64(p.TopLevel+1) + n*(n+1)/2, share: 1}
	},
	newPublic: func(b *Board) public {
		return newSequentialPublic(b, b.coins.Order(b.plan.Vertices, purposeTurn))
	},
}

type sequentialPublic struct {
	publicBoard
	order []uint32 // the vertex of each turn
	turn  []uint32 // the turn of each vertex
	index []uint16 // of each vertex that has proposed
}

func newSequentialPublic(b *Board, order []uint32) *sequentialPublic {
	p := &sequentialPublic{publicBoard: newPublicBoard(b), order: order, turn: make([]uint32, len(order)), index: make([]uint16, len(order))}
	for turn, v := range order {
		p.turn[v] = uint32(turn)
	}
	return p
}

func (p *sequentialPublic) schedule(round int) Schedule {
	phases := [...]Phase{Flags, Turn}
	return Schedule{Round: round, Phase: phases[round%2], Step: int64(round / 2), Vertex: p.order[round/2]}
}

func (*sequentialPublic) chances() int { return 1 }

// join makes one shard of the whole host, since a turn is too little work to divide.
func (p *sequentialPublic) join(l lists, noise randomizer.Streams) (hosting, error) {
	return shards[shard](newShards(l, len(p.order), noise, p.newShard)), nil
}

func (p *sequentialPublic) owing() []uint32 {
	if open := &p.board.open; open.Phase == Turn && p.board.Active(open.Vertex) {
		return p.order[open.Step : open.Step+1]
	}
	return nil
}

func (p *sequentialPublic) record(round Round) {
	for _, release := range round.Releases {
		if release.Kind == Index {
			p.index[release.Vertex] = uint16(release.R)
			p.board.deactivate(release.Vertex)
		}
	}
}

func (p *sequentialPublic) refusesNone(v uint32) bool {
	return p.board.stoppedIn[v] == never && p.index[v] == 0
}

// fate matches an edge iff its earlier end proposed with an index that reaches it, while the later end was active.
func (p *sequentialPublic) fate(coins *Coins, e edge, _ int) Fate {
	b, proposer, later := p.board, e.u, e.v
	if p.turn[later] < p.turn[proposer] {
		proposer, later = later, proposer
	}
	level := b.level(coins, proposer, later, 0, purposeLevel)
	fate := Fate{Outcome: Matched, Round: 2*int(p.turn[proposer]) + 1, Level: int(level), By: NoVertex}
	switch {
	case b.stoppedIn[proposer] != never:
		fate.Outcome, fate.By = Stopped, proposer
	case int(b.stoppedIn[later]) < fate.Round:
		fate.Outcome, fate.By = Stopped, later
	case fate.Round >= b.open.Round:
		fate.Outcome = Pending
	case level < p.index[proposer]:
		fate.Outcome, fate.By = Passed, proposer
	}
	return fate
}
