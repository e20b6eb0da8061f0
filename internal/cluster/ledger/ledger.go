// Package ledger records the privacy that a node has spent, and refuses to overspend it.
// Runs on the same edges compose, so their ε add up. The sums are exact.
package ledger

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math/big"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/internal/files/atomicfile"
)

const version = 1

// Amount is a quantity of ε, as a decimal.
type Amount string

var decimal = regexp.MustCompile(`^(\d{1,12}(\.\d{0,9})?|\.\d{1,9})$`)

// Set makes an Amount a flag.
func (a *Amount) Set(text string) error {
	if !decimal.MatchString(text) {
		return fmt.Errorf("%.40q is not an amount of ε; use a decimal such as 2 or 0.5", text)
	}
	*a = Amount(text)
	return nil
}

// UnmarshalText refuses a stored amount that is not a decimal.
func (a *Amount) UnmarshalText(text []byte) error { return a.Set(string(text)) }

func (a Amount) String() string { return string(a) }

// Type names the flag's argument in help.
func (Amount) Type() string { return "decimal" }

func (a Amount) exact() *big.Rat {
	value, _ := new(big.Rat).SetString("0" + string(a)) // cannot fail on what Set admits
	return value
}

func amountOf(value *big.Rat) Amount {
	return Amount(strings.TrimSuffix(strings.TrimRight(value.FloatString(9), "0"), "."))
}

// Above compares two amounts exactly.
func (a Amount) Above(other Amount) bool { return a.exact().Cmp(other.exact()) > 0 }

// Float64 is for metrics.
func (a Amount) Float64() float64 {
	value, _ := a.exact().Float64()
	return value
}

// Limits bound one run and all runs together.
type Limits struct {
	MaxEpsilon Amount `json:"max_epsilon"`
	Budget     Amount `json:"budget"`
}

// With returns the limits, except where override sets one.
func (l Limits) With(override Limits) Limits {
	return Limits{MaxEpsilon: cmp.Or(override.MaxEpsilon, l.MaxEpsilon), Budget: cmp.Or(override.Budget, l.Budget)}
}

// Charge is one run that the node has agreed to answer.
type Charge struct {
	Run     string `json:"run"`
	Epsilon Amount `json:"epsilon"`
}

// Ledger is the file's contents. Whoever changes it must hold its directory's lock.
type Ledger struct {
	Version int `json:"version"`
	Limits
	Charges []Charge `json:"charges"`

	path string
}

// Create writes an empty ledger, and never over another.
func Create(path string, limits Limits) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s already exists, and replacing it would forget what has been spent", path)
	}
	l := New(limits)
	l.path = path
	return l.save()
}

// New returns a ledger with no charges, and no file.
func New(limits Limits) *Ledger {
	return &Ledger{Version: version, Limits: limits, Charges: []Charge{}}
}

// Open reads a ledger. It does not make one: a missing ledger is not an unspent budget.
func Open(path string) (*Ledger, error) {
	stored, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	l, err := Parse(stored)
	if err != nil {
		return nil, fmt.Errorf("cannot read the ledger %s: %w; repair it, or move it away to decode without answering", path, err)
	}
	l.path = path
	return l, nil
}

// Parse reads what [Ledger.Encode] writes.
func Parse(stored []byte) (*Ledger, error) {
	l := &Ledger{}
	if err := json.Unmarshal(stored, l); err != nil {
		return nil, err
	}
	unpriced := slices.ContainsFunc(l.Charges, func(c Charge) bool { return c.Epsilon == "" })
	if l.Version != version || l.MaxEpsilon == "" || l.Budget == "" || l.Charges == nil || unpriced {
		return nil, errors.New("it has another version, or lacks a field")
	}
	return l, nil
}

// Spent adds up the charges.
func (l *Ledger) Spent() Amount {
	var sum big.Rat
	for _, charge := range l.Charges {
		sum.Add(&sum, charge.Epsilon.exact())
	}
	return amountOf(&sum)
}

// Overspent reports whether the charges pass the budget, as they can if a run was given a larger one.
func (l *Ledger) Overspent() bool { return l.Spent().Above(l.Budget) }

// SetLimits durably replaces those limits that are not empty. The charges stay.
func (l *Ledger) SetLimits(limits Limits) error {
	if limits.Budget != "" && l.Spent().Above(limits.Budget) {
		return fmt.Errorf("a budget of %s is less than the ε = %s that is spent; a budget covers all runs, past ones included", limits.Budget, l.Spent())
	}
	l.Limits = l.With(limits)
	return l.save()
}

// Room returns the most that one more run may spend.
func (l *Ledger) Room() Amount {
	left := new(big.Rat).Sub(l.Budget.exact(), l.Spent().exact())
	switch {
	case left.Sign() < 0:
		return "0"
	case left.Cmp(l.MaxEpsilon.exact()) > 0:
		return l.MaxEpsilon
	}
	return amountOf(left)
}

// Charged reports whether a run has been paid for.
func (l *Ledger) Charged(run string) bool {
	return slices.ContainsFunc(l.Charges, func(c Charge) bool { return c.Run == run })
}

// Allow says why a new run at epsilon would break the limits, if it would.
func (l *Ledger) Allow(epsilon Amount, limits Limits) error {
	total := l.Spent().exact()
	overBudget := total.Add(total, epsilon.exact()).Cmp(limits.Budget.exact()) > 0
	if epsilon.Above(limits.MaxEpsilon) {
		err := fmt.Errorf("the run asks for ε = %s, above this node's limit of %s; ask the curator for less, or raise it with 'node budget --max-epsilon'", epsilon, limits.MaxEpsilon)
		if overBudget {
			err = fmt.Errorf("%w, and --budget too, since %s of a budget of %s is spent", err, l.Spent(), limits.Budget)
		}
		return err
	}
	if overBudget {
		return fmt.Errorf("the run asks for ε = %s, but %s of this node's budget of %s is spent; raise it with 'node budget --budget', but only if the edges may bear the sum",
			epsilon, l.Spent(), limits.Budget)
	}
	return nil
}

// WithCharge returns a copy that records one more run, whatever the limits.
func (l *Ledger) WithCharge(run string, epsilon Amount) *Ledger {
	charged := *l
	charged.Charges = append(slices.Clone(l.Charges), Charge{run, epsilon})
	return &charged
}

// Encode returns the ledger as it is stored.
func (l *Ledger) Encode() []byte {
	stored, _ := json.MarshalIndent(l, "", "  ") // it holds only text and a number
	return append(stored, '\n')
}

func (l *Ledger) save() error { return atomicfile.WriteBytes(l.path, atomicfile.Private, l.Encode()) }
