package decode

import (
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// An open host has no lists. Its vertices take whoever lists them, which it learns with its secret alone.

// NoLists returns empty lists, if the run has an open host.
func NoLists(header *transcript.Header) (graph.Lists, error) {
	if !slices.ContainsFunc(header.Spec.Hosts, func(terms protocol.HostTerms) bool { return terms.Open }) {
		return graph.Lists{}, errNeedsLists
	}
	empty, err := graph.New(header.Roster, nil)
	return graph.Lists{Graph: empty}, err
}

var errNeedsLists = cli.Usagef("name your own lists with --adjacency: a transcript holds no edges, " +
	"and only an open host can decode with its secret alone")

// OpenVertices returns those of the open hosts whose secrets were given.
func (k *Keyring) OpenVertices() (vertices []uint32, err error) {
	secrets, err := k.byHost(nil)
	header := k.reader.Header()
	for v, host := range header.HostOf {
		if secrets[int(host)] != nil && header.Spec.Hosts[host].Open {
			vertices = append(vertices, uint32(v))
		}
	}
	if err == nil && vertices == nil {
		err = errNeedsLists
	}
	return vertices, err
}

// WithApplicants adds to the lists those that listed an own vertex of an open host. Discovery must be over.
func WithApplicants(lists graph.Lists, stories protocol.Stories) (graph.Lists, error) {
	heard, ok := stories.(interface {
		Applicants(v uint32) ([]uint32, []float64)
	})
	if !ok {
		return lists, nil
	}
	var edges []graph.Edge
	weights := map[graph.Edge]float64{}
	for _, v := range lists.Own {
		others, theirs := heard.Applicants(v)
		for i, u := range others {
			edge := graph.Edge{U: min(u, v), V: max(u, v)}
			if edges = append(edges, edge); theirs != nil {
				weights[edge] = theirs[i]
			}
		}
	}
	if edges == nil {
		return lists, nil
	}
	g, err := graph.New(lists.Roster(), slices.AppendSeq(edges, lists.Edges()))
	if err == nil && len(weights) > 0 {
		g = g.WithWeights(func(u, v uint32) float64 {
			if weight, applied := weights[graph.Edge{U: min(u, v), V: max(u, v)}]; applied {
				return weight
			}
			return lists.Weight(u, v)
		})
	}
	return graph.Lists{Graph: g, Own: lists.Own}, err
}
