package eventtest

import (
	"bytes"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/member"
)

// send returns the reply to one request, and its HTTP response.
func (w *world) send(method string, op api.Op, body io.Reader) (reply api.Reply, response http.Response) {
	w.Helper()
	got, err := w.http.RoundTrip(must(http.NewRequest(method, curatorURL+string(op), body)))
	if err != nil {
		w.Fatal(err)
	}
	defer got.Body.Close() //nolint:errcheck // only read
	line, data, _ := bytes.Cut(must(io.ReadAll(got.Body)), []byte("\n"))
	_ = json.Unmarshal(line, &reply) // the page is no reply
	reply.Data = data
	return reply, *got
}

// signed returns a request with the link's current nonce.
func (w *world) signed(link api.Link, op api.Op, message string) []byte {
	stale, _ := w.send(api.Method, op, bytes.NewReader(api.Sign(link.Key(), link.Run, [api.NonceSize]byte{}, op, nil)))
	return api.Sign(link.Key(), link.Run, [api.NonceSize]byte(stale.Nonce), op, []byte(message))
}

func (w *world) expectRefusal(what string, op api.Op, body []byte, want api.Refusal) {
	w.Helper()
	reply, response := w.send(api.Method, op, bytes.NewReader(body))
	if reply.Refusal != want || (want == "") != (response.StatusCode == http.StatusOK) {
		w.Errorf("%s: got %q with status %d, want %q", what, reply.Refusal, response.StatusCode, want)
	}
	if want != "" && (len(reply.Data) > 0 || reply.Overview != nil) {
		w.Errorf("%s: it was told something all the same", what)
	}
}

const fromStart = `{"offset":0}`

// refusing makes some requests during sign-up, after which the event must end as usual.
func refusing(t *testing.T, requests func(w *world, ann *phone)) {
	t.Helper()
	simulate(t, live, pair, func(w *world) {
		ann := w.phone("Ann")
		ann.visit("Bo")
		requests(w, ann)
		annTab, boTab := ann.join(), w.phone("Bo").join("Ann")
		w.expect("Ann", w.matches(annTab), "Bo")
		w.expect("Bo", w.matches(boTab), "Ann")
		w.verify()
	})
}

func TestAStrangerIsRefused(t *testing.T) {
	refusing(t, func(w *world, ann *phone) {
		stranger, otherRun := ann.link, ann.link
		stranger.Seed[0]++
		otherRun.Run[0]++
		for _, op := range []api.Op{api.OpRead, api.OpSignUp, api.OpPost, api.OpOverview, api.OpClose} {
			w.expectRefusal("no seal", op, []byte(fromStart), api.Malformed)
			w.expectRefusal("a stranger", op, api.Sign(stranger.Key(), stranger.Run, [api.NonceSize]byte{}, op, nil),
				api.Stranger)
		}
		for link, want := range map[api.Link]member.Failure{
			stranger: member.NotInvited, otherRun: member.OtherEvent, w.links.Organiser: member.NotInvited,
		} {
			state, _ := (&phone{w: w, link: link}).try()
			w.expectFailure(state, want)
		}
		for _, path := range []api.Op{"transcript.bin", "identity.pem", "../links.csv", "event.json"} {
			if _, response := w.send(http.MethodGet, path, nil); response.StatusCode != http.StatusNotFound {
				w.Errorf("%s has the status %d", path, response.StatusCode)
			}
		}
	})
}

func TestAnotherMembersKeyIsRefused(t *testing.T) {
	refusing(t, func(w *world, ann *phone) {
		bo := w.link("Bo")
		asAnn := bytes.Replace(w.signed(bo, api.OpRead, fromStart), bo.Key()[ed25519.SeedSize:],
			ann.link.Key()[ed25519.SeedSize:], 1)
		w.expectRefusal("Bo's signature under Ann's key", api.OpRead, asAnn, api.Stranger)
		annsPost := ann.requests[slices.IndexFunc(ann.requests, func(r request) bool { return r.op == api.OpPost })].body[api.SealSize:]
		w.expectRefusal("Ann's post under Bo's seal", api.OpPost, w.signed(bo, api.OpPost, string(annsPost)), api.Malformed)
		for _, op := range []api.Op{api.OpOverview, api.OpClose, api.OpResume} {
			w.expectRefusal("a member as the organiser", op, w.signed(bo, op, `{"round":0}`), api.Stranger)
		}
		for _, op := range []api.Op{api.OpRead, api.OpSignUp, api.OpPost} {
			w.expectRefusal("the organiser as a member", op, w.signed(w.links.Organiser, op, fromStart), api.Stranger)
		}
	})
}

func TestAReplayedOrAlteredRequestIsRefused(t *testing.T) {
	refusing(t, func(w *world, ann *phone) {
		next := w.signed(ann.link, api.OpRead, fromStart)
		for _, r := range ann.requests {
			w.expectRefusal("a replay", r.op, r.body, api.Stale)
		}
		w.expectRefusal("another path", api.OpSignUp, next, api.Stranger)
		w.expectRefusal("another message", api.OpRead, bytes.Replace(next, []byte(fromStart), []byte(`{"offset":1}`), 1), api.Stranger)
		if reply, _ := w.send(http.MethodPut, api.OpRead, bytes.NewReader(next)); reply.Refusal != api.Malformed {
			w.Errorf("another method: got %q", reply.Refusal)
		}
		w.expectRefusal("the member's own next request", api.OpRead, next, "")
		w.expectRefusal("that again", api.OpRead, next, api.Stale)

		heldUp := w.signed(w.links.Organiser, api.OpClose, `{"round":0}`)
		time.Sleep(6 * time.Minute)
		w.expectRefusal("a request that was held up", api.OpClose, heldUp, api.Stale)
		heldUp = w.signed(w.links.Organiser, api.OpClose, `{"round":0}`)
		w.restartCurator()
		synctest.Wait()
		w.expectRefusal("one from before a restart", api.OpClose, heldUp, api.Stale)
	})
}

func TestAnOversizedOrMalformedRequestIsRefused(t *testing.T) {
	refusing(t, func(w *world, ann *phone) {
		for op, size := range map[api.Op]int{api.OpRead: api.MessageSize + 1, api.OpPost: 2 * api.MessageSize} {
			body := w.signed(ann.link, op, strings.Repeat(" ", size))
			w.expectRefusal("a long request", op, body, api.TooLarge)
			if reply, _ := w.send(api.Method, op, io.MultiReader(bytes.NewReader(body))); reply.Refusal != api.TooLarge {
				w.Errorf("one that does not state its length: got %q", reply.Refusal)
			}
		}
		for message, op := range map[string]api.Op{
			`{"offset":-1}`: api.OpRead, `[`: api.OpRead, `{"round":-1}`: api.OpPost, `{"round":9}`: api.OpPost,
		} {
			w.expectRefusal(message, op, w.signed(ann.link, op, message), api.Malformed)
		}
	})
}

func TestRatesAreLimitedForEachMemberAndAddress(t *testing.T) {
	refusing(t, func(w *world, ann *phone) {
		var err error
		client := w.client(ann.link)
		for i := 0; i < 200 && err == nil; i++ {
			_, err = client.Call(w.Context(), api.OpRead, api.Read{})
		}
		if !errors.Is(err, api.TooFast) {
			w.Errorf("a flood of reads ended with %v", err)
		}
		status := 0
		for i := 0; i < 100 && status != http.StatusTooManyRequests; i++ {
			_, response := w.send(http.MethodGet, "engine.wasm.gz", nil)
			status = response.StatusCode
		}
		if status != http.StatusTooManyRequests {
			w.Errorf("a flood of requests for the page ended with the status %d", status)
		}
		w.expectRefusal("another member", api.OpRead, w.signed(w.link("Bo"), api.OpRead, fromStart), "")
	})
}

func TestThePageIsChargedForHoweverSmallItsParts(t *testing.T) {
	simulate(t, live, pair, func(w *world) {
		const parts, allowed = 2000, 80_000_000
		request := must(http.NewRequest(http.MethodGet, curatorURL+"engine.wasm.gz", nil))
		request.Header.Set("Range", "bytes=0-998"+strings.Repeat(",0-998", parts-1))
		for sent, status := int64(0), 0; status != http.StatusTooManyRequests; {
			if sent > allowed {
				w.Fatalf("one address has been sent %d MB at once", sent/1e6)
			}
			response, err := w.http.RoundTrip(request)
			if err != nil {
				w.Fatal(err)
			}
			sent, status = sent+must(io.Copy(io.Discard, response.Body)), response.StatusCode
			_ = response.Body.Close()
		}
	})
}

func TestAStrangerCannotTakeEveryConnection(t *testing.T) {
	simulate(t, live, pair, func(w *world) {
		ann := w.phone("Ann")
		annTab := ann.join("Bo")
		time.Sleep(moment)
		started := time.Now()
		for range 1500 {
			defer must(w.dial(w.Context(), "", "")).Close() //nolint:errcheck // nothing was written
		}
		if w.status(); time.Since(started) > 0 {
			w.Errorf("the organiser waited %v", time.Since(started))
		}
		w.matches(w.phone("Bo").join("Ann"))
		w.expect("Ann", w.matches(annTab), "Bo")
		if slices.ContainsFunc(ann.states, func(s member.State) bool { return s.Offline }) {
			w.Error("Ann lost her connection")
		}
	})
}

func TestEveryResponseIsConfined(t *testing.T) {
	simulate(t, live, pair, func(w *world) {
		for _, path := range []api.Op{"", "missing", api.OpRead} {
			_, response := w.send(http.MethodGet, path, nil)
			policy := response.Header.Get("Content-Security-Policy")
			if !strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") ||
				response.Header.Get("X-Content-Type-Options") != "nosniff" ||
				response.Header.Get("Referrer-Policy") != "no-referrer" {
				w.Errorf("/%s has the headers %v", path, response.Header)
			}
		}
	})
}
