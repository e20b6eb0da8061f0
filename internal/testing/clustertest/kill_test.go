package clustertest

import (
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

func setting(variable string, otherwise int) int {
	if text := os.Getenv(variable); text != "" {
		return must(strconv.Atoi(text))
	}
	return otherwise
}

// testKills plays runs, one protocol after another, until BILLBOARD_FAULTS processes have been
// killed. BILLBOARD_FAULT_SEED picks the victims and the pauses; the scheduler adds chance of its own.
func (bin commands) testKills(t *testing.T) {
	seed := uint64(setting("BILLBOARD_FAULT_SEED", 1))
	random := rand.New(rand.NewPCG(seed, 0))
	c := newCluster(t, must(graph.Generate("random:n=60,m=700", 1)), 3, protocol.Params{})
	c.Lists.MaxList, c.Force = 50, true
	must(c.Write(c.graph))
	var kills [2]int // of nodes, and of the curator
	runs := 0
	for faults := setting("BILLBOARD_FAULTS", 20); kills[0]+kills[1] < faults || runs < len(killedRuns); runs++ {
		s := &storm{commands: bin, cluster: c, flags: append(strings.Fields(killedRuns[runs%len(killedRuns)]), "--epsilon", "10")}
		if !slices.Contains(s.flags, protocol.Picks) {
			s.flags = append(s.flags, "--beta", "1e-9")
		}
		c.light = slices.Contains(s.flags, "--light")
		s.play(random, min(faults/len(killedRuns)+1, 25), &kills)
		s.wantOneAnswerEach()
		c.verify()
		for host := range c.Hosts {
			c.wantCharges(host, runs+1)
			must(offline.Abandon(c.HostDir(host)))
		}
		check(os.Remove(c.transcriptPath()))
	}
	t.Logf("seed %d: %d kills of nodes and %d of the curator, over %d runs", seed, kills[0], kills[1], runs)
}

var killedRuns = []string{
	"--protocol rising --b 12", "--protocol sequential --b 12", "--protocol parallel --b 70 --rounds 10", "--protocol sealed --b 3",
	"--protocol rising --b 12 --light", "--protocol picks --b 3 --rounds 4 --light", "--protocol picks --b 3 --rounds 4 --turns --window 1h",
}

// heldConn sends nothing while held reports true.
type heldConn struct {
	net.Conn
	held func() bool
}

func (c heldConn) Write(p []byte) (int, error) {
	for c.held() {
		time.Sleep(2 * time.Millisecond)
	}
	return c.Conn.Write(p)
}

// testKillsAtSealedsEnds makes sure of kills in the round of keys and in the confirmation, which chance may miss.
// The last host runs in this process, and holds each of those rounds open by keeping back its answer.
func (bin commands) testKillsAtSealedsEnds(t *testing.T) {
	c := newSealedCluster(t, 3)
	s := &storm{commands: bin, cluster: c, flags: strings.Fields("--protocol sealed --epsilon 2 --b 3 --eta 0.5"), live: make([]*process, c.Hosts+1)}
	const first, second, served = 0, 1, 3
	var open atomic.Int64
	held := func() bool {
		return c.hostHas(2, node.NoiseFile) && int64(must(offline.ReadStatus(c.HostDir(2))).Round) == open.Load()
	}
	last := c.startNode(2, func(config *node.Config) {
		config.Dial = func(ctx context.Context, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
			return heldConn{conn, held}, err
		}
	})
	t.Cleanup(func() { open.Store(-1) })
	for _, i := range []int{first, second, served} {
		s.revive(i)
	}
	confirmation := must(protocol.NewPlan(c.graph.NumVertices(), c.params)).Rounds - 1
	for _, next := range []int{confirmation, -1} {
		answered := fmt.Sprintf(`"host":"host-1","round":%d,"signature"`, open.Load())
		s.live[served].awaitOutput(answered)
		for _, victim := range []int{first, served} {
			s.live[victim].kill()
			s.revive(victim)
		}
		s.live[served].awaitOutput(answered)
		open.Store(int64(next))
	}
	last.succeed()
	s.awaitEnd()
	s.wantOneAnswerEach()
	if c.verify() == 0 {
		t.Error("nothing was matched")
	}
	c.wantCharges(first, 1)
}

// storm is one run in which processes are killed and started again.
type storm struct {
	commands
	*cluster
	flags    []string
	live     []*process // the hosts, then the curator
	curators []*process // every one so far
}

func (s *storm) revive(i int) {
	if i < s.Hosts {
		s.live[i] = launch(s.t, s.node(s.cluster, i, "--pace", "0", "--json", fmt.Sprint("--light=", s.light && i == 0)))
		return
	}
	s.live[i] = launch(s.t, s.curator(s.cluster, append(s.flags, "--stay", "--round-timeout", "10m", "--log-json", "--log-level", "debug")...))
	s.curators = append(s.curators, s.live[i])
}

func (s *storm) play(random *rand.Rand, faults int, kills *[2]int) {
	s.live = make([]*process, s.Hosts+1)
	for i := range s.live {
		s.revive(i)
	}
	for range faults {
		// Half of the kills follow progress, so that on any machine they land in the rounds as well as in start-up.
		if random.IntN(2) == 0 {
			target := s.length() + random.Int64N(6000)
			eventually(s.t, "progress", func() bool { return s.length() > target || s.hostHasExited() })
		}
		time.Sleep(time.Duration(random.ExpFloat64() * float64(10*time.Millisecond)))
		victim := min(random.IntN(s.Hosts+2), s.Hosts)
		if s.live[victim].kill(); s.live[victim].cmd.ProcessState.Exited() && victim < s.Hosts {
			s.live[victim].want(0, "matches.tsv")
			break
		}
		kills[victim/s.Hosts]++
		s.revive(victim)
	}
	s.awaitEnd()
}

func (s *storm) awaitEnd() {
	for _, host := range s.live[:s.Hosts] {
		if host == nil {
			continue
		}
		if host.want(0, "matches.tsv"); strings.Contains(host.output.String(), "dropped_in") {
			s.t.Fatalf("a host was dropped:\n%s", &host.output)
		}
	}
	s.live[s.Hosts].kill()
}

func (s *storm) length() int64 {
	info, err := os.Stat(s.transcriptPath())
	if err != nil {
		return 0
	}
	return info.Size()
}

func (s *storm) hostHasExited() bool {
	for _, host := range s.live[:s.Hosts] {
		if host.exited() {
			return true
		}
	}
	return false
}

// wantOneAnswerEach compares every answer that any of the curators received, filed or not, with the
// transcript. A signature covers the releases and the checkpoint, and is deterministic.
func (s *storm) wantOneAnswerEach() {
	reader, rounds := readRounds(s.t, must(os.ReadFile(s.transcriptPath())))
	filed := map[string]string{}
	for i, round := range rounds {
		for _, entry := range round.Entries {
			if !entry.Missed {
				filed[fmt.Sprint(reader.Header().Hosts[entry.Host].Name, " ", i)] = fmt.Sprintf("%x", entry.Answer.Signature)
			}
		}
	}
	received := 0
	for _, served := range s.curators {
		for line := range strings.Lines(served.output.String()) {
			var event struct {
				Host, Signature string
				Round           int
			}
			if json.Unmarshal([]byte(line), &event) != nil || event.Signature == "" {
				continue
			}
			if received++; filed[fmt.Sprint(event.Host, " ", event.Round)] != event.Signature {
				s.t.Fatalf("%s gave two answers to round %d", event.Host, event.Round)
			}
		}
	}
	if received < len(filed) {
		s.t.Fatalf("the logs show %d answers, and the transcript %d", received, len(filed))
	}
}
