package clustertest

import (
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/transcript"
)

func get(t *testing.T, address, path string) string {
	t.Helper()
	response, err := http.Get("http://" + address + path)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close() //nolint:errcheck // only read
	return string(must(io.ReadAll(response.Body)))
}

// With the cap far above every degree no monitor fires, so all these lists release the same.
func TestNodesThatReleaseTheSameEmitTheSame(t *testing.T) {
	t.Parallel()
	m := newMockCurator(newSmallCluster(t, 2))
	m.params.B = 100
	metrics, dir, pristine := freeAddress(), m.HostDir(0), t.TempDir()
	check(os.CopyFS(pristine, os.DirFS(dir)))

	emitted := func(lists string) (emissions []string, matches string) {
		check(os.RemoveAll(dir))
		check(os.CopyFS(dir, os.DirFS(pristine)))
		check(os.WriteFile(m.hostFile(0, node.ListsFile), []byte("# billboard lists v1\n"+lists), 0o600))
		m.begin(func(*transcript.Header) {})
		m.heard = nil
		// So short a pace is always overrun, which must not show either.
		host := m.startNode(0, func(config *node.Config) { config.Metrics, config.Pace = metrics, time.Nanosecond })
		s := m.serve()
		s.play(8)
		last, scraped := s.answer(), ""
		eventually(t, "the last round's metrics", func() bool {
			scraped = get(t, metrics, "/metrics")
			return strings.Contains(scraped, "billboard_node_rounds 9")
		})
		m.commit(last)
		s.send(m.file.Bytes()).wantNoAnswer()
		result := host.succeed()
		return append(m.heard, scraped, host.logs.String(), asJSON(result)), string(must(os.ReadFile(result.Matches)))
	}

	want, none := emitted("")
	for name, lists := range map[string]string{
		"a clique":                     string(must(os.ReadFile(pristine + "/" + node.ListsFile))),
		"one edge":                     "0 1\n",
		"strangers, repeats and loops": "0 1\n0 1\n1 0\n0 0\n0 404\n404 405\n1 3\n",
	} {
		got, matches := emitted(lists)
		if !slices.Equal(got, want) {
			t.Errorf("with %s the node emitted\n%q\nbut with no edge\n%q", name, got, want)
		}
		if matches == none {
			t.Errorf("%s was not read", name)
		}
	}
}

func TestNodeWarnsOfAGuessedLayout(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 1)
	check(os.WriteFile(c.hostFile(0, node.ListsFile), []byte("0 1\n"), 0o600))
	host := c.startNode(0)
	host.awaitLog("layout was worked out from its contents")
	wantError(t, host.stop(), "resume")
}

func TestABadListFileStopsTheNodeBeforeItConnects(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 1)
	check(os.WriteFile(c.hostFile(0, node.ListsFile), []byte("\x1f\x8b\x08 a cut-off gzip"), 0o600))
	wantError(t, c.startNode(0).wait(), node.ListsFile) // there is no curator, for which it would wait
}

// These are lower bounds on time, which a busy machine cannot break.
func TestPaceHoldsBackEveryAnswer(t *testing.T) {
	t.Parallel()
	const pace = 50 * time.Millisecond
	m := newMockCurator(newSmallCluster(t, 2))
	opening := m.file.Len()
	paced := func(config *node.Config) { config.Pace = pace }
	takes := func(what string, least time.Duration, do func()) {
		began := time.Now()
		if do(); time.Since(began) < least {
			t.Errorf("%s took %v, want at least %v", what, time.Since(began), least)
		}
	}
	var (
		host   *party
		s      *call
		answer transcript.Answer
	)
	takes("connecting", 25*pace, func() { host = m.startNode(0, paced); s = m.accept(m.file.Len()) })
	takes("the first answer", 25*pace, func() { answer = s.send(m.file.Bytes()).answer() })
	for range 3 {
		m.commit(answer)
		takes("a later answer", pace, func() { answer = s.send(m.file.Bytes()).answer() })
	}
	wantError(t, host.stop(), "resume")
	takes("reconnecting after a replay", 75*pace, func() { host = m.startNode(0, paced); s = m.serve() })
	s.answer()

	// A power cut loses the end of the node's copy, here rounds 1 to 3, which it replays while connected.
	wantError(t, host.stop(), "resume")
	check(os.Truncate(m.hostFile(0, ops.TranscriptFile), int64(opening)))
	m.startNode(0, paced)
	s = m.accept(m.file.Len())
	takes("replaying lost rounds", 3*pace, func() { s.send(m.file.Bytes()).answer() })
}
