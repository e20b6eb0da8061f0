package clustertest

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
)

// timedRun is a cluster with real deadlines, on a simulated clock.
type timedRun struct {
	*cluster
	timeout, pace time.Duration
	served        *party
	hosts         []*party
	answers       *outage
}

func (r *timedRun) serve() {
	r.served = r.startCurator(func(config *curator.Config) {
		config.RoundTimeout, config.Quorum, config.Stay = r.timeout, curator.AllHosts, true
		config.Log = answerLog{nil, r.answers}
	})
}

func (r *timedRun) attend(host int) {
	r.hosts[host] = r.startNode(host, func(config *node.Config) { config.Pace, config.NewNoise = r.pace, nil })
}

// timedFaults strike at some moment of a run. After each but the last, every host must finish with all its rounds.
var timedFaults = []struct {
	name   string
	strike func(r *timedRun, backup string)
}{
	{"none", func(*timedRun, string) {}},
	{"a host pauses within its slack", func(r *timedRun, _ string) { r.wires.stall(0, r.timeout/12) }},
	{"the curator is cut off", func(r *timedRun, _ string) {
		for host := range r.Hosts {
			r.wires.stall(host, 3*r.timeout+time.Minute)
		}
		time.Sleep(3*r.timeout + time.Minute)
		select {
		case <-r.served.done:
			if !errors.Is(r.served.err, core.ErrMostAbsent) {
				r.t.Errorf("the curator stopped with %v", r.served.err)
			}
			r.serve()
		default:
		}
	}},
	{"the curator is down", func(r *timedRun, _ string) {
		_ = r.served.stop()
		time.Sleep(3 * r.timeout)
		r.serve()
	}},
	{"a host is restored from a backup", func(r *timedRun, backup string) {
		_ = r.hosts[0].stop()
		check(os.RemoveAll(r.HostDir(0)))
		check(os.CopyFS(r.HostDir(0), os.DirFS(backup)))
		r.attend(0)
	}},
}

// TestEveryPairingOfTimeoutAndPace requires that a run is either refused, at no cost, or played to the end by every host.
func TestEveryPairingOfTimeoutAndPace(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(uint64(setting("BILLBOARD_FAULT_SEED", 1)), 0))
	played, refused := 0, 0
	for _, pace := range []time.Duration{0, 10 * time.Millisecond, engine.AutoPace, 2 * time.Second} {
		for _, timeout := range []time.Duration{100 * time.Millisecond, 290 * time.Millisecond, time.Second, 2 * time.Second, time.Minute} {
			for range testenv.Scale(1, setting("BILLBOARD_PAIRINGS", 3)) {
				params, fault, moment := cutRuns[random.IntN(len(cutRuns))], random.IntN(len(timedFaults)), random.Float64()
				t.Run(fmt.Sprintf("pace=%v/timeout=%v/%s/%s", pace, timeout, params.Protocol, timedFaults[fault].name), func(t *testing.T) {
					synctest.Test(t, func(t *testing.T) {
						c := newCluster(t, must(graph.Generate("clique:n=9", 1)), 3, params)
						c.wires, c.freshNoise, c.capMayFail = &wires{}, true, true
						if (&timedRun{cluster: c, timeout: timeout, pace: pace}).play(fault, moment) {
							played++
						} else {
							refused++
						}
					})
				})
			}
		}
	}
	t.Logf("%d runs were played, and %d refused", played, refused)
}

// play strikes when a share of the host's usual time has passed, and reports whether the run was agreed.
func (r *timedRun) play(fault int, moment float64) bool {
	r.answers = &outage{answers: map[string]map[int]string{}, fail: func(cause error) { r.t.Error(cause) }}
	r.serve()
	r.hosts = make([]*party, r.Hosts)
	for host := range r.hosts {
		r.attend(host)
	}
	usual := 90 * cmp.Or(max(r.pace, 0), 45*time.Millisecond)
	time.Sleep(time.Duration(moment * float64(usual) / 2))
	synctest.Wait()
	backup := r.t.TempDir()
	check(os.CopyFS(backup, os.DirFS(r.HostDir(0))))
	time.Sleep(time.Duration(moment * float64(usual) / 2))
	synctest.Wait()
	if !r.hostHas(1, node.NoiseFile) {
		fault = 0 // the run has not begun, or is over
	}
	timedFaults[fault].strike(r, backup)

	refusal, _ := errors.AsType[*engine.Refusal](r.hosts[1].waitLong())
	for host, p := range r.hosts {
		err, charges := p.waitLong(), len(must(ledger.Open(r.hostFile(host, node.LedgerFile))).Charges)
		switch {
		case refusal != nil && (refusal.Reason != agreement.RefusedTimeout || charges > 0):
			r.t.Errorf("host %d has %d charges for a run that was refused: %v", host, charges, refusal)
		case refusal == nil && charges != 1 && (charges > 1 || r.answers.lastAnswered(sim.HostName(host)) >= 0):
			r.t.Errorf("host %d has %d charges: %v\n%s", host, charges, err, &p.logs)
		case refusal == nil && fault < len(timedFaults)-1 && (err != nil || len(p.result.Dropped)+len(p.result.Missed) > 0):
			r.t.Errorf("host %d paid, and ended with %v and %+v\n%s\n%s", host, err, p.result, &p.logs, &r.served.logs)
		}
	}
	return refusal == nil
}

// waitLong is wait for a simulated clock, on which a run may take hours.
func (p *party) waitLong() error {
	select {
	case <-p.done:
	case <-time.After(3 * time.Hour):
		p.t.Fatalf("still running:\n%s", &p.logs)
	}
	return p.err
}
