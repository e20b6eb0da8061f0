package sim

import (
	"encoding/json"
	"io"

	"github.com/billboard/billboard/internal/cli"
)

// Header opens the report of a matching, whether of a whole graph or of a stream.
type Header struct {
	Graph    string `json:"graph"`
	Vertices int    `json:"vertices"`
	// Edges counts distinct edges, and is null for a stream whose edges were not kept.
	Edges       *int        `json:"edges"`
	Protocol    string      `json:"protocol"`
	Epsilon     json.Number `json:"epsilon"`
	B           int64       `json:"b"`
	Beta        float64     `json:"beta"`
	Threshold   int64       `json:"threshold"`
	Rounds      int         `json:"rounds"`
	GuaranteedB int64       `json:"guaranteed_b"`
	Size        int64       `json:"size"`
	// MaxDegree is the most matches that a vertex has, or in a stream ever had.
	MaxDegree int64 `json:"max_degree"`
	// These two are null until SetBound.
	UpperBound *int64   `json:"upper_bound"`
	Ratio      *float64 `json:"ratio"`
}

// SetBound records the fractional optimum, and the size's ratio to it.
func (h *Header) SetBound(bound int64) { h.UpperBound, h.Ratio = &bound, new(Ratio(h.Size, bound)) }

// PrintRatio writes the ratio, if there is one, followed by more.
func (h *Header) PrintRatio(w io.Writer, more string) {
	if h.UpperBound != nil {
		cli.Field(w, "ratio", "%.3f of the fractional optimum, %s%s", *h.Ratio, cli.Count(*h.UpperBound), more)
	}
}
