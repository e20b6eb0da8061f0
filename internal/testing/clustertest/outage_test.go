package clustertest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/testing/powercut"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

// outage is a cluster in which each party has a disk that fails.
type outage struct {
	*cluster
	machines []*machine // the hosts, then the curator
	total    *tally
	// fail ends the run with a cause.
	fail context.CancelCauseFunc

	mu sync.Mutex
	// answers are the signatures that any of this run's curators has received, by host and round.
	answers map[string]map[int]string
	// reached says that some party's first fault came before the end of its run.
	reached bool
}

type machine struct {
	*powercut.Disk
	role   string
	random *rand.Rand
	logs   logs
}

func newOutage(t *testing.T, params protocol.Params, seed uint64, total *tally) *outage {
	o := &outage{cluster: newCluster(t, must(graph.Generate("clique:n=8", 1)), 2, params), total: total}
	for i := range o.Hosts + 1 {
		dir, m := o.HostDir(i), &machine{role: "node", random: rand.New(rand.NewPCG(seed, uint64(i)))}
		if i == o.Hosts {
			dir, m.role = o.CuratorDir(), "curator"
		}
		m.Disk = must(powercut.Mount(dir, m.random.Uint64()))
		t.Cleanup(m.Unmount)
		o.machines = append(o.machines, m)
	}
	return o
}

// play plays a run and then another, which sets the first aside. It reports whether any party got to step k.
func (o *outage) play(k int) bool {
	o.light = k%3 == 0
	var kept map[string][]byte
	for run := range 2 {
		o.randomness.Coins[0]++
		o.answers = map[string]map[int]string{}
		if err := o.playRun(run, k); err != nil {
			for _, m := range o.machines {
				o.t.Logf("%s:\n%s", m.role, &m.logs)
			}
			o.t.Fatal(err)
		}
		// What a party has reported as done must outlast one more cut.
		for _, m := range o.machines {
			if err := m.Cut(); err != nil {
				o.t.Fatal(err)
			}
		}
		o.verify()
		o.wantAnswersFiled()
		for host := range o.Hosts {
			o.wantCharges(host, run+1)
		}
		for path, want := range kept {
			if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want) {
				o.t.Errorf("the first run's %s was not kept: %v", path, err)
			}
		}
		kept = o.toBeArchived()
		o.total.add(func() { o.total.runs++ })
	}
	return o.reached
}

func (o *outage) playRun(run, k int) error {
	limited, stop := context.WithTimeout(o.t.Context(), patience)
	defer stop()
	ctx, fail := context.WithCancelCause(limited)
	o.fail = fail
	var hosts, served sync.WaitGroup
	served.Go(func() { o.keepCuratorUp(ctx, k) })
	for host := range o.Hosts {
		hosts.Go(func() { o.keepNodeUp(ctx, host, run, k) })
	}
	hosts.Wait()
	finished := errors.New("every host has finished")
	fail(finished)
	served.Wait()
	if cause := context.Cause(ctx); !errors.Is(cause, finished) {
		return cause
	}
	return nil
}

// varying matches the parts of a path that differ from run to run.
var varying = regexp.MustCompile(`\.partial-\w+|/[0-9a-f]{12}`)

const powerCut, kill, fullDisk, readOnly = "power cut", "kill", "full disk", "read-only disk"

var faultKinds = []string{powerCut, powerCut, powerCut, powerCut, powerCut, kill, fullDisk, readOnly}

// calledOff matches the end of a run that a host refused, because its disk failed before it accepted. Everyone starts again.
var calledOff = regexp.MustCompile(`is called off|has withdrawn run`)

// keepUp starts a process again after each fault, until it ends by itself. After each cut it calls inspect.
func (o *outage) keepUp(ctx context.Context, m *machine, k int, process func(context.Context, hclog.Logger) error, inspect func() error) {
	log := hclog.New(&hclog.LoggerOptions{Output: io.MultiWriter(&m.logs, silenceAlarm{o}), DisableTime: true})
	for step, first := k, true; ctx.Err() == nil; first = false {
		life, halt := context.WithCancel(ctx)
		fatal, kind := make(chan string, 1), faultKinds[m.random.IntN(len(faultKinds))]
		m.HaltAt(step, func(step string) {
			// A process whose disk merely fails runs on, and must stop by itself.
			if fatal <- step; kind == powerCut || kind == kill {
				halt()
			}
		})
		m.OnlyFills(kind == fullDisk)
		err := process(life, log)
		halt()
		if m.HaltAt(0, nil); len(fatal) == 0 {
			if err != nil && calledOff.MatchString(err.Error()) {
				continue
			} else if err != nil {
				o.fail(fmt.Errorf("the %s failed: %w", m.role, err))
			}
			return
		}
		at := <-fatal
		log.Info("FAULT", "at", at, "kind", kind)
		o.count(m.role+": "+varying.ReplaceAllString(at, ""), kind, first)
		if kind != powerCut {
			m.Restart()
		} else if err := errors.Join(m.Cut(), inspect()); err != nil {
			o.fail(fmt.Errorf("after the %s lost power at %q: %w", m.role, at, err))
		}
		// Half of the faults come soon, to strike the recovery itself.
		step = 1 + m.random.IntN([]int{10, 60}[m.random.IntN(2)])
	}
}

// silenceAlarm reads a log. Deadlines here are endless, so a node that gave up answering would only hang the run.
type silenceAlarm struct{ *outage }

func (a silenceAlarm) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("will only decode")) {
		if _, err := transcript.Verify(bytes.NewReader(must(os.ReadFile(a.transcriptPath()))), transcript.Options{}); err != nil {
			a.fail(fmt.Errorf("a node has lost what it needs to answer: %s", line))
		}
	}
	return len(line), nil
}

func (o *outage) count(step, kind string, first bool) {
	o.total.add(func() {
		o.reached = o.reached || first
		o.total.steps[step]++
		o.total.kinds[kind]++
	})
}

func (o *outage) keepCuratorUp(ctx context.Context, k int) {
	config := curator.Config{
		Dir: o.CuratorDir(), Listen: o.address, Coins: o.randomness.Coins, StartTimeout: 2 * patience, RoundTimeout: 2 * patience,
		Spec: func(roster *graph.Roster, stated []int64, terms []protocol.HostTerms) (protocol.Spec, error) {
			return specOf(o.params, roster, stated, terms...)
		},
		NewRun: true, Stay: true, Light: o.light,
	}
	if k%2 == 0 {
		config.Quorum = curator.AllHosts // which sealed has in any case
	}
	if o.params.Protocol == protocol.Picks && k%4 < 2 {
		config.Quorum, config.Event.Window = 0, time.Hour
	}
	var run transcript.RunID
	o.keepUp(ctx, o.machines[o.Hosts], k, func(ctx context.Context, log hclog.Logger) error {
		config.Log = answerLog{log, o}
		served, err := curator.Open(config)
		if err != nil {
			return err
		}
		config.NewRun = false
		run = o.soundPart(o.transcriptPath()).Run
		return served.Serve(ctx, func(curator.Summary) {})
	}, func() error {
		// Every checkpoint that a host has seen is still there, before any mending.
		kept := o.soundPart(o.transcriptPath())
		for host := range o.Hosts {
			if seen := o.soundPart(o.hostFile(host, ops.TranscriptFile)); seen.Run == run && seen.Size > kept.Size {
				return fmt.Errorf("host %d has seen %d records, and %d are left", host, seen.Size, kept.Size)
			}
		}
		return nil
	})
}

// soundPart returns a transcript's last sound checkpoint, if it has one.
func (o *outage) soundPart(path string) transcript.Checkpoint {
	stored, _ := os.ReadFile(path)
	reader, _ := transcript.Verify(bytes.NewReader(stored), transcript.Options{OnlySignaturesOf: make([]byte, 32), AllowLight: true})
	if reader == nil {
		return transcript.Checkpoint{}
	}
	return reader.Checkpoint()
}

func (o *outage) keepNodeUp(ctx context.Context, host, run, k int) {
	name := filepath.Base(o.HostDir(host))
	charges := func() int {
		if book, err := ledger.Open(o.hostFile(host, node.LedgerFile)); err == nil {
			return len(book.Charges)
		}
		return -1
	}
	config := node.Config{Dir: o.HostDir(host), Curator: o.address, Bounds: engine.DefaultBounds, NewNoise: func() randomizer.Key {
		if o.lastAnswered(name) >= 0 || charges() != run {
			o.fail(fmt.Errorf("%s drew a second noise key for one charge", name))
		}
		return o.randomness.HostNoise(host)
	}}
	config.Light = o.light && host == 0
	o.keepUp(ctx, o.machines[host], k, func(ctx context.Context, log hclog.Logger) error {
		config.Log = log
		_, err := node.Run(ctx, config)
		return err
	}, func() error {
		// Whatever the node has answered, it has paid for and will not answer otherwise.
		answered := o.lastAnswered(name)
		status, err := offline.ReadStatus(o.HostDir(host))
		switch {
		case err != nil:
			return err
		case answered >= 0 && charges() != run+1:
			return fmt.Errorf("%s has answered run %d, but its ledger has %d charges", name, run+1, charges())
		case answered >= 0 && (status.Run == "" || status.Round < answered):
			return fmt.Errorf("%s has answered round %d, but has saved round %d of run %q", name, answered, status.Round, status.Run)
		}
		return nil
	})
}

// answerLog learns of every answer that a curator receives, filed or not, from its debug log.
type answerLog struct {
	hclog.Logger
	*outage
}

func (answerLog) IsDebug() bool { return true }

// Debug compares signatures, which cover the releases and the checkpoint, and are deterministic.
func (l answerLog) Debug(message string, args ...any) {
	if message != "answer" {
		return
	}
	host, round, signature := args[1].(string), int(args[3].(uint64)), args[5].(string)
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.answers[host] == nil {
		l.answers[host] = map[int]string{}
	}
	if earlier, ok := l.answers[host][round]; ok && earlier != signature {
		l.fail(fmt.Errorf("%s gave two answers to round %d", host, round))
	}
	l.answers[host][round] = signature
}

// lastAnswered is −1 before a host's first answer.
func (o *outage) lastAnswered(host string) int {
	o.mu.Lock()
	defer o.mu.Unlock()
	last := -1
	for round := range o.answers[host] {
		last = max(last, round)
	}
	return last
}

func (o *outage) wantAnswersFiled() {
	o.mu.Lock()
	defer o.mu.Unlock()
	reader, rounds := readRounds(o.t, must(os.ReadFile(o.transcriptPath())))
	for i, round := range rounds {
		for _, entry := range round.Entries {
			if name := reader.Header().Hosts[entry.Host].Name; entry.Dropped || o.answers[name][i] != fmt.Sprintf("%x", entry.Answer.Signature) {
				o.t.Errorf("round %d does not hold the answer that %s gave", i, name)
			}
		}
	}
}

// toBeArchived returns a finished run's results, by the paths that they must have after the next run.
func (o *outage) toBeArchived() map[string][]byte {
	archive := filepath.Join("runs", ops.ShortRun(o.soundPart(o.transcriptPath()).Run.String()))
	paths := []string{o.transcriptPath()}
	for host := range o.Hosts {
		paths = append(paths, o.hostFile(host, ops.TranscriptFile), o.hostFile(host, node.MatchesFile))
	}
	files := map[string][]byte{}
	for _, path := range paths {
		files[filepath.Join(filepath.Dir(path), archive, filepath.Base(path))] = must(os.ReadFile(path))
	}
	return files
}
