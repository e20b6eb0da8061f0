package audit

import (
	"strconv"

	"github.com/billboard/billboard/pkg/graph"
)

// Graph returns a graph on the vertices 0…n−1.
func Graph(n int, edges ...graph.Edge) (*graph.Graph, error) {
	labels := make([]string, n)
	for v := range labels {
		labels[v] = strconv.Itoa(v)
	}
	roster, err := graph.NewRoster(labels)
	if err != nil {
		return nil, err
	}
	return graph.New(roster, edges)
}
