package protocol

import (
	"crypto/cipher"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/billboard/billboard/pkg/randomizer"
)

// This file has what the protocols with secret coins share: in round 0 every host releases a key,
// and each two hosts then derive the coins of the pairs between them.

// keyWords is how many releases hold one public key.
const keyWords = int64(len(randomizer.PublicKey{}) / 8)

// secretCoins is the part of a family that follows from the coins being secret.
type secretCoins struct{}

func (secretCoins) begin(*Plan)                         {}
func (secretCoins) thresholdOf(p *Plan, v uint32) int64 { return p.Cap(v) + 1 }
func (secretCoins) warnings(*Plan) []string             { return nil }

func (secretCoins) qualify(p *Plan, promise *Promise) {
	promise.Protected += " This holds, up to a negligible δ, while X25519, AES and the other standard cryptography stay unbroken, " +
		"and if each host's card came from its owner."
	promise.Utility = fmt.Sprintf("No vertex ever has %s, and the hosts of both ends of a match listed it. No size is guaranteed.", p.tooMany())
	if !p.Discover {
		promise.Unprotected += " A host can tell whether others list its own vertices, even those it does not list back. " +
			"From everyone else, whether a listing is returned is protected at 2ε."
	}
}

// parties is what is public about the hosts, by their index in the header.
type parties struct {
	board *Board
	hosts []party
}

type party struct {
	first    uint32 // the vertex under which it releases its words
	vertices int
	quota    int64                 // of tags: one for each place of its vertices
	key      *randomizer.PublicKey // nil until round 0 is over, and for good if it gave none
}

func newParties(b *Board) *parties {
	p := &parties{board: b, hosts: make([]party, 1)}
	if len(b.hostOf) > 0 {
		p.hosts = make([]party, slices.Max(b.hostOf)+1)
	}
	for v := range uint32(b.plan.Vertices) {
		host := p.of(v)
		if host.vertices == 0 {
			host.first = v
		}
		host.vertices++
		host.quota += b.plan.places(b.plan.Cap(v))
	}
	return p
}

// index returns the position of v's host in the header.
func (p *parties) index(v uint32) int {
	if len(p.hosts) == 1 {
		return 0
	}
	return int(p.board.hostOf[v])
}

func (p *parties) of(v uint32) *party { return &p.hosts[p.index(v)] }

// wordsRule judges all the words that one host releases in the open round.
func (p *parties) wordsRule(words []Release) string {
	v := words[0].Vertex
	switch kind, count := p.board.public.wordsOwed(v); {
	case kind != words[0].Kind:
		return "this round takes none from its host"
	case v != p.of(v).first:
		return "it is not its host's first vertex"
	case int64(len(words)) != count:
		return fmt.Sprintf("there are %d, and its host owes %d", len(words), count)
	case kind == Key && !publicKeyOf(words).Usable():
		return "the key is of low order, so it would give no secret"
	case kind != Key && !ascend(words, kind.width()):
		return fmt.Sprintf("its %vs are not sorted", kind)
	}
	return ""
}

// ascend reports whether items of so many words each are sorted by their first word.
func ascend(words []Release, width int) bool {
	for i := width; i < len(words); i += width {
		if uint64(words[i].R) < uint64(words[i-width].R) {
			return false
		}
	}
	return true
}

func publicKeyOf(words []Release) randomizer.PublicKey {
	return randomizer.PublicKey(Payload(words, words[0].Vertex, Key))
}

// recordKeys takes in round 0. The vertices of a host that gave no key stop.
func (p *parties) recordKeys(releases []Release) {
	for words := range groups(releases) {
		if words[0].Kind == Key {
			p.of(words[0].Vertex).key = new(publicKeyOf(words))
		}
	}
	for v := range uint32(p.board.plan.Vertices) {
		if p.of(v).key == nil {
			p.board.stop(v, 0)
		}
	}
}

// HostKey returns the key that the host of v released in round 0, if the coins are secret and it released one.
func (b *Board) HostKey(v uint32) (key randomizer.PublicKey, released bool) {
	p := b.public.parties()
	if p == nil || p.of(v).key == nil {
		return key, false
	}
	return *p.of(v).key, true
}

// keysOf checks that the vertices are one whole host, and returns its side of key agreement.
func (p *parties) keysOf(own []uint32, noise randomizer.Streams) (*pairKeys, error) {
	keyring, ok := noise.(randomizer.Keyring)
	if !ok {
		return nil, fmt.Errorf("%s needs a secret for its coins as well as noise; give it a randomizer.Key", p.board.plan.Protocol)
	}
	foreign := func(v uint32) bool { return p.index(v) != p.index(own[0]) }
	if len(own) == 0 || len(own) != p.of(own[0]).vertices || slices.ContainsFunc(own, foreign) {
		return nil, fmt.Errorf("in %s a host must hold all the vertices that the header gives it, and no others; "+
			"open the board with their hosts", p.board.plan.Protocol)
	}
	return newPairKeys(p, keyring.Agreement(), p.index(own[0]), p.board.run), nil
}

// pairKeys holds the ciphers that one host shares with each host, itself included. It is safe for concurrent use.
type pairKeys struct {
	*parties
	agreement randomizer.Agreement
	own       randomizer.Party
	// name is the run's, or another that is derived from it for a purpose of its own.
	name [32]byte
	// The ciphers of the first hosts are in a table. The rest are in a map, or a simulation of
	// many hosts would take memory in the square of their number.
	first []atomic.Pointer[cipher.Block]
	rest  sync.Map
}

func newPairKeys(p *parties, agreement randomizer.Agreement, index int, name [32]byte) *pairKeys {
	const tabled = 64
	return &pairKeys{
		parties: p, agreement: agreement, own: randomizer.Party{Place: index, Key: agreement.Public()}, name: name,
		first: make([]atomic.Pointer[cipher.Block], min(len(p.hosts), tabled)),
	}
}

// party returns what is public about the host whose keys these are.
func (k *pairKeys) party() *party { return &k.hosts[k.own.Place] }

// announce returns the host's answer to round 0.
func (k *pairKeys) announce() []Release {
	return AppendPayload(nil, k.party().first, Key, k.own.Key[:])
}

// agreeWithAll derives every cipher. Deriving only those that the lists need would take a time that counts them.
func (k *pairKeys) agreeWithAll() { inParallel(len(k.hosts), func(host int) { k.with(host) }) }

// with returns the cipher shared with a host, or nil if that host released no key.
func (k *pairKeys) with(host int) cipher.Block {
	if host < len(k.first) {
		if known := k.first[host].Load(); known != nil {
			return *known
		}
	} else if known, ok := k.rest.Load(host); ok {
		return known.(cipher.Block)
	}
	return k.agree(host)
}

func (k *pairKeys) agree(host int) cipher.Block {
	key := k.hosts[host].key
	if key == nil {
		return nil
	}
	shared := k.agreement.Cipher(k.name, k.own, randomizer.Party{Place: host, Key: *key})
	if host < len(k.first) {
		k.first[host].Store(&shared)
	} else {
		k.rest.Store(host, shared)
	}
	return shared
}

// tag returns the word by which the host's vertex v names u in a round, which only their two hosts can compute.
func (k *pairKeys) tag(coins *Coins, v, u uint32, round int) uint64 {
	coins.cipher = k.with(k.index(u))
	return coins.tag(v, u, round)
}

// neverArrives is the coin of an edge to a host with no key. Every ladder ends below it.
const neverArrives = 1<<64 - 1

// drawEach returns the coins of the host's vertex v with up to coinBatch others, valid until the next draw.
// In separate loops the processor overlaps the encryptions.
func (k *pairKeys) drawEach(coins *Coins, v uint32, others []uint32) []coinBlock {
	var ciphers [coinBatch]cipher.Block
	blocks := coins.blocks[:len(others)]
	for i, u := range others {
		blocks[i].set(v, u, 0, purposeLevel)
		ciphers[i] = k.with(k.index(u))
	}
	for i := range blocks {
		if ciphers[i] != nil {
			ciphers[i].Encrypt(blocks[i][:], blocks[i][:])
		} else {
			blocks[i].setCoin(neverArrives)
		}
	}
	return blocks
}

// ErrForeignSecret is the error for a secret whose public key no host released in this run.
var ErrForeignSecret = errors.New("no host of this run released the key of that secret; " +
	"it is from another run, or its host was dropped in round 0")

// knownKeys has, for a decoder, the keys of each host whose secret it was given.
type knownKeys struct {
	*parties
	keys []*pairKeys
}

func (p *parties) knownKeys(agreements []randomizer.Agreement) (knownKeys, error) {
	holders := map[randomizer.PublicKey][]int{}
	for index, host := range p.hosts {
		if host.key != nil {
			holders[*host.key] = append(holders[*host.key], index)
		}
	}
	known := knownKeys{p, make([]*pairKeys, len(p.hosts))}
	for _, agreement := range agreements {
		if len(holders[agreement.Public()]) == 0 {
			return known, ErrForeignSecret
		}
		for _, index := range holders[agreement.Public()] {
			known.keys[index] = newPairKeys(p, agreement, index, p.board.run)
		}
	}
	return known, nil
}

// knows is also true of a host that released no key, since it has no matches.
func (k knownKeys) knows(v uint32) bool { return k.keys[k.index(v)] != nil || k.of(v).key == nil }

// tell appends an edge's fate, unless its coin is unknown. If both hosts have keys, it calls
// judge with the coins that they share, and with the end whose host's secret is known.
func (k knownKeys) tell(fates []Fate, coins *Coins, e edge, judge func(known uint32) Fate) []Fate {
	own, peer := e.u, e.v
	if k.keys[k.index(own)] == nil {
		own, peer = peer, own
	}
	switch {
	case k.board.open.Round == 0:
		return append(fates, Fate{Outcome: Pending, Level: -1, By: NoVertex})
	case k.of(own).key == nil || k.of(peer).key == nil:
		end, _ := k.board.firstToStop(e.u, e.v)
		return append(fates, Fate{Outcome: Stopped, Level: -1, By: end})
	case k.keys[k.index(own)] == nil:
		return fates
	}
	coins.cipher = k.keys[k.index(own)].with(k.index(peer))
	return append(fates, judge(own))
}
