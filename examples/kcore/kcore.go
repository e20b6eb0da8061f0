// Package kcore estimates every vertex's core number under ε-local edge differential privacy, by
// threshold peeling. It follows Dhulipala, Li and Liu, "Near-Optimal Differentially Private k-Core
// Decomposition" (arXiv 2312.07706), with billboard's monitors as the noise.
//
// The k-core is what remains of a graph once vertices with fewer than k neighbours have been peeled
// away, again and again. A vertex's core number is the largest k for which it is in the k-core.
//
// It is an example of a protocol written outside billboard. This file is the public half: the schedule
// and the rules, which every party runs. host.go is the private half, with the privacy argument,
// and result.go has what commands print.
package kcore

import (
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Protocol is what a simulation, an audit, a curator or a node is given.
var Protocol = protocol.Definition{Name: "kcore", Kinds: []string{"peeled"}, Open: open}

// peeled says that a vertex leaves the graph. Its value is the estimate of its core number.
const peeled = protocol.FirstOwnKind

// Settings returns the public parameters of a run.
func Settings(epsilon randomizer.Rate) protocol.Settings {
	return protocol.Settings{{Name: "epsilon", Value: epsilon.String()}}
}

// Board is the public state of a run. The level k starts at 1, and rises after each round in which
// no vertex leaves.
type Board struct {
	epsilon randomizer.Rate
	round   int
	level   int64
	// left holds the release with which each vertex left, or the zero Release.
	left   []protocol.Release
	active int
}

func open(setup protocol.Setup) (protocol.Rules, error) {
	epsilon, err := setup.Settings.Epsilon()
	if err != nil {
		return nil, err
	}
	// A setting that the protocol ignored would mislead whoever reads the transcript.
	if err := setup.Settings.Expect(Settings(epsilon)); err != nil {
		return nil, err
	}
	if setup.Vertices < 2 || setup.Caps != nil {
		return nil, errors.New("kcore needs at least 2 vertices, and takes no caps")
	}
	return &Board{epsilon: epsilon, level: 1, left: make([]protocol.Release, setup.Vertices), active: setup.Vertices}, nil
}

func (b *Board) isActive(v uint32) bool { return int(v) < len(b.left) && b.left[v].Kind == 0 }

// Core returns the estimate of v's core number, once it is known. It never is for a vertex whose host was dropped.
func (b *Board) Core(v uint32) (estimate int64, known bool) {
	if b.isActive(v) {
		return b.level - 1, b.Done()
	}
	return b.left[v].R, b.left[v].Kind == peeled
}

// Schedule announces the open round, whose step is the level.
func (b *Board) Schedule() protocol.Schedule {
	return protocol.Schedule{Round: b.round, Phase: "peel", Step: b.level, Vertex: protocol.NoVertex}
}

// Done reports whether every vertex has left, or no core number could be larger.
func (b *Board) Done() bool { return b.active == 0 || b.level == int64(len(b.left)) }

// MaxRounds holds because each round removes a vertex or raises the level.
func (b *Board) MaxRounds() int { return 2 * len(b.left) }

// CheckAnswer lets a host peel any of its own active vertices.
func (b *Board) CheckAnswer(own []uint32, releases []protocol.Release) error {
	for _, release := range releases {
		if _, held := slices.BinarySearch(own, release.Vertex); !held || release.Kind != peeled {
			return fmt.Errorf("a host may only peel its own vertices, and not release %v for vertex %d", release.Kind, release.Vertex)
		}
	}
	return b.check(releases)
}

// Drop makes a lost host's vertices leave, so that the others can go on.
func (b *Board) Drop(own []uint32) (releases []protocol.Release) {
	for _, v := range own {
		if b.isActive(v) {
			releases = append(releases, b.leaving(v, protocol.Dropped))
		}
	}
	return releases
}

func (b *Board) leaving(v uint32, kind protocol.Kind) protocol.Release {
	return protocol.Release{Vertex: v, Kind: kind, R: b.level - 1}
}

func (b *Board) check(releases []protocol.Release) error {
	for i, release := range releases {
		switch v := release.Vertex; {
		case !b.isActive(v) || i > 0 && v <= releases[i-1].Vertex:
			return fmt.Errorf("vertex %d is not active, or is out of order", v)
		case release != b.leaving(v, peeled) && release != b.leaving(v, protocol.Dropped):
			return fmt.Errorf("vertex %d may only leave, with the value %d", v, b.level-1)
		}
	}
	return nil
}

// Accept takes the open round, or says which rule it breaks.
func (b *Board) Accept(round protocol.Round) error {
	if b.Done() || round.Schedule != b.Schedule() {
		return fmt.Errorf("%s is not the open round", round.Describe())
	}
	if err := b.check(round.Releases); err != nil {
		return err
	}
	for _, release := range round.Releases {
		b.left[release.Vertex] = release
	}
	if len(round.Releases) == 0 {
		b.level++
	}
	b.round, b.active = b.round+1, b.active-len(round.Releases)
	return nil
}

// Finish refuses a transcript that ends early.
func (b *Board) Finish() error {
	if !b.Done() {
		return fmt.Errorf("%d vertices are still active at level %d", b.active, b.level)
	}
	return nil
}

// Accuracy says how far the estimates can be from the true core numbers. If no host is dropped, then
// except with probability beta none is more than over too high, or more than under too low.
//
// Let every threshold's noise be at most over, and every check's at most under. A vertex with the
// estimate k outlasted a round of level k that nobody left, so all who remained had k − over neighbours
// among them. And of the vertices of its true core, the first to leave did so at a level of at most
// k + 1, so with at most k + under neighbours.
func (b *Board) Accuracy(beta float64) (over, under int64) {
	draws := 2 * float64(len(b.left)) / beta
	return b.rate().Margin(draws) - 1, b.rate().Margin(draws*float64(b.MaxRounds())) - 1
}

// Promise says in plain words what a run guarantees.
func (b *Board) Promise() protocol.Promise {
	over, under := b.Accuracy(0.01)
	return protocol.Promise{
		Private:     true,
		Protected:   fmt.Sprintf("Each edge, at ε = %v.", b.epsilon),
		Unprotected: "The roster, and facts about many edges at once: every vertex's estimate is public.",
		Utility: fmt.Sprintf("Except with probability 0.01, and if no host drops out, no estimate is more than %d "+
			"above its core number or more than %d below.", over, under),
	}
}
