package compattest

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

const (
	hosts = 3
	// patience only keeps a broken test from hanging.
	patience = 3 * time.Minute
)

// cluster is a split graph, and its processes: the hosts, then the curator.
type cluster struct {
	t            *testing.T
	released     build
	dir, address string
	flags        string // the curator's
	processes    [hosts + 1]*process
}

type process struct {
	cmd            *exec.Cmd
	stdout, stderr bytes.Buffer
}

func newCluster(t *testing.T, released, splitter build, flags string) *cluster {
	c := &cluster{t: t, released: released, dir: t.TempDir(), flags: flags + " --epsilon 10"}
	// The port lies below those that the system hands out, so it stays free while the curator restarts.
	for c.address == "" {
		if listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", 10000+rand.N(10000))); err == nil {
			c.address = listener.Addr().String()
			must(0, listener.Close())
		}
	}
	released.run(t, c.dir, "sim generate random:n=60,m=700 --out g.txt")
	splitter.run(t, c.dir, fmt.Sprintf("sim split --graph g.txt --hosts %d --out .", hosts))
	return c
}

// newest gives the curator's flags for the protocol that a release added.
func (b build) newest() string {
	if b.age >= sealedRelease {
		return "--protocol sealed --b 3"
	}
	return "--b 12"
}

func hostDir(host int) string { return fmt.Sprintf("host-%d", host+1) }

// start runs a party from a build, first killing the process that it had.
func (c *cluster) start(party int, b build, flags string) {
	line := fmt.Sprintf("curator --dir curator --json --listen %s %s %s", c.address, c.flags, flags)
	if party < hosts {
		line = fmt.Sprintf("node --dir %s --json --curator %s --pace 0 %s", hostDir(party), c.address, flags)
	}
	if old := c.processes[party]; old != nil {
		old.kill()
	}
	p := &process{cmd: b.command(line)}
	p.cmd.Dir, p.cmd.Stdout, p.cmd.Stderr = c.dir, &p.stdout, &p.stderr
	must(0, p.cmd.Start())
	c.t.Cleanup(p.kill)
	c.processes[party] = p
}

func (p *process) kill() { _, _ = p.cmd.Process.Kill(), p.cmd.Wait() } // it may have exited

// play plays a whole run.
func (c *cluster) play(curatorFlags string, builds ...build) {
	c.t.Helper()
	c.start(hosts, builds[hosts], curatorFlags)
	for host := range hosts {
		c.start(host, builds[host], "")
	}
	c.finish()
}

// finish requires a run with no drop, which the release verifies, and decodes as each host did.
func (c *cluster) finish() {
	c.t.Helper()
	for _, p := range c.processes {
		watchdog := time.AfterFunc(patience, func() { _ = p.cmd.Process.Kill() })
		err := p.cmd.Wait()
		if watchdog.Stop(); err != nil || strings.Contains(p.stdout.String(), "dropped_in") || strings.Contains(p.stdout.String(), "decode_only") {
			c.t.Fatalf("%v: %v\n%s%s", p.cmd, err, &p.stdout, &p.stderr)
		}
	}
	var all string
	rows := func(text string) []string { return slices.Sorted(strings.Lines(text)) }
	for host := range hosts {
		dir := filepath.Join(c.dir, hostDir(host))
		wantSameFile(c.t, filepath.Join(c.dir, "curator", "transcript.bin"), filepath.Join(dir, "transcript.bin"))
		c.released.run(c.t, dir, "transcript verify transcript.bin --checkpoint checkpoint.txt --curator-key curator.pub")
		got := string(must(os.ReadFile(filepath.Join(dir, "matches.tsv"))))
		if all += got; strings.Contains(c.flags, "sealed") {
			continue // the secret that would decode it has been erased
		}
		if want := c.released.run(c.t, dir, "transcript decode transcript.bin --adjacency lists.txt"); !slices.Equal(rows(got), rows(want)) {
			c.t.Errorf("host %d has other matches than the release decodes", host)
		}
	}
	reversed := regexp.MustCompile(`(?m)^(.*)\t(.*)$`).ReplaceAllString(all, "$2\t$1")
	if all == "" || !slices.Equal(rows(all), rows(reversed)) {
		c.t.Error("there are no matches, or their ends disagree")
	}
}

func (c *cluster) wantSpent(amount string) {
	c.t.Helper()
	for host := range hosts {
		wantKept(c.t, "node status", `{"spent": "`+amount+`"}`, current.run(c.t, c.dir, "node status --json --dir "+hostDir(host)))
	}
}

func TestReleasedDirectoriesOpenAndRunAgain(t *testing.T) {
	eachRelease(t, testReleasedDirectoriesOpenAndRunAgain)
}

func testReleasedDirectoriesOpenAndRunAgain(t *testing.T, released build) {
	c := newCluster(t, released, released, released.newest())
	c.play("", released, released, released, released)
	first := c.processes
	const status = "node status --json --dir host-1"
	wantKept(t, status, released.run(t, c.dir, status), current.run(t, c.dir, status))
	current.run(t, c.dir, "node check --dir host-1")
	current.run(t, c.dir, "transcript verify curator/transcript.bin --checkpoint host-1/checkpoint.txt --curator-key host-1/curator.pub")

	c.play("--new-run", current, current, current, current)
	c.wantSpent("20")
	for party, p := range first {
		was := decodeAll(p.stdout.String())[0].(map[string]any)
		is := decodeAll(c.processes[party].stdout.String())[0].(map[string]any)
		for _, key := range slices.Sorted(maps.Keys(was)) {
			if varies := key == "run" || key == "spent" || key == "bytes"; is[key] == nil || !varies && changed(key, was[key], is[key]) != nil {
				t.Errorf("%v: %s was %v, and is %v", p.cmd.Args[:3], key, was[key], is[key])
			}
		}
	}
}

func TestOldAndNewProcessesFinishARunTogether(t *testing.T) {
	eachRelease(t, testOldAndNewProcessesFinishARunTogether)
}

func testOldAndNewProcessesFinishARunTogether(t *testing.T, released build) {
	newCluster(t, released, released, released.newest()).play("", current, released, current, released)
	newCluster(t, released, released, released.newest()).play("", released, current, released, current)
	newCluster(t, released, current, released.newest()).play("", released, released, released, current)
}

// Each party in turn is killed and replaced while the run goes on. A new node must replay to the same answers.
func TestAnUpgradeInMidRun(t *testing.T) { eachRelease(t, testAnUpgradeInMidRun) }

func testAnUpgradeInMidRun(t *testing.T, released build) {
	for flags, order := range []map[string][]int{
		firstRelease: {
			"--protocol rising --b 12":               {0, 1, 2, hosts},
			"--protocol sequential --b 12":           {hosts, 0, 1, 2},
			"--protocol parallel --b 70 --rounds 20": {0, hosts, 1, 2},
		},
		sealedRelease: {"--protocol sealed --b 3 --eta 0.05 --light": {0, hosts, 1, 2}},
	}[released.age] {
		t.Run(flags, func(t *testing.T) {
			t.Parallel()
			c := newCluster(t, released, released, flags)
			// The pace keeps the run going for long enough.
			const paced = "--pace 40ms"
			c.start(hosts, released, "")
			for host := range hosts {
				c.start(host, released, paced)
			}
			for i, party := range order {
				c.awaitRound(8 * (i + 1))
				if party == hosts {
					c.start(party, current, "")
				} else {
					c.start(party, current, paced)
				}
			}
			c.finish()
			c.wantSpent("10")
			for _, p := range c.processes {
				if !strings.Contains(p.stderr.String(), "resuming") {
					t.Errorf("%v did not resume:\n%s", p.cmd, &p.stderr)
				}
			}
		})
	}
}

func (c *cluster) awaitRound(round int) {
	c.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		stored, _ := os.ReadFile(filepath.Join(c.dir, "curator", "transcript.bin"))
		if bytes.Count(stored, []byte("— billboard-curator ")) > round {
			return
		}
	}
	for _, p := range c.processes {
		p.kill()
		c.t.Logf("%v:\n%s", p.cmd, &p.stderr)
	}
	c.t.Fatalf("the run did not reach round %d", round)
}
