package picktable

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
	"weak"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/randomizer"
)

func buildsWithinItsBound(t *testing.T, l *Ladder, c Config, b int64, share uint64) {
	t.Helper()
	table, err := Build(l, b, share)
	if err != nil {
		t.Errorf("ε = %v, %+v, share %d: %v", l.epsilon, c, share, err)
		return
	}
	var entries int64
	for _, step := range table.steps {
		entries += int64(len(step.entries))
	}
	if bound := Entries(l, b, share); entries > bound || entries < bound/2 {
		t.Errorf("ε = %v, %+v, cap %d, share %d: %d entries, and a bound of %d", l.epsilon, c, b, share, entries, bound)
	}
}

func TestTheConstructionPassesAtTheExtremes(t *testing.T) {
	eachLadder(t, func(l *Ladder, c Config) {
		for _, b := range []int64{c.LeastCap, 9, MaxCap} {
			for _, share := range []uint64{minShare, maxShare} {
				if Entries(l, b, share) <= testenv.Scale[int64](300_000, 3_000_000) {
					buildsWithinItsBound(t, l, c, b, share)
				}
			}
		}
	})
}

func TestTheConstructionPassesAtRandomSettings(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	spread := func(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
	for left := testenv.Scale[int64](10_000_000, 80_000_000); left > 0; {
		b, share := int64(spread(1, MaxCap+1)), minShare+random.Uint64N(maxShare-minShare+1)
		c := Config{
			Vertices: int(spread(2, 1e9)), LeastCap: 1 + random.Int64N(b), Rounds: int(spread(1, 50)),
			Degree: int(spread(1, 1e5)),
		}
		if random.IntN(2) == 0 {
			c.Low, c.High, c.Alpha = 1, spread(1.01, 1000), math.Round(spread(100, 10_000))/1000
		}
		l := ladderOf(t, fmt.Sprintf("%.6f", spread(0.003, 50)), c)
		if entries := Entries(l, b, share); entries <= testenv.Scale[int64](300_000, 3_000_000) {
			buildsWithinItsBound(t, l, c, b, share)
			left -= entries
		}
	}
}

func TestTheLargestTablesPass(t *testing.T) {
	testenv.Heavy(t)
	for epsilon, b := range map[string]int64{"0.000001": 1, "0.1": MaxCap, "1": MaxCap, "1000": MaxCap} {
		c := Config{LeastCap: b}
		buildsWithinItsBound(t, ladderOf(t, epsilon, c), c, b, 500)
	}
}

func TestTablesOutOfRangeAreRefusedUnbuilt(t *testing.T) {
	l := ladderOf(t, "0.001", Config{LeastCap: 1})
	for _, c := range []struct {
		b     int64
		share uint64
		want  error
	}{{-1, 500, ErrSetting}, {65, 500, ErrSetting}, {1, 99, ErrSetting}, {1, 901, ErrSetting}, {64, 500, ErrTooLarge}} {
		_, unbuilt := Build(l, c.b, c.share)
		_, noSet := NewSet(l, []int64{1, c.b}, c.share)
		if !errors.Is(unbuilt, c.want) || !errors.Is(noSet, c.want) {
			t.Errorf("cap %d, share %d: got %v and %v", c.b, c.share, unbuilt, noSet)
		}
	}
}

func TestLargeCapsShareTables(t *testing.T) {
	set, err := NewSet(ladderOf(t, "4", Config{Vertices: 2, LeastCap: 1, Rounds: 1}), []int64{0, 1, 7, 8, 12, 9, 17}, 500)
	if err != nil {
		t.Fatal(err)
	}
	built := map[*Table]bool{}
	for b, want := range map[int64]int{1: 1, 7: 7, 8: 8, 9: 12, 12: 12, 17: 17} {
		table, err := set.Of(b)
		if built[table] = true; err != nil || table.cap != want {
			t.Fatalf("cap %d: got the wrong table, or %v", b, err)
		}
	}
	if len(built) != 5 {
		t.Errorf("%d tables were built", len(built))
	}
	for _, b := range []int64{0, 2, 13, 100} {
		if _, err := set.Of(b); !errors.Is(err, ErrSetting) {
			t.Errorf("cap %d, which no vertex has: got %v", b, err)
		}
	}
}

func TestASetIsLimitedAsAWhole(t *testing.T) {
	l := ladderOf(t, "0.003", Config{LeastCap: 1})
	_, one := NewSet(l, []int64{33}, 400)
	_, two := NewSet(l, []int64{32, 33}, 400)
	if one != nil || !errors.Is(two, ErrTooLarge) {
		t.Errorf("got %v and %v", one, two)
	}
}

func TestEqualSettingsShareTablesOnlyWhileTheyAreInUse(t *testing.T) {
	config := Config{Vertices: 77, LeastCap: 2}
	held := ladderOf(t, "1", config)
	build := func(epsilon string, share uint64) *Table {
		set, _ := NewSet(ladderOf(t, epsilon, config), []int64{2}, share)
		table, _ := set.Of(2)
		return table
	}
	first := build("1", 500)
	if build("1", 500) != first || build("2", 500) == first || build("1", 400) == first {
		t.Error("want one table for equal settings, and others for the rest")
	}
	runtime.KeepAlive(held)
	dropped := weak.Make(first)
	if runtime.GC(); dropped.Value() != nil {
		t.Error("a table outlives its ladder")
	}
}

func TestDrawsFollowTheTable(t *testing.T) {
	// By the Chernoff bound, each of under 200 comparisons raises a false alarm with chance below 10^−7.
	const draws, tolerance = 20_000, 17
	l := ladderOf(t, "1", Config{Vertices: 2, LeastCap: 2, Rounds: 1})
	table, noise := tableOf(t, l, 2, 500), randomizer.SeededKey(1).Stream(0)
	all := table.Probabilities()
	for _, step := range []int{3, 5} {
		r := reference{all[step], step == 5}
		for s := range 3 {
			for _, k := range []int{0, 1, 2, 3, 1 << 30} {
				seen := map[int]float64{}
				for range draws {
					picks, stops := table.Draw(noise, step, s, k)
					if !stops && picks == k {
						picks = -1
					}
					seen[picks]++
				}
				for j := -1; j <= 2; j++ {
					want := r.A(s, k)
					if j >= 0 {
						want = r.P(s, k, j)
					}
					if divergence(seen[j], draws*want)+divergence(draws-seen[j], draws*(1-want)) > tolerance {
						t.Errorf("step %d, s = %d, k = %d: outcome %d came %v times, want %v", step, s, k, j, seen[j], draws*want)
					}
				}
			}
		}
	}
}

func divergence(seen, expected float64) float64 {
	if seen == 0 {
		return 0
	}
	return seen * math.Log(seen/expected)
}

// A node replays its posts from its noise key, so no bit of a ladder, a table or a draw may ever change.
func TestTablesOfVersion1(t *testing.T) {
	var digests []byte
	for _, c := range []struct {
		epsilon string
		config  Config
		b       int64
		share   uint64
	}{
		{"1", Config{LeastCap: 1}, 1, 500},
		{"1", Config{LeastCap: 3, Rounds: 6}, 6, 431},
		{"0.05", Config{LeastCap: 2, Rounds: 1, Degree: 30}, 2, 100},
		{"4", Config{LeastCap: 20}, 20, 500},
		{"1000", Config{Vertices: 2, LeastCap: 1, Rounds: 2}, 30, 900},
		{"2", Config{LeastCap: 5, Low: 1, High: 5, Alpha: 3}, 5, 569},
		{"0.7", Config{LeastCap: 1, Rounds: 5, Low: 0.25, High: 1000, Alpha: 0.777}, 2, 500},
	} {
		l, hash, noise := ladderOf(t, c.epsilon, c.config), sha256.New(), randomizer.SeededKey(1).Stream(0)
		table := tableOf(t, l, c.b, c.share)
		record := func(numbers any) { _ = binary.Write(hash, binary.BigEndian, numbers) }
		for i, step := range table.steps {
			record(step.entries)
			record([]uint64{l.rungs[i], arrivedBy(l, i, 1.7), arrivedBy(l, i, 4.1)})
			for offers := range 20 {
				picks, stops := table.Draw(noise, i, int(c.b), offers)
				record(int64(picks))
				record(stops)
			}
		}
		digests = fmt.Appendf(digests, "epsilon %s, cap %d, share %d: %x\n", c.epsilon, c.b, c.share, hash.Sum(nil))
	}
	testenv.Golden(t, "tables-v1.golden", digests)
}
