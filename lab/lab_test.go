package lab_test

import (
	"bytes"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/lab"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

var (
	epsilonOne = protocol.Settings{{Name: "epsilon", Value: "1"}}
	one, _     = randomizer.NewRate(1, 1)
	half       = one.Scale(1, 2)
)

// A survey has one round, in which each vertex releases a number.
type survey struct {
	answer          func(v uint32, list []uint32, noise randomizer.Noise) int64
	done, endless   bool
	refusesAnswers  bool
	releasesCounted int
}

func (s survey) definition() protocol.Definition {
	return protocol.Definition{Name: "survey", Kinds: []string{"number"}, Open: func(protocol.Setup) (protocol.Rules, error) { return new(s), nil }}
}

func (s *survey) Accept(round protocol.Round) error {
	s.done, s.releasesCounted = !s.endless, len(round.Releases)
	return nil
}

func (s *survey) CheckAnswer([]uint32, []protocol.Release) error {
	if s.refusesAnswers {
		return errors.New("no answer will do")
	}
	return nil
}

func (*survey) Finish() error                    { return nil }
func (*survey) Promise() protocol.Promise        { return protocol.Promise{Private: true} }
func (s *survey) Done() bool                     { return s.done }
func (*survey) MaxRounds() int                   { return 1 }
func (*survey) Drop([]uint32) []protocol.Release { return nil }
func (*survey) Schedule() protocol.Schedule {
	return protocol.Schedule{Phase: "ask", Vertex: protocol.NoVertex}
}

type player func() ([]protocol.Release, error)

func (p player) Step() ([]protocol.Release, error) { return p() }

func (s *survey) Join(lists protocol.Lists, streams randomizer.Streams) (protocol.Player, error) {
	return player(func() (releases []protocol.Release, _ error) {
		for _, v := range lists.Vertices {
			value := s.answer(v, lists.Neighbours(v), streams.Stream(uint64(v)))
			releases = append(releases, protocol.Release{Vertex: v, Kind: protocol.FirstOwnKind, R: value})
		}
		return releases, nil
	}), nil
}

func noisyDegree(_ uint32, list []uint32, noise randomizer.Noise) int64 {
	return int64(len(list)) + randomizer.Laplace(noise, half)
}

// rare is 1 with probability e^(−rate·gap).
func rare(noise randomizer.Noise, rate randomizer.Rate, gap int) int64 {
	return 1 - noise.Wait(rate, int64(gap), 1)
}

func TestExactLosses(t *testing.T) {
	for name, c := range map[string]struct {
		answer func(v uint32, list []uint32, noise randomizer.Noise) int64
		want   float64
	}{
		"each end spends half": {func(_ uint32, l []uint32, n randomizer.Noise) int64 { return rare(n, half, 9-len(l)) }, 1},
		"each end spends all":  {func(_ uint32, l []uint32, n randomizer.Noise) int64 { return rare(n, one, 9-len(l)) }, 2},
		"one end spends all": {func(v uint32, l []uint32, n randomizer.Noise) int64 {
			if v > 0 {
				l = nil
			}
			return rare(n, one, 9-len(l))
		}, 1},
		"only a second edge shows": {func(_ uint32, l []uint32, _ randomizer.Noise) int64 { return int64(len(l) / 2) }, math.Inf(1)},
	} {
		found, err := lab.Audit{Protocol: survey{answer: c.answer}.definition(), Settings: epsilonOne, Vertices: 3}.Run()
		if err != nil || found.Leaks != (c.want > 1) || found.Loss != c.want && math.Abs(found.Loss-c.want) > 1e-9 {
			t.Errorf("%s: got %+v, %v; want a loss of %v", name, found, err, c.want)
		}
	}
}

func TestSamplingCatchesHalfTheNoise(t *testing.T) {
	for _, control := range []bool{false, true} {
		found, err := lab.Audit{Protocol: survey{answer: noisyDegree}.definition(), Settings: epsilonOne, Method: lab.Sampled, HalveNoise: control}.Run()
		if err != nil || found.Leaks != control || found.Loss < 0.7 {
			t.Errorf("halved %v: got %+v, %v", control, found, err)
		}
	}
}

func TestASimulationWritesATranscriptThatSaysIfItIsPrivate(t *testing.T) {
	g, definition := oracle.Generate(t, "path:n=7"), survey{answer: noisyDegree}.definition()
	run := func(seed *uint64) []byte {
		var written bytes.Buffer
		public, err := lab.Simulation{Protocol: definition, Settings: epsilonOne, Hosts: 3, Transcript: &written, Seed: seed}.Run(g)
		if err != nil || public.(*survey).releasesCounted != 7 {
			t.Fatalf("got %+v, %v", public, err)
		}
		reader, err := transcript.Verify(bytes.NewReader(written.Bytes()), transcript.Options{Protocols: []protocol.Definition{definition}})
		if err != nil || reader.Header().Private != (seed == nil) || len(reader.Header().Hosts) != 3 {
			t.Fatalf("with the seed %v: %v", seed, err)
		}
		return written.Bytes()
	}
	seeded, fresh := run(new(uint64(1))), run(nil)
	if !bytes.Equal(seeded, run(new(uint64(1)))) || bytes.Equal(fresh, run(nil)) {
		t.Error("want the same transcript from one seed, and another each time without")
	}
}

func TestMistakesAreNamed(t *testing.T) {
	g, sound := oracle.Generate(t, "path:n=3"), survey{answer: noisyDegree}.definition()
	endless := survey{answer: noisyDegree, endless: true}.definition()
	simulate := func(s lab.Simulation) error { _, err := s.Run(g); return err }
	audit := func(a lab.Audit) error { _, err := a.Run(); return err }
	for want, err := range map[string]error{
		"not defined":         simulate(lab.Simulation{Settings: epsilonOne}),
		`lack "epsilon"`:      audit(lab.Audit{Protocol: sound}),
		"3 vertices to 4":     simulate(lab.Simulation{Protocol: sound, Settings: epsilonOne, Hosts: 4}),
		"no answer will do":   simulate(lab.Simulation{Protocol: survey{answer: noisyDegree, refusesAnswers: true}.definition(), Settings: epsilonOne}),
		"not done after the":  audit(lab.Audit{Protocol: endless, Settings: epsilonOne}),
		"use 2 or 3":          audit(lab.Audit{Protocol: sound, Settings: epsilonOne, Vertices: 4}),
		"at least 100":        audit(lab.Audit{Protocol: sound, Settings: epsilonOne, Samples: -1}),
		"there is no method ": audit(lab.Audit{Protocol: sound, Settings: epsilonOne, Method: 7}),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
