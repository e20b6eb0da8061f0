package protocol

import (
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

// monitors holds a count and a monitor for each vertex of a shard, and makes every noisy decision
// about them. The two calibrations differ here and nowhere else.
type monitors struct {
	*randomizer.Bank
	plan     *Plan
	noise    randomizer.Noise
	vertices []uint32
}

func newMonitors(plan *Plan, noise randomizer.Noise, vertices []uint32, checks int) monitors {
	m := monitors{plan: plan, noise: noise, vertices: vertices}
	config := randomizer.BankConfig{Size: len(vertices), Checks: int64(checks), Rate: plan.gamma, Threshold: plan.Threshold}
	if plan.paper == nil {
		m.Bank = randomizer.NewBank(noise, config)
	} else {
		config.Rate = plan.paper.threshold
		m.Bank = randomizer.NewLaplaceBank(noise, config, plan.paper.check)
	}
	if plan.CapsDiffer() {
		// A bank has one threshold, so a vertex with a lower one starts that much nearer to it.
		for i, v := range vertices {
			if m.Add(uint32(i), plan.Threshold-plan.ThresholdOf(v)); plan.Cap(v) == 0 {
				m.Stop(uint32(i))
			}
		}
	}
	return m
}

// flags checks every running monitor once, and appends a flag for each that fires.
func (m monitors) flags(releases []Release, value int64) []Release {
	for _, i := range m.Check() {
		releases = append(releases, Release{m.vertices[i], Flag, value})
	}
	return releases
}

// index chooses how many of its candidates, given by their levels, the i-th vertex takes on top of
// its matches. It reorders levels. At Tight it uses up the vertex's monitor.
func (m monitors) index(i uint32, levels []uint16) Release {
	slices.Sort(levels)
	release, matches := Release{Vertex: m.vertices[i], Kind: Index}, m.Count(i)
	if m.plan.paper == nil {
		monitor := m.Take(i)
		release.R = scanDown(&monitor, matches, levels, m.plan.TopLevel)
	} else {
		release.R = m.scanUp(matches, levels)
	}
	return release
}

// scanDown checks the monitor at r = R, …, 0 on the count plus the candidates of level r or more,
// and returns the last r that stayed quiet. Levels with no new candidate share one draw.
func scanDown(monitor *randomizer.Monitor, count int64, ascending []uint16, top int) int64 {
	for r := int64(top); r >= 0; {
		for len(ascending) > 0 && int64(ascending[len(ascending)-1]) == r {
			ascending = ascending[:len(ascending)-1]
			count++
		}
		next := int64(-1)
		if len(ascending) > 0 {
			next = int64(ascending[len(ascending)-1])
		}
		if quiet := monitor.Wait(count, r-next); quiet < r-next {
			return r - quiet + 1
		}
		r = next
	}
	return 0
}

// scanUp is the paper's rule: the least r at which noisy matches and noisy candidates fit under the cap.
func (m monitors) scanUp(matches int64, ascending []uint16) int64 {
	paper := m.plan.paper
	noisyMatches := matches + randomizer.Laplace(m.noise, paper.matches)
	for r := range m.plan.none() {
		for len(ascending) > 0 && int64(ascending[0]) < r {
			ascending = ascending[1:]
		}
		if noisyMatches+int64(len(ascending))+randomizer.Laplace(m.noise, paper.candidates) <= paper.room {
			return r
		}
	}
	return m.plan.none()
}
