// Package audit measures the privacy loss of a mechanism on tiny inputs.
//
// To audit a mechanism, write a function that returns its cases and list it in package cases. A case
// wraps each of two neighbouring inputs as a [Mechanism] and hands them to [Exact] or [BlackBox]:
//
//	func sumCase(name string, weaken Weakening) Case {
//		return Case{Protocol: "sum", Name: name, Control: weaken != nil, Run: func(env Env) (Finding, error) {
//			on := func(sum int64) Mechanism[int64] {
//				return func(noise randomizer.Noise) (int64, error) {
//					return sum + randomizer.Laplace(weaken.Apply(noise), env.Epsilon), nil
//				}
//			}
//			return BlackBox(env, 20_000, on(0), on(1))
//		}}
//	}
//
// sumCase("as built", nil) must stay within ε, and sumCase("half the noise", DoubledRate) must
// not. For more than two inputs, use [Enumerate] or [EnumerateMonitors], [Compare] and [Finding.Worst].
package audit

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	// FalseAlarm bounds the chance that a whole audit accuses any sound mechanism.
	FalseAlarm = 1e-6
	// MinEpsilon is the least ε at which every case must work. Below it there are too many draws to enumerate.
	MinEpsilon = 0.1
	// MaxEpsilon is the greatest. Above it the telling outputs are too rare.
	MaxEpsilon = 8

	// Rounding allows for float64 arithmetic when a loss is exactly ε.
	Rounding = 1e-9
	// maxUnresolved is the most probability that an exact case may leave unjudged and still pass.
	maxUnresolved = 1e-6
	// weak is the share of ε that may go undetected, and of runs that may go unjudged, in a case that needs power.
	weak = 0.1
)

// A Mechanism is a production mechanism bound to one input. It returns everything that is public,
// or a summary of it. It must be a function of its draws alone, and draw from one goroutine.
type Mechanism[O comparable] func(randomizer.Noise) (O, error)

// A Case is one row of the audit.
type Case struct {
	Protocol string // what --protocol selects it by
	Name     string // a few words, unique among the protocol's cases
	// Control marks a mechanism that is known to leak. The audit fails unless it is caught.
	Control bool
	// Epsilon, if set, replaces the audit's ε, for a case that is built around one value.
	Epsilon randomizer.Rate
	// NeedsPower makes the verdict [Inconclusive] unless the method could have seen a small leak.
	NeedsPower bool
	Run        func(Env) (Finding, error)
}

// Env is what a case may depend on.
type Env struct {
	Epsilon randomizer.Rate // what the mechanism is given, and claims
	Key     randomizer.Key  // the case's own randomness
	// Alarm is the case's share of FalseAlarm. It pays for one call of BlackBox; divide it for more.
	Alarm float64
}

// The methods by which a loss is found.
const (
	MethodExact    = "exact"
	MethodBlackBox = "black box"
	MethodPriced   = "priced"
)

// A Finding is the evidence on some pairs of neighbouring inputs.
type Finding struct {
	Method string
	// Loss is a lower bound on ε. From an exact method it is also, to within 2·10⁻⁷, the worst
	// loss of any output outside a set of probability Unresolved.
	Loss       float64
	Unresolved float64
	// Detectable is the least excess over ε that the method would have seen, outside that set.
	Detectable float64
	Pairs      int64 // of neighbouring inputs
	Runs       int64 // of the mechanism
	// Witness, if set, says where the loss was found.
	Witness string
	// Untested names the kinds of release that no run made, and of which it therefore says nothing.
	Untested []string
	// unseen is the share of the samples whose outputs were too rare to be counted.
	unseen float64
}

// Worst merges the findings on two sets of inputs. The zero Finding is a neutral start.
func (f Finding) Worst(g Finding) Finding {
	if f.Loss >= g.Loss {
		g.Loss, g.Witness = f.Loss, f.Witness
	}
	g.Unresolved, g.Detectable = max(f.Unresolved, g.Unresolved), max(f.Detectable, g.Detectable)
	g.Untested = slices.Concat(f.Untested, g.Untested)
	g.Pairs, g.Runs = f.Pairs+g.Pairs, f.Runs+g.Runs
	return g
}

// Protocols lists, in order, the protocols that have cases.
func Protocols(cases []Case) []string {
	var names []string
	for _, c := range cases {
		if !slices.Contains(names, c.Protocol) {
			names = append(names, c.Protocol)
		}
	}
	return names
}

// Select returns one protocol's cases.
func Select(cases []Case, protocol string) []Case {
	return slices.DeleteFunc(slices.Clone(cases), func(c Case) bool { return c.Protocol != protocol })
}

// Run plays the cases on all cores. The report depends only on the cases, ε and the seed.
// If progress is not nil, it is called from any goroutine as each case ends.
func Run(cases []Case, epsilon randomizer.Rate, seed uint64, progress func(done, total int64)) Report {
	report := Report{Epsilon: epsilon.Float64(), Seed: seed, FalseAlarm: FalseAlarm, Results: make([]Result, len(cases))}
	var workers errgroup.Group
	var done atomic.Int64
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range cases {
		env := Env{epsilon, randomizer.SeededKey(seed).Derive(c.Protocol+"/"+c.Name, 0), FalseAlarm / float64(len(cases))}
		if !c.Epsilon.IsZero() {
			env.Epsilon = c.Epsilon
		}
		workers.Go(func() error {
			report.Results[i] = c.judge(env)
			if progress != nil {
				progress(done.Add(1), int64(len(cases)))
			}
			return nil
		})
	}
	_ = workers.Wait() // a case's error is part of its result
	report.Passed = report.Err() == nil
	return report
}

func (c Case) judge(env Env) Result {
	finding, err := c.Run(env)
	result := Result{
		Protocol: c.Protocol, Name: c.Name, Control: c.Control, Method: finding.Method, Epsilon: env.Epsilon.Float64(),
		Loss: Loss(finding.Loss), Unresolved: finding.Unresolved, Detectable: Loss(finding.Detectable),
		Pairs: finding.Pairs, Runs: finding.Runs, Witness: strings.TrimSpace(finding.Witness), needsPower: c.NeedsPower,
		Untested: slices.Compact(slices.Sorted(slices.Values(finding.Untested))),
	}
	reused := errors.Is(err, ErrReusedDraw)
	exceeds := finding.Loss > result.Epsilon+Rounding || reused
	if err == nil && !exceeds && finding.Method == MethodExact && finding.Unresolved > maxUnresolved {
		err = fmt.Errorf("outputs of probability %.2g were too rare to judge", finding.Unresolved)
	}
	if err != nil {
		result.Cause, result.Error = err, err.Error()
	}
	switch {
	case err != nil && !reused:
		result.Verdict = Broken
	case c.Control && exceeds:
		result.Verdict = Caught
	case c.Control:
		result.Verdict = Missed
	case exceeds:
		result.Verdict = Leaks
	case c.NeedsPower && (finding.Detectable > weak*result.Epsilon || finding.Unresolved > weak || len(finding.Untested) > 0):
		result.Verdict = Inconclusive
	default:
		result.Verdict = Within
	}
	return result
}

// Whole returns a whole number as a rate, for [Case.Epsilon].
func Whole(n uint64) randomizer.Rate {
	rate, _ := randomizer.NewRate(n, 1) // 0 gives the zero Rate, which means "unset"
	return rate
}
