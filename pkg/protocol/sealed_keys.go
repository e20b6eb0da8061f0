package protocol

import (
	"crypto/cipher"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/billboard/billboard/pkg/randomizer"
)

// pairKeys holds the ciphers that one host shares with each host, itself included. It is safe for concurrent use.
type pairKeys struct {
	public    *sealedPublic
	agreement randomizer.Agreement
	own       randomizer.Party
	// The ciphers of the first hosts are in a table. The rest are in a map, or a simulation of
	// many hosts would take memory in the square of their number.
	first []atomic.Pointer[cipher.Block]
	rest  sync.Map
}

func newPairKeys(p *sealedPublic, agreement randomizer.Agreement, place int) *pairKeys {
	const tabled = 64
	own := randomizer.Party{Place: place, Key: agreement.Public()}
	return &pairKeys{public: p, agreement: agreement, own: own, first: make([]atomic.Pointer[cipher.Block], min(len(p.hosts), tabled))}
}

// with returns the cipher shared with the host at a place, or nil if that host released no key.
func (k *pairKeys) with(place int) cipher.Block {
	if place < len(k.first) {
		if known := k.first[place].Load(); known != nil {
			return *known
		}
	} else if known, ok := k.rest.Load(place); ok {
		return known.(cipher.Block)
	}
	return k.agree(place)
}

func (k *pairKeys) agree(place int) cipher.Block {
	key := k.public.hosts[place].key
	if key == nil {
		return nil
	}
	shared := k.agreement.Cipher(k.public.board.run, k.own, randomizer.Party{Place: place, Key: *key})
	if place < len(k.first) {
		k.first[place].Store(&shared)
	} else {
		k.rest.Store(place, shared)
	}
	return shared
}

// appendRounds appends the round in which the edge from the host's vertex v to each of the others arrives,
// at the best weight. In separate loops the processor overlaps the encryptions.
func (k *pairKeys) appendRounds(rounds []uint16, coins *Coins, v uint32, others []uint32) []uint16 {
	var ciphers [coinBatch]cipher.Block
	p := k.public
	for batch := range slices.Chunk(others, coinBatch) {
		blocks := coins.blocks[:len(batch)]
		for i, u := range batch {
			blocks[i].set(v, u, 0, purposeLevel)
			ciphers[i] = k.with(p.place(u))
		}
		for i := range blocks {
			if ciphers[i] != nil {
				ciphers[i].Encrypt(blocks[i][:], blocks[i][:])
			}
		}
		for i := range blocks {
			round := p.rounds[p.board.ladder.level(blocks[i].coin())]
			if ciphers[i] == nil {
				round = noRound
			}
			rounds = append(rounds, round)
		}
	}
	return rounds
}
