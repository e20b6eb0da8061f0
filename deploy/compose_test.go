package deploy

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/testing/testenv"
)

// unhurried leaves time for a fault between a run's first rounds and its last.
const unhurried = "BILLBOARD_PACE=60ms"

// A tiny β keeps the chance that a cap fails by bad luck out of the tests.
const certain = "BILLBOARD_BETA=0.000001"

// manyRounds gives a fault many rounds in which to strike, and drops a host that misses one.
const manyRounds = "BILLBOARD_PROTOCOL=rising"

// The cases share an image, which the first "up" builds.
func TestCompose(t *testing.T) {
	engine := newEngine(t)
	for _, c := range []struct {
		name string
		test func(*testing.T, *cluster)
	}{
		{"up again and again", testUpAgain},
		{"sealed", testSealed},
		{"node cut off and reconnected", testReconnect},
		{"node cut off past the deadline", testDrop},
		{"curator killed and restarted", testCuratorRestart},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(t, engine.newCluster(t)) })
	}
}

func testUpAgain(t *testing.T, c *cluster) {
	c.up()
	first := c.finish("picks", 3)
	if first.Rounds != 14 {
		t.Errorf("%d rounds are not keys, discovery and 12 of picks", first.Rounds)
	}
	for _, node := range nodes {
		c.awaitLog(node, " is matched with ")
	}
	checkChargedOnce(t, c)
	c.awaitLog("viewer", "http://localhost:"+c.port)
	checkIsolation(t, c)

	c.up(certain, manyRounds)
	c.awaitView("another run", func(s inspect.Summary) bool { return s.Run != first.Run && s.Rounds > 0 })
	c.do("kill")

	c.up(certain, "BILLBOARD_PROTOCOL=parallel", "BILLBOARD_B=200", "BILLBOARD_EPSILON=2", "BILLBOARD_PACE=5ms")
	c.finish("parallel", 200)
}

// testSealed takes its settings from the lines of .env that a user is told to uncomment.
func testSealed(t *testing.T, c *cluster) {
	stored, err := os.ReadFile(filepath.Join(testenv.Root(), ".env"))
	if err != nil {
		t.Fatal(err)
	}
	settings := filepath.Join(t.TempDir(), "env")
	if err := os.WriteFile(settings, bytes.ReplaceAll(stored, []byte("#BILLBOARD_"), []byte("BILLBOARD_")), 0o600); err != nil {
		t.Fatal(err)
	}
	c.do("--env-file", settings, "up", "--detach")
	c.finish("sealed", 5)
	checkChargedOnce(t, c)
	for _, name := range []string{"curator", "node", "sim", "transcript"} {
		if help := run(t, "docker", "exec", c.container("viewer"), name, "--help"); !strings.Contains(help, "Usage:\n  "+name) {
			t.Errorf("the image's %s is not that command:\n%s", name, help)
		}
	}
}

// checkIsolation asks the engine what each container was given.
func checkIsolation(t *testing.T, c *cluster) {
	for _, service := range slices.Concat(nodes, []string{"curator", "verify", "viewer"}) {
		var got struct {
			Config     struct{ User string }
			HostConfig struct {
				ReadonlyRootfs bool
				CapDrop        []string
			}
			Mounts []struct {
				Name string
				RW   bool
			}
		}
		if err := json.Unmarshal([]byte(run(t, "docker", "inspect", "--format", "{{json .}}", c.container(service))), &got); err != nil {
			t.Fatal(err)
		}
		volume, user, writable := service, "65532:65532", true
		if service == "verify" || service == "viewer" {
			volume, user, writable = "curator", "65533:65533", false
		}
		if len(got.Mounts) != 1 || got.Mounts[0].Name != c.project+"_"+volume || got.Mounts[0].RW != writable ||
			got.Config.User != user || !got.HostConfig.ReadonlyRootfs || !slices.Equal(got.HostConfig.CapDrop, []string{"ALL"}) {
			t.Errorf("%s is not confined: %+v", service, got)
		}
	}
	_, stderr, _ := try(nil, "docker", "exec", c.container("viewer"), "transcript", "verify", "/data/"+identity.KeyFile)
	if !strings.Contains(stderr, "permission denied") {
		t.Errorf("the viewer must not be able to open the curator's key: %s", stderr)
	}
}

func testReconnect(t *testing.T, c *cluster) {
	c.up(certain, manyRounds, unhurried, "BILLBOARD_ROUND_TIMEOUT=3m")
	node, network := c.container("node-2"), c.project+"_cluster"
	c.midRun()
	run(t, "docker", "network", "disconnect", network, node)
	c.awaitLog("node-2", "lost the curator")
	c.midRun()
	run(t, "docker", "network", "connect", network, node)
	c.finish("rising", 100)
	checkChargedOnce(t, c)
}

func testDrop(t *testing.T, c *cluster) {
	c.up(certain, manyRounds, unhurried, "BILLBOARD_ROUND_TIMEOUT=8s")
	node, network := c.container("node-3"), c.project+"_cluster"
	c.midRun()
	run(t, "docker", "network", "disconnect", network, node)
	c.awaitSuccess("curator", "verify")

	// The curator, started again, serves the finished run so that the dropped node can decode.
	c.awaitLog("node-3", "lost the curator")
	run(t, "docker", "network", "connect", network, node)
	run(t, "docker", "start", c.container("curator"))
	c.finish("rising", 100, "host-3")
	c.awaitLog("node-3", "DROPPED")
}

func testCuratorRestart(t *testing.T, c *cluster) {
	c.up(certain, manyRounds, unhurried)
	curator := c.container("curator")
	before := c.midRun()
	run(t, "docker", "kill", curator)
	run(t, "docker", "wait", curator)
	run(t, "docker", "start", curator)
	c.awaitLog("curator", "resuming")
	if after := c.finish("rising", 100); after.Run != before.Run {
		t.Errorf("run %s began, but run %s finished", before.Run, after.Run)
	}
	checkChargedOnce(t, c)
}

func checkChargedOnce(t *testing.T, c *cluster) {
	for _, node := range nodes {
		if logs := c.logs(node); !strings.Contains(logs, "ε = 1 spent") {
			t.Errorf("%s should have spent ε = 1:\n%s", node, logs)
		}
	}
}
