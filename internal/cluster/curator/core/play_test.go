package core

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

var noEvent transcript.Event

func TestAClockGivesBackTimeInWhichTheCuratorDidNotRun(t *testing.T) {
	const s, h = time.Second, time.Hour
	start := time.Unix(1e9, 0)
	for what, c := range map[string]struct {
		clock              clock
		stopped, gap, want time.Duration
	}{
		"a timeout, after no pause":              {newTimeout(start, 60*s), 30 * s, s, 60 * s},
		"a timeout, after a stall":               {newTimeout(start, 60*s), 30 * s, 4 * s, 63 * s},
		"a timeout, once hosts have hung up":     {newTimeout(start, 60*s), 59 * s, 70 * s, 189 * s},
		"a window, after an early outage":        {newWindow(start, 24*h), h, 5 * h, 24 * h},
		"a window, after an outage near its end": {newWindow(start, 24*h), 20 * h, 3 * h, 26 * h},
		"a window that closed in an outage":      {newWindow(start, 24*h), 23 * h, 48 * h, 72 * h},
		"a window that had all but closed":       {newWindow(start, 24*h), 24*h - s, h, 25*h + 4*s},
	} {
		c.clock.seen = start.Add(c.stopped)
		if expired := c.clock.look(c.clock.seen.Add(c.gap)); expired || c.clock.closes.Sub(start) != c.want {
			t.Errorf("%s: closes after %v, want %v", what, c.clock.closes.Sub(start), c.want)
		}
	}
}

func TestASilentHostIsDroppedWhenItsTimeIsUp(t *testing.T) {
	onStage(t, 3, rising, noEvent, func(s *stage) {
		s.start()
		s.connect(0, 1, 2)
		s.post(0, 1, 2)
		s.post(0, 1)
		s.sleep(testTimeout - time.Second)
		s.wantRounds(1, "before the deadline")
		s.sleep(time.Second)
		s.wantRound(1, "aad")
		for !s.Status().Ended {
			s.post(0, 1)
		}
		if err := s.Failure(); err != nil {
			t.Error(err)
		}
	})
}

func TestTheCuratorStopsRatherThanGiveUpOnMostHosts(t *testing.T) {
	for _, params := range []protocol.Params{rising, picks} {
		onStage(t, 3, params, noEvent, func(s *stage) {
			s.start()
			s.connect(0, 1, 2)
			s.post(0, 1, 2)
			s.post(0)
			s.sleep(testTimeout)
			s.wantRounds(1, "with most hosts silent")
			if err := s.stop(); !errors.Is(err, ErrMostAbsent) {
				t.Fatalf("got %v", err)
			}
			s.config.DropMost = true
			s.start()
			s.connect(0, 1, 2)
			s.post(0, 1, 2)
			s.wantRound(1, "aaa")
			for !s.Status().Ended {
				s.post(0)
				s.sleep(testTimeout)
			}
			if lost := errors.Is(s.Failure(), ErrMostDropped); lost != (params.Protocol == protocol.Rising) {
				t.Errorf("%s ends with %v", params.Protocol, s.Failure())
			}
		})
	}
}

func TestHostsThatNeverPaidMayBeDroppedHoweverMany(t *testing.T) {
	onStage(t, 3, rising, noEvent, func(s *stage) {
		s.config.Quorum = 1
		s.start()
		s.post(0)
		s.sleep(s.config.StartTimeout + testTimeout)
		s.wantRound(0, "add")
		if err := s.Failure(); err != nil {
			t.Errorf("the quorum was kept: %v", err)
		}
	})
}

func (s *stage) accept(host int) agreement.Verdict {
	return must(s.Accept(s.t.Context(), host, nil))
}

func TestAHostThatIsToldToPayHasAWholeRoundTimeout(t *testing.T) {
	for _, event := range []transcript.Event{noEvent, {Window: testTimeout}} {
		onStage(t, 4, picks, event, func(s *stage) {
			s.start()
			s.connect(0, 1, 2, 3)
			s.post(0, 1)
			s.sleep(testTimeout - time.Second)
			if got := s.accept(2); got.Outcome != agreement.Agreed || got.Answered || got.RoundTimeout != testTimeout {
				t.Fatalf("got %+v", got)
			}
			s.sleep(testTimeout - time.Second)
			s.wantRounds(0, "within the late host's time")
			if got := s.accept(3); got.Outcome != agreement.Late {
				t.Errorf("after the deadline: %+v", got)
			}
			s.post(2)
			s.wantRound(0, "aaad")
			if !s.accept(2).Answered || s.accept(3).Answered {
				t.Error("the verdicts do not say who has answered")
			}
		})
	}
}

func TestAHostThatMissedARoundIsAwaitedOnlyWhileConnected(t *testing.T) {
	onStage(t, 3, picks, noEvent, func(s *stage) {
		s.start()
		leave := s.connect(0, 1, 2)
		s.post(0, 1, 2)
		late := s.answer(2)
		s.post(0, 1)
		s.sleep(testTimeout)
		s.wantRound(1, "aam")
		if err := s.Post(2, 1, late); !errors.Is(err, ErrClosed) {
			t.Errorf("a late answer: %v", err)
		}
		s.post(0, 1)
		s.wantRounds(2, "while it is connected")
		leave[2]()
		s.sleep(0)
		s.post(0, 1)
		s.wantRounds(4, "once it has left")
		s.connect(2)
		s.post(0, 1, 2)
		s.wantRound(4, "aaa")
	})
}

func TestACuratorThatHasLostRoundsHaltsUntilTheyAreRestored(t *testing.T) {
	onStage(t, 2, rising, noEvent, func(s *stage) {
		s.start()
		s.connect(0, 1)
		s.post(0, 1)
		short, early := must(os.ReadFile(s.path())), s.store.Checkpoint().Note
		s.post(0, 1)
		whole, seen := must(os.ReadFile(s.path())), s.store.Checkpoint().Note
		_ = s.stop()

		must(0, os.WriteFile(s.path(), short, 0o600))
		s.start()
		for _, harmless := range []string{"", early, strings.Replace(seen, "\n11\n", "\n12\n", 1)} {
			if err := s.Show(0, []byte(harmless)); err != nil {
				t.Fatalf("halted for %q", harmless)
			}
		}
		shown, posted := s.Show(1, []byte(seen)), s.Post(0, 1, s.answer(0))
		if played := s.stop(); !errors.Is(shown, ErrLost) || !errors.Is(posted, ErrHalted) || !errors.Is(played, ErrLost) {
			t.Fatalf("got %v, %v and %v", shown, posted, played)
		}
		if _, err := Open(s.config); !errors.Is(err, ErrLost) {
			t.Fatalf("a restart alone: %v", err)
		}

		must(0, os.WriteFile(s.path(), whole, 0o600))
		s.start()
		s.connect(0, 1)
		must(0, s.Show(1, []byte(seen)))
		s.post(0, 1)
		s.wantRounds(3, "restored")
	})
}

func TestANewCuratorSaysWhatBecameOfEarlierRuns(t *testing.T) {
	onStage(t, 2, rising, noEvent, func(s *stage) {
		s.start()
		abandoned := s.ID()
		_ = s.stop()
		must(Abandon(s.config.Dir))
		s.config.Header.Seed[0]++
		s.start()
		for s.connect(0, 1); !s.Status().Ended; {
			s.post(0, 1)
		}
		finished, stored := s.ID(), must(os.ReadFile(s.path()))
		must(0, s.stop())
		s.config.Header.Seed[0]++
		s.config.NewRun = true
		s.start()

		for run, want := range map[transcript.RunID]agreement.Earlier{
			abandoned: agreement.Abandoned, finished: agreement.Finished, s.ID(): agreement.Unknown, {}: agreement.Unknown,
		} {
			got, source := s.Earlier(run, public(0))
			if got != want || source != nil && string(must(source.Read(t.Context(), false, 0, 1<<20))) != string(stored) {
				t.Errorf("got %v, want %v", got, want)
			}
		}
		if got, source := s.Earlier(finished, public(7)); got != agreement.Unknown || source != nil {
			t.Errorf("a host that was not in the run learns %v", got)
		}
	})
}

func TestARunWithRoomForNoMatchIsRefused(t *testing.T) {
	params := protocol.Params{Protocol: protocol.Sealed, Caps: protocol.NewCaps([]int64{0, 2, 0})}
	onStage(t, 3, params, noEvent, func(s *stage) {
		if _, err := Open(s.config); !errors.Is(err, protocol.ErrNobodyCanMatch) {
			t.Errorf("got %v", err)
		}
	})
}

func TestTheDefaultTimeoutFitsTheLargestHost(t *testing.T) {
	testenv.Heavy(t)
	const vertices = 1_200_000
	large := hostcard.Card{Name: "large", Key: public(0)}
	for v := range vertices {
		large.Labels = append(large.Labels, fmt.Sprintf("%07d", v))
	}
	onStage(t, 2, rising, noEvent, func(s *stage) {
		header := headerOf([]hostcard.Card{large})
		params := protocol.Params{Protocol: protocol.Sealed, B: 1, Epsilon: must(s.config.Header.Settings.Epsilon())}
		header.Spec = must(protocol.NewPlan(vertices, params)).Spec(protocol.Seed{})
		s.config.Header, s.config.RoundTimeout = &header, 0
		s.start()
		needs := engine.LongestSilence(s.Rules(), vertices, header.VerticesOf(0))
		if got := s.Status().RoundTimeout; needs < LeastRoundTimeout || got < 3*needs {
			t.Errorf("the timeout is %v, for a host that needs %v", got, needs)
		}
	})
}
