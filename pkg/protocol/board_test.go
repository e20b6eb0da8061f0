package protocol

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/randomizer"
)

func TestBoardRefusesEveryBrokenRule(t *testing.T) {
	plan := must(NewPlan(4, loose(Sequential, 3)))
	flagsRound := func() *Board { return must(NewOrderedBoard(plan, Seed{}, []uint32{0, 1, 2, 3})) }
	indexRound := func() *Board {
		board := flagsRound()
		if err := board.Accept(Round{board.Schedule(), []Release{{3, Flag, 0}}}); err != nil {
			t.Fatal(err)
		}
		return board
	}
	for _, c := range []struct {
		board    *Board
		releases []Release
		want     string
	}{
		{flagsRound(), []Release{{4, Flag, 0}}, "not on the roster"},
		{flagsRound(), []Release{{NoVertex, Flag, 0}}, "not on the roster"},
		{flagsRound(), []Release{{1, Flag, 0}, {1, Flag, 0}}, "twice"},
		{flagsRound(), []Release{{2, Flag, 0}, {1, Flag, 0}}, "out of order"},
		{flagsRound(), []Release{{1, Flag, 9}}, "value must be 0"},
		{flagsRound(), []Release{{0, Index, 0}}, "not its turn"},
		{flagsRound(), []Release{{0, Price, 0}}, "no such release"},
		{indexRound(), nil, "owes an index"},
		{indexRound(), []Release{{0, Index, 0}, {0, Index, 0}}, "twice"},
		{indexRound(), []Release{{0, Index, 0}, {1, Index, 0}}, "not its turn"},
		{indexRound(), []Release{{0, Index, 0}, {1, Flag, 0}}, "takes no flags"},
		{indexRound(), []Release{{0, Index, 0}, {3, Dropped, 0}}, "no longer active"},
		{indexRound(), []Release{{0, Index, -1}}, "lies from 0 to 5"},
		{indexRound(), []Release{{0, Index, 6}}, "lies from 0 to 5"},
	} {
		schedule, active := c.board.Schedule(), c.board.NumActive()
		if err := c.board.Accept(Round{schedule, c.releases}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%v: want %q, got %v", c.releases, c.want, err)
		}
		if c.board.Schedule() != schedule || c.board.NumActive() != active {
			t.Errorf("%v changed the board", c.releases)
		}
	}
	if err := flagsRound().Accept(Round{Schedule: Schedule{0, Flags, 0, 2}}); err == nil {
		t.Error("another vertex's turn is accepted")
	}
	if flagsRound().Finish() == nil {
		t.Error("an unplayed board may finish")
	}
}

func TestAskingTwiceDrawsNoFreshNoise(t *testing.T) {
	g := oracle.Generate(t, "clique:n=12")
	for name, params := range everyVariant(12) {
		plan := must(NewPlan(12, params))
		once, twice := NewBoard(plan, Seed{}), NewBoard(plan, Seed{})
		want := playOut(t, once, soloHosts(once, g.Neighbours, 1)...)
		hosts := soloHosts(twice, g.Neighbours, 1)
		for _, round := range want {
			for _, host := range hosts {
				must(host.Step())
			}
			if got := must(twice.Play(hosts...)); !reflect.DeepEqual(got, round) {
				t.Fatalf("%s: got %v, want %v", name, got, round)
			}
		}
	}
}

func TestHostStopsIfTheBoardMovesOnWithoutIt(t *testing.T) {
	plan := must(NewPlan(2, loose(Sequential, 3)))
	alone := func(uint32) []uint32 { return nil }

	board := NewBoard(plan, Seed{})
	host := must(NewHost(board, []uint32{0, 1}, alone, randomizer.SeededKey(1)))
	must(board.Play())
	if _, err := host.Step(); err == nil {
		t.Error("a host skipped a round")
	}
	if _, err := NewHost(board, []uint32{0}, alone, randomizer.SeededKey(1)); err == nil {
		t.Error("a host joined late")
	}

	board = NewBoard(plan, Seed{})
	host = must(NewHost(board, []uint32{0, 1}, alone, randomizer.SeededKey(1)))
	must(board.Play(host))
	altered := slices.Clone(must(host.Step()))
	altered[0].R++
	if err := board.Accept(Round{board.Schedule(), altered}); err != nil {
		t.Fatal(err)
	}
	if _, err := host.Step(); err == nil {
		t.Error("a host went on from an altered answer")
	}
}

// A repeat would count one edge twice, and an error about a stranger would reveal it.
func TestUntidyListsChangeNothing(t *testing.T) {
	g := oracle.Generate(t, "random:n=12,m=40")
	untidy := func(v uint32) []uint32 {
		list := slices.Concat(g.Neighbours(v), []uint32{v, 12, NoVertex}, g.Neighbours(v))
		slices.Reverse(list)
		return list
	}
	for name, params := range everyVariant(12) {
		plan := must(NewPlan(12, params))
		a, b := NewBoard(plan, Seed{}), NewBoard(plan, Seed{})
		if !reflect.DeepEqual(playOut(t, a, soloHosts(a, g.Neighbours, 1)...), playOut(t, b, soloHosts(b, untidy, 1)...)) {
			t.Errorf("%s: the releases differ", name)
		}
		if !slices.Equal(a.Decode(3, g.Neighbours(3)), a.Decode(3, untidy(3))) {
			t.Errorf("%s: the matches differ", name)
		}
	}
}

func TestAHostAsksOnlyForItsOwnLists(t *testing.T) {
	g := oracle.Generate(t, "clique:n=12")
	for name, params := range everyVariant(12) {
		board := NewBoard(must(NewPlan(12, params)), Seed{})
		var hosts []*Host
		for own := range uint32(12) {
			hosts = append(hosts, must(NewHost(board, []uint32{own}, func(v uint32) []uint32 {
				if v != own {
					t.Errorf("%s: the host of %d read the list of %d", name, own, v)
				}
				return g.Neighbours(v)
			}, randomizer.SeededKey(uint64(own)))))
		}
		playOut(t, board, hosts...)
	}
}

func TestResultsDoNotDependOnTheNumberOfCores(t *testing.T) {
	g := oracle.Generate(t, "powerlaw:n=13000,m=60000")
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, name := range Protocols() {
		params := Params{Protocol: name, Epsilon: epsilon("2"), B: 40}
		runtime.GOMAXPROCS(1)
		want := run(g, params, 1).Matches(g)
		runtime.GOMAXPROCS(5)
		if !slices.Equal(run(g, params, 1).Matches(g), want) {
			t.Errorf("%s differs", name)
		}
	}
}

type recordedStreams struct{ asked []uint64 }

func (r *recordedStreams) Stream(index uint64) randomizer.Noise {
	r.asked = append(r.asked, index)
	return randomizer.SeededKey(1).Stream(index)
}

// Two shards on one stream would give pairs of vertices the same secret threshold, and an unbounded loss.
func TestEveryShardHasItsOwnStream(t *testing.T) {
	const n = 2*verticesPerShard + 1
	streams := &recordedStreams{}
	board := NewBoard(must(NewPlan(n, Params{Epsilon: epsilon("1")})), Seed{})
	for _, vertices := range [][]uint32{everyVertex(n)[:n-1], {n - 1}} {
		must(NewHost(board, vertices, func(uint32) []uint32 { return nil }, streams))
	}
	if !slices.Equal(streams.asked, []uint64{0, verticesPerShard, 2 * verticesPerShard}) {
		t.Errorf("streams %v", streams.asked)
	}
}

func TestADroppedHostFallsSilentWhateverItWouldHaveSaid(t *testing.T) {
	board := NewBoard(must(NewPlan(2, loose(Sequential, 3))), Seed{})
	host := must(NewHost(board, []uint32{0, 1}, func(uint32) []uint32 { return nil }, noiseless{}))
	must(board.Play(host))
	if len(must(host.Step())) == 0 {
		t.Fatal("the proposer has no index to lose")
	}
	if err := board.Accept(Round{board.Schedule(), board.Drop([]uint32{0, 1})}); err != nil {
		t.Fatal(err)
	}
	if releases, err := host.Step(); err != nil || len(releases) > 0 {
		t.Errorf("got %v, %v", releases, err)
	}
}
