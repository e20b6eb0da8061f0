package picktable

import (
	"testing"

	"github.com/billboard/billboard/pkg/randomizer"
)

func rate(tb testing.TB, epsilon string) randomizer.Rate {
	tb.Helper()
	parsed, err := randomizer.ParseEpsilon(epsilon)
	if err != nil {
		tb.Fatal(err)
	}
	return parsed
}

// ladderOf fills in ε, and 4,000 vertices unless the config has a number.
func ladderOf(tb testing.TB, epsilon string, c Config) *Ladder {
	tb.Helper()
	if c.Epsilon = rate(tb, epsilon); c.Vertices == 0 {
		c.Vertices = 4000
	}
	ladder, err := NewLadder(c)
	if err != nil {
		tb.Fatal(err)
	}
	return ladder
}

func tableOf(tb testing.TB, ladder *Ladder, b int64, share uint64) *Table {
	tb.Helper()
	table, err := Build(ladder, b, share)
	if err != nil {
		tb.Fatal(err)
	}
	return table
}

// eachLadder visits ladders at the extremes of every setting, and some usual ones.
func eachLadder(t *testing.T, visit func(l *Ladder, c Config)) {
	for _, epsilon := range []string{"0.000001", "0.1", "1", "4", "1000"} {
		for _, c := range []Config{
			{Vertices: 1, LeastCap: 1, Rounds: 1},
			{LeastCap: 3},
			{LeastCap: MaxCap, Rounds: 5, Degree: 1},
			{Vertices: 1<<31 - 1, LeastCap: 1, Rounds: MaxRounds, Degree: 1},
			{LeastCap: 1, Rounds: MaxRounds, Degree: MaxDegree},
			{LeastCap: 2, Low: 1, High: 5, Alpha: 3},
			{LeastCap: 2, Rounds: 1, Low: 1e-300, High: 1e-291, Alpha: 10},
			{LeastCap: 2, Rounds: MaxRounds, Low: 1, High: 1 + 1e-15, Alpha: 0.001},
		} {
			visit(ladderOf(t, epsilon, c), c)
		}
	}
}
