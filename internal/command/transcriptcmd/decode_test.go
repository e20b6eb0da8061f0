package transcriptcmd

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// hostFiles are what one host of a recording has: the transcript, its lists and its own secret.
type hostFiles struct {
	own                []uint32
	run, lists, secret string
}

func filesOf(t *testing.T, r *inspecttest.Recording, host int, g *graph.Graph) (f hostFiles) {
	for v := host; v < g.NumVertices(); v += inspecttest.Hosts {
		f.own = append(f.own, uint32(v))
	}
	var lists bytes.Buffer
	f.secret = filepath.Join(t.TempDir(), "sealed.key")
	if err := secretfile.Write(f.secret, r.Run, r.Secrets[host]); err != nil {
		t.Fatal(err)
	}
	if err := g.WriteLists(&lists, f.own); err != nil {
		t.Fatal(err)
	}
	f.run, f.lists = stored(t, r.Transcript), stored(t, lists.Bytes())
	return f
}

func (f hostFiles) args(command string, more ...string) []string {
	return append([]string{command, f.run, "--adjacency", f.lists, "--secrets", f.secret}, more...)
}

func TestAHostDecodesWithItsOwnSecretAndWeights(t *testing.T) {
	r := inspecttest.Record(t, inspecttest.Market(t))
	g, roster := r.Graph, r.Graph.Roster()
	f := filesOf(t, r, 1, g)
	want := "left,right,weight\n"
	for _, v := range f.own {
		for _, u := range r.Decoder.Decode(v, g.Neighbours(v), g.Weights(v)) {
			want += fmt.Sprintf("%s,%s,%v\n", roster.Name(min(u, v)), roster.Name(max(u, v)), g.Weight(u, v))
		}
	}
	if got, notes, err := execute(f.args("decode", "--csv")...); got != want || strings.Count(got, "\n") < 10 || strings.Contains(notes, "no tag") || err != nil {
		t.Errorf("got %s%s%v, want %s", got, notes, err, want)
	}
	shown := strings.Join(strings.Fields(output(t, f.args("show")...)), " ")
	for _, part := range []string{"The left has 48 vertices, with a cap of 0 to 1", "They run from 1 to 5", "public cap of its own", "left side", "right side"} {
		if !strings.Contains(shown, part) {
			t.Errorf("show lacks %q: %s", part, shown)
		}
	}

	requireFailure(t, `"student 00" is held by host-1, whose secret is not in`, f.args("decode", "--vertex", "student 00")...)
	requireFailure(t, "whose secret is not in", "show", f.run, "--graph", f.lists, "--secrets", f.secret)

	unweighted, err := graph.New(roster, r.Decoder.Matches(g))
	if err != nil {
		t.Fatal(err)
	}
	requireFailure(t, "with --weights", filesOf(t, r, 1, unweighted).args("decode")...)
	requireFailure(t, "with --weights", filesOf(t, r, 1, unweighted).args("show")...)

	misweighted := filesOf(t, r, 1, g.WithWeights(func(_, _ uint32) float64 { return 5 }))
	if _, notes, _ := execute(misweighted.args("decode")...); !strings.Contains(notes, "does not have the lists or the weights that the run used") {
		t.Errorf("other weights give only %q", notes)
	}
}

func TestDecodingSaysWhySealedGaveNothing(t *testing.T) {
	r := inspecttest.Record(t, inspecttest.Options{Protocol: protocol.Sealed, DropRound: 9})
	if stdout, notes, err := execute(filesOf(t, r, 1, r.Graph).args("decode")...); stdout != "" || !strings.Contains(notes, "host-2 dropped out") || err != nil {
		t.Errorf("a dropped host gets %q, %q and %v", stdout, notes, err)
	}
	r.Transcript = r.Transcript[:r.Ends[len(r.Ends)-2]]
	requireFailure(t, "until its last round confirms it", filesOf(t, r, 0, r.Graph).args("decode", "--partial")...)
}

func TestAnUnknownProtocolIsShownButNotJudged(t *testing.T) {
	r := inspecttest.RecordForeign(t)
	run := stored(t, r.Transcript)
	for want, args := range map[string][]string{
		"did not check the rules":                   {"verify", run},
		`"rules_checked": false`:                    {"verify", run, "--json"},
		"0 step 0, offers 3 3":                      {"show", run},
		"The rules were not checked":                {"show", run, "--follow"},
		"host-2 missed round 1":                     {"show", run, "--rounds", "0-1"},
		"first,last,schedule,active,tally,'=echo":   {"show", run, "--csv"},
		"host-3 tally 9223372036854775806":          {"show", run, "--round", "1"},
		"Its last release is in round 1":            {"show", run, "--vertex", "0"},
		`"kind":"tally","r":"9223372036854775806",`: {"export", run},
		`"proof"`:             {"prove", run},
		"— billboard-curator": {"checkpoint", run},
	} {
		if got := strings.Join(strings.Fields(output(t, args...)), " "); !strings.Contains(got, want) || strings.Contains(got, "level") {
			t.Errorf("%v prints %s\nwant %q", args, got, want)
		}
	}
	requireFailure(t, "unknown to this build", "decode", run, "--adjacency", stored(t, "0 1\n"))
	requireFailure(t, "cannot decode", "show", run, "--graph", stored(t, "0 1\n"))
	requireFailure(t, "round 1", "verify", stored(t, r.Damaged(1).Transcript))
}
