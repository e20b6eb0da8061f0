package cases

import (
	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/internal/sim/baseline"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

func explicitCases() []audit.Case {
	exact := func(_ audit.Env, without, with audit.Mechanism[int64]) (audit.Finding, error) {
		return audit.Exact(without, with)
	}
	sampled := func(env audit.Env, without, with audit.Mechanism[int64]) (audit.Finding, error) {
		return audit.BlackBox(env, 100_000, without, with)
	}
	return []audit.Case{
		explicitCase("one pair", nil, exact),
		explicitCase("one pair, sampled", nil, sampled),
		explicitCase("doubled ε", audit.DoubledRate, exact),
	}
}

// explicitCase uses two vertices, where the number of released pairs is the whole release.
func explicitCase(name string, weaken audit.Weakening, method func(env audit.Env, without, with audit.Mechanism[int64]) (audit.Finding, error)) audit.Case {
	return audit.Case{Protocol: "explicit", Name: name, Control: weaken != nil, Run: func(env audit.Env) (audit.Finding, error) {
		var inputs [2]audit.Mechanism[int64]
		for i, edges := range [][]graph.Edge{nil, {{U: 0, V: 1}}} {
			g, err := audit.Graph(2, edges...)
			if err != nil {
				return audit.Finding{}, err
			}
			inputs[i] = func(noise randomizer.Noise) (int64, error) {
				result, err := baseline.Explicit(g, 1, env.Epsilon, weaken.Apply(noise))
				return result.Released, err
			}
		}
		return method(env, inputs[0], inputs[1])
	}}
}
