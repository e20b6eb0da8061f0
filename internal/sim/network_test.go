package sim

import (
	"bytes"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

func overNetwork(t *testing.T, g *graph.Graph, name string, hosts int, network Network, file *bytes.Buffer) *Outcome {
	t.Helper()
	epsilon, _ := randomizer.ParseEpsilon("4")
	request := Request{Params: protocol.Params{Epsilon: epsilon, B: 20, Eta: 0.5}.As(name), Randomness: Seeded(1), Hosts: hosts, Network: &network}
	if file != nil {
		request.Transcript = file
	}
	outcome, err := Match(g, request)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func TestTrafficIsTheTranscriptAndItsDropsAreReal(t *testing.T) {
	g := oracle.Generate(t, "powerlaw:n=60,m=600")
	for _, name := range protocol.LocalProtocols() {
		var file bytes.Buffer
		network := Network{Drop: 0.5, OneSided: 0.1}
		kept, unkept := overNetwork(t, g, name, 8, network, &file), overNetwork(t, g, name, 8, network, nil)
		if *kept.Traffic != *unkept.Traffic || !slices.Equal(kept.Matches, unkept.Matches) || kept.Traffic.BytesPerHost != int64(file.Len()) {
			t.Errorf("%s: %+v with a transcript of %d bytes, and %+v without", name, kept.Traffic, file.Len(), unkept.Traffic)
		}
		reader, err := transcript.NewReader(&file, transcript.Options{})
		sent, gone := 0, map[int]bool{}
		for err == nil && !reader.Ended() {
			var round *transcript.Round
			if round, err = reader.Next(); err != nil {
				t.Fatal(err)
			}
			for _, entry := range round.Entries {
				if sent += len(entry.Answer.Releases) + len(entry.Answer.Signature); entry.Dropped || entry.Missed {
					gone[entry.Host] = true
				}
			}
		}
		if dropped := len(gone); dropped == 0 || dropped != kept.Traffic.Dropped || int64(sent) != kept.Traffic.BytesSent {
			t.Errorf("%s: the transcript has %d drops and %d bytes of answers, against %+v: %v", name, dropped, sent, kept.Traffic, err)
		}
	}
}

func TestVirtualTimeAddsUp(t *testing.T) {
	g := oracle.Generate(t, "powerlaw:n=60,m=600")
	plain := overNetwork(t, g, protocol.Rising, 1, Network{}, nil)
	rounds, bits := float64(plain.Rounds), 8*float64(plain.Traffic.BytesPerHost+plain.Traffic.BytesSent)
	for network, want := range map[Network]float64{
		{Latency: time.Second}:               2*rounds + 1,
		{Pace: time.Second}:                  rounds,
		{Bandwidth: 1e3}:                     bits / 1e3,
		{CuratorBandwidth: 1e3}:              bits / 1e3,
		{Drop: 1, RoundTimeout: time.Minute}: 60,
	} {
		if got := overNetwork(t, g, protocol.Rising, 1, network, nil).Traffic.SimulatedSeconds; math.Abs(got-want) > 1e-9 {
			t.Errorf("%+v takes %v seconds, want %v", network, got, want)
		}
	}
	// The slowest of 60 hosts takes under 1 s for both ways with probability 2^−60.
	if got := overNetwork(t, g, protocol.Rising, 60, Network{Jitter: time.Second}, nil).Traffic.SimulatedSeconds; got < rounds || got > 2*rounds+1 {
		t.Errorf("jitter takes %v seconds over %v rounds", got, rounds)
	}
}

func TestLightHostsReadLessAndOnlySealedConfirms(t *testing.T) {
	g := oracle.Generate(t, "powerlaw:n=100,m=600")
	whole, light := overNetwork(t, g, protocol.Rising, 100, Network{}, nil), overNetwork(t, g, protocol.Rising, 100, Network{Light: true}, nil)
	known := overNetwork(t, g, protocol.Rising, 100, Network{Light: true, KnownRoster: true}, nil)
	if !slices.Equal(whole.Matches, light.Matches) || 5*light.Traffic.BytesPerHost > whole.Traffic.BytesPerHost || known.Traffic.BytesPerHost >= light.Traffic.BytesPerHost {
		t.Errorf("hosts read %d bytes, %d if light, and %d with the roster", whole.Traffic.BytesPerHost, light.Traffic.BytesPerHost, known.Traffic.BytesPerHost)
	}
	for name, confirms := range map[string]bool{protocol.Rising: false, protocol.Sealed: true} {
		// Of 600 edges, 64% are listed at both ends. By Hoeffding, 78% are with probability below 10^−10.
		outcome := overNetwork(t, g, name, 100, Network{OneSided: 0.2}, nil)
		if size := len(outcome.Matches); (outcome.Traffic.OneSidedMatches == 0) != confirms || size == 0 || size > 468 {
			t.Errorf("%s: %d matches, and %d one-sided", name, size, outcome.Traffic.OneSidedMatches)
		}
	}
}
