package hostcard

import (
	"container/heap"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	graph "github.com/billboard/billboard/pkg/graph/core"
)

// Roster is the vertices of several cards, in one order.
type Roster struct {
	*graph.Roster
	// HostOf gives the index of each vertex's card.
	HostOf []uint32
	// Caps has each vertex's cap or [Unstated]. It is nil if no card states one.
	Caps []int64
}

// Merge makes a roster of cards that share no name, key or vertex.
func Merge(cards []Card) (roster Roster, err error) {
	names, keys := map[string]bool{}, map[string]bool{}
	for _, card := range cards {
		if names[card.Name] || keys[string(card.Key)] {
			return roster, fmt.Errorf("host %s has the name or the key of another; give each host's card once", card.Name)
		}
		names[card.Name], keys[string(card.Key)] = true, true
	}
	var labels []string
	labels, roster.HostOf = mergeLabels(cards)
	for v := 1; v < len(labels); v++ {
		if labels[v] == labels[v-1] {
			hosts := roster.HostOf[v-1 : v+1]
			return roster, bothClaim(cards[slices.Min(hosts)], cards[slices.Max(hosts)], labels[v])
		}
	}
	if slices.ContainsFunc(cards, Card.StatesCaps) {
		roster.Caps = make([]int64, len(labels))
		next := make([]int, len(cards))
		for v, host := range roster.HostOf {
			roster.Caps[v] = cards[host].Cap(next[host])
			next[host]++
		}
	}
	roster.Roster, err = graph.NewSortedRoster(labels)
	return roster, err
}

// MergeDistinct is [Merge] for cards on which a name in a list file must lead to one host, whichever
// of the others a run leaves out. A name finds its label however its accents are stored, and with
// or without its side, so it also refuses cards that differ only in those ways.
func MergeDistinct(cards []Card) (Roster, error) {
	roster, err := Merge(cards)
	if err != nil {
		return roster, err
	}
	if err := CheckSides(cards); err != nil {
		return roster, err
	}
	hostOf := map[string]uint32{} // by composed form, for the few labels that are not in it
	for v, host := range roster.HostOf {
		label := roster.Label(uint32(v))
		if norm.NFC.IsNormalString(label) {
			continue
		}
		label = norm.NFC.String(label)
		other, taken := hostOf[label]
		if twin, found := roster.Find(label); found {
			other, taken = roster.HostOf[twin], true
		}
		if taken && other != host {
			return roster, bothClaim(cards[other], cards[host], label)
		}
		hostOf[label] = host
	}
	return roster, nil
}

func bothClaim(first, second Card, label string) error {
	return fmt.Errorf("hosts %s and %s both claim the vertex %.40q; each vertex has one host", first.Name, second.Name, label)
}

// SplitSide returns a label's side, if it has one, and its name without that.
func SplitSide(label string) (graph.Side, string) {
	for _, side := range []graph.Side{graph.Left, graph.Right} {
		if name, ok := strings.CutPrefix(label, side.Label("")); ok && name != "" {
			return side, name
		}
	}
	return graph.NoSide, label
}

// Sides counts the card's vertices, by [graph.Side].
func (c Card) Sides() (count [3]int) {
	for _, label := range c.Labels {
		side, _ := SplitSide(label)
		count[side]++
	}
	return count
}

// CheckSides refuses cards on which only some vertices have a side, since their roster would have none.
// It also refuses a label with two, whose name is another vertex's label.
func CheckSides(cards []Card) error {
	var with, without string
	for _, card := range cards {
		if i := slices.IndexFunc(card.Labels, hasTwoSides); i >= 0 {
			return fmt.Errorf("host %s has the label %.60q, which begins with two sides; it may have only one", card.Name, card.Labels[i])
		}
		bare := card.Sides()[graph.NoSide]
		if bare > 0 {
			without = card.Name
		}
		if bare < len(card.Labels) {
			with = card.Name
		}
	}
	if with == "" || without == "" {
		return nil
	}
	return fmt.Errorf("host %s has vertices with a side, and host %s has vertices without; in a market of two sides, every host gives 'node init' its --side", with, without)
}

func hasTwoSides(label string) bool {
	_, name := SplitSide(label)
	side, _ := SplitSide(name)
	return side != graph.NoSide
}

// mergeLabels sorts the vertices of all cards, each of which is in order already.
func mergeLabels(cards []Card) (labels []string, hostOf []uint32) {
	var rest unmerged
	total := 0
	for host, card := range cards {
		if total += len(card.Labels); len(card.Labels) > 0 {
			rest = append(rest, remainder{card.Labels, uint32(host)})
		}
	}
	labels, hostOf = make([]string, 0, total), make([]uint32, 0, total)
	for heap.Init(&rest); len(rest) > 0; {
		first := &rest[0]
		labels, hostOf = append(labels, first.labels[0]), append(hostOf, first.host)
		if first.labels = first.labels[1:]; len(first.labels) == 0 {
			heap.Pop(&rest)
		} else {
			heap.Fix(&rest, 0)
		}
	}
	return labels, hostOf
}

type remainder struct {
	labels []string
	host   uint32
}

// unmerged is a heap, by each card's next label.
type unmerged []remainder

func (u unmerged) Len() int           { return len(u) }
func (u unmerged) Less(i, j int) bool { return u[i].labels[0] < u[j].labels[0] }
func (u unmerged) Swap(i, j int)      { u[i], u[j] = u[j], u[i] }
func (u *unmerged) Push(x any)        { *u = append(*u, x.(remainder)) }

func (u *unmerged) Pop() (last any) {
	last, *u = (*u)[len(*u)-1], (*u)[:len(*u)-1]
	return last
}

// WithOwn returns the host's own card, and then the other pinned ones.
func WithOwn(own Card, pins []Card) []Card {
	others := slices.DeleteFunc(slices.Clone(pins), func(pin Card) bool { return pin.Key.Equal(own.Key) })
	return slices.Insert(others, 0, own)
}
