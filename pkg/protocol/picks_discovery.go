package protocol

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"
)

// In discovery a host posts one block for each listing, which only the host of the listed vertex can read, and filler.
// A block encrypts the lister (4 bytes), the listed (4), the weight (2) and 6 zeros, all big-endian.

// ErrListsTooLong is the error for lists with more entries than the host's terms allow. It depends on the lists, so a host
// must rule it out before it joins a run. Cutting the lists to fit would leak: one more edge would push out another.
var ErrListsTooLong = errors.New("the lists are longer than the host's card allows")

// topCode stands for the best weight. It has many divisors, so that the whole numbers of a small range are exact.
const topCode = 65520

func (r WeightRange) code(value float64) uint16 {
	if r.IsZero() {
		return 0
	}
	return uint16(math.Round((value - r.Low) / (r.High - r.Low) * topCode))
}

// meanOf returns what the mean of two codes counts as. Each is clamped, since it may come from another host.
func (r WeightRange) meanOf(a, b uint16) float64 {
	sum := float64(min(a, topCode)) + float64(min(b, topCode))
	return r.Low + (r.High-r.Low)*sum/(2*topCode)
}

// discoveryKeys returns a host's keys for discovery, which serve no other purpose.
func (p *picksPublic) discoveryKeys(keys *pairKeys) *pairKeys {
	return newPairKeys(p.hosts, keys.agreement, keys.own.Place, p.nameFor(useDiscovery, 1))
}

// postLists returns the host's answer in discovery: exactly its number of blocks, sorted.
func (h *picksHost) postLists() ([]Release, error) {
	p, plan := h.public, h.lists.plan
	words := make([]uint64, 2*p.blocksOf(h.keys.own.Place))
	if len(words) == 0 {
		return nil, nil
	}
	h.keys.agreement.Fill(p.nameFor(useFiller, 1), words)
	blocks := make([][2]uint64, len(words)/2)
	for i := range blocks {
		blocks[i] = [2]uint64(words[2*i:])
	}
	var block coinBlock
	var values []float64
	next := 0
	for i, v := range h.lists.Vertices {
		others := h.lists.of(i)
		if next+len(others) > len(blocks) {
			return nil, ErrListsTooLong
		}
		values = h.lists.valuesOf(values, v, others)
		for j, u := range others {
			if shared := h.discovery.with(p.hosts.index(u)); shared != nil && !plan.sameSide(v, u) {
				binary.BigEndian.PutUint64(block[:], uint64(v)<<32|uint64(u))
				binary.BigEndian.PutUint64(block[8:], uint64(plan.Weights.code(valueAt(values, j)))<<48)
				shared.Encrypt(block[:], block[:])
				blocks[next+j] = [2]uint64{binary.BigEndian.Uint64(block[:]), binary.BigEndian.Uint64(block[8:])}
			}
		}
		next += len(others)
	}
	return sortedBlocks(h.keys.party().first, blocks), nil
}

// valueAt is 0 in a run without weights.
func valueAt(values []float64, i int) float64 {
	if values == nil {
		return 0
	}
	return values[i]
}

func sortedBlocks(vertex uint32, blocks [][2]uint64) []Release {
	slices.SortFunc(blocks, func(a, b [2]uint64) int { return slices.Compare(a[:], b[:]) })
	releases := make([]Release, 0, 2*len(blocks))
	for _, block := range blocks {
		releases = append(releases, Release{vertex, Block, int64(block[0])}, Release{vertex, Block, int64(block[1])})
	}
	return releases
}

// A heardListing is one that names a vertex of the host that read it.
type heardListing struct {
	listed, lister uint32
	code           uint16
}

func (a heardListing) comparePair(b heardListing) int {
	return cmp.Or(cmp.Compare(a.listed, b.listed), cmp.Compare(a.lister, b.lister))
}

// heard is all that one host has learned in discovery.
type heard struct {
	public   *picksPublic
	listings []heardListing // ascending, and one for each pair
}

// hear tries the blocks of the given hosts, with one host's keys for discovery.
func (p *picksPublic) hear(keys *pairKeys, senders []int) heard {
	found := make([][]heardListing, len(senders))
	inParallel(len(senders), func(i int) { found[i] = p.hearFrom(keys, senders[i]) })
	listings := slices.Concat(found...)
	slices.SortFunc(listings, func(a, b heardListing) int { return cmp.Or(a.comparePair(b), cmp.Compare(a.code, b.code)) })
	// A listing that was posted twice would otherwise be two offers, and cost twice the privacy.
	return heard{p, slices.CompactFunc(listings, func(a, b heardListing) bool { return a.comparePair(b) == 0 })}
}

// hearFrom ignores in silence all but the listings that the sender may make, since a complaint would show what was read.
func (p *picksPublic) hearFrom(keys *pairKeys, sender int) (found []heardListing) {
	if len(p.blocks[sender]) == 0 {
		return nil
	}
	shared, n := keys.with(sender), uint32(p.plan.Vertices)
	var block coinBlock
	for words := range slices.Chunk(p.blocks[sender], 2) {
		binary.BigEndian.PutUint64(block[:], words[0])
		binary.BigEndian.PutUint64(block[8:], words[1])
		shared.Decrypt(block[:], block[:])
		pair, rest := binary.BigEndian.Uint64(block[:]), binary.BigEndian.Uint64(block[8:])
		l := heardListing{listed: uint32(pair), lister: uint32(pair >> 32), code: uint16(rest >> 48)}
		if rest<<16 != 0 || l.lister >= n || l.listed >= n || l.lister == l.listed {
			continue
		}
		if p.hosts.index(l.lister) == sender && p.hosts.index(l.listed) == keys.own.Place && !p.plan.sameSide(l.lister, l.listed) {
			found = append(found, l)
		}
	}
	return found
}

func (p *picksPublic) everyHost() []int {
	all := make([]int, len(p.hosts.hosts))
	for host := range all {
		all[host] = host
	}
	return all
}

// listersOf returns the listings of one of the host's vertices.
func (h heard) listersOf(v uint32) []heardListing {
	from, _ := slices.BinarySearchFunc(h.listings, heardListing{listed: v}, heardListing.comparePair)
	to, _ := slices.BinarySearchFunc(h.listings, heardListing{listed: v + 1}, heardListing.comparePair)
	return h.listings[from:to]
}

// applicants returns the list of a vertex on an open host, and what each entry counts as.
func (h heard) applicants(v uint32) (others []uint32, values []float64) {
	for _, l := range h.listersOf(v) {
		others, values = append(others, l.lister), append(values, h.public.plan.Weights.meanOf(l.code, l.code))
	}
	return others, values
}

// returned reports whether a vertex's listing of u, with a value, is an edge, and what that edge counts as.
// The listers are those of that vertex.
func (h heard) returned(listers []heardListing, u uint32, value float64) (float64, bool) {
	weights := h.public.plan.Weights
	own := weights.code(value)
	if h.public.board.termsOf(u).Open {
		return weights.meanOf(own, own), true
	}
	at, found := slices.BinarySearchFunc(listers, u, func(l heardListing, u uint32) int { return cmp.Compare(l.lister, u) })
	if !found {
		return 0, false
	}
	return weights.meanOf(own, listers[at].code), true
}

// edges returns the lists that discovery leaves a host: the listings that are returned or, if it is open, its applicants.
func (h heard) edges(l lists) lists {
	p, plan := h.public, l.plan
	open := p.board.termsOf(l.Vertices[0]).Open
	// Nobody knows the listings of a host that missed discovery, so it has no edges.
	missed := !open && len(p.blocks[p.hosts.index(l.Vertices[0])]) == 0
	start := make([]int, 1, len(l.Vertices)+1)
	var neighbours []uint32
	var weights, values []float64
	add := func(u uint32, value float64) {
		neighbours = append(neighbours, u)
		if !plan.Weights.IsZero() {
			weights = append(weights, plan.Weights.weightOf(value))
		}
	}
	for i, v := range l.Vertices {
		if open {
			others, values := h.applicants(v)
			for j, u := range others {
				add(u, values[j])
			}
		} else if !missed {
			others, listers := l.of(i), h.listersOf(v)
			values = l.valuesOf(values, v, others)
			for j, u := range others {
				if value, isEdge := h.returned(listers, u, valueAt(values, j)); isEdge {
					add(u, value)
				}
			}
		}
		start = append(start, len(neighbours))
	}
	positions := p.positions()
	l.Neighbours = func(v uint32) []uint32 { return neighbours[start[positions[v]]:start[positions[v]+1]] }
	l.Weights = func(v uint32) []float64 { return weights[start[positions[v]]:start[positions[v]+1]] }
	return l
}
