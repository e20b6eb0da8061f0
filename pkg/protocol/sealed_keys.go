package protocol

import (
	"crypto/cipher"
	"slices"
	"sync/atomic"

	"github.com/billboard/billboard/pkg/randomizer"
)

// pairKeys holds the ciphers that one host shares with each host, itself included. It is safe for concurrent use.
type pairKeys struct {
	public    *sealedPublic
	agreement randomizer.Agreement
	own       randomizer.Party
	ciphers   []atomic.Pointer[cipher.Block]
}

func newPairKeys(p *sealedPublic, agreement randomizer.Agreement, place int) *pairKeys {
	own := randomizer.Party{Place: place, Key: agreement.Public()}
	return &pairKeys{p, agreement, own, make([]atomic.Pointer[cipher.Block], len(p.hosts))}
}

// with returns the cipher shared with the host at a place, or nil if that host released no key.
func (k *pairKeys) with(place int) cipher.Block {
	if known := k.ciphers[place].Load(); known != nil {
		return *known
	}
	return k.agree(place)
}

func (k *pairKeys) agree(place int) cipher.Block {
	key := k.public.hosts[place].key
	if key == nil {
		return nil
	}
	shared := k.agreement.Cipher(k.public.board.run, k.own, randomizer.Party{Place: place, Key: *key})
	k.ciphers[place].Store(&shared)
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
