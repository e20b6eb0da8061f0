package protocol

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// The example of FIPS 197, appendix C.1, whose block happens to have its smaller word first.
func TestCoinIsAESOfThePair(t *testing.T) {
	coins := NewCoins(Seed(must(hex.DecodeString("000102030405060708090a0b0c0d0e0f"))))
	want := binary.LittleEndian.Uint64(must(hex.DecodeString("69c4e0d86a7b0430")))
	for _, pair := range [][2]uint32{{0x33221100, 0x77665544}, {0x77665544, 0x33221100}} {
		if got := coins.Draw(pair[0], pair[1], 0xbbaa9988, 0xffeeddcc); got != want {
			t.Errorf("Draw(%x) = %x, want %x", pair, got, want)
		}
	}
}

func TestLadderFollowsItsDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		n, eta := rapid.IntRange(2, maxVertices).Draw(t, "n"), rapid.Uint64Range(10, 999).Draw(t, "eta")
		l := newLadder(n, ladderRungs(n, eta))
		rung := new(big.Int).SetUint64(math.MaxUint64)
		for r, got := range l.rungs {
			isTop := new(big.Int).Mul(rung, big.NewInt(int64(n))).BitLen() <= 64
			if got != rung.Uint64() || isTop != (r == len(l.rungs)-1) {
				t.Fatalf("rung %d of %d is %d, want %v", r, len(l.rungs), got, rung)
			}
			if int(l.level(got)) != r || r > 0 && int(l.level(got+1)) != r-1 {
				t.Fatalf("the level does not change at rung %d", r)
			}
			rung.Mul(rung, big.NewInt(1000)).Div(rung, big.NewInt(int64(1000+eta)))
		}
		if int(l.level(0)) != len(l.rungs)-1 {
			t.Fatal("the smallest coin is not of the top level")
		}
	})
}

func TestOrderSortsByCoin(t *testing.T) {
	coins := NewCoins(Seed{1})
	order := coins.Order(5000, purposeTurn)
	if !slices.Equal(slices.Sorted(slices.Values(order)), everyVertex(5000)) {
		t.Fatal("not a permutation")
	}
	for i, v := range order[1:] {
		if u := order[i]; coins.Draw(u, u, 0, purposeTurn) > coins.Draw(v, v, 0, purposeTurn) {
			t.Fatalf("%d comes before %d", u, v)
		}
	}
}

func TestBatchedLevelsEqualSingleOnes(t *testing.T) {
	const n, v = 3*coinBatch + 5, 7
	board := NewBoard(must(NewPlan(n, Params{Epsilon: epsilon("1")})), Seed{2})
	levels := board.appendLevels(nil, board.coins, v, everyVertex(n), 3, purposeReply)
	for u := range uint32(n) {
		if want := board.level(board.coins, v, u, 3, purposeReply); levels[u] != want {
			t.Errorf("vertex %d has level %d, want %d", u, levels[u], want)
		}
	}
}
