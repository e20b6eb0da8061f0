// Package inspecttest records small runs, with drop-outs, for tests of the tools that show them.
package inspecttest

import (
	"bytes"
	"cmp"
	"crypto/ed25519"
	"fmt"
	"path/filepath"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/decode"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
	"github.com/billboard/billboard/pkg/transcript/core"
)

// Hosts is the number of hosts in every recording.
const Hosts = 3

// Options describe a seeded run. The zero value is rising on a small power-law graph, where the cap binds.
type Options struct {
	Protocol string
	Graph    *graph.Graph
	Seed     uint64
	B        int64
	// Params may set the rest.
	Params protocol.Params
	// DropRound, if above 0, is the round that host-2 misses. With DropFirst it misses round 0.
	DropRound int
	DropFirst bool
	// ListsNobody, if set, is a vertex that leaves its list empty, though its neighbours list it.
	ListsNobody *uint32
}

// Market is sealed with all that a plan can have: two sides, caps that differ and weights.
func Market(tb testing.TB) Options {
	tb.Helper()
	const left, right = 48, 12
	var labels []string
	var edges []graph.Edge
	for v := range uint32(left) {
		labels = append(labels, graph.Left.Label(fmt.Sprintf("student %02d", v)))
		for _, step := range []uint32{1, 5, 7} {
			edges = append(edges, graph.Edge{U: v, V: left + (v*step+v/right+step)%right})
		}
	}
	for v := range right {
		labels = append(labels, graph.Right.Label(fmt.Sprintf("mentor %02d", v)))
	}
	roster, err := graph.NewRoster(labels)
	check(tb, err)
	g, err := graph.New(roster, append(edges, graph.Edge{U: 1, V: 2}))
	check(tb, err)
	caps := slices.Repeat([]int64{-1}, left+right)
	caps[3], caps[left] = 0, 2
	return Options{
		Protocol: protocol.Sealed, Graph: g.WithWeights(func(u, v uint32) float64 { return float64(1 + (u+v)%5) }),
		Params: protocol.Params{BLeft: 1, BRight: 4, Caps: protocol.NewCaps(caps), Weights: protocol.WeightRange{Low: 1, High: 5}},
	}
}

// Recording is a finished run.
type Recording struct {
	Graph      *graph.Graph
	Board      *protocol.Board
	Transcript []byte
	// Ends[k] is the length of the transcript once it covers k rounds.
	Ends []int
	// Secrets are those of the hosts that released a key, in order, and SecretsFile holds them all.
	Secrets     []randomizer.Secret
	SecretsFile string
	Run         transcript.RunID
	// Decoder has those secrets.
	Decoder *protocol.Decoder

	secrets decode.Secrets
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

func key(party int) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(bytes.Repeat([]byte{byte(party)}, ed25519.SeedSize))
}

func defaultGraph(tb testing.TB) *graph.Graph {
	tb.Helper()
	g, err := graph.Generate("powerlaw:n=60,m=240", 1)
	check(tb, err)
	return g
}

// Record plays a run through a transcript.
func Record(tb testing.TB, o Options) *Recording {
	tb.Helper()
	if o.Graph == nil {
		o.Graph = defaultGraph(tb)
	}
	params := o.Params.On(o.Graph.Roster())
	params.Protocol, params.B, params.Eta = o.Protocol, cmp.Or(o.B, 8), 0.25
	params = params.As(cmp.Or(o.Protocol, protocol.Rising))
	var err error
	params.Epsilon, err = randomizer.ParseEpsilon("8")
	if o.Protocol == protocol.Sealed {
		params.Epsilon, err = randomizer.ParseEpsilon("3") // so that some edges never arrive
	}
	check(tb, err)
	plan, err := protocol.NewPlan(o.Graph.NumVertices(), params)
	check(tb, err)
	r := record(tb, plan.Spec(sim.Seeded(o.Seed).Coins), o)
	for i := range Hosts {
		if _, released := r.Board.HostKey(uint32(i)); released {
			r.Secrets = append(r.Secrets, sim.Seeded(o.Seed).HostNoise(i).Secret())
		}
	}
	r.keepSecrets(tb)
	return r
}

func (r *Recording) keepSecrets(tb testing.TB) {
	tb.Helper()
	var err error
	if len(r.Secrets) > 0 {
		r.SecretsFile = filepath.Join(tb.TempDir(), "run.secrets")
		check(tb, secretfile.Write(r.SecretsFile, r.Run, r.Secrets...))
	}
	r.secrets, err = decode.ReadSecrets(r.SecretsFile)
	check(tb, err)
	r.Decoder, err = protocol.NewDecoder(r.Board, r.Secrets...)
	check(tb, err)
}

func record(tb testing.TB, spec protocol.Spec, o Options) *Recording {
	tb.Helper()
	header := transcript.Header{Spec: spec, Roster: o.Graph.Roster(), HostOf: sim.Deal(spec.Vertices, Hosts)}
	for i := range Hosts {
		header.Hosts = append(header.Hosts, transcript.Host{Name: sim.HostName(i), Key: key(i).Public().(ed25519.PublicKey)})
	}
	var file bytes.Buffer
	writer, err := core.NewWriter(&file, header, key(Hosts), foreign)
	check(tb, err)
	neighbours := func(v uint32) []uint32 {
		if o.ListsNobody != nil && v == *o.ListsNobody {
			return nil
		}
		return o.Graph.Neighbours(v)
	}
	hosts := make([]protocol.Player, Hosts)
	for i := range hosts {
		lists := protocol.Lists{Vertices: header.VerticesOf(i), Neighbours: neighbours, Weights: o.Graph.Weights}
		hosts[i], err = writer.Local().Join(lists, sim.Seeded(o.Seed).HostNoise(i))
		check(tb, err)
	}
	ends := []int{file.Len()}
	for round := 0; !writer.Ended(); round++ {
		if round == o.DropRound && (round > 0 || o.DropFirst) {
			hosts[1] = nil
		}
		play(tb, writer, hosts)
		ends = append(ends, file.Len())
	}
	return &Recording{Graph: o.Graph, Board: writer.Board(), Transcript: file.Bytes(), Ends: ends, Run: writer.Checkpoint().Run}
}

func play(tb testing.TB, writer *transcript.Writer, hosts []protocol.Player) {
	tb.Helper()
	for i, host := range hosts {
		if host == nil {
			continue
		}
		releases, err := host.Step()
		check(tb, err)
		answer, err := writer.Sign(key(i), i, releases)
		check(tb, err)
		check(tb, writer.Offer(i, answer))
	}
	_, err := writer.Commit()
	check(tb, err)
}

// Edges returns the whole graph as the private side's input.
func (r *Recording) Edges() *inspect.Edges {
	return &inspect.Edges{Source: "graph.txt", Whole: true, Secrets: r.secrets, Load: func(*graph.Roster) (graph.Lists, error) {
		return graph.Lists{Graph: r.Graph}, nil
	}}
}

// Read indexes the transcript. The edges may be nil.
func (r *Recording) Read(tb testing.TB, edges *inspect.Edges) *inspect.Run {
	tb.Helper()
	run, err := inspect.Read(bytes.NewReader(r.Transcript), edges)
	check(tb, err)
	return run
}

// Damaged returns the recording with one byte of a round changed.
func (r *Recording) Damaged(round int) *Recording {
	damaged := *r
	damaged.Transcript = bytes.Clone(r.Transcript)
	damaged.Transcript[r.Ends[round]+20] ^= 1
	return &damaged
}
