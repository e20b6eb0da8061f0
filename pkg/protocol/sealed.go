package protocol

import (
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/randomizer"
)

// sealed keeps each pair's coin secret between its two ends. Round 0 agrees keys. In each later round
// an active vertex counts its matches and the edges that arrive now, and flags unless that count plus
// noise is within its cap. A last round confirms the matches. docs/proofs/sealed.md has the proof.
var sealed = definition{
	name:      Sealed,
	Facts:     Facts{Format: 2, SecretCoins: true, Flexible: true},
	family:    sealedFamily{},
	words:     sealedWords,
	takes:     []*option{&etaOption, &confirmOption},
	flagsIn:   Offers,
	tight:     calibrateSealed,
	newPublic: func(b *Board) public { return newSealedPublic(b) },
}

var confirmOption = option{
	refusal: "only " + Sealed + " confirms its matches in a round of their own, so %s has no confirmation to leave out",
	given:   func(p Params) bool { return p.NoConfirm },
	clear:   func(p *Params) { p.NoConfirm = false },
}

type sealedFamily struct{ secretCoins }

func (sealedFamily) settings(p *Plan) Settings {
	return setting.List[Setting]("eta", p.Eta, "top_level", p.TopLevel, "confirm", !p.NoConfirm)
}

func (f sealedFamily) qualify(p *Plan, promise *Promise) {
	f.secretCoins.qualify(p, promise)
	if p.NoConfirm {
		promise.Utility = fmt.Sprintf("No vertex ever decodes %s. Without confirmation, a one-sided listing can give a false match. "+
			"No size is guaranteed.", p.tooMany())
	}
}

type sealedPublic struct {
	flagsOnly
	board *Board
	plan  *sealedPlan
	hosts *parties
	tags  []tagSet // of each host
	// rounds has, for each level of a coin, the round in which an edge of the best weight arrives, or noRound.
	rounds []uint16
}

func newSealedPublic(b *Board) *sealedPublic {
	p := &sealedPublic{board: b, plan: b.plan.secret.(*sealedPlan), hosts: newParties(b)}
	p.tags = make([]tagSet, len(p.hosts.hosts))
	// A coin has level 0 if its edge never arrives, and level R+1−r if it arrives in round r.
	rungs := []uint64{math.MaxUint64}
	p.rounds = []uint16{noRound}
	for i, t := range slices.Backward(p.plan.rungs[:b.plan.TopLevel]) {
		rungs = append(rungs, t-1) // a coin arrives when it is strictly below t
		p.rounds = append(p.rounds, uint16(i+1))
	}
	b.ladder = newLadder(b.plan.Vertices, rungs)
	return p
}

func (p *sealedPublic) schedule(round int) Schedule {
	phase := Offers
	if round == 0 {
		phase = Keys
	} else if round > len(p.plan.rungs) {
		phase = Confirm
	}
	return Schedule{Round: round, Phase: phase, Step: int64(round), Vertex: NoVertex}
}

// traits lets only flags be merged: privacy rests on who signed the keys, and tags would get no shorter.
func (p *sealedPublic) traits(round int) Traits {
	return Traits{Pinned: round == 0, Signed: round == 0, Mergeable: p.schedule(round).Phase == Offers}
}

func (p *sealedPublic) parties() *parties                { return p.hosts }
func (p *sealedPublic) wordsRule(words []Release) string { return p.hosts.wordsRule(words) }

// rehearse leaves out the confirmation, which changes nothing if both ends list each edge and no host drops out.
func (p *sealedPublic) rehearse() { p.board.rounds = 1 + len(p.plan.rungs) }

// confirming reports whether the board has a round of tags.
func (p *sealedPublic) confirming() bool { return p.board.rounds > 1+len(p.plan.rungs) }

func (p *sealedPublic) wordsOwed(v uint32) (Kind, int64) {
	switch host := p.hosts.of(v); {
	case p.board.open.Phase == Keys:
		return Key, keyWords
	case p.board.open.Phase == Confirm && host.key != nil:
		return Tag, host.quota
	}
	return 0, 0
}

func (p *sealedPublic) maxAnswerSize(own []uint32) int64 {
	words := keyWords
	if p.confirming() {
		words = max(words, p.hosts.of(own[0]).quota)
	}
	return max(plainAnswerSize(own), plainAnswerSize(own[:1])+bytesPerWord*words)
}

func (p *sealedPublic) load(round int, own []uint32) Load {
	switch {
	case round == 0:
		return Load{Words: keyWords}
	case round == 1:
		return Load{Passes: 1, Agreements: len(p.hosts.hosts)}
	case p.schedule(round).Phase == Confirm:
		return Load{Passes: 1, Words: p.hosts.of(own[0]).quota}
	}
	return Load{}
}

func (p *sealedPublic) record(round Round) {
	switch round.Phase {
	case Keys:
		p.hosts.recordKeys(round.Releases)
	case Confirm:
		for words := range groups(round.Releases) {
			if words[0].Kind == Tag {
				p.tags[p.hosts.index(words[0].Vertex)] = newTagSet(words)
			}
		}
	}
}

// appendRounds appends the round in which the edge from a host's vertex v to each of the others arrives, at the best weight.
func (p *sealedPublic) appendRounds(rounds []uint16, keys *pairKeys, coins *Coins, v uint32, others []uint32) []uint16 {
	for batch := range slices.Chunk(others, coinBatch) {
		blocks := keys.drawEach(coins, v, batch)
		for i := range blocks {
			rounds = append(rounds, p.rounds[p.board.ladder.level(blocks[i].coin())])
		}
	}
	return rounds
}

type sealedReading struct {
	knownKeys
	public *sealedPublic
}

func (p *sealedPublic) newReading(agreements []randomizer.Agreement) (reading, error) {
	known, err := p.hosts.knownKeys(agreements)
	return sealedReading{known, p}, err
}

func (r sealedReading) story(fates []Fate, coins *Coins, e edge) []Fate {
	return r.tell(fates, coins, e, func(uint32) Fate { return r.public.fate(coins, e) })
}

func (r sealedReading) mark(marks []bool, m *marker, v uint32, others []uint32) []bool {
	b, keys := r.board, r.keys[r.index(v)]
	if keys == nil {
		return m.markEach(marks, v, others)
	}
	// Most edges arrive too late, which their coins show much faster in a batch.
	m.rounds = r.public.appendRounds(m.rounds[:0], keys, m.coins, v, others)
	until, final := min(int(b.stoppedIn[v]), b.open.Round), m.claims || !r.public.confirming()
	for i, u := range others {
		e := m.edge(v, u, i)
		round := int(m.rounds[i]) + b.plan.delayOf(e.value)
		outlasted := round < until && (!b.inactive.has(u) || round < int(b.stoppedIn[u])) && !b.plan.sameSide(v, u)
		marks = append(marks, outlasted && (final || m.matched(e)))
	}
	return marks
}

// fate needs the coins that the two ends' hosts share.
func (p *sealedPublic) fate(coins *Coins, e edge) Fate {
	b := p.board
	round := int(p.rounds[b.level(coins, e.u, e.v, 0, purposeLevel)])
	if round == noRound {
		return Fate{Outcome: Never, Round: len(p.plan.rungs), Level: -1, By: NoVertex}
	}
	confirms := func(u, v uint32) bool { return p.tags[p.hosts.index(u)].has(coins.tag(u, v, 0)) }
	fate := b.offerFate(e, round+b.plan.delayOf(e.value), -1)
	switch {
	case fate.Outcome != Matched || !p.confirming():
	case !b.Done():
		fate.Outcome = Claimed
	case !confirms(e.u, e.v):
		fate.Outcome, fate.By = Unconfirmed, e.u
	case !confirms(e.v, e.u):
		fate.Outcome, fate.By = Unconfirmed, e.v
	}
	return fate
}
