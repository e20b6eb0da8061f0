package protocol

import (
	"cmp"
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// Seed fixes a run's public coins. Privacy holds for every seed; only utility needs it random.
type Seed [16]byte

// NewSeed draws a seed.
func NewSeed() Seed {
	var seed Seed
	_, _ = rand.Read(seed[:]) // documented never to fail
	return seed
}

// Purposes keep the coins of different uses apart. Trusted-curator mechanisms use 16 and above.
const (
	purposeLevel    = 0
	purposeTurn     = 1
	purposeRole     = 2
	purposeProposal = 3
	purposeReply    = 4
	purposeTag      = 5
)

const coinBatch = 16

type coinBlock [aes.BlockSize]byte

func (b *coinBlock) set(u, v, round, purpose uint32) {
	binary.LittleEndian.PutUint64(b[:], uint64(min(u, v))|uint64(max(u, v))<<32)
	binary.LittleEndian.PutUint64(b[8:], uint64(round)|uint64(purpose)<<32)
}

func (b *coinBlock) coin() uint64 { return binary.LittleEndian.Uint64(b[:]) }

func (b *coinBlock) setCoin(coin uint64) { binary.LittleEndian.PutUint64(b[:], coin) }

// Coins computes public coins on demand. It is not safe for concurrent use.
type Coins struct {
	cipher cipher.Block
	// blocks are kept here because a local one would escape on every draw.
	blocks [coinBatch]coinBlock
}

// NewCoins returns the coins of a seed.
func NewCoins(seed Seed) *Coins {
	block, _ := aes.NewCipher(seed[:]) // fails only on a key of another length
	return &Coins{cipher: block}
}

// fork returns the same coins for another goroutine.
func (c *Coins) fork() *Coins { return &Coins{cipher: c.cipher} }

// Draw returns the coin of an unordered pair: the first 8 bytes, little-endian, of AES-128 on
// four little-endian uint32, the smaller vertex, the larger, the round and the purpose.
func (c *Coins) Draw(u, v, round, purpose uint32) uint64 {
	block := &c.blocks[0]
	block.set(u, v, round, purpose)
	c.cipher.Encrypt(block[:], block[:])
	return block.coin()
}

// tag returns the word by which u names v in a round: Draw's block, but with u first.
func (c *Coins) tag(u, v uint32, round int) uint64 {
	block := &c.blocks[0]
	block.set(0, 0, uint32(round), purposeTag)
	binary.LittleEndian.PutUint64(block[:], uint64(u)|uint64(v)<<32)
	c.cipher.Encrypt(block[:], block[:])
	return block.coin()
}

// drawEach is Draw for up to coinBatch pairs that share an end. In separate loops the processor overlaps
// the encryptions. The result is valid until the next draw.
func (c *Coins) drawEach(v uint32, others []uint32, round, purpose uint32) []coinBlock {
	blocks := c.blocks[:len(others)]
	for i, u := range others {
		blocks[i].set(u, v, round, purpose)
	}
	for i := range blocks {
		c.cipher.Encrypt(blocks[i][:], blocks[i][:])
	}
	return blocks
}

// Order shuffles 0…n−1: it sorts them by Draw(v, v, 0, purpose), and ties by number.
func (c *Coins) Order(n int, purpose uint32) []uint32 {
	// Coins are uniform, so a counting sort by leading bits leaves only a few to compare.
	leading := uint(max(bits.Len(uint(n))-3, 0))
	coins, next := make([]uint64, n), make([]int, 1<<leading)
	for v := range uint32(n) {
		coins[v] = c.Draw(v, v, 0, purpose)
	}
	for _, coin := range coins {
		next[coin>>(64-leading)]++
	}
	start, order := startsOf(next), make([]uint32, n)
	for v, coin := range coins {
		at := &next[coin>>(64-leading)]
		order[*at] = uint32(v)
		*at++
	}
	const cellsPerJob = 4096
	inParallel((len(next)+cellsPerJob-1)/cellsPerJob, func(job int) {
		for cell := job * cellsPerJob; cell < min((job+1)*cellsPerJob, len(next)); cell++ {
			slices.SortStableFunc(order[start[cell]:start[cell+1]], func(a, b uint32) int { return cmp.Compare(coins[a], coins[b]) })
		}
	})
	return order
}

// ladder turns a coin into a level. Level r or more has probability (1+η)^−r.
type ladder struct {
	rungs []uint64 // t₀ … t_R, falling
	// lowest[x>>shift] is the lowest level among the coins that share x's leading bits.
	lowest []uint16
	shift  uint
}

// ladderRungs returns t₀ … t_R, in integers so that every machine agrees on every level.
func ladderRungs(n int, etaThousandths uint64) []uint64 {
	rungs := []uint64{math.MaxUint64}
	for {
		t := rungs[len(rungs)-1]
		if overflow, _ := bits.Mul64(t, uint64(n)); overflow == 0 {
			return rungs
		}
		rungs = append(rungs, shrink(t, etaThousandths))
	}
}

// shrink returns ⌊t/(1+η)⌋.
func shrink(t, etaThousandths uint64) uint64 {
	high, low := bits.Mul64(t, 1000)
	next, _ := bits.Div64(high, low, 1000+etaThousandths)
	return next
}

func newLadder(n int, rungs []uint64) *ladder {
	leadingBits := min(12, bits.Len(uint(n)))
	l := &ladder{
		rungs:  rungs,
		lowest: make([]uint16, 1<<leadingBits),
		shift:  uint(64 - leadingBits),
	}
	var level uint16
	for cell := len(l.lowest) - 1; cell >= 0; cell-- {
		level = l.climb(level, uint64(cell)<<l.shift|(1<<l.shift-1))
		l.lowest[cell] = level
	}
	return l
}

// level returns the largest r with coin ≤ t_r.
func (l *ladder) level(coin uint64) uint16 { return l.climb(l.lowest[coin>>l.shift], coin) }

func (l *ladder) climb(level uint16, coin uint64) uint16 {
	for int(level)+1 < len(l.rungs) && coin <= l.rungs[level+1] {
		level++
	}
	return level
}
