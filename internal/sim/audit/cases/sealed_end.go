package cases

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// sealedVertices is the size of a sealed run under audit. Each vertex has a host of its own.
const sealedVertices = 4

// An end is one end of the audited edge in sealed. Only its host is production code: the audit
// plays the curator and every other host.
type end struct {
	plan          *protocol.Plan
	self, partner uint32
	// crowd are its other neighbours, whose coins the observer knows. Each edge to them arrives in
	// the first round or never, unless restless is set: then it arrives in any, and may be lost.
	crowd    []uint32
	restless bool
	// weights are those that this end may give the edge. The crowd's edges have the first.
	weights []float64

	// The rest are zero except in a control.
	rate   func(round int, asked randomizer.Rate) randomizer.Rate
	filler uint64
	salt   byte
}

// An outing is one run of an end.
type outing struct {
	list      []uint32
	weights   []float64
	noise     randomizer.Noise
	agreement func(*protocol.Board) randomizer.Agreement
	// stops says whether a vertex leaves in the open round. If that is the end itself, it is dropped.
	stops func(v uint32, round int) bool
}

// play returns all that the end has seen and sent, up to its last answer.
func (n end) play(o outing) (string, error) {
	board, err := protocol.Open(protocol.Setup{Spec: n.plan.Spec(protocol.Seed{}), HostOf: audit.All(sealedVertices)})
	if err != nil {
		return "", err
	}
	if n.rate != nil {
		o.noise = rerated{o.noise, func(asked randomizer.Rate) randomizer.Rate { return n.rate(board.Schedule().Round, asked) }}
	}
	host, err := board.Join(protocol.Lists{
		Vertices:   []uint32{n.self},
		Neighbours: func(uint32) []uint32 { return o.list },
		Weights:    func(uint32) []float64 { return o.weights },
	}, audit.Keyring{OneStream: audit.OneStream{Noise: o.noise}, Keys: o.agreement(board)})
	if err != nil {
		return "", err
	}
	return audit.Play(board, func() ([]protocol.Release, error) {
		open := board.Schedule()
		own, err := host.Step()
		if err != nil {
			return nil, err
		}
		quiet := board.Active(n.self) && (open.Phase == protocol.Keys || len(own) == 0)
		if open.Round == board.MaxRounds()-1 || quiet && o.stops(n.self, open.Round) {
			return own, audit.ErrEnough
		}
		return protocol.Merge(own, n.others(board, func(v uint32) bool { return quiet && o.stops(v, open.Round) })), nil
	})
}

// others returns the open round's releases of the other hosts. One that the end has nothing to do
// with gives no key, since checking keys takes most of a run's time.
func (n end) others(board *protocol.Board, stops func(v uint32) bool) (releases []protocol.Release) {
	keys := board.Schedule().Phase == protocol.Keys
	for v := range uint32(sealedVertices) {
		if v == n.self || !board.Active(v) {
			continue
		}
		switch stopping := v != n.partner && !slices.Contains(n.crowd, v) || stops(v); {
		case stopping && keys:
			releases = append(releases, board.Drop([]uint32{v})...)
		case stopping:
			releases = append(releases, protocol.Release{Vertex: v, Kind: protocol.Flag})
		case keys:
			key := hostAgreements()[v].Public()
			for word := range slices.Chunk(key[:], 8) {
				releases = append(releases, protocol.Release{Vertex: v, Kind: protocol.Key, R: int64(binary.BigEndian.Uint64(word))})
			}
		}
	}
	return releases
}

// A listing is the audited edge as an end holds it.
type listing struct {
	weight float64
	coin   uint64
}

// law gives each history the chance of the end's own releases in it, with the edge or, given nil,
// without. The choices of the crowd, the partner and the curator have no weight.
func (n end) law(edge *listing, cells []cell) (audit.Law[string], error) {
	list, weights := slices.Clone(n.crowd), slices.Repeat(n.weights[:1], len(n.crowd))
	if edge != nil {
		list, weights = append(list, n.partner), append(weights, edge.weight)
	}
	e, never := &audit.Enumerator{}, int64(len(cells)-1)
	return audit.Walk(e, func(noise randomizer.Noise) (string, error) {
		var cellOf [sealedVertices]byte
		for _, v := range n.crowd {
			if n.restless {
				cellOf[v] = byte(e.Choose(never))
			} else {
				cellOf[v] = byte(e.Choose(1) * never)
			}
		}
		coin := func(peer int) uint64 {
			if peer == int(n.partner) && edge != nil {
				return edge.coin
			}
			return cells[cellOf[peer]].middle()
		}
		history, err := n.play(outing{list, weights, noise, n.ideal(coin), func(v uint32, round int) bool {
			mayLose := n.restless && slices.Contains(n.crowd, v) && round == int(cellOf[v])+1
			return (v == n.self || v == n.partner || mayLose) && e.Choose(1) == 1
		}})
		return history + string(cellOf[:]), err
	})
}

// ideal lets the observer recognise the tags that are addressed to the crowd, but not the partner's.
func (n end) ideal(coin func(peer int) uint64) func(*protocol.Board) randomizer.Agreement {
	tag := func(peer int) uint64 {
		if peer == int(n.partner) {
			return unknowable
		}
		return unknowable + 1 + uint64(peer)
	}
	return func(board *protocol.Board) randomizer.Agreement {
		return &idealCipher{Agreement: hostAgreements()[n.self], board: board, coin: coin, tag: tag, filler: n.filler}
	}
}

// alone plays the end with only the audited edge, in a run where nobody stops, and returns the gaps of its checks.
func (n end) alone(weight float64, agreement func(*protocol.Board) randomizer.Agreement) ([]int64, error) {
	noise := &quietNoise{}
	_, err := n.play(outing{[]uint32{n.partner}, []float64{weight}, noise, agreement, func(uint32, int) bool { return false }})
	return noise.gaps, err
}

// quietNoise lets no check fire. It has no other draw, since sealed needs none.
type quietNoise struct {
	randomizer.Noise
	gaps []int64
}

func (q *quietNoise) Wait(_ randomizer.Rate, gap, limit int64) int64 {
	q.gaps = append(q.gaps, gap)
	return limit
}

var errOffLadder = errors.New("a host does not follow the plan's ladder")

// checkCells does not take the plan's word for its ladder: the host must act alike at a cell's two edges.
func (n end) checkCells(cells []cell) error {
	for i, c := range cells {
		var gaps [2][]int64
		for side, coin := range [...]uint64{c.first, c.last} {
			var err error
			if gaps[side], err = n.alone(n.weights[0], n.ideal(func(int) uint64 { return coin })); err != nil {
				return err
			}
		}
		if !slices.Equal(gaps[0], gaps[1]) {
			return fmt.Errorf("%w: vertex %d, at rung %d", errOffLadder, n.self, i+1)
		}
	}
	return nil
}

// realCoin returns the edge's coin as this end works it out with real keys.
func (n end) realCoin() (uint64, error) {
	var coins []uint64
	_, err := n.alone(n.weights[0], func(board *protocol.Board) randomizer.Agreement {
		return tappedCipher{hostAgreements()[n.self], board, n.salt, &coins}
	})
	if err == nil && len(coins) != 1 {
		err = errors.New("an edge must have exactly one coin, or the audit cannot average over it")
	}
	if err != nil {
		return 0, err
	}
	return coins[0], nil
}

// A view is one history of one end: the chance of its releases without the edge, and with it for
// each cell of its coin. Only the ratios matter.
type view struct {
	without float64
	with    []float64
}

// views returns the end's distinct views, over all histories and weights.
func (n end) views(cells []cell) (views []view, runs int64, err error) {
	without, err := n.law(nil, cells)
	if err != nil {
		return nil, 0, err
	}
	runs = without.Runs
	seen := map[string]bool{}
	for _, weight := range n.weights {
		byHistory := map[string][]float64{}
		for history := range without.Mass {
			byHistory[history] = make([]float64, len(cells))
		}
		for i, c := range cells {
			with, err := n.law(&listing{weight, c.middle()}, cells)
			if err != nil {
				return nil, 0, err
			}
			runs += with.Runs
			for history, mass := range with.Mass {
				if byHistory[history] == nil {
					byHistory[history] = make([]float64, len(cells))
				}
				byHistory[history][i] = mass
			}
		}
		for history, with := range byHistory {
			v := view{without.Mass[history], with}.normalised()
			if key := fmt.Sprint(v); !seen[key] {
				seen[key], views = true, append(views, v)
			}
		}
	}
	return views, runs, nil
}

func (v view) normalised() view {
	largest := max(v.without, slices.Max(v.with))
	for i := range v.with {
		v.with[i] /= largest
	}
	return view{v.without / largest, v.with}
}
