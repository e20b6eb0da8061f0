package clustertest

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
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

// With the cap far above every degree no monitor fires, so all these lists release the same flags.
func TestNodesThatReleaseTheSameEmitTheSame(t *testing.T) {
	for _, name := range []string{protocol.Rising, protocol.Sealed} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newSmallCluster(t, 2)
			c.params.Protocol, c.params.B = name, 100
			wantTheSameEmissions(t, newMockCurator(c))
		})
	}
}

func wantTheSameEmissions(t *testing.T, m *mockCurator) {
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
		rounds := m.writer.Local().MaxRounds()
		s.play(rounds - 1)
		last, scraped := s.answer(), ""
		if m.other != nil {
			// Tags stand for matches, but look like the filler to all but the other end. Only their number shows.
			m.heard[len(m.heard)-1] = fmt.Sprint(len(m.heard[len(m.heard)-1]))
		}
		eventually(t, "the last round's metrics", func() bool {
			scraped = get(t, metrics, "/metrics")
			return strings.Contains(scraped, fmt.Sprint("billboard_node_rounds ", rounds))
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
	path := c.hostFile(0, node.ListsFile)
	check(os.WriteFile(path, []byte("0 1\n"), 0o600))
	host := c.startNode(0, func(config *node.Config) {
		config.Lists = func() (engine.Source, error) { return offline.ReadAnyLists(path, graph.Options{}) }
	})
	host.awaitLog("layout was worked out from its contents")
	wantError(t, host.stop(), "resume")
}

func TestABadListFileStopsTheNodeBeforeItConnects(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 1)
	check(os.WriteFile(c.hostFile(0, node.ListsFile), []byte("\x1f\x8b\x08 a cut-off gzip"), 0o600))
	wantError(t, c.startNode(0).wait(), node.ListsFile) // there is no curator, for which it would wait
}
