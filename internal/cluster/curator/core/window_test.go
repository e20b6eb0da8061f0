package core

import (
	"bytes"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/testing/powercut"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

var hourly = transcript.Event{Window: time.Hour}

func TestAWindowClosesAtItsDeadlineOrOnceAllHavePosted(t *testing.T) {
	onStage(t, 4, picks, hourly, func(s *stage) {
		s.start()
		s.post(0, 1, 2)
		want := Presence{Joined: true, Answered: true}
		if got := s.Attendance(); !slices.Equal(got, []Presence{want, want, want, {Awaited: true}}) {
			t.Errorf("attendance %+v", got)
		}
		s.sleep(time.Until(s.Status().Closes))
		s.wantRound(0, "aaad")
		s.post(0)
		s.sleep(time.Hour)
		s.wantRound(1, "amm")
		s.post(0, 1)
		s.wantRounds(2, "a host that missed one round is awaited in the next")
		s.post(2)
		s.wantRound(2, "aaa")
	})
}

func TestARestartKeepsTheDeadlineAndTheAnswers(t *testing.T) {
	for _, params := range []protocol.Params{picks, picksInTurns} {
		onStage(t, 3, params, hourly, func(s *stage) {
			s.start()
			for round := range 2 {
				closes, first := s.Status().Closes, s.answer(0)
				s.post(0)
				s.sleep(10 * time.Minute)
				_ = s.stop()
				time.Sleep(5 * time.Minute)
				s.config.Header = nil
				s.start()
				if got := s.Status().Closes; !got.Equal(closes) {
					t.Errorf("the deadline moved by %v", got.Sub(closes))
				}
				s.post(1)
				must(0, s.Post(0, uint64(round), first))

				// The curator is away until long after the deadline.
				_ = s.stop()
				time.Sleep(24 * time.Hour)
				s.start()
				if left := time.Until(s.Status().Closes); left != 45*time.Minute {
					t.Errorf("%v is left", left)
				}
				s.post(2)
				s.wantRound(round, "aaa")
			}
		})
	}
}

func TestAnAnswerThatWasTakenSurvivesAPowerCut(t *testing.T) {
	for seed := range uint64(6) {
		onStage(t, 3, picksInTurns, hourly, func(s *stage) {
			s.config.Dir.Name = t.TempDir()
			d := must(powercut.Mount(s.config.Dir.Name, seed))
			defer d.Unmount()
			for s.start(); !s.Status().Ended; s.start() {
				s.post(slices.IndexFunc(s.Attendance(), func(p Presence) bool { return p.Awaited }))
				before := s.Attendance()
				_ = s.stop()
				must(0, d.Cut())
				if s.start(); !slices.Equal(s.Attendance(), before) {
					t.Fatalf("%+v became %+v", before, s.Attendance())
				}
				_ = s.stop()
			}
		})
	}
}

func TestTheFilesOfAnOpenWindowKeepTheirFormat(t *testing.T) {
	again := spool{unsynced: []byte(spoolBanner)}
	eachSpooled(must(os.ReadFile("testdata/answers-v1.bin"))[len(spoolBanner):], func(host int, answer transcript.Answer) {
		if again.add(host, answer); host != 1 || len(answer.Releases) != 40 {
			t.Errorf("host %d has %d bytes", host, len(answer.Releases))
		}
	})
	testenv.Golden(t, "answers-v1.bin", again.unsynced)
	var window storedWindow
	must(0, json.Unmarshal(must(os.ReadFile("testdata/window-v1.json")), &window))
	if window.Closes.Sub(window.Seen) != time.Hour {
		t.Errorf("read %+v", window)
	}
	testenv.Golden(t, "window-v1.json", append(must(json.Marshal(window)), '\n'))
}

func TestTheOrganiserClosesAndPauses(t *testing.T) {
	event := transcript.Event{Window: time.Minute, SignUp: time.Hour, WaitsOut: true, Pause: true}
	onStage(t, 2, picks, event, func(s *stage) {
		s.start()
		s.post(0, 1)
		s.sleep(30 * time.Minute)
		s.wantRounds(0, "though all have come")
		_, changed := s.Watch()
		must(0, s.CloseRound(0))
		<-changed
		s.sleep(0)
		s.post(0, 1)
		_ = s.stop()
		s.start()
		s.sleep(time.Hour)
		if status := s.Status(); !status.Paused || status.Rounds != 1 || !status.Closes.IsZero() {
			t.Fatalf("got %+v", status)
		}
		if again, early := s.CloseRound(0), s.CloseRound(1); !errors.Is(again, ErrClosed) || !errors.Is(early, ErrPaused) {
			t.Errorf("got %v and %v", again, early)
		}
		must(0, s.Proceed(1))
		s.sleep(0)
		s.wantRound(1, "aa")
	})
}

func TestWindowsAreRefusedWhereAMissIsADrop(t *testing.T) {
	onStage(t, 2, rising, hourly, func(s *stage) {
		if _, err := Open(s.config); !errors.Is(err, ErrNoWindows) || s.config.Dir.Has("transcript.bin") {
			t.Errorf("got %v", err)
		}
	})
}

func TestAPostInTurnsIsServedAtOnceAndOnlyOnce(t *testing.T) {
	onStage(t, 3, picksInTurns, hourly, func(s *stage) {
		s.start()
		s.post(0, 1, 2)
		stale := s.answer(0)
		s.post(0)
		reader, _ := s.read()
		if _, posted := reader.Posted(0); !posted || reader.Rounds() != 1 {
			t.Error("the post is not served")
		}
		must(0, s.Post(0, 1, stale))
		if err := s.Post(0, 1, s.answer(0)); !errors.Is(err, transcript.ErrConflict) {
			t.Errorf("a second post: %v", err)
		}
	})
}

// A batch does not say how long it is, so damage to its second answer must not pass for a batch of one.
func TestNoCheckpointWithinARoundIsLostToMending(t *testing.T) {
	onStage(t, 3, picksInTurns, hourly, func(s *stage) {
		s.start()
		s.post(0, 1, 2)
		start := int(s.Length(false))
		must(s.offer(0, 1, s.answer(0)))
		s.post(1)
		whole, note := must(os.ReadFile(s.path())), len(s.store.Checkpoint().Note)+5
		_ = s.stop()
		mend := func(stored []byte) ([]byte, error) {
			must(0, os.WriteFile(s.path(), stored, 0o600))
			_, _, err := recoverStored(s.path(), s.config.Key, hclog.NewNullLogger())
			return must(os.ReadFile(s.path())), err
		}
		for at := start; at < len(whole); at += testenv.Scale(7, 1) {
			damaged := bytes.Clone(whole)
			damaged[at] ^= 1 << (at % 8)
			if left, err := mend(damaged); !bytes.Equal(left, whole) && (err == nil || !bytes.Equal(left, damaged)) {
				t.Fatalf("damage at byte %d left %d of %d bytes: %v", at, len(left), len(whole), err)
			}
			if left, err := mend(whole[:at]); err != nil || at >= len(whole)-note && !bytes.Equal(left, whole) {
				t.Fatalf("a cut at byte %d left %d of %d bytes: %v", at, len(left), len(whole), err)
			}
		}
	})
}

// FuzzSpool requires that whatever the file holds, the run resumes with sound answers alone.
func FuzzSpool(f *testing.F) {
	f.Add(bytes.TrimPrefix(must(os.ReadFile("testdata/answers-v1.bin")), []byte(spoolBanner)))
	f.Fuzz(func(t *testing.T, stored []byte) {
		onStage(t, 2, picks, hourly, func(s *stage) {
			must(0, os.WriteFile(s.config.Dir.Path(SpoolFile), append([]byte(spoolBanner), stored...), 0o600))
			s.start()
			s.post(1, 0)
			s.wantRound(0, "aa")
		})
	})
}
