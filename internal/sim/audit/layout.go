package audit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A layout is a run of an outside protocol, with its vertices dealt to hosts in blocks.
type layout struct {
	Outside
	setup protocol.Setup
	hosts [][]uint32
}

func (o Outside) layout(perHost int) (*layout, error) {
	g, err := Graph(o.Spec.Vertices)
	if err != nil {
		return nil, err
	}
	l := &layout{Outside: o, setup: protocol.Setup{Spec: o.Spec, Roster: g.Roster()}}
	l.hosts = slices.Collect(slices.Chunk(All(o.Spec.Vertices), perHost))
	for v := range o.Spec.Vertices {
		l.setup.HostOf = append(l.setup.HostOf, uint32(v/perHost))
	}
	return l, nil
}

func (l *layout) open() (protocol.Local, error) {
	rules, err := l.Definition.Open(l.setup)
	if err != nil {
		return nil, err
	}
	public, isLocal := rules.(protocol.Local)
	if !isLocal {
		return nil, fmt.Errorf("%s is not a local protocol: its Open must return a protocol.Local", l.Definition.Name)
	}
	return public, nil
}

// listsOf gives a host no lists but its own, as in a cluster.
func (l *layout) listsOf(host int, lists []Set) protocol.Lists {
	return protocol.Lists{Vertices: l.hosts[host], Neighbours: func(v uint32) []uint32 {
		if !slices.Contains(l.hosts[host], v) {
			return nil
		}
		return lists[v].List()
	}}
}

// join starts a run, with a player for each host.
func (l *layout) join(lists []Set, streams func() randomizer.Streams) (protocol.Local, []protocol.Player, error) {
	public, err := l.open()
	players := make([]protocol.Player, len(l.hosts))
	for host := 0; err == nil && host < len(players); host++ {
		players[host], err = public.Join(l.listsOf(host, lists), streams())
	}
	return public, players, err
}

// on binds the protocol to a set of lists.
func (l *layout) on(lists []Set) Mechanism[string] {
	return func(noise randomizer.Noise) (string, error) {
		if l.Halve {
			noise = DoubledRate(noise)
		}
		public, players, err := l.join(lists, func() randomizer.Streams { return OneStream{noise} })
		if err != nil {
			return "", err
		}
		return Play(public, Honest(players...))
	}
}

// A recording is one run with real noise.
type recording struct {
	transcript string
	rounds     [][]protocol.Release
	answers    [][][]protocol.Release // by round, then host
	taps       []*tap                 // by host
}

func (l *layout) record(lists []Set, noise randomizer.Noise) (*recording, error) {
	run := &recording{}
	public, players, err := l.join(lists, func() randomizer.Streams {
		run.taps = append(run.taps, &tap{decide: func(d draw) int64 { return d.from(noise) }, halve: l.Halve})
		return run.taps[len(run.taps)-1]
	})
	if err != nil {
		return nil, err
	}
	run.transcript, err = Play(public, func() ([]protocol.Release, error) {
		answers := make([][]protocol.Release, len(players))
		for host, player := range players {
			answer, err := player.Step()
			if err != nil {
				return nil, err
			}
			answers[host] = slices.Clone(answer)
			run.taps[host].round++
		}
		run.answers, run.rounds = append(run.answers, answers), append(run.rounds, slices.Concat(answers...))
		return run.rounds[len(run.rounds)-1], nil
	})
	for _, noise := range run.taps {
		err = cmp.Or(err, noise.fault)
	}
	return run, err
}

// A survey is what a few runs show about a protocol's draws.
type survey struct {
	// additive says that it draws Laplace noise or randomized responses, and repeats that it opens a stream again.
	additive, repeats bool
	// sequences is about how many sequences of geometric draws a run has, at most.
	sequences float64
}

// survey fails if the protocol has other randomness than its noise, or uses a draw twice.
func (o Outside) survey(key randomizer.Key) (s survey, err error) {
	const runs = 64
	graphs := key.Derive("survey", 0).Stream(runs)
	for i := range uint64(runs) {
		l, err := o.layout(1 + int(i%2))
		if err != nil {
			return s, err
		}
		lists := randomGraph(graphs, o.Spec.Vertices)
		run, err := l.record(lists, key.Derive("survey", 0).Stream(i))
		if err != nil {
			return s, err
		}
		if again, err := l.record(lists, key.Derive("survey", 0).Stream(i)); err != nil || again.transcript != run.transcript {
			return s, cmp.Or(err, ErrUnrepeatable)
		}
		s.note(run)
	}
	return s, nil
}

func (s *survey) note(run *recording) {
	// Enumerate follows draws until their joint chance is negligible, so the sequences fill a simplex.
	sequences, sides := 1.0, 0.0
	for _, noise := range run.taps {
		s.repeats = s.repeats || noise.repeated
		for _, made := range noise.made {
			s.additive = s.additive || made.kind == laplaceDraw || made.kind == responseDraw
			for range map[drawKind]int{geometricDraw: 1, responseDraw: 1, laplaceDraw: 2}[made.kind] {
				sides++
				sequences *= -math.Log(negligible) / made.rate.Float64() / sides
			}
		}
	}
	s.sequences = max(s.sequences, sequences)
}

// replay runs one host through a recorded run, and returns where its answers first differ.
func (l *layout) replay(run *recording, host int, lists []Set, decide func(draw) int64, goOn func() bool) (miss, error) {
	public, err := l.open()
	if err != nil {
		return miss{}, err
	}
	noise := &tap{decide: decide, halve: l.Halve}
	player, err := public.Join(l.listsOf(host, lists), noise)
	if err != nil {
		return miss{}, err
	}
	var missed miss
	round := -1
	err = drive(public, func() ([]protocol.Release, error) {
		round++
		answer, err := player.Step()
		missed = missOf(round, answer, run.answers[round][host])
		if err == nil && (missed.side != 0 || !goOn() || round == len(run.answers)-1) {
			err = ErrEnough
		}
		return run.rounds[round], err
	})
	return missed, errors.Join(err, noise.fault)
}
