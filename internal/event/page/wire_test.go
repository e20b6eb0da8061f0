package page

import (
	"bytes"
	"compress/gzip"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/page/build"
)

// fresh is the program as the source now gives it, which the committed one may lag.
var fresh = sync.OnceValues(func() (map[string][]byte, error) {
	built, err := build.Compile("local")
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = packer.Write(built.Program) // a buffer takes it all
	err = errors.Join(err, packer.Close())
	return map[string][]byte{build.ProgramFile: packed.Bytes(), build.RuntimeFile: built.Runtime}, err
})

// withFreshProgram serves that in place of the committed one. Some servers give a .gz file an encoding, and the browser
// then unpacks it before the page can.
func withFreshProgram(tb testing.TB, encoding string, next http.Handler) http.Handler {
	files, err := fresh()
	check(tb, err)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name := path.Base(r.URL.Path)
		if files[name] == nil {
			next.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Content-Type", mediaTypes[path.Ext(name)])
		w.Header().Set("Cache-Control", "max-age=3600")
		if name == build.ProgramFile {
			w.Header().Set("Content-Encoding", encoding)
		}
		_, _ = w.Write(files[name])
	})
}

// A request is one that passed the wire.
type request struct {
	// dump is all of it, with its address and headers.
	dump []byte
	// The rest are empty for a file of the page.
	from string
	op   api.Op
	size int
	post api.Post
}

// A fate is what the wire does with a request.
type fate int

const (
	pass fate = iota
	loseRequest
	loseReply
)

// A wire stands between the browsers and the curator. It records every request, and can lose some.
type wire struct {
	url      string
	underWay atomic.Int64

	mu       sync.Mutex
	curator  string
	names    map[string]string // by public key
	requests []request
	fate     func(request) fate
	// slow sets the curator's clock back until the event starts, so that by then everyone has had their time to choose.
	slow time.Duration
}

func newWire(tb testing.TB) *wire {
	w := &wire{names: map[string]string{}, slow: 10 * time.Minute}
	w.setFate(nil)
	server := httptest.NewServer(withFreshProgram(tb, "identity", w))
	tb.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	w.url = server.URL + "/"
	return w
}

func (w *wire) locked(f func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	f()
}

func (w *wire) setFate(of func(request) fate) {
	if of == nil {
		of = func(request) fate { return pass }
	}
	w.locked(func() { w.fate = of })
}

func (w *wire) know(name string, key ed25519.PrivateKey) {
	w.locked(func() { w.names[string(key[ed25519.SeedSize:])] = name })
}

// from returns someone's requests so far, or with "" those for files.
func (w *wire) from(name string) []request {
	return slices.DeleteFunc(w.all(), func(r request) bool { return r.from != name })
}

func (w *wire) all() (all []request) {
	w.locked(func() { all = slices.Clone(w.requests) })
	return all
}

func (w *wire) record(r *http.Request, body []byte) fate {
	dump, _ := httputil.DumpRequest(r, false)
	seen := request{dump: append(dump, body...)}
	w.mu.Lock()
	defer w.mu.Unlock()
	if seal, ok := api.ParseSeal(body[:min(len(body), api.SealSize)]); ok {
		seen.from, seen.op, seen.size = w.names[string(seal.Key[:])], api.Op(strings.TrimPrefix(r.URL.Path, "/")), len(body)
		_ = json.Unmarshal(body[api.SealSize:], &seen.post) // another message leaves it empty
	}
	w.requests = append(w.requests, seen)
	return w.fate(seen)
}

func (w *wire) ServeHTTP(out http.ResponseWriter, r *http.Request) {
	w.underWay.Add(1)
	defer w.underWay.Add(-1)
	body, _ := io.ReadAll(r.Body)
	fate := w.record(r, body)
	if fate == loseRequest {
		panic(http.ErrAbortHandler)
	}
	var curator string
	w.locked(func() { curator = w.curator })
	onward, _ := http.NewRequestWithContext(r.Context(), r.Method, curator+r.URL.RequestURI()[1:], bytes.NewReader(body))
	onward.Header = r.Header.Clone()
	onward.Header.Del("Accept-Encoding")
	response, err := http.DefaultTransport.RoundTrip(onward)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	defer func() { _ = response.Body.Close() }()
	reply, err := io.ReadAll(response.Body)
	// A refusal gets through, since it may bring the nonce without which no request would arrive.
	if err != nil || fate == loseReply && response.StatusCode == http.StatusOK {
		panic(http.ErrAbortHandler)
	}
	for key, values := range response.Header {
		out.Header()[key] = values
	}
	out.Header().Del("Content-Length")
	out.WriteHeader(response.StatusCode)
	_, _ = out.Write(w.setClock(reply))
}

func (w *wire) setClock(body []byte) []byte {
	var reply api.Reply
	line, data, _ := bytes.Cut(body, []byte("\n"))
	if json.Unmarshal(line, &reply) != nil || reply.Status == nil {
		return body
	}
	w.locked(func() {
		if reply.Status.Round == 0 || reply.Status.Paused {
			reply.Status.Now = reply.Status.Now.Add(-w.slow)
		}
	})
	line, _ = json.Marshal(reply)
	return slices.Concat(line, []byte("\n"), data)
}

// posts returns someone's distinct posts, by round.
func (w *wire) posts(name string) map[int][]string {
	posts := map[int][]string{}
	for _, r := range w.from(name) {
		text := fmt.Sprintf("%x %x", r.post.Releases, r.post.Signature)
		if r.op == api.OpPost && !slices.Contains(posts[r.post.Round], text) {
			posts[r.post.Round] = append(posts[r.post.Round], text)
		}
	}
	return posts
}
