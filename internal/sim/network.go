package sim

import (
	"io"
	"time"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Network describes the links between a curator and its hosts, and what goes wrong on them.
//
// In each round the curator sends every host what is new in the transcript, at the speed of the narrower of the two
// links. Each message also takes the latency, and a uniform share of the jitter. A host answers after its pace, and the
// round ends when the slowest answer is back, or at the round timeout if a host drops out.
type Network struct {
	// Light hosts read merged releases in place of each other's answers. With KnownRoster none fetches the roster.
	Light, KnownRoster bool
	// Each message takes Latency, and up to Jitter more.
	Latency, Jitter time.Duration
	// Bandwidth is each host's and CuratorBandwidth the curator's, in bits a second, or 0 for no limit.
	Bandwidth, CuratorBandwidth float64
	// Pace is how long a host takes over an answer, and RoundTimeout how long the curator waits for one that never comes.
	Pace, RoundTimeout time.Duration
	// Drop is the chance that a host drops out, in a random round. OneSided is the chance that an entry of a list is missing.
	Drop, OneSided float64
}

// Traffic is what a run cost. Bytes leave out the framing of gRPC and TLS.
type Traffic struct {
	Hosts int `json:"hosts"`
	// BytesPerHost is what each host read, over the whole run. One that was dropped reads on, in order to decode.
	BytesPerHost int64 `json:"bytes_per_host"`
	// BytesSent is what all hosts sent together.
	BytesSent        int64   `json:"bytes_sent"`
	CuratorBytesSent int64   `json:"curator_bytes_sent"`
	SimulatedSeconds float64 `json:"simulated_seconds"`
	// Dropped counts hosts.
	Dropped int `json:"dropped"`
	// OneSidedMatches are those that only one end lists, and decodes. The size leaves them out.
	OneSidedMatches int `json:"one_sided_matches"`
}

// Print writes the traffic as rows of a report.
func (t *Traffic) Print(w io.Writer) {
	cli.Field(w, "traffic", "each of %s reads %s bytes, and sends %s on average; the curator sends %s",
		cli.Plural(t.Hosts, "host"), cli.Count(t.BytesPerHost), cli.Count(t.BytesSent/int64(t.Hosts)), cli.Count(t.CuratorBytesSent))
	if t.SimulatedSeconds > 0 {
		cli.Field(w, "time", "%.3f simulated seconds", t.SimulatedSeconds)
	}
	if t.Dropped > 0 {
		cli.Field(w, "dropped", "%s", cli.Plural(t.Dropped, "host"))
	}
}

// chance draws from a grid of a billion.
func chance(random randomizer.Noise, p float64) bool { return float64(random.Uniform(1e9)) < p*1e9 }

// links carry a run in virtual time. A round lasts from one checkpoint until the slowest host's answer is back.
type links struct {
	Network
	Traffic
	meter  *transcript.Meter
	random randomizer.Noise
	dropIn []int // by host, or past the last round
	// unread is what the curator has added since the hosts last answered.
	unread int64
}

func newLinks(network Network, header transcript.Header, local protocol.Local, randomness Randomness) *links {
	l := &links{Network: network, meter: transcript.NewMeter(header, local), random: randomness.Noise.Derive("jitter", 0).Stream(0)}
	l.Hosts, l.unread = len(header.Hosts), l.meter.Opening
	if l.KnownRoster {
		l.unread -= l.meter.Roster
	}
	// Both draws are made for every host, so that with one seed a higher chance only adds drops.
	drops := randomness.Noise.Derive("drops", 0).Stream(0)
	for range l.Hosts {
		round := int(drops.Uniform(uint64(max(local.MaxRounds(), 1))))
		if !chance(drops, l.Drop) {
			round = local.MaxRounds()
		}
		l.dropIn = append(l.dropIn, round)
	}
	return l
}

// carry counts a round that has just been accepted.
func (l *links) carry(played protocol.Schedule, entries []transcript.Entry, after protocol.Local) {
	delivered, slowest, sent := l.deliver(), 0.0, int64(0)
	for _, entry := range entries {
		if l.dropIn[entry.Host] == played.Round {
			l.Dropped++
		}
		if entry.Dropped || entry.Missed {
			// The curator waits only once for a host that has gone.
			if l.dropIn[entry.Host] >= played.Round {
				slowest = max(slowest, l.RoundTimeout.Seconds())
			}
			continue
		}
		size := transcript.AnswerSize(entry.Releases)
		sent += size
		slowest = max(slowest, delivered+l.delay()+l.Pace.Seconds()+seconds(size, l.Bandwidth)+l.delay())
	}
	l.BytesSent += sent
	l.SimulatedSeconds += slowest + seconds(sent, l.CuratorBandwidth)
	whole, light := l.meter.Round(played, entries, after)
	if l.unread = whole; l.Light {
		l.unread = light
	}
	if after.Done() {
		l.SimulatedSeconds += l.deliver() + l.delay()
	}
}

// deliver sends every host what it has not read, and returns how long the narrower link takes over it.
func (l *links) deliver() float64 {
	all := l.unread * int64(l.Hosts)
	l.BytesPerHost, l.CuratorBytesSent = l.BytesPerHost+l.unread, l.CuratorBytesSent+all
	return max(seconds(l.unread, l.Bandwidth), seconds(all, l.CuratorBandwidth))
}

func (l *links) delay() float64 {
	if l.Jitter == 0 {
		return l.Latency.Seconds()
	}
	return (l.Latency + time.Duration(l.random.Uniform(uint64(l.Jitter)+1))).Seconds()
}

func seconds(bytes int64, bitsPerSecond float64) float64 {
	if bitsPerSecond == 0 {
		return 0
	}
	return 8 * float64(bytes) / bitsPerSecond
}
