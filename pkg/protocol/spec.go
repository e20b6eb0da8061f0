package protocol

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/billboard/billboard/pkg/randomizer"
)

// Spec is everything public that fixes a run, apart from the labels of its vertices.
type Spec struct {
	Protocol string
	Vertices int
	Seed     Seed
	Settings Settings
	// Caps has each vertex's cap, if they are set one by one.
	Caps []int64
	// Hosts has the terms of each host, by its index, if the run has discovery.
	Hosts []HostTerms
}

// Setting is one parameter as it is stored and shown.
type Setting struct{ Name, Value string }

// Settings lists a mechanism's parameters, chosen and derived, in the order in which to show them.
type Settings []Setting

// Get returns a setting's value, or "" if there is none.
func (s Settings) Get(name string) string {
	if i := slices.IndexFunc(s, func(setting Setting) bool { return setting.Name == name }); i >= 0 {
		return s[i].Value
	}
	return ""
}

// Int returns a setting that is a whole number.
func (s Settings) Int(name string) (int64, error) {
	value, err := strconv.ParseInt(s.Get(name), 10, 64)
	if err != nil {
		return 0, fmt.Errorf("setting %s is %.40q, not a whole number", name, s.Get(name))
	}
	return value, nil
}

// Float returns a setting that is a number.
func (s Settings) Float(name string) (float64, error) {
	value, err := strconv.ParseFloat(s.Get(name), 64)
	if err != nil {
		return 0, fmt.Errorf("setting %s is %.40q, not a number", name, s.Get(name))
	}
	return value, nil
}

// Epsilon returns the privacy parameter, which every mechanism stores as "epsilon".
func (s Settings) Epsilon() (randomizer.Rate, error) {
	return randomizer.ParseEpsilon(s.Get("epsilon"))
}

// Expect checks stored settings against those worked out afresh from the chosen parameters,
// so that nobody has to trust a stored threshold.
func (s Settings) Expect(derived Settings) error {
	for _, want := range derived {
		if got := s.Get(want.Name); got != want.Value {
			return fmt.Errorf("setting %s is %.40q, but the other parameters make it %s", want.Name, got, want.Value)
		}
	}
	if !slices.Equal(s, derived) {
		return fmt.Errorf("settings are out of order, repeated or unknown; expected %v", derived)
	}
	return nil
}
