package picktable

import (
	"fmt"
	"testing"

	"github.com/billboard/billboard/pkg/randomizer"
)

func BenchmarkBuild(b *testing.B) {
	l := ladderOf(b, "1", Config{Vertices: 1_000_000, LeastCap: MaxCap})
	for _, c := range [][2]int64{{1, 500}, {5, 500}, {MaxCap, 500}, {MaxCap, 333}, {MaxCap, 100}} {
		b.Run(fmt.Sprintf("cap=%d/share=%d", c[0], c[1]), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				tableOf(b, l, c[0], uint64(c[1]))
			}
		})
	}
}

// scatter is an odd number whose multiples serve as coins.
const scatter = 0x9e3779b97f4a7c15

func BenchmarkStep(b *testing.B) {
	l := ladderOf(b, "1", Config{LeastCap: 5})
	for coin := uint64(0); b.Loop(); coin += scatter {
		l.Step(coin * coin)
	}
}

func BenchmarkWeightedStep(b *testing.B) {
	l := ladderOf(b, "1", Config{LeastCap: 5, Low: 1, High: 5, Alpha: 3})
	for coin := uint64(0); b.Loop(); coin += scatter {
		l.WeightedStep(coin*coin, float64(1+coin>>40%5))
	}
}

func BenchmarkDraw(b *testing.B) {
	table := tableOf(b, ladderOf(b, "1", Config{LeastCap: 5}), 5, 500)
	noise := randomizer.SeededKey(1).Stream(0)
	for i := 0; b.Loop(); i++ {
		table.Draw(noise, 5, 5, i&1)
	}
}
