package graph

import (
	"errors"
	"io"

	"github.com/billboard/billboard/pkg/graph/core"
)

// NewListings returns the listings in which each edge's U lists its V. weights is nil, or has one for each edge.
func NewListings(roster *Roster, edges []Edge, weights []float64) (*Listings, error) {
	return core.NewListings(roster, edges, weights)
}

// ReadListings is [Read] that keeps directions apart: each record is its first end's listing of the second, with its
// own weight. An edge that its format calls undirected is listed both ways, unless Options.Bipartite makes it the
// left end's listing. Options.Mutual does not apply; see [core.Listings.Mutual].
func ReadListings(r io.Reader, opts Options) (*Listings, Report, error) {
	if opts.Mutual {
		return nil, Report{}, errors.New("--mutual does not apply to listings, which keep each end's own list; leave it out")
	}
	c, roster, account, err := opts.collect(r, !opts.Bipartite)
	if err != nil {
		return nil, Report{}, err
	}
	listings, counts, err := c.Listings(roster, account.Weighted)
	return listings, newReport(account, counts), opts.named(err)
}

// ReadListingsFile is [ReadListings] for the named file, or for standard input if path is "-".
func ReadListingsFile(path string, opts Options) (*Listings, Report, error) {
	return withFile(path, opts, ReadListings)
}
