package eventtest

import (
	"context"
	"errors"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/member"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
)

var errFault = errors.New("a fault that the test made")

// A fault strikes Ann's phone at one step, and returns that step's error.
type fault struct {
	name         string
	onlyRequests bool
	strike       func(w *world, closeTab func()) error
}

var faults = []fault{
	{"a closed tab", false, func(_ *world, closeTab func()) error {
		closeTab()
		return errFault
	}},
	{"a lost connection or a full disk", false, func(*world, func()) error { return errFault }},
	{"a restarted curator", true, func(w *world, _ func()) error {
		w.restartCurator()
		return nil
	}},
}

func TestAFaultAtAnyStepLosesNothing(t *testing.T) {
	timetables := map[string]invite.Options{
		"live":      {Params: protocol.Params{Iterations: 2}, StartWhenFull: true},
		"over days": {Window: window, StartWhenFull: true},
	}
	for name, options := range timetables {
		for _, f := range faults {
			t.Run(name+"/"+f.name, func(t *testing.T) {
				t.Parallel()
				step := 1
				for struck := true; struck && !t.Failed(); step += testenv.Scale(23, 1) {
					simulate(t, options, pair, func(w *world) { struck = playWithFault(w, f, step) })
				}
				if step < 12 || t.Failed() {
					t.Errorf("stopped before step %d", step)
				}
			})
		}
	}
}

// playWithFault reloads Ann's page whenever it stops, and reports whether the event had as many steps.
func playWithFault(w *world, f fault, at int) bool {
	ann, bo, steps := w.phone("Ann"), w.phone("Bo").join("Ann"), 0
	var state member.State
	for visits := 0; state.Phase != member.Matched; visits++ {
		if visits == 2 {
			bo.close()
			w.Fatalf("after a reload the state is %+v", state)
		}
		ctx, closeTab := context.WithTimeout(w.Context(), time.Hour)
		ann.step = func(request bool) error {
			if ctx.Err() != nil || f.onlyRequests && !request {
				return ctx.Err()
			}
			if steps++; steps == at {
				return f.strike(w, closeTab)
			}
			return nil
		}
		// Once the press and the choices are stored, a reload needs neither again.
		config := ann.config()
		if ann.files[member.RecordFile] == nil {
			config.Choices, config.Consent = []string{"Bo"}, func(member.State) error { return nil }
		}
		state, _ = member.New(config).Run(ctx)
		closeTab()
	}
	w.expect("Ann", state.Matches, "Bo")
	w.expect("Bo", w.matches(bo), "Ann")
	ann.checkFinished()
	w.verify()
	return steps >= at
}

func TestAMemberIsToldOfAnOutageAndOutlastsIt(t *testing.T) {
	simulate(t, live, pair, func(w *world) {
		ann := w.phone("Ann")
		page := ann.join("Bo")
		time.Sleep(moment)
		w.stopCurator()
		time.Sleep(time.Minute)
		if state := ann.state(); !state.Offline || !state.CanChoose {
			w.Errorf("the state is %+v", state)
		}
		impatient := w.phone("Bo").config()
		impatient.Patience = moment
		state, _ := member.New(impatient).Run(w.Context())
		w.expectFailure(state, member.Unreachable)
		w.startCurator()
		w.matches(w.phone("Bo").join("Ann"))
		w.expect("Ann", w.matches(page), "Bo")
	})
}

func TestResultsAreServedLongAfterTheEndAndThenKept(t *testing.T) {
	simulate(t, overDays, pair, func(w *world) {
		ann, bo := w.phone("Ann"), w.phone("Bo")
		ann.visit("Bo")
		sleepUntil(bo.visit("Ann").Next.From)
		ann.visit()
		bo.visit()
		w.stopCurator()
		time.Sleep(90 * 24 * time.Hour)
		w.startCurator()
		w.expect("from the curator", ann.visit().Matches, "Bo")
		w.stopCurator()
		w.expect("without the curator", ann.visit().Matches, "Bo")
		ann.checkFinished()
	})
}

func TestAUsedLinkOrClearedStorageIsRecognisedAndPostsNothing(t *testing.T) {
	simulate(t, overDays, pair, func(w *world) {
		ann, bo := w.phone("Ann"), w.phone("Bo")
		ann.visit("Bo")
		bo.visit("Ann")
		for round := range 3 {
			other := w.phone("Ann")
			state, _ := other.try("Bo")
			if w.expectFailure(state, member.Used); len(other.posts()) > 0 || len(other.files) > 0 {
				w.Errorf("in round %d the other device posted, or stored %d files", round, len(other.files))
			}
			if round == 0 {
				w.organise(api.OpClose, 0)
			}
			ann.visit()
			bo.visit()
		}
		w.expect("Ann", ann.visit().Matches, "Bo")
	})
}

func TestOfTwoDevicesThatSignUpAtOnceOnlyOneGoesOn(t *testing.T) {
	simulate(t, live, pair, func(w *world) {
		first, second := w.phone("Ann"), w.phone("Ann")
		winner := first.join("Bo")
		time.Sleep(time.Second / 2)
		state, _ := second.try("Bo")
		if w.expectFailure(state, member.Used); len(second.posts()) != 1 {
			w.Fatal("the second device did not get as far as its key, so this tests nothing")
		}
		w.matches(w.phone("Bo").join("Ann"))
		w.expect("the first device", w.matches(winner), "Bo")
		state, _ = second.try()
		if w.expectFailure(state, member.Used); len(second.posts()) != 1 {
			w.Error("the second device posted after round 0")
		}
	})
}

func TestASecondProcessCannotTakeTheStore(t *testing.T) {
	dir, link := t.TempDir(), api.Link{}
	defer must(device.OpenDir(dir, link)).Unlock()
	if _, err := device.OpenDir(dir, link); err == nil {
		t.Error("the store was opened twice")
	}
	must(device.OpenDir(dir, api.Link{Seed: [32]byte{1}})).Unlock()
}

func TestALateArrivalIsToldSo(t *testing.T) {
	simulate(t, overDays, four, func(w *world) {
		w.phone("Ann").visit()
		// Bo has the page open and presses too late. Cy presses in time, but the key never leaves. Di comes afterwards.
		bo, cy, di := w.phone("Bo"), w.phone("Cy"), w.phone("Di")
		boPage := bo.open()
		cy.step = func(request bool) error {
			if request && cy.files[engine.LedgerFile] != nil {
				return errFault
			}
			return nil
		}
		cyPage := cy.join("Ann")
		time.Sleep(window + moment)
		cyPage.close()
		cy.step = nil
		boPage.SignUp()
		<-boPage.done
		w.expectFailure(boPage.last, member.Late)
		for _, p := range []*phone{bo, cy, di} {
			state, _ := p.try()
			if w.expectFailure(state, member.Late); p.posts()[1] != nil {
				w.Error("a late member posted")
			}
		}
		if bo.files[engine.LedgerFile] != nil || len(di.files) > 0 {
			w.Error("a member who never signed up was charged")
		}
	})
}

func TestLosingAPartOfTheStoreNeverSendsAnotherPost(t *testing.T) {
	// Each file is lost after the post, and the failure is that of the last visit, if it fails.
	for file, failure := range map[string]member.Failure{
		engine.CopyFile: "", engine.NoiseFile: "", engine.PostsFile: "", engine.SecretFile: "", engine.CheckpointFile: "",
		engine.RunListsFile: member.Lost, engine.LedgerFile: member.Used, member.RecordFile: member.Lost,
	} {
		t.Run(file, func(t *testing.T) {
			simulate(t, overDays, pair, func(w *world) {
				ann, bo := w.phone("Ann"), w.phone("Bo")
				ann.visit("Bo")
				bo.visit("Ann")
				w.organise(api.OpClose, 0)
				ann.visit()
				delete(ann.files, file)
				_, _ = ann.try()
				bo.visit()
				if state, _ := ann.try(); failure != "" {
					w.expectFailure(state, failure)
				} else {
					w.expect("Ann", state.Matches, "Bo")
				}
				if posts := ann.posts(); len(posts[0]) != 1 || len(posts[1]) != 1 {
					w.Errorf("%d and %d different posts were sent", len(posts[0]), len(posts[1]))
				}
			})
		})
	}
}

func TestAForkedHistoryGetsNoSecondPost(t *testing.T) {
	simulate(t, overDays, four, func(w *world) {
		ann := w.phone("Ann")
		ann.visit("Bo")
		backup := w.TempDir()
		w.copyCurator(w.curatorDir(), backup)
		w.phone("Bo").visit("Ann")
		w.organise(api.OpClose, 0)
		ann.visit()

		// The other history has other members in round 0, and has ended, so the curator does not notice.
		w.copyCurator(backup, w.curatorDir())
		w.phone("Cy").visit("Ann")
		w.phone("Di").visit("Ann")
		w.organise(api.OpClose, 0)
		w.organise(api.OpClose, 1)
		state, _ := ann.try()
		if w.expectFailure(state, member.Forged); len(ann.posts()[1]) != 1 || ann.files[engine.SecretFile] == nil {
			w.Error("the member acted on the other history")
		}
	})
}

// copyCurator replaces one directory with another, while the curator is stopped.
func (w *world) copyCurator(from, to string) {
	w.stopCurator()
	if err := errors.Join(os.RemoveAll(to), os.CopyFS(to, os.DirFS(from))); err != nil {
		w.Fatal(err)
	}
	w.startCurator()
	synctest.Wait()
}
