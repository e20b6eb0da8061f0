// Package cardtext describes a card in the same words to its host, to the other hosts and to the curator.
package cardtext

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/pkg/graph"
)

// Summary describes a card's vertices, as in "40 vertices on the right, with caps from 1 to 5".
func Summary(c identity.Card) string {
	if c.Terms.Discovers() {
		return vertices(c) + ", " + identity.DescribeTerms(c.Terms)
	}
	return vertices(c)
}

func vertices(c identity.Card) string {
	summary, sides := cli.Plural(len(c.Labels), "vertex"), c.Sides()
	switch len(c.Labels) {
	case sides[graph.Left]:
		summary += " on the left"
	case sides[graph.Right]:
		summary += " on the right"
	case sides[graph.Left] + sides[graph.Right]:
		summary += fmt.Sprintf(", %s on the left and %s on the right", cli.Count(sides[graph.Left]), cli.Count(sides[graph.Right]))
	}
	stated := slices.DeleteFunc(slices.Clone(c.Caps), func(limit int64) bool { return limit == hostcard.Unstated })
	if len(stated) == 0 {
		return summary
	}
	if summary += ","; len(stated) < len(c.Labels) {
		summary += " " + cli.Count(len(stated))
	}
	low, high := slices.Min(stated), slices.Max(stated)
	if low == high {
		return fmt.Sprintf("%s with a cap of %d", summary, low)
	}
	return fmt.Sprintf("%s with caps from %d to %d", summary, low, high)
}
