package page

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/testing/testenv"
)

// The program is built once, since linking it takes longer than most tests.
var (
	programDir string
	program    = sync.OnceValues(func() (string, error) {
		path := filepath.Join(programDir, "billboard.exe")
		build := exec.Command("go", "build", "-ldflags=-s -w", "-buildvcs=false", "-o", path, "./cmd/billboard")
		build.Dir = testenv.Root()
		if output, err := build.CombinedOutput(); err != nil {
			return "", fmt.Errorf("go build: %w\n%s", err, output)
		}
		return path, nil
	})
)

func TestMain(m *testing.M) {
	var err error
	if programDir, err = os.MkdirTemp("", "billboard-page-test"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(programDir) }()
	m.Run()
}

const organiser = "the organiser"

// An event is made and served by the real commands, behind a wire.
type event struct {
	testing.TB
	*wire
	dir   string
	links map[string]string
	// stopCurator kills it, after which log is whole.
	stopCurator func()
	log         bytes.Buffer
}

func members(n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprint("Member ", i+1))
	}
	return names
}

func nameFile(tb testing.TB, names []string) string {
	rows := [][]string{{"name"}}
	for _, name := range names {
		rows = append(rows, []string{name})
	}
	var text bytes.Buffer
	check(tb, csv.NewWriter(&text).WriteAll(rows))
	path := filepath.Join(tb.TempDir(), "names.csv")
	check(tb, os.WriteFile(path, text.Bytes(), 0o600))
	return path
}

func newEvent(tb testing.TB, names []string, flags ...string) *event {
	e := &event{TB: tb, wire: newWire(tb), dir: tb.TempDir(), links: map[string]string{}}
	e.run(slices.Concat([]string{"invite", "--members", nameFile(tb, names), "--url", e.url, "--dir", "."}, flags)...)
	rows, err := csv.NewReader(bytes.NewReader(e.read("links.csv"))).ReadAll()
	check(tb, err)
	for _, row := range append(rows[1:], []string{organiser, strings.TrimSpace(string(e.read("organiser.txt")))}) {
		e.links[row[0]] = row[1]
		e.know(row[0], e.link(row[0]).Key())
	}
	e.startCurator()
	return e
}

func (e *event) link(name string) api.Link {
	link, err := api.ParseLink(e.links[name])
	check(e, err)
	return link
}

func (e *event) read(file string) []byte {
	contents, err := os.ReadFile(filepath.Join(e.dir, file))
	check(e, err)
	return contents
}

func (e *event) command(args ...string) *exec.Cmd {
	path, err := program()
	check(e, err)
	command := exec.CommandContext(e.Context(), path, args...)
	command.Dir = e.dir
	return command
}

func (e *event) run(args ...string) {
	e.Helper()
	if output, err := e.command(args...).CombinedOutput(); err != nil {
		e.Fatalf("billboard %v: %v\n%s", args, err, output)
	}
}

func (e *event) startCurator() {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(e, err)
	address := listener.Addr().String()
	check(e, listener.Close())
	curator := e.command("curator", "--dir", "curator", "--web", address, "--log-level", "debug")
	curator.Stdout, curator.Stderr = &e.log, &e.log
	check(e, curator.Start())
	e.stopCurator = sync.OnceFunc(func() { _, _ = curator.Process.Kill(), curator.Wait() })
	e.Cleanup(e.stopCurator)
	eventually(e, func() string {
		response, err := http.Head("http://" + address)
		if err != nil {
			return err.Error()
		}
		_ = response.Body.Close()
		return ""
	})
	e.locked(func() { e.curator = "http://" + address + "/" })
}

// join starts 'billboard join', and returns a function that waits for it and gives its matches.
func (e *event) join(name string, choices []string, flags ...string) (wait func() []string) {
	args := []string{"join", "--link", "-", "--dir", filepath.Join("devices", name), "--json", "--budget", "8"}
	if choices != nil {
		args = append(args, "--choose", strings.Join(choices, ","))
	}
	var out, complaints bytes.Buffer
	command := e.command(append(args, flags...)...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(e.links[name]), &out, &complaints
	check(e, command.Start())
	return func() []string {
		e.Helper()
		if err := command.Wait(); err != nil {
			e.Fatalf("join as %s: %v\n%s", name, err, &complaints)
		}
		var last struct{ Matches []string }
		for decoder := json.NewDecoder(&out); decoder.More(); {
			check(e, decoder.Decode(&last))
		}
		return last.Matches
	}
}

// closeRound does so from the organiser's page, once that shows a count.
func closeRound(desk *tab, count string) {
	desk.Helper()
	desk.shows("#attendance", count)
	desk.press("#close")
	desk.press("#confirm")
}

// audit checks all that must hold of any event that has ended.
func (e *event) audit(choices, matches map[string][]string) {
	e.Helper()
	pairs := 0
	for name, own := range matches {
		for _, other := range own {
			pairs++
			if list, chose := choices[name]; !slices.Contains(matches[other], name) || chose && !slices.Contains(list, other) {
				e.Errorf("%s chose %q and has the matches %q, and %s has %q", name, list, own, other, matches[other])
			}
		}
		for round, posts := range e.posts(name) {
			if len(posts) > 1 {
				e.Errorf("%s sent %d different posts for round %d", name, len(posts), round)
			}
		}
	}
	if pairs == 0 {
		e.Error("nobody was matched")
	}
	e.stopCurator()
	e.run("transcript", "verify", filepath.Join("curator", "transcript.bin"))
	e.auditSecrets()
}
