package cases

import (
	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/randomizer"
)

const (
	monitorChecks = 3
	// largeBank is a size at which a Bank takes the short cut for far thresholds, as it does on any
	// real graph and never on a tiny one.
	largeBank = 64
)

// A watcher starts a monitor, and returns a function that raises its count and checks it.
type watcher func(noise randomizer.Noise, rate randomizer.Rate, threshold int64) (check func(gain int64) (fired bool))

func monitorCases() []audit.Case {
	return []audit.Case{
		{Protocol: "monitor", Name: "alone", Run: watcher(loneMonitor).exact},
		{Protocol: "monitor", Name: "in a large bank", Run: watcher(bankedMonitor).exact},
		{Protocol: "monitor", Name: "alone, sampled", Run: func(env audit.Env) (audit.Finding, error) {
			// A count that reaches the threshold shows weak threshold noise as well as weak check noise.
			w := watcher(loneMonitor)
			return audit.BlackBox(env, 200_000, w.firingTime(env, 1, 0), w.firingTime(env, 1, 1))
		}},
	}
}

func loneMonitor(noise randomizer.Noise, rate randomizer.Rate, threshold int64) func(int64) bool {
	monitor, count := randomizer.NewMonitor(noise, rate, threshold), int64(0)
	return func(gain int64) bool {
		count += gain
		return monitor.Check(count)
	}
}

func bankedMonitor(noise randomizer.Noise, rate randomizer.Rate, threshold int64) func(int64) bool {
	config := randomizer.BankConfig{Size: largeBank, Checks: monitorChecks, Rate: rate, Threshold: threshold}
	bank := randomizer.NewBank(&firstThreshold{Noise: noise}, config)
	for i := range uint32(largeBank - 1) {
		bank.Stop(i + 1)
	}
	return func(gain int64) bool {
		bank.Add(0, gain)
		return len(bank.Check()) > 0
	}
}

// firstThreshold spares the enumeration the thresholds of a bank's unused monitors.
type firstThreshold struct {
	randomizer.Noise
	drawn bool
}

func (f *firstThreshold) Geometric(rate randomizer.Rate) int64 {
	if f.drawn {
		return 0
	}
	f.drawn = true
	return f.Noise.Geometric(rate)
}

// firingTime raises the count by one before each check whose bit is set in gains.
func (w watcher) firingTime(env audit.Env, threshold int64, gains int) audit.Mechanism[int] {
	return func(noise randomizer.Noise) (int, error) {
		check, time := w(noise, env.Epsilon, threshold), 0
		for time < monitorChecks && !check(int64(gains>>time&1)) {
			time++
		}
		return time, nil
	}
}

// exact compares every two sequences of gains that differ at one check. The larger threshold lies
// about where a large bank's short cut begins.
func (w watcher) exact(env audit.Env) (worst audit.Finding, err error) {
	for _, threshold := range []int64{1, 2 + int64(6/env.Epsilon.Float64())} {
		var laws [1 << monitorChecks]audit.Law[int]
		for gains := range laws {
			if laws[gains], err = audit.Enumerate(w.firingTime(env, threshold, gains)); err != nil {
				return worst, err
			}
			worst.Runs += laws[gains].Runs
			laws[gains].Runs = 0 // counted once, however often it is compared
			for check := range monitorChecks {
				if fewer := gains &^ (1 << check); fewer != gains {
					worst = worst.Worst(audit.Compare(laws[fewer], laws[gains]))
				}
			}
		}
	}
	return worst, nil
}
