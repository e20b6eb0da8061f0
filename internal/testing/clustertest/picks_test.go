package clustertest

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// picksParams have five rounds: keys, discovery and three of picks.
func picksParams(turns bool) protocol.Params {
	return protocol.Params{Protocol: protocol.Picks, Epsilon: epsilon("2"), B: 3, Iterations: 3, Discover: true, Turns: turns}
}

func newPicksCluster(t testing.TB, hosts int, turns bool) *cluster {
	return newCluster(t, must(graph.Generate("clique:n=20", 1)), hosts, picksParams(turns))
}

func once(config *node.Config) { config.Once = true }

func withWindows(config *curator.Config) { config.Event.Window, config.Stay = 10*time.Minute, true }

func TestHostsThatOnlyVisitFinishARun(t *testing.T) {
	for _, turns := range []bool{false, true} {
		t.Run(fmt.Sprint("turns=", turns), func(t *testing.T) {
			t.Parallel()
			synctest.Test(t, func(t *testing.T) {
				c := newPicksCluster(t, 3, turns)
				c.light, c.wires = true, &wires{}
				served := c.startCurator(withWindows)
				// Hosts 0 and 1 come back when they are told to. Host 2 comes last in round 1, and so posts in round 2 as well.
				// It is then away until round 4.
				for {
					visit := c.startNode(0, once).succeed()
					if c.startNode(1, once).succeed(); visit.Open == nil {
						break
					}
					if !visit.Open.Posted && visit.Open.Round < 3 {
						t.Errorf("host 0 left round %d without a receipt", visit.Open.Round)
					}
					if visit.Open.Round != 2 && visit.Open.Round != 3 {
						c.startNode(2, once).succeed()
					}
					_ = served.stop() // an error, unless the run has ended
					served = c.startCurator(withWindows)
					time.Sleep(time.Until(visit.Open.ComeBack))
				}
				time.Sleep(time.Hour)
				for host, want := range [][]int{nil, nil, {3}} {
					if result := c.startNode(host, once).succeed(); !slices.Equal(result.Missed, want) || result.Open != nil {
						t.Errorf("host %d missed %v, want %v", host, result.Missed, want)
					}
					c.wantCharges(host, 1)
				}
				if c.verify() == 0 {
					t.Error("nothing was matched")
				}
				if summary := c.read(2, node.SummaryFile); !strings.Contains(summary, "missed 1 of the 5 rounds") {
					t.Errorf("the summary does not say why matches are few:\n%s", summary)
				}
			})
		})
	}
}

func TestAVisitorRefusesARunThatWouldNotWaitForIt(t *testing.T) {
	t.Parallel()
	c := newPicksCluster(t, 2, false)
	c.startCurator()
	if _, refused := errors.AsType[*engine.Refusal](c.startNode(0, once).wait()); !refused {
		t.Error("the node did not refuse")
	}
	c.wantCharges(0, 0)
}

func TestListsThatAreTooLongStopTheNodeBeforeItConnects(t *testing.T) {
	t.Parallel()
	c := newPicksCluster(t, 2, false)
	lists := c.read(0, node.ListsFile) // 190 entries, of the 200 that its card allows
	for stranger := range 11 {
		lists += fmt.Sprintf("0\tstranger%d\n", stranger)
	}
	check(os.WriteFile(c.hostFile(0, node.ListsFile), []byte(lists), 0o600))
	if err := c.startNode(0).wait(); !errors.Is(err, engine.ErrListsTooLong) { // there is no curator, for which it would wait
		t.Errorf("got %v", err)
	}
}

// The other host lists only vertex 0, so all these lists have the same edges, and the same noise gives them the same flags.
func TestPostsLeaveAtTheSameTimesAndSizesWhateverTheLists(t *testing.T) {
	pristine := newPicksCluster(t, 2, false)
	emitted := func(lists string) (emissions string) {
		synctest.Test(t, func(t *testing.T) {
			c := new(*pristine)
			c.t, c.Dir = t, t.TempDir()
			check(os.CopyFS(c.Dir, os.DirFS(pristine.Dir)))
			check(os.WriteFile(c.hostFile(0, node.ListsFile), []byte("# billboard lists v1\n0\t1\n"+lists), 0o600))
			c.graph = must(graph.New(c.graph.Roster(), []graph.Edge{{U: 0, V: 1}}))
			w := newStopwatch(c)
			host, s, answer := w.start()
			sizes := []int{len(answer.Releases)}
			for range w.writer.Local().MaxRounds() - 1 {
				answer = w.next(s, answer)
				sizes = append(sizes, len(answer.Releases))
			}
			w.commit(answer)
			w.time(func() { s.send(w.file.Bytes()).wantNoAnswer() })
			emissions = fmt.Sprint(w.waits, sizes, len(w.heard), asJSON(host.succeed().Result))
		})
		return emissions
	}
	var unreturned strings.Builder
	roster := pristine.graph.Roster()
	for v := range uint32(20 * 20) {
		if own, other := v/20, v%20; own%2 == 0 && other%2 == 1 {
			fmt.Fprintf(&unreturned, "%s\t%s\n", roster.Label(own), roster.Label(other))
		}
	}
	want := emitted("")
	for _, lists := range []string{unreturned.String(), "0\t1\n0\t0\n0\t404\n"} {
		if got := emitted(lists); got != want {
			t.Errorf("the node emitted\n%s\nbut with one entry\n%s", got, want)
		}
	}
}
