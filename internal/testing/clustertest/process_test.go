package clustertest

import (
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func asJSON(value any) string { return string(must(json.Marshal(value))) }

// commands is the directory of the built commands.
type commands string

// TestProcesses builds the commands once, for every test that runs them as a user would.
func TestProcesses(t *testing.T) {
	t.Parallel()
	bin := commands(testenv.Build(t, "curator", "node", "transcript"))
	for name, test := range map[string]func(*testing.T){
		"facebook":    bin.testFacebook,
		"one-vertex":  bin.testOneVertexEach,
		"kill":        bin.testKills,
		"kill-sealed": bin.testKillsAtSealedsEnds,
		"refusal":     bin.testRefusal,
		"fresh-noise": bin.testFreshNoise,
		"signals":     bin.testSignals,
		"full-disk":   bin.testFullDisk,
		"no-x25519":   bin.testWithoutX25519,
		"paused":      bin.testPausedCurator,
		"port-in-use": bin.testPortInUse,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t)
		})
	}
}

type process struct {
	t      testing.TB
	cmd    *exec.Cmd
	output logs
	done   chan struct{}
}

func launch(t testing.TB, cmd *exec.Cmd) *process {
	p := &process{t: t, cmd: cmd, done: make(chan struct{})}
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &p.output, &p.output, time.Second
	check(cmd.Start())
	go func() {
		defer close(p.done)
		_ = cmd.Wait() // the status is read from ProcessState
	}()
	t.Cleanup(p.kill)
	return p
}

func (p *process) kill() {
	_ = p.cmd.Process.Kill() // it may have exited
	<-p.done
}

func (p *process) exited() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// want waits for the process, and requires an exit status and some output.
func (p *process) want(status int, text string) {
	p.t.Helper()
	select {
	case <-p.done:
	case <-time.After(4 * patience):
	}
	if !p.exited() || p.cmd.ProcessState.ExitCode() != status || !strings.Contains(p.output.String(), text) {
		p.t.Fatalf("%v did not exit with status %d and %q:\n%s", p.cmd.Args, status, text, &p.output)
	}
}

func (p *process) awaitOutput(text string) {
	p.t.Helper()
	eventually(p.t, "output with "+text, func() bool { return strings.Contains(p.output.String(), text) })
}

func (bin commands) curator(c *cluster, flags ...string) *exec.Cmd {
	return exec.Command(filepath.Join(string(bin), "curator"), append([]string{"--dir", c.CuratorDir(), "--listen", c.address}, flags...)...)
}

func (bin commands) node(c *cluster, host int, flags ...string) *exec.Cmd {
	c.freshNoise = true
	return exec.Command(filepath.Join(string(bin), "node"), append([]string{"--dir", c.HostDir(host), "--curator", c.address}, flags...)...)
}

func (bin commands) run(c *cluster, pace string, curatorFlags ...string) {
	c.t.Helper()
	served := launch(c.t, bin.curator(c, curatorFlags...))
	var hosts []*process
	for host := range c.Hosts {
		hosts = append(hosts, launch(c.t, bin.node(c, host, "--pace", pace)))
	}
	for _, host := range hosts {
		host.want(0, "matches.tsv")
	}
	if served.want(0, "finished"); strings.Contains(served.output.String(), "dropped") {
		c.t.Fatalf("a host was dropped:\n%s", &served.output)
	}
}

func needsUnix(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs signals and a POSIX shell")
	}
}

// The noise here is fresh, as a real node allows no other. So β is tiny, or the cap could fail by right.
var smallRun = []string{"--epsilon", "10", "--b", "12", "--beta", "1e-9"}

func (bin commands) testFacebook(t *testing.T) {
	g, _, err := graph.ReadFile(testenv.Graph(t, "facebook_combined.txt.gz"), graph.Options{})
	check(err)
	for _, test := range []struct {
		protocol, b string
		optimum     float64
		low, high   float64
	}{
		{protocol.Rising, "100", 73_683, 0.82, 0.86},
		{protocol.Sequential, "100", 73_683, 0.82, 0.86},
		{protocol.Parallel, "200", 85_204, 0.72, 0.78},
		{protocol.Sealed, "1", 1_981, 0.48, 0.58},
		{protocol.Sealed, "5", 9_434, 0.66, 0.72},
		{protocol.Sealed, "20", 30_734, 0.71, 0.77},
	} {
		t.Run(test.protocol+"-"+test.b, func(t *testing.T) {
			if test.protocol == protocol.Sequential || test.protocol == protocol.Sealed && test.b != "5" {
				testenv.Heavy(t)
			}
			c := newCluster(t, g, 4, protocol.Params{})
			c.capMayFail = test.protocol != protocol.Sealed
			bin.run(c, "0", "--protocol", test.protocol, "--b", test.b)
			ratio := float64(c.verify()) / test.optimum
			if t.Logf("%.3f of the optimum", ratio); ratio < test.low || ratio > test.high {
				t.Errorf("want from %v to %v", test.low, test.high)
			}
		})
	}
}

func (bin commands) testOneVertexEach(t *testing.T) {
	hosts := 16
	if testenv.Full() {
		hosts = 200
	}
	c := newCluster(t, must(graph.Generate(fmt.Sprintf("random:n=%d,m=%d", hosts, 7*hosts), 1)), hosts, protocol.Params{})
	bin.run(c, "auto", append(smallRun, "--eta", "0.3")...)
	if size := c.verify(); size == 0 || size == c.graph.NumEdges() {
		t.Errorf("matched %d of %d edges, though the cap should bind", size, c.graph.NumEdges())
	}
}

func (bin commands) testRefusal(t *testing.T) {
	c := newSmallCluster(t, 2)
	launch(t, bin.node(c, 0, "--protocol", "greedy")).want(2, "choose one of")
	served, willing := launch(t, bin.curator(c, "--quorum", "all")), launch(t, bin.node(c, 0, "--pace", "0", "--protocol", "auto"))
	launch(t, bin.node(c, 1, "--pace", "0", "--protocol", "sealed,parallel")).want(1, "rising, is not among those")
	served.want(1, "No host was charged")
	willing.want(1, "host-2 refused")
	c.wantCharges(0, 0)
}

// No other test can see which noise the real command draws. Two hosts wait here for a third, with their keys on disk.
func (bin commands) testFreshNoise(t *testing.T) {
	c := newSmallCluster(t, 3)
	launch(t, bin.curator(c, smallRun...))
	keys := map[randomizer.Key]bool{{}: true}
	for host := range 2 {
		launch(t, bin.node(c, host, "--pace", "0"))
		eventually(t, "the noise key", func() bool { return c.hostHas(host, node.NoiseFile) })
		stored := must(os.ReadFile(c.hostFile(host, node.NoiseFile)))
		stored = stored[:len(stored)-crc32.Size]
		keys[randomizer.Key(stored[len(stored)-len(randomizer.Key{}):])] = true
	}
	if len(keys) != 3 {
		t.Error("a node's noise key is all zeros, or the same as another's")
	}
}

func (bin commands) testSignals(t *testing.T) {
	needsUnix(t)
	c := newSmallCluster(t, 2)
	for _, signal := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
		served, host := launch(t, bin.curator(c, smallRun...)), launch(t, bin.node(c, 0, "--pace", "0"))
		served.awaitOutput("host connected")
		check(served.cmd.Process.Signal(signal))
		served.want(1, "start the curator again to resume")
		check(host.cmd.Process.Signal(signal))
		host.want(1, "start the node again to resume")
	}
	bin.run(c, "0", smallRun...)
	c.verify()
	c.wantCharges(0, 1)

	served := launch(t, bin.curator(c, append(smallRun, "--stay")...))
	served.awaitOutput("until stopped")
	check(served.cmd.Process.Signal(syscall.SIGTERM))
	served.want(0, "finished")
}

// A limit on the size of files fails a write part-way, as a full disk does.
func (bin commands) testFullDisk(t *testing.T) {
	needsUnix(t)
	cramped := func(blocks int, cmd *exec.Cmd) *process {
		return launch(t, exec.Command("sh", append([]string{"-c", fmt.Sprintf(`ulimit -f %d && exec "$@"`, blocks), "sh"}, cmd.Args...)...))
	}
	c := newSmallCluster(t, 2)
	other := launch(t, bin.node(c, 1, "--pace", "0"))
	cramped(0, bin.curator(c, smallRun...)).want(1, "make room on the disk")
	served := cramped(12, bin.curator(c, smallRun...))
	cramped(0, bin.node(c, 0, "--pace", "0")).want(1, "has room")
	cramped(4, bin.node(c, 0, "--pace", "0")).want(1, "could not save it")
	c.wantCharges(0, 0)
	host := launch(t, bin.node(c, 0, "--pace", "0"))
	served.want(1, "make room on the disk")

	launch(t, bin.curator(c, smallRun...)).want(0, "resuming")
	host.want(0, "matches.tsv")
	other.want(0, "matches.tsv")
	c.verify()
	c.wantCharges(0, 1)
}

func (bin commands) testWithoutX25519(t *testing.T) {
	c := newSealedCluster(t, 2)
	served, other := launch(t, bin.curator(c, "--protocol", "sealed", "--b", "3")), launch(t, bin.node(c, 1, "--pace", "0"))
	strict := bin.node(c, 0, "--pace", "0")
	strict.Env = append(os.Environ(), "GODEBUG=fips140=only")
	launch(t, strict).want(1, "start it without that")
	served.want(1, "called off")
	other.want(1, "called off")
	c.wantCharges(0, 0)
	c.wantCharges(1, 0)
}

// The curator is stopped for longer than its round timeout, in the middle of the run.
func (bin commands) testPausedCurator(t *testing.T) {
	testenv.Heavy(t)
	needsUnix(t)
	c := newSmallCluster(t, 3)
	served := launch(t, bin.curator(c, append(smallRun, "--round-timeout", "10s", "--quorum", "all")...))
	var hosts []*process
	for host := range c.Hosts {
		hosts = append(hosts, launch(t, bin.node(c, host, "--pace", "20ms")))
	}
	eventually(t, "round 2", func() bool { return must(offline.ReadStatus(c.HostDir(0))).Round >= 2 })
	signal := func(name string) { check(exec.Command("kill", name, fmt.Sprint(served.cmd.Process.Pid)).Run()) }
	signal("-STOP")
	time.Sleep(25 * time.Second) // long enough for the nodes to hang up
	signal("-CONT")
	for _, p := range append(hosts, served) {
		if p.want(0, "finished"); strings.Contains(p.output.String(), "dropped") {
			t.Fatalf("a host was dropped:\n%s", &p.output)
		}
	}
	c.verify()
}

func (bin commands) testPortInUse(t *testing.T) {
	c := newSmallCluster(t, 1)
	taken := must(net.Listen("tcp", c.address))
	defer taken.Close() //nolint:errcheck // never used
	for flag, cmd := range map[string]*exec.Cmd{"--listen": bin.curator(c), "--metrics": bin.node(c, 0, "--metrics", c.address)} {
		p := launch(t, cmd)
		if p.want(1, "choose another with "+flag); strings.Count(p.output.String(), "\n") != 1 {
			t.Errorf("want one line, got\n%s", &p.output)
		}
	}
	if _, err := os.Stat(c.transcriptPath()); !errors.Is(err, os.ErrNotExist) {
		t.Error("a curator that could not listen began a run")
	}
}
