package viewer

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// served is a viewer on loopback, for a file that the test writes.
type served struct {
	*Server
	path string
	stop context.CancelFunc
}

func serve(t *testing.T, transcript []byte, edges *inspect.Edges) served {
	server, err := Listen(Options{Name: "run.bin", Listen: "127.0.0.1:0", Private: edges != nil})
	check(t, err)
	ctx, stop := context.WithCancel(t.Context())
	s, done := served{server, filepath.Join(t.TempDir(), "run.bin"), stop}, make(chan error)
	if transcript != nil {
		check(t, os.WriteFile(s.path, transcript, 0o600))
	}
	go func() { done <- server.Serve(ctx, inspect.NewFollower(s.path, edges)) }()
	t.Cleanup(func() { check(t, <-done) })
	return s
}

func get(t *testing.T, address, host string) (status int, header http.Header, body string) {
	t.Helper()
	request, err := http.NewRequest(http.MethodGet, address, nil)
	check(t, err)
	request.Host = host
	response, err := http.DefaultClient.Do(request)
	check(t, err)
	contents, err := io.ReadAll(response.Body)
	check(t, err)
	check(t, response.Body.Close())
	return response.StatusCode, response.Header, string(contents)
}

func (s served) awaitValid(t *testing.T) {
	t.Helper()
	for range 3000 {
		if _, _, body := get(t, s.Address()+"api/overview", ""); strings.Contains(body, `"valid":true`) {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Fatal("the transcript was never valid")
}

func TestOnlyOurOwnHostNamesAreAnswered(t *testing.T) {
	s := serve(t, nil, nil)
	for host, want := range map[string]int{
		"localhost": 200, "LOCALHOST:9": 200, "127.0.0.1:8080": 200, "127.8.0.1": 200, "[::1]:80": 200,
		"rebound.example": 403, "localhost.example:80": 403, "127.0.0.1.example": 403, "192.0.2.1": 403,
	} {
		status, header, _ := get(t, s.Address()+"api/overview", host)
		if policy := header.Get("Content-Security-Policy"); status != want || !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s: status %d, want %d; policy %q", host, status, want, policy)
		}
	}
	mapped := &Server{exposed: true, address: url.URL{Host: "viewer.example:9000"}}
	if !mapped.knows("viewer.example:9000") || !mapped.knows("192.0.2.1:8080") || mapped.knows("rebound.example") {
		t.Error("an exposed viewer should know its URL's name and literal addresses, and no other name")
	}
}

func TestPrivateDataStaysOnLoopbackBehindASecret(t *testing.T) {
	for _, options := range []Options{{Listen: ":0"}, {Listen: "0.0.0.0:0"}, {Listen: "[::]:0"}, {Listen: "127.0.0.1:0", URL: "https://viewer.example"}} {
		options.Private = true
		if _, err := Listen(options); err == nil || !strings.Contains(err.Error(), "only on loopback") {
			t.Errorf("%+v: %v", options, err)
		}
	}
	recording := inspecttest.Record(t, inspecttest.Options{})
	s := serve(t, recording.Transcript, recording.Edges())
	s.awaitValid(t)
	for _, path := range []string{"/", "/api/overview", "/api/vertex?label=0"} {
		if status, _, body := get(t, "http://"+s.address.Host+path, ""); status != http.StatusNotFound || strings.Contains(body, s.address.Path) {
			t.Errorf("%s without the secret: %d %s", path, status, body)
		}
	}
}

func TestAPortInUseNamesTheRemedy(t *testing.T) {
	if _, err := Listen(Options{Listen: serve(t, nil, nil).address.Host}); err == nil || !strings.Contains(err.Error(), "--listen") {
		t.Error(err)
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	empty, full := serve(t, nil, nil), serve(t, inspecttest.Record(t, inspecttest.Options{}).Transcript, nil)
	full.awaitValid(t)
	for address, want := range map[string]int{
		empty.Address() + "api/round?n=0":                         404,
		empty.Address() + "api/vertex?label=0":                    404,
		empty.Address() + "api/search?text=0":                     404,
		full.Address() + "api/round?n=-1":                         404,
		full.Address() + "api/round?n=x":                          404,
		full.Address() + "api/vertex?label=%ff":                   404,
		full.Address() + "api/round?n=1&page=9223372036854775807": 200,
		full.Address() + "api/vertex?label=1&page=-4":             200,
	} {
		if status, _, body := get(t, address, ""); status != want {
			t.Errorf("%s: %d %s", address, status, body)
		}
	}
}
