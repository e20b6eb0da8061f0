package inspect_test

import (
	"bytes"
	"fmt"
	"iter"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/decode"
	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/lab"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

// twins is a Matcher and no more. It matches 2i with 2i+1, if they are neighbours, and each vertex releases 16 bytes.
type twins struct{ round int }

var twinsDefinition = protocol.Definition{
	Name: "twins", Kinds: []string{protocol.PayloadKind("note")},
	Open: func(protocol.Setup) (protocol.Rules, error) { return &twins{}, nil },
}

func (t *twins) Accept(protocol.Round) error                  { t.round++; return nil }
func (*twins) Finish() error                                  { return nil }
func (*twins) Promise() protocol.Promise                      { return protocol.Promise{} }
func (t *twins) Done() bool                                   { return t.round == 1 }
func (*twins) MaxRounds() int                                 { return 1 }
func (*twins) CheckAnswer([]uint32, []protocol.Release) error { return nil }
func (*twins) Drop([]uint32) []protocol.Release               { return nil }
func (*twins) Cap(uint32) int64                               { return 1 }
func (*twins) Weighted([]uint32) bool                         { return false }
func (*twins) Confirms() bool                                 { return false }

func (t *twins) Schedule() protocol.Schedule {
	return protocol.Schedule{Round: t.round, Phase: "greet", Vertex: protocol.NoVertex}
}

type greeter []uint32

func (*twins) Join(lists protocol.Lists, _ randomizer.Streams) (protocol.Player, error) {
	return greeter(lists.Vertices), nil
}

func (g greeter) Step() (releases []protocol.Release, _ error) {
	for _, v := range g {
		releases = protocol.AppendPayload(releases, v, protocol.FirstOwnKind, fmt.Appendf(nil, "%16d", v))
	}
	return releases, nil
}

func (*twins) MatchesOf(own protocol.Lists, _ *randomizer.Secret) (iter.Seq[protocol.Match], error) {
	return func(yield func(protocol.Match) bool) {
		for _, v := range own.Vertices {
			for _, u := range own.Neighbours(v) {
				if u == v^1 && !yield(protocol.Match{U: v, V: u, Weight: math.NaN()}) {
					return
				}
			}
		}
	}, nil
}

func playTwins(t *testing.T) (*graph.Graph, *bytes.Buffer) {
	t.Helper()
	g, written := oracle.Generate(t, "path:n=7"), &bytes.Buffer{}
	settings := protocol.Settings{{Name: "epsilon", Value: "1"}}
	simulation := lab.Simulation{Protocol: twinsDefinition, Settings: settings, Hosts: 2, Transcript: written, Seed: new(uint64(1))}
	if _, err := simulation.Run(g); err != nil {
		t.Fatal(err)
	}
	return g, written
}

func TestAnyMatcherIsShownWithItsMatches(t *testing.T) {
	g, written := playTwins(t)
	edges := &inspect.Edges{Whole: true, Load: func(*graph.Roster) (graph.Lists, error) { return graph.Lists{Graph: g}, nil }}
	run, err := inspect.Read(written, edges, twinsDefinition)
	if err != nil || run.Fault() != nil {
		t.Fatal(err, run.Fault())
	}
	if side := run.Summary().PrivateSide; side.Matched != 3 || *side.Optimum != 3 {
		t.Errorf("got %+v, want all of 3 matches", side)
	}
	releases := run.Vertex(5, everything).Releases.Items
	if want := fmt.Sprintf("%x", fmt.Sprintf("%16d", 5)); len(releases) != 1 || releases[0].Hex != want {
		t.Errorf("got %+v, want one release of %s", releases, want)
	}
}

func TestAnyMatcherDecodes(t *testing.T) {
	g, written := playTwins(t)
	label, path := g.Roster().Label, filepath.Join(t.TempDir(), "mine.txt")
	if err := os.WriteFile(path, fmt.Appendf(nil, "%s %s\n%[1]s %[3]s\n", label(3), label(2), label(4)), 0o600); err != nil {
		t.Fatal(err)
	}
	reader, err := transcript.NewReader(written, inspect.AnyTranscript(twinsDefinition))
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	result, err := decode.Decode(reader, decode.Request{Lists: path, Notes: &bytes.Buffer{}})
	if err != nil || result.Write(&out) != nil || out.String() != label(3)+"\t"+label(2)+"\n" {
		t.Errorf("got %q, %v", &out, err)
	}
}
