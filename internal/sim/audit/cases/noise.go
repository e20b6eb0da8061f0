package cases

import (
	"fmt"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/randomizer"
)

// noiseCases cover the randomizers that only outside protocols use by themselves.
func noiseCases() []audit.Case {
	count := func(noise randomizer.Noise, epsilon randomizer.Rate, list []uint32) string {
		return fmt.Sprint(int64(len(list)) + randomizer.Laplace(noise, epsilon))
	}
	respond := func(noise randomizer.Noise, epsilon randomizer.Rate, list []uint32) string {
		return fmt.Sprint(randomizer.RespondToList(noise, epsilon, 2, list))
	}
	return []audit.Case{
		noiseCase("two-sided geometric", count, nil),
		noiseCase("response over a list", respond, nil),
		noiseCase("two-sided, doubled ε", count, audit.DoubledRate),
		noiseCase("response, doubled ε", respond, audit.DoubledRate),
	}
}

// noiseCase compares every two lists of up to two entries that differ in one.
func noiseCase(name string, release func(randomizer.Noise, randomizer.Rate, []uint32) string, weaken audit.Weakening) audit.Case {
	return audit.Case{Protocol: "noise", Name: name, Control: weaken != nil, Run: func(env audit.Env) (audit.Finding, error) {
		return audit.OverFlips(2, 1, func(input int) (audit.Law[string], error) {
			return audit.Enumerate(func(noise randomizer.Noise) (string, error) {
				return release(weaken.Apply(noise), env.Epsilon, audit.Set(input).List()), nil
			})
		})
	}}
}
