package clustertest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc/test/bufconn"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/split"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

// patience only keeps a broken test from hanging. Nothing that passes waits for it.
var patience = time.Duration(setting("BILLBOARD_PATIENCE", 120)) * time.Second

// must is for set-up that can fail only if the test or the machine is broken.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func wantError(t testing.TB, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want one with %q", err, text)
	}
}

func eventually(t testing.TB, what string, happened func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !happened(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

var portsTaken sync.Map

// freeAddress lies below the ports that the system hands out, so it stays free while a curator restarts.
func freeAddress() string {
	for {
		address := fmt.Sprintf("127.0.0.1:%d", 20000+rand.N(10000))
		if _, taken := portsTaken.LoadOrStore(address, true); taken {
			continue
		}
		if listener, err := net.Listen("tcp", address); err == nil {
			check(listener.Close())
			return address
		}
	}
}

// logs may be written and read at once.
type logs struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *logs) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *logs) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// cluster is a split graph, and what is needed to run it with known coins and noise.
type cluster struct {
	split.Layout
	t          testing.TB
	graph      *graph.Graph
	params     protocol.Params
	randomness sim.Randomness
	address    string
	// capMayFail allows for the chance β, in a run with fresh noise, that a vertex passes the cap by a little.
	capMayFail bool
	// freshNoise says that the nodes draw their own, so that the test knows none of their secrets.
	freshNoise bool
	// light makes the curator and host 0 light.
	light bool
	// memory, if set, stands in for the network.
	memory *bufconn.Listener
	// wires, if set, do so for a real curator.
	wires *wires
}

func epsilon(text string) randomizer.Rate { return must(randomizer.ParseEpsilon(text)) }

// newSmallCluster has nine rounds, in several of which vertices flag.
func newSmallCluster(t testing.TB, hosts int) *cluster {
	return newCluster(t, must(graph.Generate("clique:n=20", 1)), hosts, protocol.Params{Epsilon: epsilon("5"), B: 6, Eta: 0.5})
}

func newCluster(t testing.TB, g *graph.Graph, hosts int, params protocol.Params, caps ...int64) *cluster {
	layout := split.Layout{Dir: t.TempDir(), Hosts: hosts, Caps: caps, Limits: split.DemoLimits}
	if params.Discover {
		layout.Lists.MaxList = 20
	}
	must(layout.Write(g))
	return &cluster{Layout: layout, t: t, graph: g, params: params, randomness: sim.Seeded(7), address: freeAddress()}
}

func (c *cluster) hostFile(host int, name string) string { return filepath.Join(c.HostDir(host), name) }
func (c *cluster) transcriptPath() string                { return filepath.Join(c.CuratorDir(), ops.TranscriptFile) }
func (c *cluster) hostIdentity(host int) *identity.Identity {
	return must(identity.Load(c.HostDir(host)))
}

func (c *cluster) hostHas(host int, name string) bool {
	_, err := os.Stat(c.hostFile(host, name))
	return err == nil
}

func (c *cluster) wantCharges(host, want int) {
	c.t.Helper()
	if got := must(ledger.Open(c.hostFile(host, node.LedgerFile))).Charges; len(got) != want {
		c.t.Fatalf("host %d has the charges %v, want %d", host, got, want)
	}
}

// party is a curator or a node that runs in this process.
type party struct {
	t      testing.TB
	logs   logs
	cancel context.CancelFunc
	done   chan struct{}
	result *node.Result
	err    error
}

func (c *cluster) start(run func(context.Context, *party, hclog.Logger) error) *party {
	ctx, cancel := context.WithCancel(context.Background())
	p := &party{t: c.t, cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(p.done)
		p.err = run(ctx, p, hclog.New(&hclog.LoggerOptions{Output: &p.logs, DisableTime: true}))
	}()
	c.t.Cleanup(func() { _ = p.stop() })
	return p
}

func (p *party) wait() error {
	p.t.Helper()
	select {
	case <-p.done:
	case <-time.After(patience):
		p.t.Fatalf("still running:\n%s", &p.logs)
	}
	return p.err
}

func (p *party) succeed() *node.Result {
	p.t.Helper()
	if err := p.wait(); err != nil {
		p.t.Fatalf("%v\n%s", err, &p.logs)
	}
	return p.result
}

func (p *party) stop() error {
	p.cancel()
	return p.wait()
}

func (p *party) awaitLog(text string) {
	p.t.Helper()
	eventually(p.t, "a log line with "+text, func() bool {
		select {
		case <-p.done:
			if !strings.Contains(p.logs.String(), text) {
				p.t.Fatalf("ended with %v before logging %q", p.err, text)
			}
		default:
		}
		return strings.Contains(p.logs.String(), text)
	})
}

func specOf(params protocol.Params, roster *graph.Roster, stated []int64, terms ...protocol.HostTerms) (protocol.Spec, error) {
	if stated != nil {
		params.Caps = protocol.NewCaps(stated)
	}
	plan, err := protocol.NewPlan(roster.Len(), params.On(roster))
	if err != nil {
		return protocol.Spec{}, err
	}
	spec := plan.Spec(protocol.Seed{})
	if params.Discover {
		spec.Hosts = terms
	}
	return spec, nil
}

func (c *cluster) startCurator(edits ...func(*curator.Config)) *party {
	params := c.params
	config := curator.Config{
		Dir: c.CuratorDir(), Listen: c.address, Light: c.light, Coins: c.randomness.Coins, StartTimeout: 2 * patience, RoundTimeout: 2 * patience,
		Spec: func(roster *graph.Roster, stated []int64, terms []protocol.HostTerms) (protocol.Spec, error) {
			return specOf(params, roster, stated, terms...)
		},
	}
	if c.wires != nil {
		config.Listener = c.wires.listen()
	}
	for _, edit := range edits {
		edit(&config)
	}
	opened := make(chan struct{})
	defer func() { <-opened }()
	return c.start(func(ctx context.Context, _ *party, log hclog.Logger) error {
		if spy, ok := config.Log.(answerLog); ok {
			log = answerLog{log, spy.outage}
		}
		config.Log = log
		served, err := curator.Open(config)
		if close(opened); err != nil {
			return err
		}
		return served.Serve(ctx, func(curator.Summary) {})
	})
}

func (c *cluster) startNode(host int, edits ...func(*node.Config)) *party {
	noise := c.randomness.HostNoise(host)
	config := node.Config{Dir: c.HostDir(host), Curator: c.address, Bounds: engine.DefaultBounds, NewNoise: func() randomizer.Key { return noise }}
	config.Light = c.light && host == 0
	if c.memory != nil {
		config.Dial = func(ctx context.Context, _ string) (net.Conn, error) { return c.memory.DialContext(ctx) }
	} else if c.wires != nil {
		config.Dial = func(ctx context.Context, _ string) (net.Conn, error) { return c.wires.dial(ctx, host) }
	}
	for _, edit := range edits {
		edit(&config)
	}
	return c.start(func(ctx context.Context, p *party, log hclog.Logger) (err error) {
		if config.Log == nil {
			config.Log = log
		}
		p.result, err = node.Run(ctx, config)
		return err
	})
}

// run plays a whole run with every host.
func (c *cluster) run(edits ...func(*curator.Config)) {
	c.t.Helper()
	c.runNodes(c.startCurator(edits...))
}

func (c *cluster) runNodes(served *party, edits ...func(*node.Config)) {
	c.t.Helper()
	parties := []*party{served}
	for host := range c.Hosts {
		parties = append(parties, c.startNode(host, edits...))
	}
	for _, p := range slices.Backward(parties) {
		p.succeed()
	}
}

func readRounds(t testing.TB, stored []byte) (*transcript.Reader, []*transcript.Round) {
	t.Helper()
	var rounds []*transcript.Round
	reader, err := transcript.NewReader(bytes.NewReader(stored), transcript.Options{})
	for err == nil {
		var round *transcript.Round
		if round, err = reader.Next(); err == nil {
			rounds = append(rounds, round)
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return reader, rounds
}

// verify checks all that a finished run promises, and returns the size of the matching: a valid
// transcript, of which every host has a copy; ends that agree with it and so with each other; the cap; no noise left.
func (c *cluster) verify() int {
	c.t.Helper()
	stored := must(os.ReadFile(c.transcriptPath()))
	reader, _ := readRounds(c.t, stored)
	matches, roster := c.matchesOn(reader.Board()), c.graph.Roster()
	degree, want := make([]int64, roster.Len()), make([][]string, c.Hosts)
	for _, e := range matches {
		for _, end := range [][2]uint32{{e.U, e.V}, {e.V, e.U}} {
			host := int(end[0]) % c.Hosts
			want[host] = append(want[host], roster.Name(end[0])+"\t"+roster.Name(end[1])+"\n")
			degree[end[0]]++
		}
	}
	plan := reader.Board().Plan()
	for v, matched := range degree {
		b := plan.Cap(uint32(v))
		if c.capMayFail {
			b += b - plan.Threshold // twice the margin, which fails with probability about β²/n
		}
		if matched > b {
			c.t.Fatalf("a vertex has %d matches, above its cap of %d", matched, b)
		}
	}
	for host := range c.Hosts {
		got := slices.Sorted(strings.Lines(string(must(os.ReadFile(c.hostFile(host, node.MatchesFile))))))
		if slices.Sort(want[host]); !slices.Equal(got, want[host]) {
			c.t.Errorf("host %d lists %d matches, which are not the transcript's %d", host, len(got), len(want[host]))
		}
		if !bytes.Equal(must(os.ReadFile(c.hostFile(host, ops.TranscriptFile))), c.copyOf(host, stored)) {
			c.t.Errorf("host %d has another transcript", host)
		}
		saved := must(transcript.ParseCheckpoint(string(must(os.ReadFile(c.hostFile(host, node.CheckpointFile))))))
		if saved.Root != reader.Checkpoint().Root {
			c.t.Errorf("host %d has not saved the last checkpoint", host)
		}
		if c.hostHas(host, node.NoiseFile) || c.hostHas(host, node.RunListsFile) || c.hostHas(host, node.SecretFile) || c.hostHas(host, engine.PostsFile) {
			c.t.Errorf("host %d has kept the run's secrets", host)
		}
	}
	return len(matches)
}

// matchesOn decodes the whole graph. Where only the nodes could, it takes each edge that either end's host has matched.
func (c *cluster) matchesOn(board *protocol.Board) (matches []graph.Edge) {
	var secrets []randomizer.Secret
	claimed := map[string]bool{}
	for host := range c.Hosts {
		if _, released := board.HostKey(uint32(host)); released {
			secrets = append(secrets, c.randomness.HostNoise(host).Secret())
		}
		for line := range strings.Lines(string(must(os.ReadFile(c.hostFile(host, node.MatchesFile))))) {
			claimed[line] = true
		}
	}
	if !c.freshNoise || secrets == nil {
		return must(protocol.NewDecoder(board, secrets...)).Matches(c.graph)
	}
	for e := range c.graph.Edges() {
		if u, v := c.graph.Roster().Name(e.U), c.graph.Roster().Name(e.V); claimed[u+"\t"+v+"\n"] || claimed[v+"\t"+u+"\n"] {
			matches = append(matches, e)
		}
	}
	return matches
}

// wantSimulatorsReleases compares the transcript with the simulator's on the same coins and noise keys.
func (c *cluster) wantSimulatorsReleases() {
	c.t.Helper()
	var simulated bytes.Buffer
	spec := must(specOf(c.params, c.graph.Roster(), c.Caps))
	spec.Seed = c.randomness.Coins
	must(sim.Local(c.graph, spec, sim.Request{Randomness: c.randomness, Hosts: c.Hosts, Transcript: &simulated}))
	_, want := readRounds(c.t, simulated.Bytes())
	_, got := readRounds(c.t, must(os.ReadFile(c.transcriptPath())))
	releases := 0
	for i := range want {
		if got[i].Schedule != want[i].Schedule || !slices.Equal(got[i].Releases, want[i].Releases) {
			c.t.Fatalf("round %d: the cluster released %v, and the simulator %v", i, got[i].Releases, want[i].Releases)
		}
		releases += len(want[i].Releases)
	}
	if releases == 0 {
		c.t.Fatal("nothing was released, so nothing was compared")
	}
}
