package web

import (
	"bytes"
	"context"
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"path/filepath"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/time/rate"

	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/invite"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// newTestServer opens an event in round 0, and does not play it.
func newTestServer(tb testing.TB) (*server, invite.Links) {
	options := invite.Options{Params: protocol.Params{Epsilon: must(randomizer.ParseEpsilon("1"))}}
	dir := tb.TempDir()
	links := must(must(invite.Plan(must(graph.NewRoster([]string{"a", "b"})), options)).Create(dir, "http://localhost/", ""))
	locked := must(ops.LockDir(filepath.Join(dir, invite.CuratorDir)))
	tb.Cleanup(locked.Unlock)
	run := must(core.Open(core.Config{Dir: locked, Key: must(identity.Load(locked.Name)).Key(), Log: hclog.NewNullLogger()}))
	tb.Cleanup(run.Close)
	return must(newServer(run, must(invite.ReadSettings(locked.Name)).Organiser, Config{})), links
}

// FuzzRequest sends any body, either as it is or as the message of a member or of the organiser.
func FuzzRequest(f *testing.F) {
	s, links := newTestServer(f)
	signers := append(links.Members, links.Organiser)
	for _, c := range s.callers {
		c.limiter.SetLimit(rate.Inf)
	}
	messages := []string{
		"", `{"offset":0,"note":"a\n1\nb\n\n— c d\n"}`, `{"offset":9223372036854775807,"after":{"round":1}}`,
		`{"round":0,"releases":"CgA=","signature":"AA=="}`, `{"round":-1}`,
		string(api.Sign(signers[0].Key(), signers[0].Run, [api.NonceSize]byte{}, api.OpRead, nil)),
	}
	for _, op := range []api.Op{api.OpRead, api.OpSignUp, api.OpPost, api.OpOverview, api.OpClose, api.OpResume} {
		for i := range len(messages) * (len(signers) + 1) {
			f.Add(uint8(i/len(messages)), string(op[len(api.Prefix):]), []byte(messages[i%len(messages)]))
		}
	}
	f.Fuzz(func(t *testing.T, signer uint8, path string, body []byte) {
		op, who := api.Op(api.Prefix+path), int(signer)%(len(signers)+1)
		if who < len(signers) {
			body = api.Sign(signers[who].Key(), signers[who].Run,
				[api.NonceSize]byte(s.callers[who].nonce(time.Now())), op, body)
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel() // so that no read is held
		request := httptest.NewRequestWithContext(ctx, api.Method, "/", bytes.NewReader(body))
		response := httptest.NewRecorder()
		request.URL.Path += string(op)
		s.ServeHTTP(response, request)

		var reply api.Reply
		line, data, _ := bytes.Cut(response.Body.Bytes(), []byte("\n"))
		switch isMember, isOrganiser := who < len(links.Members), who == len(links.Members); {
		case json.Unmarshal(line, &reply) != nil || (reply.Refusal == "") != (response.Code == http.StatusOK):
			t.Errorf("the reply is %d %q", response.Code, line)
		case !isMember && len(data) > 0, !isOrganiser && reply.Overview != nil,
			!isMember && !isOrganiser && reply.Status != nil:
			t.Errorf("signer %d was told %q and %d bytes", who, line, len(data))
		case s.statusFor(s.callers[0]).SignedUp || s.statusFor(s.callers[1]).SignedUp:
			t.Error("an answer was taken without its signature")
		}
	})
}

func TestOnlyAProxysOwnEntryIsBelieved(t *testing.T) {
	request := httptest.NewRequest(http.MethodGet, "/", nil)
	request.RemoteAddr = net.JoinHostPort("127.0.0.1", "1")
	request.Header["X-Forwarded-For"] = []string{"192.0.2.1", "192.0.2.2, 192.0.2.3"}
	for behindProxy, want := range map[bool]string{false: "127.0.0.1", true: "192.0.2.3"} {
		if got := (&server{config: Config{BehindProxy: behindProxy}}).addressOf(request); got != netip.MustParseAddr(want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
