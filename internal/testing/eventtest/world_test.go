package eventtest

import (
	"bytes"
	"context"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/web"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

const (
	curatorURL = "http://localhost/"
	// window stands for a day. The curator looks at its clock each second, so a real day would be slow to simulate.
	window = 4 * time.Minute
)

// A world is an event and its curator, with connections in memory.
type world struct {
	*testing.T
	event *invite.Event
	links invite.Links
	dir   string
	http  *http.Transport

	mu       sync.Mutex
	listener *pipes
	stop     func()
	log      bytes.Buffer
}

// simulate runs a test in which time passes only when everything waits.
func simulate(t *testing.T, options invite.Options, names []string, test func(w *world)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		w := newWorld(t, options, names)
		w.startCurator()
		defer func() {
			w.stopCurator()
			w.http.CloseIdleConnections()
		}()
		test(w)
	})
}

// newWorld takes an ε at which a pair with room is matched but for a chance of about 10⁻⁷, unless it is given one.
func newWorld(t *testing.T, options invite.Options, names []string) *world {
	w := &world{T: t, dir: t.TempDir()}
	if options.Epsilon == (randomizer.Rate{}) {
		options.Epsilon = must(randomizer.ParseEpsilon("40"))
	}
	w.event = must(invite.Plan(must(graph.NewRoster(names)), options))
	w.links = must(w.event.Create(w.dir, curatorURL, ""))
	w.http = &http.Transport{DialContext: w.dial}
	return w
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (w *world) curatorDir() string { return filepath.Join(w.dir, invite.CuratorDir) }

func (w *world) startCurator() {
	ctx, cancel := context.WithCancel(context.Background())
	listener, stopped := &pipes{conns: make(chan net.Conn), closed: make(chan struct{})}, make(chan struct{})
	log := hclog.New(&hclog.LoggerOptions{Output: &w.log, Level: hclog.Trace})
	go func() {
		defer close(stopped)
		err := web.Serve(ctx, web.Config{Dir: w.curatorDir(), Listener: listener, Log: log}, func(curator.Summary) {})
		if ctx.Err() == nil {
			w.Errorf("the curator stopped by itself: %v", err)
		}
	}()
	w.mu.Lock()
	defer w.mu.Unlock()
	w.listener, w.stop = listener, func() {
		cancel()
		<-stopped
	}
}

func (w *world) stopCurator() {
	w.mu.Lock()
	stop := w.stop
	w.mu.Unlock()
	stop()
}

func (w *world) restartCurator() {
	w.stopCurator()
	w.startCurator()
}

func (w *world) dial(context.Context, string, string) (net.Conn, error) {
	w.mu.Lock()
	listener := w.listener
	w.mu.Unlock()
	near, far := net.Pipe()
	select {
	case listener.conns <- far:
		return near, nil
	case <-listener.closed:
		return nil, net.ErrClosed
	}
}

// pipes is a listener.
type pipes struct {
	conns  chan net.Conn
	closed chan struct{}
	once   sync.Once
}

func (p *pipes) Accept() (net.Conn, error) {
	select {
	case conn := <-p.conns:
		return conn, nil
	case <-p.closed:
		return nil, net.ErrClosed
	}
}

func (p *pipes) Close() error {
	p.once.Do(func() { close(p.closed) })
	return nil
}

func (p *pipes) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)} }

func (w *world) link(label string) api.Link {
	v, found := w.event.Roster.Find(label)
	if !found {
		w.Fatalf("%s is not a member", label)
	}
	return w.links.Members[v]
}

func (w *world) client(link api.Link) *api.Client {
	return api.NewClient(link, device.HTTP{Via: w.http})
}

// organise makes a request that must succeed, and lets it take effect.
func (w *world) organise(op api.Op, round int) api.Reply {
	w.Helper()
	reply, err := w.client(w.links.Organiser).Call(w.Context(), op, api.Steer{Round: round})
	if err != nil {
		w.Fatalf("%s: %v", op, err)
	}
	synctest.Wait()
	return reply
}

func (w *world) status() api.Status { return *w.organise(api.OpOverview, 0).Status }

func sleepUntil(t api.Time) { time.Sleep(time.Until(t.Local())) }

// verify checks every signature of the curator's transcript, which must have ended.
func (w *world) verify() {
	w.Helper()
	stored := must(os.ReadFile(filepath.Join(w.curatorDir(), ops.TranscriptFile)))
	if _, err := transcript.Verify(bytes.NewReader(stored), transcript.Options{}); err != nil {
		w.Fatal(err)
	}
}

func (w *world) expect(what string, got []string, want ...string) {
	w.Helper()
	if !slices.Equal(got, want) {
		w.Errorf("%s: got %q, want %q", what, got, want)
	}
}

func withEpsilon(options invite.Options, epsilon string) invite.Options {
	options.Epsilon = must(randomizer.ParseEpsilon(epsilon))
	return options
}
