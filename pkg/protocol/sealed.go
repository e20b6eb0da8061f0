package protocol

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

// sealed keeps each pair's coin secret between its two ends. Round 0 agrees keys. In each later round
// an active vertex counts its matches and the edges that arrive now, and flags unless that count plus
// noise is within its cap. A last round confirms the matches. docs/sealed.md has the proof.
var sealed = definition{
	name:      Sealed,
	flexible:  true,
	tight:     calibrateSealed,
	newPublic: func(b *Board) public { return newSealedPublic(b) },
}

// keyWords is how many releases hold one public key.
const keyWords = len(randomizer.PublicKey{}) / 8

// maxTags keeps the last round within a few gigabytes of memory.
const maxTags = 64_000_000

type sealedPublic struct {
	board *Board
	hosts []sealedParty
	// rounds has, for each level of a coin, the round in which an edge of the best weight arrives, or noRound.
	rounds []uint16
}

// sealedParty is what is public about one host.
type sealedParty struct {
	first    uint32 // the vertex under which it releases its key and its tags
	vertices int
	quota    int64                 // of tags
	key      *randomizer.PublicKey // nil until round 0 is over, and for good if it gave none
	tags     tagSet
}

func newSealedPublic(b *Board) *sealedPublic {
	p := &sealedPublic{board: b, hosts: make([]sealedParty, 1)}
	if len(b.hostOf) > 0 {
		p.hosts = make([]sealedParty, slices.Max(b.hostOf)+1)
	}
	for v := range uint32(b.plan.Vertices) {
		host := &p.hosts[p.place(v)]
		if host.vertices++; host.vertices == 1 {
			host.first = v
		}
		host.quota += b.plan.tagsOf(v)
	}
	p.rounds = []uint16{noRound}
	for round := b.plan.TopLevel; round > 0; round-- {
		p.rounds = append(p.rounds, uint16(round))
	}
	b.sealed = p
	return p
}

// sealedRungs gives a coin level 0 if its edge never arrives, and level R+1−r if it arrives in round r.
func sealedRungs(plan *Plan) []uint64 {
	rungs := []uint64{math.MaxUint64}
	for _, t := range slices.Backward(plan.sealed.rungs[:plan.TopLevel]) {
		rungs = append(rungs, t-1) // a coin arrives when it is strictly below t
	}
	return rungs
}

// place returns that of v's host.
func (p *sealedPublic) place(v uint32) int {
	if len(p.hosts) == 1 {
		return 0
	}
	return int(p.board.hostOf[v])
}

func (p *sealedPublic) schedule(round int) Schedule {
	phase := Offers
	if round == 0 {
		phase = Keys
	} else if round > len(p.board.plan.sealed.rungs) {
		phase = Confirm
	}
	return Schedule{Round: round, Phase: phase, Step: int64(round), Vertex: NoVertex}
}

func (*sealedPublic) flagValue() int64        { return 0 }
func (*sealedPublic) owing() []uint32         { return nil }
func (*sealedPublic) chances() int            { return 1 }
func (*sealedPublic) refusesNone(uint32) bool { return false }

// wordsOwed returns what the host of v must release as a whole in the open round.
func (p *sealedPublic) wordsOwed(v uint32) (kind Kind, count int64) {
	switch host := &p.hosts[p.place(v)]; {
	case p.board.open.Phase == Keys:
		return Key, int64(keyWords)
	case p.board.open.Phase == Confirm && host.key != nil:
		return Tag, host.quota
	}
	return 0, 0
}

// ruleBrokenBy judges all the releases of a host's key or tags.
func (p *sealedPublic) ruleBrokenBy(words []Release) string {
	v := words[0].Vertex
	switch kind, count := p.wordsOwed(v); {
	case kind != words[0].Kind:
		return "this round takes none from its host"
	case v != p.hosts[p.place(v)].first:
		return "it is not its host's first vertex"
	case int64(len(words)) != count:
		return fmt.Sprintf("there are %d, and its host owes %d", len(words), count)
	case kind == Key && !publicKeyOf(words).Usable():
		return "the key is of low order, so it would give no secret"
	case kind == Tag:
		for i := 1; i < len(words); i++ {
			if uint64(words[i].R) < uint64(words[i-1].R) {
				return "its tags are not sorted"
			}
		}
	}
	return ""
}

func publicKeyOf(words []Release) (key randomizer.PublicKey) {
	for i, word := range words {
		binary.BigEndian.PutUint64(key[8*i:], uint64(word.R))
	}
	return key
}

func (p *sealedPublic) record(round Round) {
	if round.Phase == Offers {
		return
	}
	for words := range groups(round.Releases) {
		switch host := &p.hosts[p.place(words[0].Vertex)]; words[0].Kind {
		case Key:
			host.key = new(publicKeyOf(words))
		case Tag:
			host.tags = newTagSet(words)
		}
	}
	if round.Phase == Keys {
		for v := range uint32(p.board.plan.Vertices) {
			if p.hosts[p.place(v)].key == nil {
				p.board.stop(v, 0)
			}
		}
	}
}

// HostKey returns, once round 0 of sealed is over, the key that the host of v released, if it did.
func (b *Board) HostKey(v uint32) (key randomizer.PublicKey, released bool) {
	if b.sealed == nil || b.sealed.hosts[b.sealed.place(v)].key == nil {
		return key, false
	}
	return *b.sealed.hosts[b.sealed.place(v)].key, true
}

// fate needs the coins that the two ends' hosts share.
func (p *sealedPublic) fate(coins *Coins, e edge, _ int) Fate {
	b := p.board
	round := int(p.rounds[b.level(coins, e.u, e.v, 0, purposeLevel)])
	if round == noRound {
		return Fate{Outcome: Never, Round: len(b.plan.sealed.rungs), Level: -1, By: NoVertex}
	}
	fate := b.offerFate(e, round+e.delay, -1)
	switch {
	case fate.Outcome != Matched || b.plan.NoConfirm:
	case !b.Done():
		fate.Outcome = Claimed
	case !p.confirms(coins, e.u, e.v):
		fate.Outcome, fate.By = Unconfirmed, e.u
	case !p.confirms(coins, e.v, e.u):
		fate.Outcome, fate.By = Unconfirmed, e.v
	}
	return fate
}

// confirms reports whether u's host released the tag of its match with v.
func (p *sealedPublic) confirms(coins *Coins, u, v uint32) bool {
	return p.hosts[p.place(u)].tags.has(coins.tag(u, v))
}
