package picktable

import (
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	// MaxEntries limits a table, and a [Set] of them. An entry takes 8 bytes.
	MaxEntries = 1 << 25

	minShare, maxShare = 100, 900
)

// ErrTooLarge is wrapped by the error for tables of over [MaxEntries].
var ErrTooLarge = errors.New("the tables of picks would be too large")

// A Table gives the chance of each thing that a vertex may do in a step. It serves any vertex with its share
// of ε and a cap up to its own.
type Table struct {
	cap   int
	steps []stepTable
}

// A stepTable has a row for each number of places s up to the cap, and of offers k up to lastRow, which is K.
// A row holds P(s,k,0), P(s,k,1), …. One outcome has exactly the chance that the others leave. That is going
// on, where it is allowed, and otherwise the likeliest outcome, whose entry is then stored as 0.
type stepTable struct {
	lastRow int
	last    bool // the ladder's last step
	entries []float64
}

func entriesOf(b int, lastRow int64) int64 { return (lastRow + 1) * int64((b+1)*(b+2)/2) }

func (t *stepTable) row(s, k int) []float64 {
	k = min(k, t.lastRow)
	start := (t.lastRow+1)*(s*(s+1)/2) + k*(s+1)
	return t.entries[start : start+min(s, k)+1]
}

func (t *stepTable) mayGoOn(s, k int) bool { return k <= s && !t.last }

// Build returns the table for a cap and a share of ε, in thousandths, once the checker has passed it.
func Build(ladder *Ladder, b int64, share uint64) (*Table, error) {
	if err := fits(ladder, share, b); err != nil {
		return nil, err
	}
	table := newBuilder(ladder, int(b), share).build()
	if err := check(table, ladder, share); err != nil {
		return nil, fmt.Errorf("the table of picks for a cap of %d is not private: %w; "+
			"change epsilon or the rounds a little, or use sealed", b, err)
	}
	return table, nil
}

// fits makes the checks that need no table.
func fits(ladder *Ladder, share uint64, caps ...int64) error {
	if share < minShare || share > maxShare {
		return refuse("a share of epsilon is %d thousandths; it must be from %d to %d", share, minShare, maxShare)
	}
	var entries int64
	for _, b := range caps {
		if b < 1 || b > MaxCap {
			return refuseCap(b)
		}
		entries += Entries(ladder, b, share)
	}
	if entries > MaxEntries {
		return fmt.Errorf("%w: caps up to %d need %d entries at this epsilon, and the limit is %d; use smaller caps, "+
			"a larger epsilon or fewer rounds, or use sealed", ErrTooLarge, slices.Max(caps), entries, MaxEntries)
	}
	return nil
}

// Entries bounds the size of a table, closely, without building it. The cap and share must be in range.
func Entries(ladder *Ladder, b int64, share uint64) (entries int64) {
	builder, below := newBuilder(ladder, int(b), share), 0.0
	for step := range ladder.Steps() {
		entries += entriesOf(int(b), builder.shape(step, below).lastRow)
		below = ladder.height(step)
	}
	return entries
}

// Draw decides a step for a vertex with some free places, up to the cap, and any number of offers. A vertex
// that stops must choose its picks uniformly from the offers. One that goes on picks them all.
func (t *Table) Draw(noise randomizer.Noise, step, places, offers int) (picks int, stops bool) {
	st := &t.steps[step]
	row := st.row(places, offers)
	switch picks = randomizer.Categorical(noise, row); {
	case picks < len(row):
		return picks, true
	case st.mayGoOn(places, offers):
		return offers, false
	}
	return slices.Index(row, 0), true
}

// Probabilities returns P by step, places, offers up to K, and picks. Remainders are rounded.
func (t *Table) Probabilities() [][][][]float64 {
	all := make([][][][]float64, len(t.steps))
	for i, step := range t.steps {
		step.entries = slices.Clone(step.entries)
		all[i] = make([][][]float64, t.cap+1)
		for s := range all[i] {
			all[i][s] = make([][]float64, step.lastRow+1)
			for k := range all[i][s] {
				row := slices.Clip(step.row(s, k))
				if !step.mayGoOn(s, k) {
					row[slices.Index(row, 0)] = leftBy(row)
				}
				all[i][s][k] = row
			}
		}
	}
	return all
}

func leftBy(row []float64) float64 {
	var sum float64
	for _, entry := range row {
		sum += entry
	}
	return 1 - sum
}

// StopsEmpty returns the chance, rounded, that a vertex stops in a step with no picks.
func (t *Table) StopsEmpty(step, places, offers int) float64 {
	st := &t.steps[step]
	row := st.row(places, offers)
	if row[0] == 0 && !st.mayGoOn(places, offers) {
		return leftBy(row)
	}
	return row[0]
}
