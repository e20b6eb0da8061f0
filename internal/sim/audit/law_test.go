package audit

import (
	"maps"
	"testing"

	"github.com/billboard/billboard/pkg/randomizer"
)

func TestACategoricalDrawIsEnumeratedByItsChances(t *testing.T) {
	law, err := Enumerate(func(noise randomizer.Noise) (int, error) {
		return randomizer.Categorical(noise, []float64{0.25, 0, 1e-300, 0.125}), nil
	})
	if want := (map[int]float64{0: 0.25, 2: 1e-300, 3: 0.125, 4: 0.625}); err != nil || !maps.Equal(law.Mass, want) {
		t.Errorf("got %v and %v", law.Mass, err)
	}
}
