package cluster_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/billboard/billboard/cluster"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// parties are a curator and two hosts, with the vertices a0 … a9 and b0 … b9. Each a lists each b, and each b each a.
type parties struct {
	curator cluster.Curator
	nodes   [2]cluster.Node
	cards   [2]cluster.Card
}

func newParties(t *testing.T, caps map[string]int64) *parties {
	p := &parties{curator: cluster.Curator{Dir: filepath.Join(t.TempDir(), "hub")}}
	key := must(cluster.InitCurator(p.curator.Dir))
	var labels [2][]string
	for i := range 10 {
		labels[0], labels[1] = append(labels[0], fmt.Sprint("a", i)), append(labels[1], fmt.Sprint("b", i))
	}
	for i, card := range []cluster.Card{{Name: "a", Vertices: labels[0], Caps: caps}, {Name: "b", Vertices: labels[1]}} {
		p.nodes[i] = cluster.Node{Dir: t.TempDir(), Pace: cluster.NoPace, Lists: map[string][]string{}}
		for _, label := range card.Vertices {
			p.nodes[i].Lists[label] = slices.Concat(labels[1-i], []string{label, "stranger"}, labels[1-i])
		}
		p.cards[i] = must(cluster.InitNode(p.nodes[i].Dir, card, key, cluster.Limits{MaxEpsilon: "4", Budget: "4"}))
	}
	must(cluster.InitCurator(p.curator.Dir, p.cards[:]...))
	return p
}

// run returns the nodes' results and then the curator's.
func (p *parties) run(ctx context.Context) (results [3]*cluster.Result, err error) {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	var errs [3]error
	var all sync.WaitGroup
	for i, n := range p.nodes {
		n.Curator = listener.Addr().String()
		all.Go(func() { results[i], errs[i] = n.Run(ctx) })
	}
	results[2], errs[2] = p.curator.Serve(ctx, listener)
	all.Wait()
	return results, errors.Join(errs[:]...)
}

func (p *parties) wantSpent(t *testing.T, want string) {
	t.Helper()
	for _, n := range p.nodes {
		if spent := must(offline.ReadStatus(n.Dir)).Spent; string(spent) != want {
			t.Errorf("a node has spent %s, want %s", spent, want)
		}
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

func TestSealedWithCapsAndWeights(t *testing.T) {
	p := newParties(t, map[string]int64{"a0": 0, "a1": 1})
	p.curator.Params = protocol.Params{
		Protocol: protocol.Sealed, Epsilon: must(randomizer.ParseEpsilon("4")), B: 3, Eta: 0.5, Weights: protocol.WeightRange{Low: 1, High: 2},
	}
	for i := range p.nodes {
		p.nodes[i].Weight = func(own, other string) float64 { return float64(1 + (own[1]+other[1])%2) }
	}
	_, err := p.run(t.Context())
	wantError(t, err, "has not pinned")
	p.wantSpent(t, "0")

	for _, n := range p.nodes {
		if err := cluster.Trust(n.Dir, p.cards[:]...); err != nil {
			t.Fatal(err)
		}
	}
	results := must(p.run(t.Context()))
	ours, theirs := results[0].Matches, results[1].Matches
	if len(ours) == 0 || len(ours["a0"]) > 0 || len(ours["a1"]) > 1 {
		t.Errorf("the matches are %v", ours)
	}
	for a, matches := range ours {
		if slices.ContainsFunc(matches, func(b string) bool { return !slices.Contains(theirs[b], a) }) || len(matches) > 3 {
			t.Errorf("%s has %v, and the other host %v", a, matches, theirs)
		}
	}

	p.curator.NewRun = true
	_, err = p.run(t.Context())
	wantError(t, err, "too little of its budget")
	p.wantSpent(t, "4")
}

// census is a protocol that is not about matching, nor private: hosts report their degrees until the total passes 500.
// So its length depends on the releases. Before each step it calls a test's function.
type census struct {
	round, total int
	before       func(round int)
}

const degree = protocol.FirstOwnKind

func censusOf(before func(round int)) protocol.Definition {
	return protocol.Definition{Name: "census", Kinds: []string{"degree"}, Open: func(protocol.Setup) (protocol.Rules, error) { return &census{before: before}, nil }}
}

func (c *census) Accept(round protocol.Round) error {
	for _, release := range round.Releases {
		c.total += int(release.R)
	}
	c.round++
	return nil
}

func (c *census) Schedule() protocol.Schedule {
	return protocol.Schedule{Round: c.round, Phase: "count", Vertex: protocol.NoVertex}
}

func (c *census) Done() bool                                   { return c.total > 500 || c.round == c.MaxRounds() }
func (*census) MaxRounds() int                                 { return 10 }
func (*census) Finish() error                                  { return nil }
func (*census) Promise() protocol.Promise                      { return protocol.Promise{Private: true} }
func (*census) CheckAnswer([]uint32, []protocol.Release) error { return nil }
func (*census) Drop([]uint32) []protocol.Release               { return nil }

func (c *census) Join(lists protocol.Lists, _ randomizer.Streams) (protocol.Player, error) {
	return counter{c, lists}, nil
}

type counter struct {
	*census
	protocol.Lists
}

func (c counter) Step() (releases []protocol.Release, _ error) {
	c.before(c.round)
	for _, v := range c.Vertices {
		releases = append(releases, protocol.Release{Vertex: v, Kind: degree, R: int64(len(c.Neighbours(v)))})
	}
	return releases, nil
}

func (p *parties) use(definition protocol.Definition, epsilon string) {
	p.curator.Protocol, p.curator.Settings = &definition, protocol.Settings{{Name: "epsilon", Value: epsilon}}
	for i := range p.nodes {
		p.nodes[i].Protocols = []protocol.Definition{definition}
	}
}

func TestAProtocolOfOnesOwnResumesAndIsChargedOnce(t *testing.T) {
	p := newParties(t, nil)
	ctx, crash := context.WithCancel(t.Context())
	p.use(censusOf(func(round int) {
		if round == 1 {
			crash()
		}
	}), "1.5")
	if _, err := p.run(ctx); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	p.nodes[0].Lists = nil
	for _, result := range must(p.run(t.Context())) {
		if public := result.Public.(*census); public.round != 3 || public.total != 600 || result.Matches != nil {
			t.Errorf("the run ended with %+v", public)
		}
	}
	p.wantSpent(t, "1.5")

	// The directories are free for one of billboard's.
	p.curator = cluster.Curator{Dir: p.curator.Dir, NewRun: true, Params: protocol.Params{Epsilon: must(randomizer.ParseEpsilon("1")), Eta: 0.9}}
	p.nodes[0].Protocols, p.nodes[1].Protocols = nil, nil
	must(p.run(t.Context()))
	p.wantSpent(t, "2.5")
}

func TestANodeRunsOnlyTheProtocolsThatItIsGiven(t *testing.T) {
	p := newParties(t, nil)
	p.use(censusOf(func(int) {}), "1")
	p.nodes[1].Protocols = nil
	_, err := p.run(t.Context())
	wantError(t, err, "b refused: its node was not built with this protocol")

	p.curator.Protocol, p.curator.Params = nil, protocol.Params{Epsilon: must(randomizer.ParseEpsilon("1"))}
	_, err = p.run(t.Context())
	wantError(t, err, "a refused: its node was not built with this protocol")

	p.use(censusOf(func(int) {}), "-1")
	_, err = p.run(t.Context())
	wantError(t, err, "not a decimal that a ledger can charge")
	p.wantSpent(t, "0")
}

func TestMistakesAreCaughtBeforeAnyRun(t *testing.T) {
	p := newParties(t, nil)
	key := must(cluster.InitCurator(p.curator.Dir))
	for want, card := range map[string]cluster.Card{
		"host name":           {Name: "a b", Vertices: []string{"v"}},
		"at least one vertex": {Name: "c"},
		`gives "w" a cap`:     {Name: "c", Vertices: []string{"v"}, Caps: map[string]int64{"w": 1}},
	} {
		_, err := cluster.InitNode(t.TempDir(), card, key, cluster.Limits{})
		wantError(t, err, want)
	}
	keyless := cluster.Card{Name: "c", Vertices: []string{"v"}}
	_, err := cluster.InitNode(t.TempDir(), keyless, key, cluster.Limits{Budget: "lots"})
	wantError(t, err, "not an amount")
	_, err = cluster.InitNode(t.TempDir(), keyless, nil, cluster.Limits{})
	wantError(t, err, "the curator's key")
	wantError(t, cluster.Trust(p.nodes[0].Dir, keyless), "has no key")
	_, err = p.nodes[0].Run(t.Context())
	wantError(t, err, "host:port")
	p.nodes[0].Curator, p.nodes[0].Lists["b0"] = "127.0.0.1:1", nil
	_, err = p.nodes[0].Run(t.Context())
	wantError(t, err, "not on the card")
	wantError(t, cluster.Abandon(t.TempDir()), "not a curator's directory")
}

func TestANodeLinksNoTrustedCuratorsCode(t *testing.T) {
	list := exec.Command("go", "list", "-deps", "./cmd/node", "./cmd/curator", "./cluster")
	list.Dir = testenv.Root()
	linked := string(must(list.Output()))
	if !strings.Contains(linked, "/pkg/protocol\n") || strings.Contains(linked, "/pkg/central\n") || strings.Contains(linked, "/pkg/continual\n") {
		t.Errorf("these are linked:\n%s", linked)
	}
}

// Nothing listens, so the node's first word is that it waits for the curator.
func TestAnEmbeddedNodeIsPacedByDefaultEvenWhileItAsksForWeights(t *testing.T) {
	node := newParties(t, nil).nodes[0]
	firstHeard := func(perWeight time.Duration) (after time.Duration) {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			began := time.Now()
			node.Curator, node.Pace = "127.0.0.1:1", 0
			node.Weight = func(string, string) float64 { time.Sleep(perWeight); return 1 }
			node.Log = writerFunc(func() { after = cmp.Or(after, time.Since(began)+1); cancel() })
			if _, err := node.Run(ctx); !errors.Is(err, context.Canceled) {
				t.Error(err)
			}
		})
		return after
	}
	if quick, slow := firstHeard(0), firstHeard(time.Millisecond); quick != slow || quick < 250*time.Millisecond {
		t.Errorf("the node was first heard after %v, and with slow weights after %v", quick, slow)
	}
}

type writerFunc func()

func (w writerFunc) Write(p []byte) (int, error) {
	w()
	return len(p), nil
}
