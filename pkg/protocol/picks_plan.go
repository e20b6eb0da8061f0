package protocol

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/billboard/billboard/internal/picktable"
	"github.com/billboard/billboard/pkg/internal/setting"
)

// Picks is the protocol for people's own lists, which are short and mostly not returned.
const Picks = "picks"

// The phases of [Picks], after its round of keys.
const (
	Discovery Phase = "discovery" // every host that has lists posts them, each listing readable only by the host that it names
	Picking   Phase = "picks"     // every host posts flags, and tags for the offers that its vertices keep
)

// picks has each vertex name the offers that it keeps by secret tags, so that a match is a mutual pick. Its coins are
// secret, as in sealed. docs/proofs/picks.md has the rules and the proof, and several natural changes to them leak.
var picks = definition{
	name:       Picks,
	Facts:      Facts{Format: 3, SecretCoins: true, Flexible: true, Discovers: true, Missable: true, Picking: true},
	family:     picksFamily{},
	words:      picksWords,
	takes:      []*option{&iterationsOption, &picksOption},
	defaultCap: 3, // the usual default is above the largest cap that has a table
	flagsIn:    Picking,
	tight:      calibratePicks,
	admit:      admitPicksHosts,
	newPublic:  func(b *Board) public { return newPicksPublic(b) },
}

var picksOption = option{
	refusal: "%s has no discovery, turns or guess at the degree; leave those out, or choose " + Picks,
	given:   func(p Params) bool { return p.Discover || p.Turns || p.Degree != 0 },
	clear:   func(p *Params) { p.Discover, p.Turns, p.Degree = false, false, 0 },
}

type picksFamily struct{ secretCoins }

func (picksFamily) settings(p *Plan) Settings {
	return setting.List[Setting]("iterations", p.Iterations, "turns", p.Turns, "discover", p.Discover, "degree", p.Degree)
}

func (f picksFamily) qualify(p *Plan, promise *Promise) {
	f.secretCoins.qualify(p, promise)
	if p.Discover {
		promise.Utility = fmt.Sprintf("No vertex ever has %s, and each end of a match listed the other, or is on an open host. "+
			"No size is guaranteed.", p.tooMany())
		promise.Unprotected += " Whoever you list finds out: the host of a vertex sees every listing of it, returned or not. " +
			"What is protected is whom else you list."
	}
	promise.Unprotected += " Which rounds a host misses is public."
}

// picksPlan holds the ladder, and the tables that have been asked for.
type picksPlan struct {
	*Plan
	steps *picktable.Ladder
	// first is the first round of picks, and roundOf gives each step's round.
	first   int
	roundOf []int
	tables  map[uint64]*picktable.Set // by share
}

func calibratePicks(p *Plan) (err error) {
	least, most, _ := p.caps.spread()
	p.Iterations = cmp.Or(p.Iterations, picktable.DefaultRounds(p.Epsilon, p.Turns))
	p.Degree = cmp.Or(p.Degree, picktable.DefaultDegree)
	config := picktable.Config{Epsilon: p.Epsilon, Vertices: p.Vertices, LeastCap: least, Rounds: p.Iterations, Degree: p.Degree}
	if !p.Weights.IsZero() {
		p.Alpha = cmp.Or(p.Alpha, new(picktable.DefaultAlpha(p.Weights.Low, p.Weights.High)))
		config.Low, config.High, config.Alpha = p.Weights.Low, p.Weights.High, *p.Alpha
	}
	own := &picksPlan{Plan: p, first: 1}
	if own.steps, err = picktable.NewLadder(config); err != nil {
		return err
	}
	if p.Discover {
		own.first++
	}
	for round := range p.Iterations {
		first, end := own.steps.StepsOf(round)
		own.roundOf = append(own.roundOf, slices.Repeat([]int{own.first + round}, end-first)...)
	}
	p.secret, p.Rounds, p.Threshold, p.TopLevel = own, own.first+p.Iterations, most+1, own.steps.Steps()
	if places := p.totalPlaces(); places > maxTags {
		return fmt.Errorf("a round would take %d tags, one for each unit of cap, and the limit is %d; use smaller caps", places, maxTags)
	}
	return own.planTables()
}

// planTables builds no table, but refuses those that would be too large.
func (p *picksPlan) planTables() (err error) {
	caps := map[uint64][]int64{}
	for side := range p.caps {
		caps[p.share(side)] = append(caps[p.share(side)], p.caps.positive(side)...)
	}
	p.tables = map[uint64]*picktable.Set{}
	for _, share := range slices.Sorted(maps.Keys(caps)) {
		if p.tables[share], err = picktable.NewSet(p.steps, caps[share], share); err != nil {
			return err
		}
	}
	return nil
}

func (p *picksPlan) ladder() []float64 { return p.steps.Rungs() }
func (p *picksPlan) tags() int64       { return int64(p.Iterations) * p.totalPlaces() }

// tableOf builds and checks a class's table, once if some vertex has that class.
func (p *picksPlan) tableOf(c class) (*picktable.Table, error) {
	if set := p.tables[c.share]; set != nil && set.Serves(c.cap) {
		return set.Of(c.cap)
	}
	return picktable.Build(p.steps, c.cap, c.share)
}

func (p *picksPlan) prepare(c class) error {
	_, err := p.tableOf(c)
	return err
}

// loneEdge sums, over the steps, the chance that the edge arrives then, and that both ends are running and pick it.
// Turns change nothing, since each end still needs the other's pick.
func (p *picksPlan) loneEdge(u, v class) (matched float64, err error) {
	var ends [2]*picktable.Table
	for i, c := range [...]class{u, v} {
		if ends[i], err = p.tableOf(c); err != nil {
			return 0, err
		}
	}
	neither := func(step, offers int) float64 {
		return (1 - ends[0].StopsEmpty(step, int(u.cap), offers)) * (1 - ends[1].StopsEmpty(step, int(v.cap), offers))
	}
	running, arrived := 1.0, 0.0
	for step, q := range p.ladder() {
		matched += (q - arrived) * running * neither(step, 1)
		running, arrived = running*neither(step, 0), q
	}
	return matched, nil
}

// stepOf returns the step in which an edge arrives, or the number of steps if it never does.
func (p *picksPlan) stepOf(coin uint64, value float64) int { return p.steps.WeightedStep(coin, value) }

// Tables builds and checks, for [Picks], the chance that v stops with j picks in step i, if it has s places and
// k offers, as tables[i][s][k][j]. The last k stands for all larger ones. For [NoVertex] it returns
// those of a vertex with the cap B and half of ε. It returns nil for another protocol, and for a cap of 0.
func (p *Plan) Tables(v uint32) ([][][][]float64, error) {
	own, isPicks := p.secret.(*picksPlan)
	c := class{p.B, 500}
	if v != NoVertex {
		c = p.classOf(v)
	}
	if !isPicks || c.cap == 0 {
		return nil, nil
	}
	table, err := own.tableOf(c)
	if err != nil {
		return nil, err
	}
	tables := table.Probabilities()
	for i := range tables {
		tables[i] = tables[i][:c.cap+1] // a large cap may share the table of a larger one
	}
	return tables, nil
}

// ErrNobodyCanMatch is wrapped by the error for a run that public facts show to be useless.
var ErrNobodyCanMatch = errors.New("nobody could be matched")

// maxListings bounds [HostTerms.MaxList], far above any real list.
const maxListings = 1_000_000

func admitPicksHosts(p *Plan, setup Setup) error {
	if !p.Discover {
		return nil
	}
	if len(setup.Hosts) <= int(slices.Max(setup.HostOf)) {
		return errors.New("discovery needs each host's terms: how long its lists may be, or that it is open")
	}
	for index, terms := range setup.Hosts {
		if !terms.Discovers() || terms.MaxList < 0 || terms.MaxList > maxListings || terms.Open && terms.MaxList != 0 {
			return fmt.Errorf("for discovery, host %d must either be open or state a longest list from 1 to %d", index+1, maxListings)
		}
	}
	for v, host := range setup.HostOf {
		if !setup.Hosts[host].Open && p.Cap(uint32(v)) > 0 {
			return nil
		}
	}
	return fmt.Errorf("%w: every host that takes part is open, so all wait to be listed and none lists; "+
		"the side that applies or bids needs cards with --max-list in place of --open", ErrNobodyCanMatch)
}
