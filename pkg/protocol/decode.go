package protocol

import (
	"errors"
	"slices"

	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/randomizer"
)

// A Decoder reads matches from a board, given lists. It is safe for concurrent use, as the board is.
type Decoder struct {
	board *Board
	// keys has, for sealed, those of each host whose secret is known.
	keys []*pairKeys
}

// ErrForeignSecret is the error for a secret whose public key no host released in this run.
var ErrForeignSecret = errors.New("no host of this run released the key of that secret; it is from another run, or its host was dropped in round 0")

// NewDecoder returns a decoder. In sealed it knows only the pairs with an end on a host whose secret is
// given, and secrets can be given only once round 0 is over. The other protocols need none.
func NewDecoder(board *Board, secrets ...randomizer.Secret) (*Decoder, error) {
	agreements := make([]randomizer.Agreement, len(secrets))
	inParallel(len(secrets), func(i int) { agreements[i] = secrets[i].Agreement() })
	return newDecoder(board, agreements...)
}

func newDecoder(board *Board, agreements ...randomizer.Agreement) (*Decoder, error) {
	d := &Decoder{board: board}
	if board.sealed == nil {
		return d, nil
	}
	places := map[randomizer.PublicKey][]int{}
	for place, host := range board.sealed.hosts {
		if host.key != nil {
			places[*host.key] = append(places[*host.key], place)
		}
	}
	d.keys = make([]*pairKeys, len(board.sealed.hosts))
	for _, agreement := range agreements {
		if len(places[agreement.Public()]) == 0 {
			return nil, ErrForeignSecret
		}
		for _, place := range places[agreement.Public()] {
			d.keys[place] = newPairKeys(board.sealed, agreement, place)
		}
	}
	return d, nil
}

// Knows reports whether the decoder can tell what became of all v's edges.
func (d *Decoder) Knows(v uint32) bool {
	sealed := d.board.sealed
	if sealed == nil {
		return true
	}
	// A host that released no key has no matches.
	place := sealed.place(v)
	return d.keys[place] != nil || sealed.hosts[place].key == nil
}

// edge is a pair, and how long its weight holds it back.
type edge struct {
	u, v  uint32
	delay int
}

// fate returns one chance's, and false if the decoder lacks the pair's coin. It may change coins' cipher.
func (d *Decoder) fate(coins *Coins, e edge, chance int) (Fate, bool) {
	b := d.board
	if by, excluded := b.plan.excludes(e.u, e.v); excluded {
		return Fate{Outcome: Excluded, Level: -1, By: by}, true
	}
	if b.sealed != nil {
		own, peer := b.sealed.place(e.u), b.sealed.place(e.v)
		if d.keys[own] == nil {
			own, peer = peer, own
		}
		switch {
		case b.open.Round == 0:
			return Fate{Outcome: Pending, Level: -1, By: NoVertex}, true
		case b.sealed.hosts[own].key == nil || b.sealed.hosts[peer].key == nil:
			end, _ := b.firstToStop(e.u, e.v)
			return Fate{Outcome: Stopped, Level: -1, By: end}, true
		case d.keys[own] == nil:
			return Fate{}, false
		}
		coins.cipher = d.keys[own].with(peer)
	}
	return b.public.fate(coins, e, chance), true
}

// Explain tells the story of the edge between u and v so far: one fate, or in parallel one for each
// iteration. It returns none if the decoder knows neither end. The weight matters only in a run with weights.
func (d *Decoder) Explain(u, v uint32, weight float64) []Fate {
	b := d.board
	if !b.isPair(u, v) {
		return nil
	}
	var story []Fate
	coins := b.spareCoins.Get().(*Coins)
	defer b.spareCoins.Put(coins)
	for chance := range b.public.chances() {
		fate, known := d.fate(coins, edge{u, v, b.plan.Delay(weight)}, chance)
		if !known {
			return nil
		}
		if story = append(story, fate); fate.final() {
			break
		}
	}
	return story
}

func (b *Board) isPair(u, v uint32) bool { return u != v && int(max(u, v)) < b.plan.Vertices }

// markEasy notes, at the end, the vertices that refused no edge. Most edges of a large graph join two of them.
func (b *Board) markEasy() {
	for v := range uint32(b.plan.Vertices) {
		if b.public.refusesNone(v) {
			b.easy.add(v)
		}
	}
}

// A marker finds the matches of one vertex after another, on one goroutine.
type marker struct {
	*Decoder
	coins *Coins
	// claims counts a match that still waits to be confirmed.
	claims         bool
	rounds, delays []uint16
}

// mark appends whether v is matched to each entry of a clean list, from the list as given and its weights.
func (m *marker) mark(marks []bool, v uint32, clean, given []uint32, weights []float64) []bool {
	b := m.board
	if b.plan.delays != nil {
		m.delays = b.plan.appendDelays(m.delays[:0], clean, given, weights)
	}
	delay := func(i int) int {
		if b.plan.delays == nil {
			return 0
		}
		return int(m.delays[i])
	}
	if b.sealed == nil || int(v) >= b.plan.Vertices || m.keys[b.sealed.place(v)] == nil {
		easy := int(v) < b.plan.Vertices && b.easy.has(v) && b.plan.Left == 0
		for i, u := range clean {
			marks = append(marks, easy && b.easy.has(u) || m.matched(edge{v, u, delay(i)}))
		}
		return marks
	}
	// Most edges arrive too late, which their coins show much faster in a batch.
	m.rounds = m.keys[b.sealed.place(v)].appendRounds(m.rounds[:0], m.coins, v, clean)
	until := min(int(b.stoppedIn[v]), b.open.Round)
	for i, u := range clean {
		round := int(m.rounds[i]) + delay(i)
		outlasted := round < until && (!b.inactive.has(u) || round < int(b.stoppedIn[u])) && !b.plan.sameSide(v, u)
		marks = append(marks, outlasted && (m.claims || m.matched(edge{v, u, delay(i)})))
	}
	return marks
}

func (m *marker) matched(e edge) bool {
	b := m.board
	if !b.isPair(e.u, e.v) {
		return false
	}
	for chance := range b.public.chances() {
		if fate, _ := m.fate(m.coins, e, chance); fate.final() || fate.Outcome == Claimed {
			return fate.Outcome == Matched || fate.Outcome == Claimed && m.claims
		}
	}
	return false
}

// Decode returns, ascending, the neighbours to which v is matched after the rounds so far. It needs
// only v's own list and, in a run with weights, the weight of each of its entries.
func (d *Decoder) Decode(v uint32, neighbours []uint32, weights []float64) []uint32 {
	b := d.board
	m := marker{Decoder: d, coins: b.spareCoins.Get().(*Coins)}
	defer b.spareCoins.Put(m.coins)
	clean := cleanList(v, neighbours, b.plan.Vertices)
	matches := make([]uint32, 0, len(clean))
	for i, matched := range m.mark(make([]bool, 0, 256), v, clean, neighbours, weights) {
		if matched {
			matches = append(matches, clean[i])
		}
	}
	return matches
}

// Matches decodes a whole graph, numbered by the run's roster, and lists each matched edge once, ascending.
func (d *Decoder) Matches(g *graph.Graph) []graph.Edge { return d.matches(g, false) }

// Claims is Matches, except that before the last round of sealed it also lists the edges that wait to be
// confirmed. All of them will be, if every host stays and lists its edges as the graph does.
func (d *Decoder) Claims(g *graph.Graph) []graph.Edge { return d.matches(g, !d.board.Done()) }

func (d *Decoder) matches(g *graph.Graph, claims bool) []graph.Edge {
	const block = 4096
	n := min(g.NumVertices(), d.board.plan.Vertices)
	// Marking first and copying after sizes the result exactly, and holds it only once.
	parts := (n + block - 1) / block
	marks, next := make([][]bool, parts), make([]int, parts)
	eachList := func(part int, visit func(v uint32, above []uint32, weights []float64)) {
		for v := uint32(part * block); int(v) < min((part+1)*block, n); v++ {
			neighbours, weights := g.Neighbours(v), g.Weights(v)
			from, _ := slices.BinarySearch(neighbours, v)
			to := len(neighbours)
			for to > from && int(neighbours[to-1]) >= n {
				to--
			}
			visit(v, neighbours[from:to], weights[min(from, len(weights)):])
		}
	}
	inParallel(parts, func(part int) {
		m := marker{Decoder: d, coins: d.board.coins.fork(), claims: claims}
		entries := 0
		for v := part * block; v < min((part+1)*block, n); v++ {
			entries += g.Degree(uint32(v))
		}
		marked := make([]bool, 0, entries/2) // on average, half of a list lies above its vertex
		eachList(part, func(v uint32, above []uint32, weights []float64) { marked = m.mark(marked, v, above, above, weights) })
		size := 0
		for _, matched := range marked {
			if matched {
				size++
			}
		}
		marks[part], next[part] = marked, size
	})
	matches := make([]graph.Edge, startsOf(next)[parts])
	inParallel(parts, func(part int) {
		marked, at := marks[part], next[part]
		eachList(part, func(v uint32, above []uint32, _ []float64) {
			for i, u := range above {
				if marked[i] {
					matches[at] = graph.Edge{U: v, V: u}
					at++
				}
			}
			marked = marked[len(above):]
		})
	})
	return matches
}
