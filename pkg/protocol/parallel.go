package protocol

import (
	"fmt"
	"slices"
)

// parallel is the paper's proposer/receiver algorithm. An iteration has three rounds: flags, the
// proposers' indices and the receivers' indices. An unmatched edge can be a candidate again in every
// iteration, so its difference is persistent only within one, and Tight starts a fresh monitor in each.
var parallel = definition{
	name:    Parallel,
	Facts:   Facts{Format: 1},
	family:  publicCoins{},
	words:   parallelWords,
	takes:   []*option{&etaOption, &iterationsOption},
	flagsIn: Flags,
	tight: func(p *Plan) error {
		if p.Iterations > maxTightIterations {
			return fmt.Errorf("%d iterations would drown the matching in noise; use at most %d", p.Iterations, maxTightIterations)
		}
		if p.Iterations == 0 {
			p.Iterations = defaultIterations(p)
		}
		p.Rounds = 3 * p.Iterations
		return p.calibrateMonitors(p.Iterations, 2)
	},
	paper:   calibrateParallelPaper,
	theorem: parallelTheorem,
	newPublic: func(b *Board) public {
		n := b.plan.Vertices
		return &parallelPublic{publicBoard: newPublicBoard(b), indices: make([][]uint16, n), active: everyVertex(n), proposing: newBitset(n)}
	},
}

// defaultIterations is the most, from 2 to 12, whose margin leaves two thirds of the cap.
func defaultIterations(p *Plan) int {
	for iterations := 12; iterations > 2; iterations-- {
		if _, margin := p.monitorNoise(iterations); 3*margin <= p.B {
			return iterations
		}
	}
	return 2
}

type parallelPublic struct {
	publicBoard
	// indices has one entry for each iteration in which the vertex released an index. Those are the
	// first ones, so memory grows with the transcript and not with vertices × iterations.
	indices [][]uint16
	// active and its two halves are as of the last round, ascending.
	active, proposers, receivers []uint32
	// proposing holds the proposers again, to spare a coin for each neighbour.
	proposing bitset
}

func (*parallelPublic) schedule(round int) Schedule {
	phases := [...]Phase{Flags, Proposers, Receivers}
	return Schedule{Round: round, Phase: phases[round%3], Step: int64(round / 3), Vertex: NoVertex}
}

func (p *parallelPublic) chances() int { return p.board.plan.Iterations }

// refusesNone is never enough here, since two vertices may have the same role in every iteration.
func (*parallelPublic) refusesNone(uint32) bool { return false }

func (p *parallelPublic) owing() []uint32 {
	switch p.board.open.Phase {
	case Proposers:
		return p.proposers
	case Receivers:
		return p.receivers
	}
	return nil
}

func proposes(coins *Coins, v uint32, iteration int) bool {
	return coins.Draw(v, v, uint32(iteration), purposeRole)&1 == 1
}

func (p *parallelPublic) record(round Round) {
	for _, release := range round.Releases {
		if release.Kind == Index {
			p.indices[release.Vertex] = append(p.indices[release.Vertex], uint16(release.R))
		}
	}
	stopped := func(v uint32) bool { return !p.board.Active(v) }
	if round.Phase != Flags {
		p.receivers = slices.DeleteFunc(p.receivers, stopped)
		return
	}
	clear(p.proposing)
	p.active, p.proposers, p.receivers = slices.DeleteFunc(p.active, stopped), p.proposers[:0], p.receivers[:0]
	for _, v := range p.active {
		if proposes(p.board.coins, v, int(round.Step)) {
			p.proposers = append(p.proposers, v)
			p.proposing.add(v)
		} else {
			p.receivers = append(p.receivers, v)
		}
	}
}

// indexOf returns v's index in an iteration, if it has released one.
func (p *parallelPublic) indexOf(v uint32, iteration int) (uint16, bool) {
	if iteration >= len(p.indices[v]) {
		return 0, false
	}
	return p.indices[v][iteration], true
}

// fate matches an edge iff its ends have different roles and each one's index reaches it.
func (p *parallelPublic) fate(coins *Coins, e edge, iteration int) Fate {
	b, proposer, receiver, flagsRound := p.board, e.u, e.v, 3*iteration
	if end, stopped := b.firstToStop(proposer, receiver); stopped <= flagsRound {
		return Fate{Stopped, flagsRound, -1, end}
	}
	if b.open.Round <= flagsRound {
		return Fate{Pending, flagsRound + 1, -1, NoVertex}
	}
	if first, second := proposes(coins, proposer, iteration), proposes(coins, receiver, iteration); first == second {
		return Fate{SameRole, flagsRound + 1, -1, NoVertex}
	} else if second {
		proposer, receiver = receiver, proposer
	}
	fate := Fate{Round: flagsRound + 1, Level: int(b.level(coins, proposer, receiver, iteration, purposeProposal))}
	if fate = p.judge(fate, proposer, Stopped, Passed); fate.Outcome != Matched {
		return fate
	}
	fate = Fate{Round: flagsRound + 2, Level: int(b.level(coins, proposer, receiver, iteration, purposeReply))}
	return p.judge(fate, receiver, Lost, Lost)
}

// judge completes a fate with the verdict of one end's index.
func (p *parallelPublic) judge(fate Fate, end uint32, ifDropped, ifShort Outcome) Fate {
	switch index, released := p.indexOf(end, fate.Round/3); {
	case fate.Round >= p.board.open.Round:
		fate.Outcome, fate.By = Pending, NoVertex
	case !released:
		fate.Outcome, fate.By = ifDropped, end
	case fate.Level < int(index):
		fate.Outcome, fate.By = ifShort, end
	default:
		fate.Outcome, fate.By = Matched, NoVertex
	}
	return fate
}
