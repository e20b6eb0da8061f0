package eventtest

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/member"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
)

var (
	pair = []string{"Ann", "Bo"}
	four = []string{"Ann", "Bo", "Cy", "Di"}

	live     = invite.Options{Params: protocol.Params{Iterations: 3}, StartWhenFull: true}
	overDays = invite.Options{Window: window}
)

// moment is time enough for a device to do whatever it can.
const moment = 10 * time.Second

func TestALiveEventMatchesOnlyThoseWhoChoseEachOther(t *testing.T) {
	simulate(t, invite.Options{}, four, func(w *world) {
		ann, bo, cy := w.phone("Ann").join("Bo", "Cy", "Di"), w.phone("Bo").join("Ann"), w.phone("Cy").join("Bo")
		time.Sleep(time.Minute)
		started := time.Now()
		w.organise(api.OpClose, 0)
		w.expect("Ann", w.matches(ann), "Bo")
		w.expect("Bo", w.matches(bo), "Ann")
		w.expect("Cy", w.matches(cy))
		if took := time.Since(started); took > time.Minute {
			w.Errorf("the rounds took %v on the simulated clock", took)
		}
		if ann.last.Fingerprint == "" || ann.last.Fingerprint != cy.last.Fingerprint {
			w.Errorf("the fingerprints are %q and %q", ann.last.Fingerprint, cy.last.Fingerprint)
		}
		w.verify()
	})
}

// The choices are forgotten a moment before the result is shown, when a page must not say that none were sent.
func TestFixedChoicesAreNeverShownAsNone(t *testing.T) {
	simulate(t, invite.Options{StartWhenFull: true}, pair, func(w *world) {
		ann := w.phone("Ann")
		page, bo := ann.join("Bo"), w.phone("Bo").join("Ann")
		w.matches(page)
		w.matches(bo)
		fixed := slices.DeleteFunc(ann.states, func(s member.State) bool { return !s.Fixed })
		if len(fixed) == 0 {
			w.Error("the choices were never fixed")
		}
		for _, state := range fixed {
			w.expect("the fixed choices, while "+string(state.Phase), state.Choices, "Bo")
		}
	})
}

func TestCaseIsMendedOnlyWhereOneNameFits(t *testing.T) {
	simulate(t, overDays, []string{"ANN", "Ann", "BO", "Bo", "Cy", "Di"}, func(w *world) {
		state := w.phone("Ann").visit("ann", "Ann", "bo", "cy", "CY", "Di")
		w.expect("the choices", state.Choices, "Cy", "Di")
		w.expect("the unknown", state.Given.Unknown, "ann", "bo")
		other := w.phone("Cy").visit("cy")
		if !state.Given.Self || len(state.Given.Mended) != 2 || !other.Given.Self || other.Choices != nil {
			w.Errorf("got %+v and %+v", state.Given, other.Given)
		}
	})
}

// Each member comes at the last moment that they were told, although every round closes early.
func TestOverDaysTheTimesThatMembersAreToldHold(t *testing.T) {
	options := invite.Options{Window: window, Open: graph.Right, StartWhenFull: true}
	simulate(t, options, []string{"(left) Ann", "(left) Bo", "(right) Ann", "(right) Di"}, func(w *world) {
		ann, bo, mentor, di := w.phone("(left) Ann"), w.phone("(left) Bo"), w.phone("(right) Ann"), w.phone("(right) Di")
		toSend, toPick := ann.visit("Ann").Next, mentor.visit().Next
		bo.visit("Ann", "Di")
		di.visit()
		if !toSend.ToSend || toPick.From != toSend.Until {
			w.Fatalf("the visits are %+v, and for the open side %+v", toSend, toPick)
		}
		bo.visit()
		sleepUntil(toSend.Until.Add(-3 * moment))
		ann.visit()
		for _, p := range []*phone{ann, bo, di} {
			if state := p.visit(); state.Next.ToSend || state.Applicants != nil {
				w.Errorf("after the last post, the state is %+v", state)
			}
		}
		sleepUntil(toPick.Until.Add(-moment))
		mentor.visit()
		w.expect("the mentor's matches", mentor.visit().Matches, "Ann", "Bo")
		w.expect("Di's applicants", di.visit().Applicants, "Bo")
		w.expect("Bo's matches", bo.visit().Matches, "Ann", "Di")
		w.verify()
	})
}

func TestChoicesChangeUntilTheFirstPostThatDependsOnThem(t *testing.T) {
	simulate(t, overDays, four, func(w *world) {
		ann, bo, cy := w.phone("Ann"), w.phone("Bo"), w.phone("Cy")
		ann.visit("Bo")
		bo.visit("Ann")
		cy.visit("Ann")
		w.expect("changed", ann.visit("Cy").Choices, "Cy")
		w.organise(api.OpClose, 0)
		ann.visit()
		page := ann.open()
		time.Sleep(moment)
		if err := page.Choose([]string{"Bo"}); !errors.Is(err, member.ErrChoice) || ann.state().CanChoose {
			w.Errorf("after the post, choosing gave %v", err)
		}
		bo.visit()
		cy.visit()
		w.expect("Ann", w.matches(page), "Cy")
	})
}

func TestThePageRefusesBadChoicesAndKeepsTheLastGoodOnes(t *testing.T) {
	simulate(t, invite.Options{MaxList: 2}, four, func(w *world) {
		ann := w.phone("Ann")
		page := ann.join("Di")
		defer page.close()
		time.Sleep(moment)
		for _, choices := range [][]string{{"Bob"}, {"Ann"}, {"Bo", "Cy", "Di"}} {
			if err := page.Choose(choices); member.FailureOf(err) != member.BadChoice {
				w.Errorf("%q gave %v", choices, err)
			}
		}
		w.expect("the choices", ann.state().Choices, "Di")
	})
}

func TestOpeningALinkChangesNothing(t *testing.T) {
	simulate(t, overDays, pair, func(w *world) {
		scanner := w.phone("Ann")
		page := scanner.open()
		time.Sleep(time.Minute)
		if state := scanner.state(); state.Phase != member.Invited || state.Names != nil || state.Event.You != "Ann" {
			w.Errorf("the state is %+v", state)
		}
		page.close()
		if slices.ContainsFunc(scanner.requests, func(r request) bool { return r.op != api.OpRead }) || len(scanner.files) > 0 {
			w.Errorf("it did more than read, or stored %d files", len(scanner.files))
		}
		w.expect("the owner's names", w.phone("Ann").visit("Bo").Names, "Bo")
	})
}

func TestTheLastToSignUpHasTimeToChoose(t *testing.T) {
	simulate(t, live, pair, func(w *world) {
		bo, ann := w.phone("Bo").join("Ann"), w.phone("Ann")
		page := ann.open()
		page.SignUp()
		time.Sleep(moment)
		state := ann.state()
		if state.Phase != member.Choosing || state.Round != 1 || state.SendsAt.Sub(api.TimeOf(time.Now())) < 30*time.Second {
			w.Fatalf("the state is %+v", state)
		}
		sleepUntil(state.SendsAt.Add(-time.Second))
		if err := page.Choose([]string{"Bo"}); err != nil {
			w.Fatal(err)
		}
		w.expect("Ann", w.matches(page), "Bo")
		w.expect("Bo", w.matches(bo), "Ann")
	})
}

func TestNothingThatDependsOnAChoiceLeavesDuringThePause(t *testing.T) {
	options := invite.Options{Params: live.Params, Open: graph.Right, Pause: true, StartWhenFull: true}
	simulate(t, options, []string{"(left) Ann", "(right) Bo"}, func(w *world) {
		ann, bo := w.phone("(left) Ann"), w.phone("(right) Bo")
		annTab, boTab := ann.join(), bo.join()
		time.Sleep(2 * time.Minute)
		w.restartCurator()
		time.Sleep(moment)
		a, b := ann.state(), bo.state()
		if a.Phase != member.Paused || b.Phase != member.Paused || len(a.Fingerprint) < 32 || a.Fingerprint != b.Fingerprint {
			w.Fatalf("the states are %+v and %+v", a, b)
		}
		if len(ann.posts()) != 1 || annTab.Confirm(true) != nil || annTab.Choose([]string{"Bo"}) != nil {
			w.Fatal("the choices were sent or fixed")
		}
		if time.Sleep(time.Minute); len(ann.posts()) != 1 {
			w.Fatal("a post left before the organiser resumed")
		}
		if _, err := w.client(w.links.Organiser).Call(w.Context(), api.OpClose, api.Steer{Round: 1}); !errors.Is(err, api.Paused) {
			w.Errorf("closing a paused round gave %v", err)
		}
		w.organise(api.OpResume, 1)
		w.expect("Ann", w.matches(annTab), "Bo")
		w.expect("Bo", w.matches(boTab), "Ann")
	})
}

func TestALockedPhoneIsWaitedForOnce(t *testing.T) {
	simulate(t, invite.Options{Params: protocol.Params{Iterations: 12}, StartWhenFull: true}, four[:3], func(w *world) {
		cy := w.phone("Cy")
		cy.visit("Ann")
		started := time.Now()
		ann, bo := w.phone("Ann").join("Bo", "Cy"), w.phone("Bo").join("Ann")
		w.expect("Ann", w.matches(ann), "Bo")
		w.matches(bo)
		if took := time.Since(started); took < invite.DefaultRoundTimeout || took > invite.DefaultRoundTimeout+3*moment {
			w.Errorf("it took %v on the simulated clock", took)
		}
		if state := cy.visit(); state.Phase != member.Matched || !state.Absent || len(state.Missed) != 13 {
			w.Errorf("on returning, the state is %+v", state)
		}
	})
}

func TestRoundsAreNotHurriedWhenMostMembersAreGone(t *testing.T) {
	simulate(t, live, four[:3], func(w *world) {
		w.phone("Bo").visit()
		w.phone("Cy").visit()
		ann := w.phone("Ann").join()
		defer ann.close()
		time.Sleep(invite.DefaultRoundTimeout * 3 / 2)
		if round := w.status().Round; round != 2 {
			w.Errorf("round %d is open", round)
		}
	})
}

// skewed is the clock of a phone that is set wrongly.
type skewed time.Duration

func (s skewed) Now() time.Time                          { return time.Now().Add(time.Duration(s)) }
func (skewed) After(span time.Duration) <-chan time.Time { return time.After(span) }

func TestAWrongClockDoesNotMatter(t *testing.T) {
	simulate(t, live, pair, func(w *world) {
		const years = 20_000 * time.Hour
		var tabs []*tab
		for i, skew := range []time.Duration{years, -years} {
			p := w.phone(pair[i])
			config := p.config()
			config.Clock, config.Choices, config.TimeToChoose = skewed(skew), pair[1-i:2-i], member.DefaultTimeToChoose
			tabs = append(tabs, p.start(config))
			tabs[i].SignUp()
			if time.Sleep(moment); p.state().SkewMS != -skew.Milliseconds() {
				w.Errorf("the skew is %d ms", p.state().SkewMS)
			}
		}
		w.expect("Ann", w.matches(tabs[0]), "Bo")
		w.expect("Bo", w.matches(tabs[1]), "Ann")
	})
}

func TestABudgetHoldsForASignUpThatWasCutShort(t *testing.T) {
	simulate(t, withEpsilon(overDays, "3"), pair, func(w *world) {
		ann := w.phone("Ann")
		config := ann.config()
		config.Budget, config.Patience, config.Consent = "4", moment, func(member.State) error { return nil }
		ann.step = func(request bool) error {
			if request && ann.files[member.RecordFile] != nil {
				return errFault
			}
			return nil
		}
		state, _ := member.New(config).Run(w.Context())
		w.expectFailure(state, member.Unreachable)
		ann.step = nil
		ann.others = [][]byte{ledger.New(ledger.Limits{MaxEpsilon: "9", Budget: "9"}).WithCharge("meanwhile", "2").Encode()}
		state, _ = member.New(config).Run(w.Context())
		if w.expectFailure(state, member.OverBudget); ann.files[engine.LedgerFile] != nil {
			w.Error("the member was charged")
		}
	})
}

func TestTheDeviceAddsUpItsEpsilon(t *testing.T) {
	simulate(t, withEpsilon(overDays, "1.5"), pair, func(w *world) {
		ann := w.phone("Ann")
		ann.others = [][]byte{ledger.New(ledger.Limits{MaxEpsilon: "9", Budget: "9"}).WithCharge("earlier", "2.75").Encode()}
		page := ann.open()
		defer page.close()
		time.Sleep(moment)
		if s := ann.state(); s.Spent != "2.75" || s.Total != "4.25" || !s.Warn {
			w.Errorf("before signing up, the state is %+v", s)
		}
		page.SignUp()
		time.Sleep(moment)
		if s := ann.state(); s.Spent != "4.25" || s.Total != "4.25" || ann.files[engine.LedgerFile] == nil {
			w.Errorf("after signing up, the state is %+v", s)
		}
	})
}
