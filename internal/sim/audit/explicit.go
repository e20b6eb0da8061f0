package audit

import (
	"github.com/billboard/billboard/internal/sim/baseline"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

func explicitCases() []Case {
	exact := func(_ Env, without, with Mechanism[int64]) (Finding, error) { return Exact(without, with) }
	sampled := func(env Env, without, with Mechanism[int64]) (Finding, error) {
		return BlackBox(env, 100_000, without, with)
	}
	return []Case{
		explicitCase("one pair", nil, exact),
		explicitCase("one pair, sampled", nil, sampled),
		explicitCase("doubled ε", DoubledRate, exact),
	}
}

// explicitCase uses two vertices, where the number of released pairs is the whole release.
func explicitCase(name string, weaken Weakening, method func(env Env, without, with Mechanism[int64]) (Finding, error)) Case {
	return Case{Protocol: "explicit", Name: name, Control: weaken != nil, Run: func(env Env) (Finding, error) {
		var inputs [2]Mechanism[int64]
		for i, edges := range [][]graph.Edge{nil, {{U: 0, V: 1}}} {
			g, err := Graph(2, edges...)
			if err != nil {
				return Finding{}, err
			}
			inputs[i] = func(noise randomizer.Noise) (int64, error) {
				result, err := baseline.Explicit(g, 1, env.Epsilon, weaken.Apply(noise))
				return result.Released, err
			}
		}
		return method(env, inputs[0], inputs[1])
	}}
}
