package deploy

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/testing/testenv"
)

// patience bounds every wait. It is reached only when something is broken.
const patience = 4 * time.Minute

var nodes = []string{"node-1", "node-2", "node-3", "node-4"}

func uniqueName() string { return "billboard-test-" + strings.ToLower(rand.Text()[:8]) }

// try runs a command in the repository's root, without the caller's own settings for the cluster.
func try(env []string, args ...string) (stdout, stderr string, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Env = append(slices.DeleteFunc(os.Environ(), func(setting string) bool {
		return strings.HasPrefix(setting, "BILLBOARD_") || strings.HasPrefix(setting, "COMPOSE_")
	}), env...)
	var out, log bytes.Buffer
	cmd.Dir, cmd.Stdout, cmd.Stderr = testenv.Root(), &out, &log
	err = cmd.Run()
	return strings.TrimSpace(out.String()), log.String(), err
}

func runWith(t *testing.T, env []string, args ...string) string {
	t.Helper()
	stdout, stderr, err := try(env, args...)
	if err != nil {
		t.Fatalf("%s: %v\n%s\n%s", strings.Join(args, " "), err, stdout, stderr)
	}
	return stdout
}

func run(t *testing.T, args ...string) string {
	t.Helper()
	return runWith(t, nil, args...)
}

// engine is a way to run Compose, and the settings that all clusters share.
type engine struct{ compose, env []string }

func newEngine(t *testing.T) engine {
	t.Helper()
	if choice := os.Getenv("BILLBOARD_DOCKER"); choice == "0" || choice == "" && (os.Getenv("CI") == "" || testing.Short()) {
		t.Skip("takes minutes; set BILLBOARD_DOCKER=1 to run it")
	}
	if _, _, err := try(nil, "docker", "info"); err != nil {
		testenv.Missing(t, "a running Docker engine")
	}
	e := engine{compose: []string{"docker", "compose"}}
	if _, _, err := try(nil, "docker", "compose", "version"); err != nil {
		if _, err := exec.LookPath("docker-compose"); err != nil {
			testenv.Missing(t, "Docker Compose")
		}
		e.compose = []string{"docker-compose"}
	}
	base, offline := goImage(t)
	image := uniqueName()
	t.Cleanup(func() { _, _, _ = try(nil, "docker", "rmi", image) }) // absent if the build failed
	e.env = []string{"BILLBOARD_GO_IMAGE=" + base, "BILLBOARD_IMAGE=" + image}
	if offline {
		e.env = append(e.env, "BILLBOARD_BUILD_NETWORK=none")
	}
	return e
}

// cluster is one Compose project, with its own networks, volumes and port.
type cluster struct {
	engine
	t             *testing.T
	project, port string
}

func (e engine) newCluster(t *testing.T) *cluster {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	c := &cluster{e, t, uniqueName(), strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)}
	if err := listener.Close(); err != nil {
		t.Fatal(err)
	}
	c.env = append(slices.Clone(e.env), "COMPOSE_PROJECT_NAME="+c.project, "BILLBOARD_PORT="+c.port)
	t.Cleanup(func() {
		if t.Failed() {
			logs, _, _ := try(c.env, slices.Concat(c.compose, []string{"logs", "--no-color"})...)
			t.Log(logs)
		}
		c.do("down", "--volumes", "--timeout", "1")
	})
	return c
}

func (c *cluster) do(args ...string) {
	c.t.Helper()
	runWith(c.t, c.env, slices.Concat(c.compose, args)...)
}

// up starts a run, with settings such as BILLBOARD_B=200.
func (c *cluster) up(settings ...string) {
	c.t.Helper()
	runWith(c.t, slices.Concat(c.env, settings), slices.Concat(c.compose, []string{"up", "--detach"})...)
}

func (c *cluster) container(service string) string {
	c.t.Helper()
	return run(c.t, "docker", "ps", "--all", "--quiet",
		"--filter", "label=com.docker.compose.project="+c.project, "--filter", "label=com.docker.compose.service="+service)
}

func (c *cluster) logs(service string) string {
	c.t.Helper()
	stdout, stderr, err := try(nil, "docker", "logs", c.container(service))
	if err != nil {
		c.t.Fatal(err, stderr)
	}
	return stdout + "\n" + stderr
}

func (c *cluster) eventually(what string, happened func() bool) {
	c.t.Helper()
	for deadline := time.Now().Add(patience); !happened(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			c.t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (c *cluster) awaitLog(service, text string) {
	c.t.Helper()
	c.eventually(fmt.Sprintf("%s to log %q", service, text), func() bool { return strings.Contains(c.logs(service), text) })
}

func (c *cluster) awaitSuccess(services ...string) {
	c.t.Helper()
	for _, service := range services {
		if status := run(c.t, "docker", "wait", c.container(service)); status != "0" {
			c.t.Fatalf("%s exited with status %s", service, status)
		}
	}
}

// awaitView polls the viewer's port until the run that it shows is as wanted.
func (c *cluster) awaitView(what string, wanted func(inspect.Summary) bool) (summary inspect.Summary) {
	c.t.Helper()
	client := http.Client{Timeout: 10 * time.Second}
	c.eventually("the viewer to show "+what, func() bool {
		reply, err := client.Get("http://127.0.0.1:" + c.port + "/api/overview")
		if err != nil {
			return false
		}
		var overview struct{ Summary inspect.Summary }
		err = errors.Join(json.NewDecoder(reply.Body).Decode(&overview), reply.Body.Close())
		summary = overview.Summary
		return err == nil && summary.Verdict != nil && wanted(summary)
	})
	return summary
}

// midRun returns the live run's state after its first few rounds.
func (c *cluster) midRun() inspect.Summary {
	c.t.Helper()
	summary := c.awaitView("five rounds", func(s inspect.Summary) bool { return s.Rounds >= 5 })
	if summary.Status != inspect.Incomplete {
		c.t.Fatalf("the run is %s after %d rounds, and should be under way", summary.Status, summary.Rounds)
	}
	return summary
}

// finish checks all that a run promises: a verified transcript, shown by the viewer, and matches
// that are within the cap and known to both ends.
func (c *cluster) finish(protocol string, b int, dropped ...string) inspect.Summary {
	c.t.Helper()
	c.awaitSuccess("curator", "verify")
	c.awaitSuccess(nodes...)
	summary := c.awaitView("a valid run", func(s inspect.Summary) bool { return s.Valid })
	if summary.Protocol != protocol || !summary.Private || !slices.Equal(summary.DroppedHosts, dropped) {
		c.t.Errorf("want a private run of %s that dropped %v, got %+v", protocol, dropped, *summary.Verdict)
	}
	if logs := c.logs("verify"); !strings.Contains(logs, summary.Run) {
		c.t.Errorf("verify does not name the run %s:\n%s", summary.Run, logs)
	}

	matched, degree := map[[2]string]bool{}, map[string]int{}
	for _, node := range nodes {
		for line := range strings.Lines(c.file(node, "matches.tsv")) {
			u, v, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "\t")
			matched[[2]string{u, v}] = true
			if degree[u]++; degree[u] > b {
				c.t.Fatalf("vertex %s has more than %d matches", u, b)
			}
		}
	}
	for edge := range matched {
		if !matched[[2]string{edge[1], edge[0]}] {
			c.t.Fatalf("%s is matched to %s, but not the other way round", edge[0], edge[1])
		}
	}
	// At a large cap each protocol matches over half of the 40,000 edges, and a drop-out loses under half
	// of those. At a small one, the 2,000 vertices fill over half of their places.
	if len(matched)/2 < min(5000, 500*b) {
		c.t.Errorf("only %d edges are matched", len(matched)/2)
	}
	c.t.Logf("%s: %d rounds, %d edges matched", protocol, summary.Rounds, len(matched)/2)
	return summary
}

// file reads from a service's volume, as the manual tells users to.
func (c *cluster) file(service, name string) string {
	c.t.Helper()
	path := filepath.Join(c.t.TempDir(), name)
	run(c.t, "docker", "cp", c.container(service)+":/data/"+name, path)
	content, err := os.ReadFile(path)
	if err != nil {
		c.t.Fatal(err)
	}
	return string(content)
}
