package protocol

import (
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/billboard/billboard/pkg/randomizer"
)

// public is one protocol's share of a board.
type public interface {
	schedule(round int) Schedule
	traits(round int) Traits
	// flagValue is the R of a flag or a drop in the open round.
	flagValue() int64
	// owing lists, ascending, the vertices that must release an index in the open round.
	owing() []uint32
	// record takes in a checked round, after its stops are marked.
	record(Round)

	// parties is nil with public coins.
	parties() *parties
	// wordsOwed returns what the host of v must release as a whole in the open round, and
	// wordsRule the rule that such words break, or "".
	wordsOwed(v uint32) (kind Kind, count int64)
	wordsRule(words []Release) string
	// These two are for a host with at least one vertex.
	maxAnswerSize(own []uint32) int64
	load(round int, own []uint32) Load

	// join returns the private state of all a host's vertices.
	join(lists, randomizer.Streams) (hosting, error)
	// newReading returns what decodes the pairs of the hosts that have these sides of key agreement.
	newReading([]randomizer.Agreement) (reading, error)
}

// flagsOnly is for a protocol whose flags carry no value, and whose vertices release nothing else.
type flagsOnly struct{}

func (flagsOnly) flagValue() int64 { return 0 }
func (flagsOnly) owing() []uint32  { return nil }

// never is the stopping round of a vertex that has not stopped.
const never = math.MaxInt32

// Board is the public state of a local run: its plan, its coins and every release so far.
// Its methods may be called concurrently, except for Accept and Play.
type Board struct {
	plan  *Plan
	seed  Seed
	coins *Coins
	// spareMarkers serves the many small calls of Decode and Explain.
	spareMarkers sync.Pool
	ladder       *ladder
	public       public
	decoder      *Decoder

	// Only secret coins need the run's name and its hosts.
	run    [32]byte
	hostOf []uint32
	terms  []HostTerms

	rounds      int // the plan's, unless the board rehearses
	open        Schedule
	last        []Release // of the round before the open one, but for words
	stoppedIn   []uint32  // the round of each vertex's flag or drop
	inactive    bitset
	justStopped bitset // in the round before the open one
	active      int
}

// NewBoard returns the board before round 0. With secret coins it is for one host that holds every vertex; see [Open].
func NewBoard(plan *Plan, seed Seed) *Board {
	return newBoard(plan, Setup{Spec: Spec{Seed: seed}, Run: sha256.Sum256(seed[:])}, plan.definition.newPublic)
}

func newBoard(plan *Plan, setup Setup, newPublic func(*Board) public) *Board {
	n := plan.Vertices
	b := &Board{
		plan:        plan,
		seed:        setup.Seed,
		run:         setup.Run,
		hostOf:      setup.HostOf,
		coins:       NewCoins(setup.Seed),
		stoppedIn:   slices.Repeat([]uint32{never}, n),
		inactive:    newBitset(n),
		justStopped: newBitset(n),
		active:      n,
		terms:       setup.Hosts,
		rounds:      plan.Rounds,
	}
	if plan.Caps != nil {
		for v, limit := range plan.Caps.of {
			if limit == 0 {
				b.stop(uint32(v), 0)
			}
		}
	}
	b.public = newPublic(b)
	b.open = b.public.schedule(0)
	b.decoder, _ = newDecoder(b, nil) // only a secret can be refused
	return b
}

// Plan returns the board's plan.
func (b *Board) Plan() *Plan { return b.plan }

// Spec returns what [OpenBoard] needs to build this board again.
func (b *Board) Spec() Spec {
	spec := b.plan.Spec(b.seed)
	spec.Hosts = b.terms
	return spec
}

// Promise returns the plan's promise.
func (b *Board) Promise() Promise { return b.plan.Promise() }

// Done reports whether every round has been played.
func (b *Board) Done() bool { return b.open.Round == b.rounds }

// MaxRounds returns the plan's rounds, which every history has.
func (b *Board) MaxRounds() int { return b.plan.Rounds }

// Schedule returns the open round. Once the board is done only its Round, the number played, has meaning.
func (b *Board) Schedule() Schedule { return b.open }

// ScheduleOf returns any round's schedule, which follows from the plan and the seed alone.
func (b *Board) ScheduleOf(round int) (schedule Schedule, exists bool) {
	if round < 0 || round >= b.plan.Rounds {
		return Schedule{Round: round, Vertex: NoVertex}, false
	}
	return b.public.schedule(round), true
}

// Active reports whether v still takes part: it has not stopped and, in sequential, its turn has not passed.
func (b *Board) Active(v uint32) bool {
	return int(v) < b.plan.Vertices && !b.inactive.has(v)
}

// NumActive counts the active vertices.
func (b *Board) NumActive() int { return b.active }

func (b *Board) deactivate(v uint32) {
	if b.Active(v) {
		b.inactive.add(v)
		b.active--
	}
}

func (b *Board) stop(v uint32, round int) {
	b.stoppedIn[v] = uint32(round)
	b.deactivate(v)
}

// Owing lists, ascending, the vertices that must release an index in the open round.
// The slice is valid until the next Accept, and must not be changed.
func (b *Board) Owing() []uint32 {
	if b.Done() {
		return nil
	}
	return b.public.owing()
}

// Drop returns the releases that record the loss of a host with these vertices in the open round.
// Missing a round that may be missed has none.
func (b *Board) Drop(vertices []uint32) []Release {
	if !b.Done() && b.Traits(b.open.Round).Missable {
		return nil
	}
	var drops []Release
	for _, v := range vertices {
		if b.Active(v) {
			drops = append(drops, Release{v, Dropped, b.public.flagValue()})
		}
	}
	return drops
}

// Accept takes the open round's releases, ascending by vertex, and opens the next round.
// If they break a rule, the board does not change.
func (b *Board) Accept(round Round) error {
	if err := b.Check(round.Releases); err != nil {
		return err
	}
	if round.Schedule != b.open {
		return fmt.Errorf("the schedule is %v, but the plan makes it %v", round.Describe(), b.open.Describe())
	}
	if v, silent := firstSilent(b.public.owing(), round.Releases); silent {
		return fmt.Errorf("vertex %d owes an index in round %d", v, b.open.Round)
	}
	for _, release := range b.last {
		b.justStopped.remove(release.Vertex)
	}
	b.last = slices.Grow(b.last[:0], min(len(round.Releases), b.active))
	for _, release := range round.Releases {
		if release.Kind == Flag || release.Kind == Dropped {
			b.stop(release.Vertex, round.Round)
			b.justStopped.add(release.Vertex)
		}
		if !release.Kind.IsWords() {
			b.last = append(b.last, release)
		}
	}
	b.public.record(round)
	b.open, _ = b.ScheduleOf(round.Round + 1)
	return nil
}

// Finish returns an error unless every round has been played.
func (b *Board) Finish() error {
	if !b.Done() {
		return fmt.Errorf("only %d of %d rounds have been played", b.open.Round, b.plan.Rounds)
	}
	return nil
}

// level returns a pair's level under the coins of one iteration and purpose.
func (b *Board) level(coins *Coins, u, v uint32, iteration int, purpose uint32) uint16 {
	return b.ladder.level(coins.Draw(u, v, uint32(iteration), purpose))
}

// appendLevels appends the level of v with each of the others.
func (b *Board) appendLevels(levels []uint16, coins *Coins, v uint32, others []uint32, iteration int, purpose uint32) []uint16 {
	for batch := range slices.Chunk(others, coinBatch) {
		blocks := coins.drawEach(v, batch, uint32(iteration), purpose)
		for i := range blocks {
			levels = append(levels, b.ladder.level(blocks[i].coin()))
		}
	}
	return levels
}

// firstToStop returns whichever end stopped first, and in which round: never, if neither has.
func (b *Board) firstToStop(u, v uint32) (end uint32, round int) {
	// The bits are in cache, and the rounds are not.
	if !b.inactive.has(u) || b.inactive.has(v) && b.stoppedIn[v] < b.stoppedIn[u] {
		u = v
	}
	return u, int(b.stoppedIn[u])
}
