package cases

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/binary"
	"math"
	"slices"
	"sync"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// hostAgreements are real ones, by host index. Making one takes longer than a tiny run.
var hostAgreements = sync.OnceValue(func() (all []randomizer.Agreement) {
	for index := range uint64(sealedVertices) {
		all = append(all, randomizer.SeededKey(index).Agreement())
	}
	return all
})

type block = [aes.BlockSize]byte

// A wordCipher makes the first word of its output, which is all that a host reads, by a function.
type wordCipher func(input block) uint64

func (wordCipher) BlockSize() int      { return aes.BlockSize }
func (wordCipher) Decrypt(_, _ []byte) { panic("audit: a host has no reason to decrypt") }

func (c wordCipher) Encrypt(output, input []byte) {
	word := c(block(input))
	clear(output[:aes.BlockSize])
	binary.LittleEndian.PutUint64(output, word)
}

// unknowable stands for any word that an observer cannot tell from random.
const unknowable = 0

// idealCipher stands in for key agreement in one run. A block that is encrypted before the round
// of confirmation is a coin, which the audit chooses. Any other gives a tag.
type idealCipher struct {
	randomizer.Agreement // for its public key
	board                *protocol.Board
	// coin and tag are given the index of the other host.
	coin, tag func(peer int) uint64
	filler    uint64
	coins     map[cipherInput]uint64
}

type cipherInput struct {
	peer  int
	input block
}

func (c *idealCipher) Cipher(_ [32]byte, _, peer randomizer.Party) cipher.Block {
	return wordCipher(func(input block) uint64 {
		key := cipherInput{peer.Place, input}
		coin, drawn := c.coins[key]
		switch {
		case drawn:
			return coin
		case c.board.Schedule().Phase == protocol.Confirm:
			return c.tag(peer.Place)
		case c.coins == nil:
			c.coins = map[cipherInput]uint64{}
		}
		c.coins[key] = c.coin(peer.Place)
		return c.coins[key]
	})
}

func (c *idealCipher) Fill(_ [32]byte, words []uint64) {
	for i := range words {
		words[i] = c.filler
	}
}

// tappedCipher is real key agreement, with a record of the coins that it gives.
type tappedCipher struct {
	randomizer.Agreement
	board *protocol.Board
	salt  byte // added to the run's name, in a control
	coins *[]uint64
}

func (c tappedCipher) Cipher(run [32]byte, own, peer randomizer.Party) cipher.Block {
	run[0] += c.salt
	shared := c.Agreement.Cipher(run, own, peer)
	return wordCipher(func(input block) uint64 {
		shared.Encrypt(input[:], input[:])
		word := binary.LittleEndian.Uint64(input[:])
		if c.board.Schedule().Phase != protocol.Confirm {
			*c.coins = append(*c.coins, word)
		}
		return word
	})
}

// A cell is a range of coins that a host treats alike, and the chance that a coin lies in it.
type cell struct {
	first, last uint64
	mass        float64
}

func (c cell) middle() uint64 { return c.first + (c.last-c.first)/2 }

// cellsOf divides the coins at the rungs of a plan's ladder: a cell for each round of arrival, and
// then one for never. The ladder is in float64, so each cell leaves out the coins within its rounding.
func cellsOf(plan *protocol.Plan) (cells []cell) {
	const rounding = 1 << 11
	first, below := uint64(0), 0.0
	for _, rung := range slices.Compact(plan.Ladder()) {
		edge := uint64(math.Min(rung*0x1p64, 0x1p64-2*rounding))
		cells = append(cells, cell{first, edge - rounding, rung - below})
		first, below = edge+rounding, rung
	}
	return append(cells, cell{first, math.MaxUint64, 1 - below})
}
