package core

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"os"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/files/disk"
	"github.com/billboard/billboard/internal/testing/powercut"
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

func testKey(seed int) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(bytes.Repeat([]byte{byte(seed)}, ed25519.SeedSize))
}

func public(seed int) ed25519.PublicKey { return testKey(seed).Public().(ed25519.PublicKey) }

func headerOf(cards []hostcard.Card) transcript.Header {
	roster := must(hostcard.Merge(cards))
	header := transcript.Header{Roster: roster.Roster, HostOf: roster.HostOf}
	for _, card := range cards {
		header.Hosts = append(header.Hosts, transcript.Host{Name: card.Name, Key: card.Key})
	}
	return header
}

const testTimeout = time.Minute

// stage is a curator's directory, with hosts of one vertex each that a test speaks for. Its time is that of synctest.
type stage struct {
	*Run
	t      *testing.T
	config Config
	cancel context.CancelFunc
	played chan error
}

func onStage(t *testing.T, hosts int, params protocol.Params, event transcript.Event, test func(*stage)) {
	t.Helper()
	var cards []hostcard.Card
	for host := range hosts {
		cards = append(cards, hostcard.Card{Name: fmt.Sprint("h", host), Key: public(host), Labels: []string{fmt.Sprintf("v%03d", host)}})
	}
	header := headerOf(cards)
	params.Epsilon = must(randomizer.ParseEpsilon("1"))
	header.Spec, header.Event = must(protocol.NewPlan(hosts, params)).Spec(protocol.Seed{1}), event
	config := Config{
		Dir: &ops.Dir{Name: t.TempDir()}, Key: testKey(255), Header: &header, Log: hclog.NewNullLogger(),
		StartTimeout: 10 * testTimeout, RoundTimeout: testTimeout,
	}
	defer disk.Mount(config.Dir.Name, powercut.Unsynced{})()
	synctest.Test(t, func(t *testing.T) {
		s := &stage{t: t, config: config}
		defer s.stop() //nolint:errcheck // a test that cares has stopped it
		test(s)
	})
}

var (
	rising       = protocol.Params{Protocol: protocol.Rising, Eta: 0.5}
	picks        = protocol.Params{Protocol: protocol.Picks, B: 1, Iterations: 4}
	picksInTurns = protocol.Params{Protocol: protocol.Picks, B: 1, Iterations: 2, Turns: true}
)

// start opens the run, and plays it.
func (s *stage) start() {
	s.t.Helper()
	run, err := Open(s.config)
	if err != nil {
		s.t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(s.t.Context())
	played := make(chan error, 1)
	s.Run, s.cancel, s.played = run, cancel, played
	go func() { played <- run.Play(ctx) }()
	synctest.Wait()
}

// stop returns what Play did.
func (s *stage) stop() error {
	if s.Run == nil {
		return nil
	}
	s.cancel()
	err := <-s.played
	s.Close()
	s.Run = nil
	return err
}

func (s *stage) connect(hosts ...int) (leave []func()) {
	for _, host := range hosts {
		leave = append(leave, s.Connect(host))
	}
	synctest.Wait()
	return leave
}

func (s *stage) sleep(span time.Duration) {
	time.Sleep(span)
	synctest.Wait()
}

func (s *stage) path() string { return s.config.Dir.Path(ops.TranscriptFile) }

// read verifies all that the run serves.
func (s *stage) read() (reader *transcript.Reader, rounds []*transcript.Round) {
	served := must(s.Read(s.t.Context(), false, 0, 1<<30))
	if !bytes.Equal(served, must(os.ReadFile(s.path()))) {
		s.t.Error("what is served is not the file")
	}
	reader = must(transcript.NewReader(bytes.NewReader(served), transcript.Options{}))
	for {
		round, err := reader.Next()
		if errors.Is(err, io.EOF) || errors.Is(err, transcript.ErrIncomplete) {
			return reader, rounds
		}
		rounds = append(rounds, must(round, err))
	}
}

// answer makes a host's answer to the open round: in picks a key or one tag, and otherwise nothing.
func (s *stage) answer(host int) transcript.Answer {
	reader, _ := s.read()
	var releases []protocol.Release
	switch {
	case reader.Traits().Pinned:
		lists := protocol.Lists{Vertices: []uint32{uint32(host)}, Neighbours: func(uint32) []uint32 { return nil }}
		releases = must(must(reader.Local().Join(lists, randomizer.SeededKey(uint64(host)))).Step())
	case reader.Traits().Missable:
		releases = []protocol.Release{{Vertex: uint32(host), Kind: protocol.Pick, R: int64(100*host + reader.Rounds())}}
	}
	return must(reader.Sign(testKey(host), host, releases))
}

func (s *stage) post(hosts ...int) {
	s.t.Helper()
	round := uint64(s.Status().Rounds)
	for _, host := range hosts {
		if err := s.Post(host, round, s.answer(host)); err != nil {
			s.t.Fatal(err)
		}
	}
	synctest.Wait()
}

func (s *stage) wantRounds(want int, why string) {
	s.t.Helper()
	if got := s.Status().Rounds; got != want {
		s.t.Fatalf("%s: %d rounds have closed, want %d", why, got, want)
	}
}

// wantRound takes a letter for each host that was live: a for an answer, m for a miss, d for a drop.
func (s *stage) wantRound(round int, want string) {
	s.t.Helper()
	_, rounds := s.read()
	got := ""
	for _, entry := range rounds[round].Entries {
		switch {
		case entry.Dropped:
			got += "d"
		case entry.Missed:
			got += "m"
		default:
			got += "a"
		}
	}
	if got != want {
		s.t.Errorf("round %d is %s, want %s", round, got, want)
	}
}
