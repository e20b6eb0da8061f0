package sim

import (
	"cmp"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// DefaultMaxList is the longest list of a simulated host. It is a round number, since one drawn from the lists would reveal them.
const DefaultMaxList = 100

// Lists say who lists whom, where the ends of an edge do not simply list each other.
type Lists struct {
	// Listings, if set, are each vertex's own. The graph must then be their mutual pairs.
	Listings *graph.Listings
	// Open is the side whose hosts list whoever lists them, if there is one.
	Open graph.Side
	// MaxList is the number on each host's card, or 0 for the default.
	MaxList int
}

// Given reports whether the lists are other than the graph's.
func (l Lists) Given() bool { return l.Listings != nil || l.Open != graph.NoSide }

// Deal gives each of n vertices to a host in turn. It looks at no edge, since the roster is public.
func Deal(n, hosts int) []uint32 {
	hostOf := make([]uint32, n)
	for v := range hostOf {
		hostOf[v] = uint32(v % hosts)
	}
	return hostOf
}

// Deal also returns each host's terms. A host is open as a whole, so an open side gets the later half of the hosts to itself.
func (l Lists) Deal(roster *graph.Roster, hosts int) (hostOf []uint32, terms []protocol.HostTerms, err error) {
	n := roster.Len()
	terms = slices.Repeat([]protocol.HostTerms{{MaxList: cmp.Or(l.MaxList, min(DefaultMaxList, n-1))}}, hosts)
	if l.Open == graph.NoSide {
		return Deal(n, hosts), terms, nil
	}
	if hosts < 2 {
		return nil, nil, cli.Usagef("an open side needs hosts of its own, so --hosts must be at least 2")
	}
	waiting := 0
	for v := range uint32(n) {
		if roster.Side(v) == l.Open {
			waiting++
		}
	}
	open := max(min(hosts/2, waiting), hosts-(n-waiting))
	for host := hosts - open; host < hosts; host++ {
		terms[host] = protocol.HostTerms{Open: true}
	}
	var dealtOpen, dealtOther int
	for v := range uint32(n) {
		if roster.Side(v) == l.Open {
			hostOf, dealtOpen = append(hostOf, uint32(hosts-open+dealtOpen%open)), dealtOpen+1
		} else {
			hostOf, dealtOther = append(hostOf, uint32(dealtOther%(hosts-open))), dealtOther+1
		}
	}
	return hostOf, terms, nil
}

// Held returns the lists as hosts would hold them. A host that reads its own vertices' listings drops those
// between two of them that are not returned. With one host for all, the vertices act as if each had its own.
func (l Lists) Held(g *graph.Graph, hostOf []uint32) protocol.Lists {
	if l.Listings == nil {
		return protocol.Lists{Neighbours: g.Neighbours, Weights: g.Weights}
	}
	lists := protocol.Lists{Neighbours: l.Listings.Of, Weights: l.Listings.Weights}
	if slices.Max(hostOf) == 0 {
		return lists
	}
	return filter(lists, len(hostOf), func(v, u uint32) bool { return hostOf[v] != hostOf[u] || has(g.Neighbours(v), u) })
}

func has(ascending []uint32, u uint32) bool {
	_, found := slices.BinarySearch(ascending, u)
	return found
}

// filter copies the entries that it is told to keep of the lists of n vertices.
func filter(lists protocol.Lists, n int, keep func(v, u uint32) bool) protocol.Lists {
	start := make([]int, 1, n+1)
	var neighbours []uint32
	var weights []float64
	for v := range uint32(n) {
		weighed := lists.Weights(v)
		for i, u := range lists.Neighbours(v) {
			if !keep(v, u) {
				continue
			}
			neighbours = append(neighbours, u)
			if weighed != nil {
				weights = append(weights, weighed[i])
			}
		}
		start = append(start, len(neighbours))
	}
	lists.Neighbours = func(v uint32) []uint32 { return neighbours[start[v]:start[v+1]] }
	lists.Weights = func(v uint32) []float64 {
		if weights == nil {
			return nil
		}
		return weights[start[v]:start[v+1]]
	}
	return lists
}

// neededLists returns the least number that each host's card could give, with its lists pooled.
func neededLists(lists protocol.Lists, hostOf []uint32, hosts int) []int {
	entries, vertices := make([]int, hosts), make([]int, hosts)
	for v, host := range hostOf {
		entries[host] += len(lists.Neighbours(uint32(v)))
		vertices[host]++
	}
	for host := range entries {
		entries[host] = max((entries[host]+vertices[host]-1)/vertices[host], 1)
	}
	return entries
}

// CheckFit refuses lists that are longer than their hosts' terms allow. Its advice is a round number.
func CheckFit(lists protocol.Lists, hostOf []uint32, terms []protocol.HostTerms) error {
	longest, allowed := 0, 0
	for host, needed := range neededLists(lists, hostOf, len(terms)) {
		if !terms[host].Open {
			longest, allowed = max(longest, needed), terms[host].MaxList
		}
	}
	if longest <= allowed {
		return nil
	}
	enough := 10
	for enough < longest {
		enough *= 10
	}
	return cli.Usagef("%w, which is %d for each vertex; give a larger round number, such as --max-list %d",
		protocol.ErrListsTooLong, allowed, enough)
}

// decodeEach decodes every vertex's own list. It returns the matches that both ends find, and counts those that just one does.
func decodeEach(decoder *protocol.Decoder, lists protocol.Lists, n int) (mutual []graph.Edge, oneSided int) {
	found := make([][]uint32, n)
	for v := range uint32(n) {
		found[v] = decoder.Decode(v, lists.Neighbours(v), lists.Weights(v))
	}
	for v := range uint32(n) {
		for _, u := range found[v] {
			if !has(found[u], v) {
				oneSided++
			} else if v < u {
				mutual = append(mutual, graph.Edge{U: v, V: u})
			}
		}
	}
	return mutual, oneSided
}

// MutualPairs returns the pairs that are listed both ways. A pair's weight is the mean of its ends', each clamped to the range.
func MutualPairs(listings *graph.Listings, weights protocol.WeightRange) *graph.Graph {
	g := listings.Mutual()
	if weights.IsZero() || !listings.Weighted() {
		return g
	}
	clamped := func(v, u uint32) float64 {
		at, _ := slices.BinarySearch(listings.Of(v), u)
		return min(max(listings.Weights(v)[at], weights.Low), weights.High)
	}
	return g.WithWeights(func(u, v uint32) float64 { return (clamped(u, v) + clamped(v, u)) / 2 })
}
