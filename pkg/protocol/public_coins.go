package protocol

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/randomizer"
)

// publicCoins is the family of rising, sequential and parallel, in which anyone can compute every pair's coin.
type publicCoins struct{}

func (publicCoins) begin(p *Plan) {
	if p.Calibration == Paper {
		p.Eta = cmp.Or(p.Eta, paperEta)
		if p.B == 0 {
			p.Benchmark = cmp.Or(p.Benchmark, 1)
		}
	}
	p.Eta = cmp.Or(p.Eta, 0.05)
	if !p.CapsDiffer() {
		p.Left = 0 // such a run is stored as version 1, which has no sides
	}
}

func (publicCoins) settings(p *Plan) Settings {
	return setting.List[Setting]("beta", p.Beta, "eta", p.Eta, "calibration", p.Calibration,
		"iterations", p.Iterations, "threshold", p.Threshold, "top_level", p.TopLevel)
}

func (publicCoins) thresholdOf(p *Plan, v uint32) int64 {
	if p.CapsDiffer() {
		return p.Cap(v) - p.headroom
	}
	return p.Threshold
}

func (publicCoins) qualify(p *Plan, promise *Promise) {
	promise.Utility = p.publicUtility() + " This needs each edge to be listed at both ends: a one-sided listing can give a false match, " +
		"and many can pass a cap. With --protocol sealed a one-sided listing gives no match."
}

func (p *Plan) publicUtility() string {
	guarantee := p.Guarantee()
	size := fmt.Sprintf("the matching has at least half the edges of a maximum %d-matching", guarantee)
	if p.paper != nil {
		if guarantee == 0 {
			return "Nothing is claimed: the paper's theorem does not cover these parameters."
		}
		return fmt.Sprintf("The paper's theorem claims that, with high probability, no vertex has more than %d matches and %s.", p.B, size)
	}
	capHolds := fmt.Sprintf("Except with probability β = %v, no vertex has %s.", p.Beta, p.tooMany())
	if p.Overflow != 0 {
		capHolds = fmt.Sprintf("Each vertex has %s with probability at most %v, so some may.", p.tooMany(), p.Overflow)
	}
	if guarantee == 0 {
		return capHolds + " No size is guaranteed."
	}
	return fmt.Sprintf("%s Except with probability β, and if no host drops out, %s.", capHolds, size)
}

func (publicCoins) warnings(p *Plan) (warnings []string) {
	if p.paper != nil {
		return p.paperWarnings()
	}
	if typical, needed := p.typicalCap(), p.usefulCap(); typical < needed {
		warnings = append(warnings, fmt.Sprintf("%s loses much of a cap of %d to its margin for noise; "+
			"below about b = %d, --protocol %s usually matches more", p.Protocol, typical, needed, Sealed))
	}
	if p.definition.analysis == nil || p.extended() || p.Guarantee() > 0 {
		return warnings
	}
	warning := fmt.Sprintf("b = %d is too small to guarantee any size, though privacy and the cap still hold", p.B)
	if b, err := p.CapFor(1); err == nil {
		warning += fmt.Sprintf("; a guarantee needs b ≥ %d", b)
	}
	return append(warnings, warning)
}

// calibrateMonitors gives each vertex the stated number of monitors, which share its half of ε,
// and sets T = b + slack − margin so that with probability 1−β none lets its count pass b.
func (p *Plan) calibrateMonitors(perVertex int, slack int64) error {
	var margin int64
	p.gamma, margin = p.monitorNoise(perVertex)
	least, most := p.B, p.B
	if p.CapsDiffer() {
		least, most, _ = p.caps.spread()
	}
	p.headroom, p.Threshold = margin-slack, most+slack-margin
	if least <= p.headroom {
		return p.errCapTooSmall(least, margin)
	}
	return nil
}

func (p *Plan) monitorNoise(perVertex int) (gamma randomizer.Rate, margin int64) {
	gamma = p.Epsilon.Scale(1, 2*uint64(perVertex))
	// The margin pays for a union bound over all monitors, unless each may overflow.
	risk := float64(p.Vertices) * float64(perVertex) / p.Beta
	if p.Overflow != 0 {
		risk = 1 / p.Overflow
	}
	return gamma, gamma.Margin(risk)
}

// none is the index that takes no candidate.
func (p *Plan) none() int64 { return int64(p.TopLevel) + 1 }

// publicBoard is what the family's protocols share on a board. Their hosts release nothing as a whole.
type publicBoard struct {
	flagsOnly
	board *Board
}

func newPublicBoard(b *Board) publicBoard {
	b.ladder = newLadder(b.plan.Vertices, ladderRungs(b.plan.Vertices, thousandths(b.plan.Eta)))
	return publicBoard{board: b}
}

func (publicBoard) traits(int) Traits                { return Traits{Mergeable: true} }
func (publicBoard) parties() *parties                { return nil }
func (publicBoard) wordsOwed(uint32) (Kind, int64)   { return 0, 0 }
func (publicBoard) wordsRule([]Release) string       { return noSuchRelease }
func (publicBoard) load(int, []uint32) Load          { return Load{} }
func (publicBoard) maxAnswerSize(own []uint32) int64 { return plainAnswerSize(own) }

// A judge decides pairs from their public coins.
type judge interface {
	// chances is how often a pair can be matched, and fate what became of one such chance.
	chances() int
	fate(coins *Coins, e edge, chance int) Fate
	// refusesNone may report, once the run is over, that v turned no edge down. Any two such vertices are
	// matched if they are neighbours, whatever their coins.
	refusesNone(v uint32) bool
}

func (p publicBoard) newReading([]randomizer.Agreement) (reading, error) {
	r := &publicReading{board: p.board, judge: p.board.public.(judge)}
	r.easy = sync.OnceValue(func() bitset {
		easy := newBitset(p.board.plan.Vertices)
		for v := range uint32(p.board.plan.Vertices) {
			if r.refusesNone(v) {
				easy.add(v)
			}
		}
		return easy
	})
	return r, nil
}

type publicReading struct {
	board *Board
	judge
	// easy has the vertices that refused no edge in the whole run. Most edges of a large graph join two of them.
	easy func() bitset
}

func (*publicReading) knows(uint32) bool { return true }

func (r *publicReading) story(fates []Fate, coins *Coins, e edge) []Fate {
	for chance := range r.chances() {
		fate := r.fate(coins, e, chance)
		fates = append(fates, fate)
		if fate.final() {
			break
		}
	}
	return fates
}

func (r *publicReading) mark(marks []bool, m *marker, v uint32, others []uint32) []bool {
	var easy bitset
	if r.board.Done() && r.board.plan.Left == 0 && r.easy().has(v) {
		easy = r.easy()
	}
	for i, u := range others {
		marks = append(marks, easy != nil && easy.has(u) || m.matched(m.edge(v, u, i)))
	}
	return marks
}
