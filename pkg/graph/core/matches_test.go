package core

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"testing"
)

func TestHostMatchesAreWrittenAsTheWholeListWouldBe(t *testing.T) {
	for _, format := range []string{"%03d", "user%03d@example.org", "a,%03d", "#%03d", "=%03d", "Zoë %03d", "sides"} {
		var labels []string
		for v := range 200 {
			if labels = append(labels, fmt.Sprintf(format, v)); format == "sides" {
				labels[v] = Side(1 + v/100).Label(fmt.Sprint(v))
			}
		}
		roster, err := NewRoster(labels)
		var own []uint32
		var edges, rows []Edge
		for u := uint32(0); u < 200; u += 2 {
			own = append(own, u)
			for v := range uint32(200) {
				if u == v || roster.Bipartite() && roster.Side(u) == roster.Side(v) || u == 0 && v == 100 {
					continue
				}
				edges = append(edges, Edge{u, v})
				if !roster.Bipartite() || u < v || !slices.Contains(edges, Edge{v, u}) {
					rows = append(rows, Edge{u, v})
				}
			}
		}
		weight := func(e Edge) float64 { return float64(e.U) + float64(e.V)/8 }
		for _, weigh := range []func(Edge) float64{nil, weight} {
			var tsv, csv, wantTSV, wantCSV bytes.Buffer
			matches := HostMatches{Own: own, Weighted: weigh != nil, All: func(yield func(Edge, float64) bool) {
				for i := 0; i < len(edges) && yield(edges[i], weight(edges[i])); {
					i++
				}
			}}
			err = errors.Join(err, roster.WriteHostMatches(&tsv, &csv, matches), roster.WriteEdges(&wantTSV, edges), roster.WriteMatchesCSV(&wantCSV, rows, weigh))
			if err != nil || tsv.String() != wantTSV.String() || csv.String() != wantCSV.String() {
				t.Errorf("%s: the files differ: %v", format, err)
			}
		}
	}
}
