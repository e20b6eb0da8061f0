package clustertest

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc/test/bufconn"

	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

const pace = 100 * time.Millisecond

// effort is how long a node's private work takes, on a clock on which nothing else takes any time.
type effort struct {
	join, step time.Duration
	joinErr    error
}

// slowBoard is rising, with a player that takes its time.
type slowBoard struct {
	*protocol.Board
	effort
}

type slowPlayer struct {
	protocol.Player
	effort
}

func (e effort) definition() protocol.Definition {
	return protocol.Definition{Name: "slow", Open: func(setup protocol.Setup) (protocol.Rules, error) {
		setup.Protocol = protocol.Rising
		board, err := protocol.Open(setup)
		return slowBoard{board, e}, err
	}}
}

func (b slowBoard) Join(lists protocol.Lists, noise randomizer.Streams) (protocol.Player, error) {
	time.Sleep(b.join)
	player, err := b.Board.Join(lists, noise)
	return slowPlayer{player, b.effort}, cmp.Or(b.joinErr, err)
}

func (p slowPlayer) Step() ([]protocol.Release, error) {
	time.Sleep(p.step)
	return p.Player.Step()
}

// stopwatch is a mock curator that notes how long the node makes it wait for each thing, in paces.
type stopwatch struct {
	*mockCurator
	edit  func(*node.Config)
	debug logs
	waits []float64
}

func newStopwatch(c *cluster) *stopwatch {
	c.memory = bufconn.Listen(1 << 20)
	w := &stopwatch{mockCurator: newMockCurator(c)}
	w.edit = func(config *node.Config) {
		config.Pace, config.Protocols = pace, w.own
		config.Log = hclog.New(&hclog.LoggerOptions{Level: hclog.Debug, Output: &w.debug})
	}
	return w
}

func (w *stopwatch) time(wait func()) {
	began := time.Now()
	wait()
	w.waits = append(w.waits, float64(time.Since(began))/float64(pace))
}

// start times a node's connecting, and its first answer.
func (w *stopwatch) start() (host *party, s *call, answer transcript.Answer) {
	w.time(func() { host = w.startNode(0, w.edit); s = w.accept(w.file.Len()) })
	w.time(func() { answer = s.send(w.file.Bytes()).answer() })
	return host, s, answer
}

func (w *stopwatch) next(s *call, last transcript.Answer) (answer transcript.Answer) {
	w.commit(last)
	w.time(func() { answer = s.send(w.file.Bytes()).answer() })
	return answer
}

// timeRun plays four rounds, restarts the node, and restarts it again without the rounds in its own copy, as after a power cut.
func timeRun(t *testing.T, work effort) (waits []float64, debug string) {
	synctest.Test(t, func(t *testing.T) {
		w := newStopwatch(newSmallCluster(t, 2))
		w.own = []protocol.Definition{work.definition()}
		w.begin(func(h *transcript.Header) { h.Protocol = "slow" })
		opening := w.file.Len()
		host, s, answer := w.start()
		for range 3 {
			answer = w.next(s, answer)
		}
		wantError(t, host.stop(), "resume")
		host, _, _ = w.start()
		wantError(t, host.stop(), "resume")
		check(os.Truncate(w.hostFile(0, ops.TranscriptFile), int64(opening)))
		w.time(func() { w.startNode(0, w.edit); s = w.accept(w.file.Len()).send(w.file.Bytes()) })
		w.time(func() { s.wantNoAnswer(); w.serve().answer() })
		waits, debug = w.waits, w.debug.String()
	})
	return waits, debug
}

func TestAnswersLeaveAtTimesThatHideTheWork(t *testing.T) {
	want := []float64{25, 25, 1, 1, 1, 75, 0, 25, 50}
	for _, work := range []effort{{}, {step: pace - 1}, {join: 25*pace - 1}, {join: 24*pace + pace/2, step: pace / 4}} {
		if waits, debug := timeRun(t, work); !slices.Equal(waits, want) || strings.Contains(debug, "overran") {
			t.Errorf("with %+v the curator waited %v paces, want %v\n%s", work, waits, want, debug)
		}
	}
}

// A failure comes before the charge, so a curator could time it again and again.
func TestAFailureToJoinKeepsToThePace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newStopwatch(newSmallCluster(t, 2))
		w.own = []protocol.Definition{effort{join: 3 * pace, joinErr: errors.New("a bad setting")}.definition()}
		w.begin(func(h *transcript.Header) { h.Protocol = "slow" })
		host := w.startNode(0, w.edit)
		s := w.accept(w.file.Len())
		w.time(func() { s.send(w.file.Bytes()); wantError(t, host.wait(), "a bad setting") })
		if w.waits[0] != 25 {
			t.Errorf("the node left after %v paces", w.waits[0])
		}
	})
}

func TestEveryOverrunIsReported(t *testing.T) {
	for work, want := range map[effort][]string{
		{step: pace + time.Millisecond}: {"work=answering by=1ms"},
		{join: 26 * pace}:               {"work=preparing by=100ms"},
		{join: 52 * pace}:               {"work=preparing by=2.7s", "work=replaying by=200ms"},
	} {
		_, debug := timeRun(t, work)
		for _, text := range want {
			if !strings.Contains(debug, "[DEBUG] overran the pace; raise --pace: "+text) {
				t.Errorf("with %+v the log lacks %q:\n%s", work, text, debug)
			}
		}
	}
}

func TestAnOverrunShowsOnlyInWholeSpans(t *testing.T) {
	for _, step := range []time.Duration{pace + 1, 2*pace - 1} {
		if waits, _ := timeRun(t, effort{step: step}); !slices.Equal(waits[2:5], []float64{2, 2, 2}) {
			t.Errorf("with steps of %v the curator waited %v paces", step, waits)
		}
	}
}

func TestSealedAllowsForKeysCoinsAndTags(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		w := newStopwatch(newSealedCluster(t, 2))
		host, s, answer := w.start()
		rounds := w.writer.Local().MaxRounds()
		for range rounds - 1 {
			answer = w.next(s, answer)
		}
		wantError(t, host.stop(), "resume")
		w.start()
		// Releasing a key takes 4 µs, agreeing two 1 ms, and 30 tags 30 µs.
		want := slices.Concat([]float64{25, 25.00004, 26.01}, slices.Repeat([]float64{1}, rounds-3), []float64{26.0003, 125.01034, 0})
		if !slices.Equal(w.waits, want) {
			t.Errorf("the curator waited %v paces, want %v", w.waits, want)
		}
	})
}
