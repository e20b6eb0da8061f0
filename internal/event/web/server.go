package web

import (
	"crypto/ed25519"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/member"
	"github.com/billboard/billboard/internal/event/page"
)

type server struct {
	config Config
	run    *core.Run
	page   http.Handler
	// callers has the members, by host, and then the organiser.
	callers      []*caller
	organiserKey ed25519.PublicKey
	addresses    *addresses

	// serving is read-locked by each request that uses the run, so that stopping can wait for them.
	serving sync.RWMutex
	stopped bool
}

func newServer(run *core.Run, organiser ed25519.PublicKey, config Config) (*server, error) {
	header := run.Header()
	if err := member.CheckEvent(header); err != nil {
		return nil, err
	}
	if !member.IsLive(header) {
		run.KeepTimetable()
	}
	s := &server{
		config: config, run: run, page: page.Handler(), organiserKey: organiser, addresses: newAddresses(len(header.Hosts)),
	}
	epoch, rounds := newEpoch(), run.Status().TotalRounds
	for host := range header.Hosts {
		s.callers = append(s.callers, newCaller(host, epoch, rounds, api.PostSize(run.MaxAnswerSize(host))))
	}
	s.callers = append(s.callers, newCaller(organiserHost, epoch, rounds, api.MessageSize))
	return s, nil
}

func (s *server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	// The page replaces this policy with its own.
	header.Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'; sandbox")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("X-Robots-Tag", "noindex")
	if r.TLS != nil {
		header.Set("Strict-Transport-Security", "max-age=31536000")
	}
	allowance := s.addresses.of(s.addressOf(r))
	switch op := strings.TrimPrefix(r.URL.Path, "/"); {
	case strings.HasPrefix(op, api.Prefix):
		respond(w, s.answer(r, api.Op(op), allowance))
	case allowance.Allow():
		s.page.ServeHTTP(metered{w, allowance}, r)
	default:
		header.Set("Retry-After", "10")
		http.Error(w, "Too many requests have come from your network. Try again in a moment.", http.StatusTooManyRequests)
	}
}

var statusCodes = map[api.Refusal]int{
	"": http.StatusOK, api.Malformed: http.StatusBadRequest, api.TooLarge: http.StatusRequestEntityTooLarge,
	api.OtherRun: http.StatusNotFound, api.Stranger: http.StatusForbidden, api.Stale: http.StatusUnauthorized,
	api.TooFast: http.StatusTooManyRequests, api.Halted: http.StatusServiceUnavailable,
	api.Closed: http.StatusConflict, api.Used: http.StatusConflict, api.Paused: http.StatusConflict,
}

func respond(w http.ResponseWriter, reply api.Reply) {
	header := w.Header()
	header.Set("Content-Type", "application/octet-stream")
	header.Set("Cache-Control", "no-store")
	// Another party may serve the page. No cookie is used, so an origin gains nothing by this without a key.
	header.Set("Access-Control-Allow-Origin", "*")
	if reply.Nonce == nil {
		header.Set("Connection", "close") // nobody who is invited signed this
	}
	w.WriteHeader(statusCodes[reply.Refusal])
	_ = json.NewEncoder(w).Encode(reply) // a client that has gone will ask again
	_, _ = w.Write(reply.Data)
}

func (s *server) answer(r *http.Request, op api.Op, allowance *rate.Limiter) api.Reply {
	c, seal, message, refusal := s.authenticate(r, op)
	if refusal != "" {
		// Members may share a stranger's address, so a signature is checked however much that has used.
		if !allowance.AllowN(time.Now(), kilobytesPerRefusal) {
			refusal = api.TooFast
		}
		return api.Reply{Refusal: refusal}
	}
	var reply api.Reply
	if reply.Refusal = c.admit(seal.Nonce, time.Now()); reply.Refusal == "" {
		claim(r.Context(), c)
		reply = s.carryOut(r.Context(), c, op, message)
	}
	reply.Nonce = c.nonce(time.Now())
	return reply
}

// authenticate reads a request, and finds who signed it.
func (s *server) authenticate(r *http.Request, op api.Op) (c *caller, seal api.Seal, message []byte, _ api.Refusal) {
	var head [api.SealSize]byte
	_, err := io.ReadFull(r.Body, head[:])
	seal, sealed := api.ParseSeal(head[:])
	switch c = s.callerWith(seal.Key[:]); {
	case r.Method != api.Method || err != nil || !sealed:
		return nil, seal, nil, api.Malformed
	case seal.Run != s.run.ID():
		return nil, seal, nil, api.OtherRun
	case c == nil:
		return nil, seal, nil, api.Stranger
	}
	limit := int64(api.MessageSize)
	if op == api.OpPost {
		limit = int64(c.postSize)
	}
	if r.ContentLength > int64(api.SealSize)+limit {
		return nil, seal, nil, api.TooLarge
	}
	switch message, err = io.ReadAll(io.LimitReader(r.Body, limit+1)); {
	case err != nil:
		return nil, seal, nil, api.Halted // the connection failed, so the member should try again
	case int64(len(message)) > limit:
		return nil, seal, nil, api.TooLarge
	case !seal.Covers(r.Method, op, message):
		return nil, seal, nil, api.Stranger
	}
	return c, seal, message, ""
}

func (s *server) callerWith(key ed25519.PublicKey) *caller {
	if host, known := s.run.Host(key); known {
		return s.callers[host]
	}
	if key.Equal(s.organiserKey) {
		return s.callers[len(s.callers)-1]
	}
	return nil
}
