package reading

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// MaxOffers bounds how many readings a refusal offers.
const MaxOffers = 8

// A Doubt is the refusal of input that more flags may make readable.
type Doubt struct {
	Problem error
	Offers  []Offer
}

// An Offer is one way to take the input, with the flags that choose it.
type Offer struct {
	Meaning string
	Flags   []string
	Outcome string // of trying it
}

// As returns an offer.
func As(meaning string, flags ...string) Offer { return Offer{Meaning: meaning, Flags: flags} }

// And returns the offer with more to it.
func (o Offer) And(meaning string, flags ...string) Offer {
	return As(o.Meaning+meaning, slices.Concat(o.Flags, flags)...)
}

// DoubtAt returns a Doubt about a line.
func DoubtAt(line int, problem string, offers ...Offer) error {
	return &Doubt{text.ErrorAt(line, "%s", problem), offers}
}

func (d *Doubt) Error() string { return d.Suggest() }

// Suggest words the refusal with each offer as a command to paste, given the one that was refused.
func (d *Doubt) Suggest(command ...string) string {
	var s strings.Builder
	switch o := d.Offers; {
	case len(o) == 0:
		return d.Problem.Error()
	case len(o) == 1:
		fmt.Fprintf(&s, "%v; if this is meant, add %s", d.Problem, Shell(o[0].Flags...))
	case len(o) == 2 && len(o[0].Flags) == 2 && len(o[1].Flags) == 2:
		fmt.Fprintf(&s, "%v; say which with %s or %s", d.Problem, Shell(o[0].Flags...), Shell(o[1].Flags...))
	default:
		fmt.Fprintf(&s, "%v; say which is meant", d.Problem)
	}
	for _, o := range d.Offers {
		fmt.Fprintf(&s, "\n  %s (%s):\n    %s", o.Meaning, o.Outcome, Shell(slices.Concat(command, o.Flags)...))
	}
	return s.String()
}

// Renamed returns the doubt for a file that has only one flag of its own, under another name, or none at all.
func (d *Doubt) Renamed(flag, name string) error {
	kept := &Doubt{Problem: d.Problem}
	for _, o := range d.Offers {
		if len(o.Flags) == 2 && o.Flags[0] == flag {
			kept.Offers = append(kept.Offers, Offer{o.Meaning, []string{name, o.Flags[1]}, o.Outcome})
		}
	}
	if kept.Offers == nil {
		return fmt.Errorf("%w; save just the columns that are needed, under a header, as a CSV file", d.Problem)
	}
	return kept
}

// ErrSenseless is the result of a trial that reads the input, but not to any use.
var ErrSenseless = errors.New("it has no edges, or most would join a vertex to itself")

// A Trial reads the whole input under some flags. It describes the result, and gives equal results the same key.
type Trial func(Flags) (outcome, key string, err error)

// Try returns the doubt with only the offers that read the whole input, each with its outcome and none twice.
// An offer that meets another doubt is replaced by the offers of that one.
func (d *Doubt) Try(given Flags, trial Trial) *Doubt {
	const mostTrials = 40
	tried, seen, queue := &Doubt{Problem: d.Problem}, map[string]bool{}, slices.Clone(d.Offers)
	var failure error
	for n := 0; len(queue) > 0 && n < mostTrials && len(tried.Offers) < MaxOffers; n++ {
		o := queue[0]
		flags, ok := given.With(o.Flags...)
		if queue = queue[1:]; !ok {
			continue
		}
		outcome, key, err := trial(flags)
		next, doubted := errors.AsType[*Doubt](err)
		if doubted {
			for i, more := range next.Offers {
				queue = slices.Insert(queue, i, o.And(", and "+more.Meaning, more.Flags...))
			}
		}
		if err != nil && failure == nil && !errors.Is(err, ErrSenseless) && !doubted {
			failure = fmt.Errorf("%w; and as %s, %w", d.Problem, o.Meaning, err)
		}
		if o.Outcome = outcome; err == nil && !seen[key] {
			seen[key], tried.Offers = true, append(tried.Offers, o)
		}
	}
	if tried.Offers == nil && failure != nil {
		tried.Problem = failure
	}
	return tried
}
