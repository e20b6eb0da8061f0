package eventtest

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/member"
	"github.com/billboard/billboard/internal/testing/testenv"
)

var crowd = []string{"Ann Archer", "Bo Baker", "Cy Cooper", "Di Dyer", "Ed Evans"}

// traffic is what the network sees of a phone: each request's time, path and size.
func (p *phone) traffic(since time.Time, keep func(request) bool) (seen []string) {
	for _, r := range p.requests {
		if keep(r) {
			seen = append(seen, fmt.Sprint(r.at.Sub(since), " ", r.op, " ", len(r.body)))
		}
	}
	return seen
}

func everything(request) bool { return true }

// playAnn plays an event over days in which Ann ticks some names, one every ten seconds, and then closes the page.
// It returns her traffic, and what the organiser saw meanwhile.
func playAnn(t *testing.T, options invite.Options, ticks []string) (traffic, watched []string) {
	simulate(t, options, crowd, func(w *world) {
		start, ann, bo := time.Now(), w.phone(crowd[0]), w.phone(crowd[1])
		bo.visit(crowd[0])
		w.phone(crowd[2]).visit() // who never comes again, so that every round runs to its deadline
		page := ann.open()
		page.SignUp()
		for i := range crowd {
			if time.Sleep(moment); i < len(ticks) && page.Choose(ticks[:i+1]) != nil {
				w.Fatal("a tick was refused")
			} else if i >= len(ticks) {
				page.close()
			}
			watched = append(watched, string(must(json.Marshal(w.organise(api.OpOverview, 0).Overview))))
		}
		for round := range w.event.Plan.Rounds {
			sleepUntil(api.TimeOf(start).Add(time.Duration(round+1)*window + moment))
			ann.visit()
			bo.visit()
		}
		traffic = ann.traffic(start, everything)
	})
	return traffic, watched
}

func TestOverDaysEveryRequestIsTheSameWhateverIsTicked(t *testing.T) {
	for _, discovers := range testenv.Scale([]bool{false}, []bool{false, true}) {
		options := withEpsilon(invite.Options{Window: window, Discovery: &discovers}, "1")
		none, watchedNone := playAnn(t, options, nil)
		for _, ticks := range [][]string{crowd[1:2], crowd[1:]} {
			if some, watched := playAnn(t, options, ticks); !slices.Equal(some, none) || !slices.Equal(watched, watchedNone) {
				t.Errorf("with %d ticks:\n%s\n%s\nwith none:\n%s\n%s", len(ticks), lines(some), lines(watched),
					lines(none), lines(watchedNone))
			}
		}
	}
}

// An organiser who leaves someone off the list, or lowers its limit, must not see who had meant to choose them.
func TestFaultsInChoicesThatWereGivenBeforehandDoNotShow(t *testing.T) {
	play := func(choices ...string) (traffic []string, signedUp member.State) {
		simulate(t, invite.Options{Window: window, Discovery: new(true), MaxList: 2}, four, func(w *world) {
			start, ann := time.Now(), w.phone("Ann")
			w.phone("Bo").visit()
			signedUp = ann.visit(choices...)
			sleepUntil(signedUp.Next.From.Add(moment))
			ann.visit(choices...)
			traffic = ann.traffic(start, everything)
		})
		return traffic, signedUp
	}
	sound, _ := play("Bo")
	withUnknown, state := play("Bo", "Zed")
	if !slices.Equal(state.Given.Unknown, []string{"Zed"}) || !slices.Equal(state.Choices, []string{"Bo"}) || state.Given.TooMany {
		t.Errorf("with an unknown name, the state is %+v", state)
	}
	tooLong, state := play("Bo", "Cy", "Di")
	if !state.Given.TooMany || state.Choices != nil {
		t.Errorf("with too many names, the state is %+v", state)
	}
	if !slices.Equal(withUnknown, sound) || !slices.Equal(tooLong, sound) {
		t.Errorf("the traffic differs:\n%s\n\n%s\n\n%s", lines(sound), lines(withUnknown), lines(tooLong))
	}
}

func TestAFaultyListKeepsTheSavedOneAndDoesNotShow(t *testing.T) {
	play := func(want string, second ...string) (traffic []string) {
		simulate(t, invite.Options{Window: window, Discovery: new(true), MaxList: 2}, four, func(w *world) {
			start, ann, steps := time.Now(), w.phone("Ann"), 0
			w.phone("Bo").visit()
			sleepUntil(ann.visit("Bo").Next.From.Add(moment))
			ann.step = func(bool) error { steps++; return nil }
			state := ann.visit(second...)
			if w.expect(fmt.Sprint("sent after ", second), state.Choices, want); !state.Fixed {
				w.Error("nothing was sent")
			}
			traffic = append(ann.traffic(start, everything), fmt.Sprint(steps, " writes and requests"))
		})
		return traffic
	}
	sound := play("Cy", "Cy")
	for _, other := range [][]string{
		play("Cy", "cY"), play("Bo", "Zed"), play("Bo", "Cy", "Zed"), play("Bo", "Ann"), play("Bo", "Bo", "Cy", "Di"),
	} {
		if !slices.Equal(other, sound) {
			t.Errorf("the traffic differs:\n%s\n\n%s", lines(sound), lines(other))
		}
	}
}

// Whoever is warned of an unknown name will look at the list and correct it, so neither may take a request.
func TestChoicesAreCheckedAndCorrectedUnseen(t *testing.T) {
	// With a pause, the last to sign up stops at the fingerprint, and never waits for a round.
	for _, options := range []invite.Options{overDays, {Window: window, Pause: true, StartWhenFull: true}} {
		simulate(t, options, pair, func(w *world) {
			ann := w.phone("Ann")
			w.phone("Bo").visit()
			config := ann.config()
			config.Transport = unhurried{ann}
			config.Choices, config.Once, config.Consent = []string{"Zed"}, true, func(member.State) error { return nil }
			must(member.New(config).Run(w.Context()))
			before := len(ann.requests)
			w.expect("the names", must(member.New(ann.config()).Preview(w.Context())).Names, "Bo")
			config.Choices, config.Offline = []string{"Bo"}, true
			w.expect("the choices", must(member.New(config).Run(w.Context())).Choices, "Bo")
			if after := len(ann.requests); after > before {
				w.Errorf("that took %d requests", after-before)
			}
		})
	}
}

// unhurried lets the curator act on each request before the next, as over a real network.
type unhurried struct{ *phone }

func (u unhurried) Post(ctx context.Context, url string, body []byte) ([]byte, error) {
	time.Sleep(10 * time.Millisecond)
	return u.phone.Post(ctx, url, body)
}

func lines(all []string) string { return strings.Join(all, "\n") }

// A member stops posting after their flag, which is a randomized output. So the posts of one are the first of the other's.
func TestLivePostsHaveTheSameSizesAtTheSameTimes(t *testing.T) {
	simulate(t, invite.Options{Params: live.Params}, crowd, func(w *world) {
		start, ann, bo := time.Now(), w.phone(crowd[0]), w.phone(crowd[1])
		tabs := []*tab{ann.join(crowd[1:]...), bo.join([]string{}...), w.phone(crowd[2]).join(crowd[:2]...)}
		time.Sleep(moment)
		w.organise(api.OpClose, 0)
		for _, tab := range tabs {
			w.matches(tab)
		}
		isPost := func(r request) bool { return r.op == api.OpPost }
		long, short := ann.traffic(start, isPost), bo.traffic(start, isPost)
		if both := min(len(long), len(short)); both < 3 || !slices.Equal(long[:both], short[:both]) {
			w.Errorf("with a long list:\n%s\nwith none:\n%s", lines(long), lines(short))
		}
		for _, r := range append(ann.requests, bo.requests...) {
			if !isPost(r) && len(r.body) != api.SealSize+api.MessageSize {
				w.Errorf("a request to %s has %d bytes", r.op, len(r.body))
			}
		}
	})
}

func TestAMemberIsShownTheSameWhetherOrNotTheirChoiceCame(t *testing.T) {
	shown := func(comes string) (states []string) {
		simulate(t, overDays, four, func(w *world) {
			ann := w.phone("Ann")
			w.phone(comes).visit("Ann")
			sleepUntil(ann.visit("Bo").Next.From.Add(moment))
			sleepUntil(ann.visit().Next.From.Add(moment))
			ann.visit()
			for _, state := range ann.states {
				state.Fingerprint = ""
				states = append(states, string(must(json.Marshal(state))))
			}
		})
		return states
	}
	if came, absent := shown("Bo"), shown("Cy"); !slices.Equal(came, absent) || !strings.Contains(lines(came), string(member.Matched)) {
		t.Errorf("if Bo came:\n%s\nif not:\n%s", lines(came), lines(absent))
	}
}

func TestNoFragmentChoiceOrMatchReachesTheCurator(t *testing.T) {
	simulate(t, live, crowd[:2], func(w *world) {
		ann, bo, organiser := w.phone(crowd[0]), w.phone(crowd[1]), &phone{w: w}
		annTab, boTab := ann.join(crowd[1]), bo.join(crowd[0])
		w.expect("Ann", w.matches(annTab), crowd[1])
		w.matches(boTab)
		overview := must(api.NewClient(w.links.Organiser, organiser).Call(w.Context(), api.OpOverview, nil))
		w.stopCurator()

		sent := bytes.Clone(w.log.Bytes())
		for _, r := range slices.Concat(ann.requests, bo.requests, organiser.requests) {
			var post api.Post
			_ = json.Unmarshal(r.body[api.SealSize:], &post)
			sent = slices.Concat(sent, r.body, post.Releases)
		}
		if bytes.Contains(sent, []byte(crowd[0])) || bytes.Contains(sent, []byte(crowd[1])) {
			w.Error("a name is in a request or the log")
		}
		held := slices.Concat(sent, organiser.requests[1].reply, w.curatorFiles())
		for _, link := range append(w.links.Members, w.links.Organiser) {
			for _, secret := range spellings(link) {
				if bytes.Contains(held, []byte(secret)) {
					w.Errorf("the curator has a link's secret, as %q", secret)
				}
			}
		}
		for i, presence := range overview.Overview.Members {
			if want := (api.Presence{Name: crowd[i], SignedUp: true, Here: true}); presence != want || len(overview.Data) > 0 {
				w.Errorf("the organiser is told %+v", presence)
			}
		}
	})
}

func spellings(link api.Link) []string {
	_, fragment, _ := strings.Cut(link.Text(), "-")
	start := link.Seed[:12]
	return []string{
		fragment[:20], string(start), hex.EncodeToString(start), base64.StdEncoding.EncodeToString(start), base64.URLEncoding.EncodeToString(start),
	}
}

func (w *world) curatorFiles() (all []byte) {
	dir := os.DirFS(w.curatorDir())
	for _, entry := range must(fs.ReadDir(dir, ".")) {
		all = append(all, must(fs.ReadFile(dir, entry.Name()))...)
	}
	return all
}
