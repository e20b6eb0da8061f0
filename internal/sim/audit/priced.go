package audit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	// runsPerSample and runsPerPrice bound the work, so that a seed fixes the outcome on any machine.
	runsPerSample = 2000
	runsPerPrice  = 100_000
	// widest is the most, as a share of ε, that the bounds on one host's loss may differ for a sample to count.
	widest = 0.02
)

// errIrregular says that a search assumed something untrue.
var errIrregular = fmt.Errorf("%w: the chances of this protocol's answers could not be worked out", ErrNotApplicable)

// priced samples runs on random graphs. For each it works out the chance of each host's answers, on that host's
// lists and on all that differ in one edge. Each vertex has a host of its own. Unless two vertices
// on one host act just as they do apart, it then does the same with such hosts, which shows noise that they share.
func (o Outside) priced(env Env, samples int) (Finding, error) {
	price := func(perHost int) (Finding, error) {
		finding, err := o.priceLayout(env, samples, perHost, 0)
		if errors.Is(err, errIrregular) {
			return o.priceLayout(env, samples, perHost, everyValue)
		}
		return finding, err
	}
	alone, err := price(1)
	if err != nil || alone.Loss > env.Epsilon.Float64()+Rounding {
		return alone, err
	}
	if apart, err := o.actsApart(env.Key.Stream(0), samples); apart || err != nil {
		return alone, err
	}
	together, err := price(2)
	return alone.Worst(together), err
}

// A pricing gathers the evidence on one layout of hosts.
type pricing struct {
	*layout
	epsilon float64
	noise   randomizer.Noise
	// search has the settings of every search.
	search search
	prices map[string]price
	// likelier and rarer have, for each entry of a list, the sample in which it changes the host's chance the most.
	likelier, rarer map[[2]int]witness
	// released has the kinds that some sample has released.
	released map[protocol.Kind]bool
	finding  Finding
}

// A witness is a run whose chance one host's list changes by a factor of at least e^loss.
type witness struct {
	loss          float64
	run           *recording
	host          int
	with, without []Set
}

func (o Outside) priceLayout(env Env, samples, perHost, thoroughness int) (Finding, error) {
	l, err := o.layout(perHost)
	if err != nil {
		return Finding{}, err
	}
	p := &pricing{
		layout: l, epsilon: env.Epsilon.Float64(), noise: env.Key.Stream(uint64(perHost)), prices: map[string]price{},
		likelier: map[[2]int]witness{}, rarer: map[[2]int]witness{}, released: map[protocol.Kind]bool{},
		finding: Finding{Method: MethodPriced},
	}
	// A host of two has far more draws, so it is priced less finely.
	tolerance := min(p.epsilon, 1) * map[int]float64{1: 1e-8, 2: 1e-3}[perHost]
	p.search = search{filler: p.noise, thoroughness: thoroughness, tolerance: tolerance, budget: runsPerPrice}
	taken, unjudged := 0, 0
	for ; taken < samples && p.finding.Runs < int64(samples)*runsPerSample && !p.leaks(); taken++ {
		width, err := p.sample()
		if err != nil {
			return p.finding, err
		}
		if width > widest*p.epsilon {
			unjudged++
		} else {
			p.finding.Detectable = max(p.finding.Detectable, 2*width)
		}
	}
	// Runs that make up this share would have come up among the samples 99 times in 100.
	p.finding.Unresolved = min(1, (float64(unjudged)+math.Log(100))/float64(taken))
	if err := p.conclude(); err != nil {
		return p.finding, err
	}
	p.finding.Untested, err = p.unreleased()
	return p.finding, err
}

func (p *pricing) noteKinds(releases []protocol.Release) {
	for _, release := range releases {
		p.released[release.Kind] = true
	}
}

// unreleased names the protocol's kinds that no sample released, apart from any that stands in for a dropped host.
func (p *pricing) unreleased() (names []string, err error) {
	public, err := p.open()
	if err != nil || p.leaks() { // a leak ends the sampling early
		return nil, err
	}
	p.noteKinds(public.Drop(p.hosts[0]))
	for i, name := range p.Definition.Kinds {
		if !p.released[protocol.FirstOwnKind+protocol.Kind(i)] {
			names = append(names, name)
		}
	}
	return names, nil
}

// sample judges one run, and returns the widest bounds that it had to settle for.
func (p *pricing) sample() (width float64, err error) {
	lists := randomGraph(p.noise, p.Spec.Vertices)
	run, err := p.record(lists, p.noise)
	if err != nil {
		return 0, err
	}
	p.noteKinds(slices.Concat(run.rounds...))
	for host, vertices := range p.hosts {
		own, err := p.price(run, host, lists)
		if err == nil && own.chance+own.missing == 0 {
			err = errIrregular
		}
		if err != nil || own.width() > widest*p.epsilon {
			return math.Inf(1), err
		}
		for _, v := range vertices {
			for u := range p.Spec.Vertices {
				open, err := p.compare(run, lists, int(v), u)
				if width = max(width, open); err != nil {
					return 0, err
				}
			}
		}
	}
	return width, nil
}

// compare prices the answers of v's host with and without its edge to u.
func (p *pricing) compare(run *recording, lists []Set, v, u int) (width float64, err error) {
	host := int(p.setup.HostOf[v])
	if int(p.setup.HostOf[u]) == host && u >= v {
		return 0, nil // an edge within a host is compared once, at both its ends
	}
	w := witness{run: run, host: host, with: withEdge(lists, u, v, true), without: withEdge(lists, u, v, false)}
	with, withErr := p.price(run, host, w.with)
	without, withoutErr := p.price(run, host, w.without)
	note := func(worst map[[2]int]witness, above, below price) {
		if w.loss = math.Log(above.chance / (below.chance + below.missing)); w.loss > worst[[2]int{v, u}].loss {
			worst[[2]int{v, u}] = w
		}
	}
	note(p.likelier, with, without)
	note(p.rarer, without, with)
	p.finding.Pairs++
	return with.width() + without.width(), errors.Join(withErr, withoutErr)
}

func (p *pricing) price(run *recording, host int, lists []Set) (price, error) {
	key := []byte{byte(host)}
	for _, v := range p.hosts[host] {
		key = append(key, byte(lists[v]))
	}
	key = append(key, run.transcript...)
	known, isKnown := p.prices[string(key)]
	if isKnown {
		return known, nil
	}
	s := p.searchFor(run, host, lists)
	known = s.run()
	p.prices[string(key)], p.finding.Runs = known, p.finding.Runs+s.runs
	return known, s.err
}

func (p *pricing) searchFor(run *recording, host int, lists []Set) *search {
	s := p.search
	s.play = func(decide func(draw) int64, goOn func() bool) (miss, error) {
		return p.replay(run, host, lists, decide, goOn)
	}
	return &s
}

// worstEdge returns the two ends' witnesses whose losses have the largest sum. A curator attains
// that sum by showing the ends different histories.
func (p *pricing) worstEdge() (edge [2]int, ends [2]witness, likelier bool) {
	for _, pair := range orderedPairs(p.Spec.Vertices) {
		for side, worst := range [...]map[[2]int]witness{p.likelier, p.rarer} {
			if a, b := worst[pair], worst[[2]int{pair[1], pair[0]}]; a.loss+b.loss > ends[0].loss+ends[1].loss {
				edge, ends, likelier = pair, [2]witness{a, b}, side == 0
			}
		}
	}
	return edge, ends, likelier
}

func (p *pricing) leaks() bool {
	_, ends, _ := p.worstEdge()
	return ends[0].loss+ends[1].loss > p.epsilon+Rounding
}

// conclude checks the worst witnesses again, and puts them in the finding.
func (p *pricing) conclude() error {
	edge, ends, likelier := p.worstEdge()
	for _, w := range ends {
		if w.loss == 0 {
			continue
		}
		if err := errors.Join(p.recheck(w, w.with), p.recheck(w, w.without)); err != nil {
			return err
		}
		p.finding.Loss += w.loss
		p.finding.Witness += p.describe(w, edge, likelier)
	}
	return nil
}

// recheck prices a witness again and again with less assumed, until that changes nothing or is too much work.
func (p *pricing) recheck(w witness, lists []Set) error {
	first, err := p.price(w.run, w.host, lists)
	lastRuns := int64(0)
	for thoroughness := p.search.thoroughness + 2; err == nil && thoroughness < everyValue; thoroughness += 2 {
		s := p.searchFor(w.run, w.host, lists)
		s.thoroughness = thoroughness
		again := s.run()
		p.finding.Runs, err = p.finding.Runs+s.runs, s.err
		if !again.agrees(first) {
			return errIrregular
		}
		if s.runs == lastRuns || s.runs >= s.budget/8 {
			break
		}
		lastRuns = s.runs
	}
	return err
}

func (p *pricing) describe(w witness, edge [2]int, likelier bool) string {
	kinds := p.Definition.Kinds
	lists, answers := map[uint32][]uint32{}, [][]string{}
	for _, v := range p.hosts[w.host] {
		lists[v] = w.without[v].List()
	}
	for _, round := range w.run.answers[:min(len(w.run.answers), 8)] {
		values := []string{}
		for _, release := range round[w.host] {
			if i := int(release.Kind) - int(protocol.FirstOwnKind); i >= 0 && i < len(kinds) && protocol.IsPayloadKind(kinds[i]) {
				values = append(values, fmt.Sprintf("0x%016x", uint64(release.R)))
			} else {
				values = append(values, fmt.Sprint(release.R))
			}
		}
		answers = append(answers, values)
	}
	change := fmt.Sprintf("e^%.3f times %s", w.loss, map[bool]string{true: "likelier", false: "rarer"}[likelier])
	if math.IsInf(w.loss, 1) {
		change = map[bool]string{true: "possible at all", false: "impossible"}[likelier]
	}
	return fmt.Sprintf("On the host with the lists %s, adding the edge %d–%d makes answers that begin %v %s. ",
		fmt.Sprint(lists)[len("map"):], min(edge[0], edge[1]), max(edge[0], edge[1]), answers, change)
}
