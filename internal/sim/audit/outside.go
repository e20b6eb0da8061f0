package audit

import (
	"fmt"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Outside is a local protocol of which the audit knows only the interface. Each vertex has a host of its own.
type Outside struct {
	Definition protocol.Definition
	Spec       protocol.Spec
	Weaken     Weakening
}

// Exact enumerates every transcript on every set of lists, also those that disagree. Changing one
// entry then changes one host's factor alone, which gives the loss at each end of an edge. It returns
// the worst sum of two ends' losses, which a curator attains by showing them different histories.
func (o Outside) Exact(enumerate func(Mechanism[string]) (Law[string], error)) (Finding, error) {
	n, finding := o.Spec.Vertices, Finding{Method: MethodExact}
	setup, err := o.setup()
	if err != nil {
		return finding, err
	}
	entries := orderedPairs(n)
	laws := make([]Law[string], 1<<len(entries))
	// How much likelier, and how much rarer, each entry can make a transcript.
	likelier, rarer := map[[2]int]float64{}, map[[2]int]float64{}
	for input := range laws {
		lists := make([]Set, n)
		for i, entry := range entries {
			lists[entry[0]] |= Set(input >> i & 1 << entry[1])
		}
		if laws[input], err = enumerate(o.on(setup, lists)); err != nil {
			return finding, err
		}
		finding.Runs += laws[input].Runs
		for i, entry := range entries {
			if without := input &^ (1 << i); without != input {
				up, upUnresolved := excess(laws[input], laws[without])
				down, downUnresolved := excess(laws[without], laws[input])
				likelier[entry], rarer[entry] = max(likelier[entry], up), max(rarer[entry], down)
				finding.Unresolved, finding.Pairs = max(finding.Unresolved, upUnresolved, downUnresolved), finding.Pairs+1
			}
		}
	}
	for _, entry := range entries {
		back := [2]int{entry[1], entry[0]}
		finding.Loss = max(finding.Loss, likelier[entry]+likelier[back], rarer[entry]+rarer[back])
	}
	return finding, nil
}

func orderedPairs(n int) (pairs [][2]int) {
	for u := range n {
		for v := range u {
			pairs = append(pairs, [2]int{u, v}, [2]int{v, u})
		}
	}
	return pairs
}

// Sampled applies [BlackBox] to every two graphs that differ in an edge.
func (o Outside) Sampled(env Env, samples int) (worst Finding, err error) {
	setup, err := o.setup()
	if err != nil {
		return worst, err
	}
	graphs, pairs := EveryGraph(o.Spec.Vertices)
	env.Alarm /= float64(len(graphs) * pairs / 2)
	for with := range graphs {
		for _, pair := range Set(with).List() {
			env.Key = env.Key.Derive("next pair", 0)
			finding, err := BlackBox(env, samples, o.on(setup, graphs[with&^(1<<pair)]), o.on(setup, graphs[with]))
			if err != nil {
				return worst, err
			}
			worst = worst.Worst(finding)
		}
	}
	return worst, nil
}

func (o Outside) setup() (protocol.Setup, error) {
	g, err := Graph(o.Spec.Vertices)
	if err != nil {
		return protocol.Setup{}, err
	}
	return protocol.Setup{Spec: o.Spec, Roster: g.Roster(), HostOf: All(o.Spec.Vertices)}, nil
}

// on plays a whole run.
func (o Outside) on(setup protocol.Setup, lists []Set) Mechanism[string] {
	return func(noise randomizer.Noise) (string, error) {
		rules, err := o.Definition.Open(setup)
		if err != nil {
			return "", err
		}
		board, isLocal := rules.(protocol.Local)
		if !isLocal {
			return "", fmt.Errorf("%s is not a local protocol: its Open must return a protocol.Local", o.Definition.Name)
		}
		players := make([]protocol.Player, len(lists))
		for v, list := range lists {
			own := protocol.Lists{Vertices: []uint32{uint32(v)}, Neighbours: only(uint32(v), list.List())}
			if players[v], err = board.Join(own, OneStream{o.Weaken.Apply(noise)}); err != nil {
				return "", err
			}
		}
		return Play(board, Honest(players...))
	}
}

// only gives a host no list but its own, as in a cluster.
func only(own uint32, list []uint32) func(v uint32) []uint32 {
	return func(v uint32) []uint32 {
		if v != own {
			return nil
		}
		return list
	}
}
