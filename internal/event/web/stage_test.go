package web

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"encoding/json"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/time/rate"

	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/member"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The senders of a request to a stage. The first three are the server's callers.
const (
	ann = iota
	bo
	organiser
	stranger
)

// stages counts the rounds of keys, of discovery and of picks in turns, and the end.
const stages = 4

// A stage is an event that stands still in one round. Ann has posted in it and Bo has not, so another answer of hers is
// checked against every rule and then refused, and one stage serves any number of requests.
type stage struct {
	*server
	links []api.Link
	keys  []ed25519.PrivateKey
	// opened is the checkpoint that opened the round, and posted is Ann's latest post.
	opened transcript.Checkpoint
	posted api.Post
}

func newStage(tb testing.TB, round int) *stage {
	options := invite.Options{
		Params: protocol.Params{Epsilon: must(randomizer.ParseEpsilon("1"))}, Window: time.Hour, Discovery: new(true),
	}
	dir := tb.TempDir()
	links := must(must(invite.Plan(must(graph.NewRoster([]string{"Ann", "Bo"})), options)).Create(dir, "http://localhost/", ""))
	locked := must(ops.LockDir(filepath.Join(dir, invite.CuratorDir)))
	tb.Cleanup(locked.Unlock)
	run := must(core.Open(core.Config{Dir: locked, Key: must(identity.Load(locked.Name)).Key(), Log: hclog.NewNullLogger()}))
	tb.Cleanup(run.Close)
	s := &stage{
		server: must(newServer(run, must(invite.ReadSettings(locked.Name)).Organiser, Config{})),
		links:  append(links.Members, links.Organiser),
	}
	for i, c := range s.callers {
		s.keys = append(s.keys, s.links[i].Key())
		c.limiter.SetLimit(rate.Inf)
	}
	for _, limiter := range s.addresses.limiters {
		limiter.SetLimit(rate.Inf)
	}
	s.playTo(tb, round, locked.Path(ops.TranscriptFile))
	return s
}

func (s *stage) playTo(tb testing.TB, round int, transcriptFile string) {
	ctx, stop := context.WithCancel(tb.Context())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		_ = s.run.Play(ctx) // it ends with the context
	}()
	defer func() {
		stop()
		<-stopped
	}()
	stores := []device.Memory{{}, {}}
	visit := func(who, open int) {
		ctx, leave := context.WithCancel(ctx)
		defer leave()
		transport := oneRound{s, open, leave}
		m := member.New(member.Config{Link: s.links[who], Store: stores[who], Transport: transport, Clock: hurried{}, Once: true})
		m.SignUp()
		if _, err := m.Run(ctx); err != nil && ctx.Err() == nil {
			tb.Fatal(err)
		}
	}
	for open := 0; ; open++ {
		reader, _ := transcript.Verify(bytes.NewReader(must(os.ReadFile(transcriptFile))), transcript.Options{}) // it may not have ended
		s.opened = reader.Checkpoint()
		if visit(ann, open); open == round {
			return
		}
		visit(bo, open)
		_ = s.run.CloseRound(open) // Bo's post may have closed it
		for status, changed := s.run.Watch(); status.Rounds == open; status, changed = s.run.Watch() {
			<-changed
		}
	}
}

// oneRound ends a visit once its round has closed. Otherwise Bo, whose post closes it, might be first to post in the next.
type oneRound struct {
	*stage
	round int
	leave func()
}

func (o oneRound) Post(ctx context.Context, url string, body []byte) ([]byte, error) {
	reply, err := o.stage.Post(ctx, url, body)
	if o.run.Status().Rounds > o.round {
		o.leave()
	}
	return reply, err
}

// hurried is a clock on which nobody waits.
type hurried struct{}

func (hurried) Now() time.Time                       { return time.Now() }
func (hurried) After(time.Duration) <-chan time.Time { return time.After(0) }

// Post is the members' transport.
func (s *stage) Post(ctx context.Context, url string, body []byte) ([]byte, error) {
	op := api.Op(strings.TrimPrefix(url, s.links[ann].Curator))
	if seal, _ := api.ParseSeal(body[:api.SealSize]); op == api.OpPost && s.callerWith(seal.Key[:]) == s.callers[ann] {
		if err := json.Unmarshal(body[api.SealSize:], &s.posted); err != nil {
			return nil, err
		}
	}
	return s.exchange(ctx, op, body).Body.Bytes(), nil
}

func (s *stage) exchange(ctx context.Context, op api.Op, body []byte) *httptest.ResponseRecorder {
	request, response := httptest.NewRequestWithContext(ctx, api.Method, "/", bytes.NewReader(body)), httptest.NewRecorder()
	request.URL.Path += string(op)
	s.ServeHTTP(response, request)
	return response
}

// answer returns a post in which Ann has signed any bytes, as only a dishonest member would.
func (s *stage) answer(releases []byte) []byte {
	round := s.run.Status().Rounds
	text := append([]byte("billboard answer v1\n"), s.opened.Run[:]...)
	text = binary.BigEndian.AppendUint32(text, ann)
	text = binary.BigEndian.AppendUint64(text, uint64(round))
	text = binary.BigEndian.AppendUint64(text, uint64(s.opened.Size))
	text = append(append(text, s.opened.Root[:]...), releases...)
	return must(json.Marshal(api.Post{Round: round, Releases: releases, Signature: ed25519.Sign(s.keys[ann], text)}))
}
