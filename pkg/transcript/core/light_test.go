package core

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/mod/sumdb/tlog"
	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

type skippedRound struct {
	*Round
	Skip *Skip
}

// crowd is a finished run with merged records, and what a meter made of it.
type crowd struct {
	header              Header
	whole, light        []byte
	rounds              []skippedRound
	metered, meterLight int64
}

// newCrowd plays hosts on a clique of twice as many vertices. A host falls silent in the round that dropIn gives it.
func newCrowd(name string, hosts int, dropIn func(host int) int) *crowd {
	g := must(graph.Generate(fmt.Sprintf("clique:n=%d", 2*hosts), 1))
	params := protocol.Params{Epsilon: must(randomizer.ParseEpsilon("8")), B: 4, Beta: 0.5, Eta: 0.9}.As(name)
	c := &crowd{header: Header{Spec: must(protocol.NewPlan(2*hosts, params)).Spec(protocol.Seed{3}), Roster: g.Roster(), Merged: true}}
	var keys []ed25519.PrivateKey
	for host := range hosts {
		keys = append(keys, testKey(byte(host)))
		c.header.Hosts = append(c.header.Hosts, Host{fmt.Sprint("host-", host), public(keys[host])})
	}
	for v := range 2 * hosts {
		c.header.HostOf = append(c.header.HostOf, uint32(v%hosts))
	}
	var file bytes.Buffer
	w := must(NewWriter(&file, c.header, curatorKey))
	var players []protocol.Player
	for host, own := range c.header.VerticesByHost() {
		players = append(players, must(w.Local().Join(protocol.Lists{Vertices: own, Neighbours: g.Neighbours}, randomizer.SeededKey(uint64(host)))))
	}
	meter := NewMeter(c.header, w.Local())
	c.metered, c.meterLight = meter.Opening, meter.Opening
	for !w.Ended() {
		for host, player := range players {
			if w.Rounds() < dropIn(host) {
				must(0, w.Offer(host, must(SignAnswer(keys[host], w.Checkpoint(), host, w.Rounds(), must(player.Step())))))
			}
		}
		round := must(w.Commit())
		whole, light := meter.Round(round.Schedule, round.Entries, w.Local())
		c.rounds, c.metered, c.meterLight = append(c.rounds, skippedRound{round, w.LastSkip()}), c.metered+whole, c.meterLight+light
	}
	c.whole, c.light = file.Bytes(), lightCopy(file.Bytes(), c.rounds)
	return c
}

func lightCopy(whole []byte, rounds []skippedRound) []byte {
	light, from := []byte(LightMagic), int64(len(magic))
	for _, round := range rounds {
		if skip := round.Skip; skip != nil {
			light, from = append(append(light, whole[from:skip.Start]...), skip.Frame...), skip.End
		}
	}
	return append(light, whole[from:]...)
}

func readAll(file []byte) (rounds []skippedRound, err error) {
	reader, err := NewReader(bytes.NewReader(file), Options{AllowLight: true})
	for err == nil {
		var round *Round
		if round, err = reader.Next(); err == nil {
			rounds = append(rounds, skippedRound{round, reader.LastSkip()})
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return rounds, err
}

func someDrop(host int) int { return []int{noDrop, 0, noDrop, 2, noDrop}[host%5] }

func TestALightCopyHasTheSameRoundsAndCheckpoints(t *testing.T) {
	for _, name := range protocol.LocalProtocols() {
		for hosts, dropIn := range map[int]func(int) int{1: someDrop, 3: func(int) int { return 1 }, 13: someDrop} {
			if name == protocol.Parallel && hosts > 3 {
				continue // its cap would be too small
			}
			c := newCrowd(name, hosts, dropIn)
			if c.metered != int64(len(c.whole)) || c.meterLight != int64(len(c.light)) {
				t.Errorf("%s on %d: metered %d and %d, but wrote %d and %d", name, hosts, c.metered, c.meterLight, len(c.whole), len(c.light))
			}
			whole, light := must(readAll(c.whole)), must(readAll(c.light))
			if !bytes.Equal(lightCopy(c.whole, whole), c.light) {
				t.Errorf("%s on %d: a reader makes another light copy than the writer", name, hosts)
			}
			for i, want := range c.rounds {
				if got := light[i]; got.Checkpoint != want.Checkpoint || got.Schedule != want.Schedule || !slices.Equal(got.Releases, want.Releases) {
					t.Fatalf("%s on %d, round %d: got %+v, want %+v", name, hosts, i, got, want)
				}
				if signed := want.Phase == protocol.Keys || want.Phase == protocol.Confirm; signed && light[i].Skip != nil {
					t.Errorf("%s: round %d was skipped", name, i)
				}
			}
		}
	}
}

func TestMergedFilesKeepOpening(t *testing.T) {
	c := newCrowd(protocol.Rising, 5, someDrop)
	testenv.Golden(t, "v2-merged.bin", c.whole)
	testenv.Golden(t, "v2-light.bin", c.light)
}

func TestALightCopyIsReadOnlyOnRequest(t *testing.T) {
	c := newCrowd(protocol.Rising, 5, someDrop)
	_, treeErr := ReadTree(bytes.NewReader(c.light))
	_, resumeErr := Resume(io.Discard, must(Verify(bytes.NewReader(c.light), Options{AllowLight: true})), curatorKey)
	for _, err := range []error{verify(c.light, Options{}), treeErr, resumeErr} {
		if err == nil || !strings.Contains(err.Error(), "light") {
			t.Errorf("got %v", err)
		}
	}
	if _, err := readAll(append([]byte(magic), c.light[len(magic):]...)); err == nil || !strings.Contains(err.Error(), "may not be left out") {
		t.Errorf("a light copy passed for a transcript: %v", err)
	}
}

func TestEveryChangeToALightCopyIsCaught(t *testing.T) {
	light := newCrowd(protocol.Rising, 5, someDrop).light
	for i := range light {
		changed := bytes.Clone(light)
		changed[i] ^= 1
		if _, err := readAll(changed); err == nil {
			t.Fatalf("a change at byte %d went unnoticed", i)
		}
	}
}

// forgeLight signs a history with one round's merged record changed, and leaves out the answers as that round's skip does.
func forgeLight(t *testing.T, c *crowd, round int, edit func(*pb.Merged)) (whole, light []byte) {
	records, entries := parse(t, c.whole), c.rounds[round].Entries
	end := entries[len(entries)-1].Record + 1
	edit(records[end].GetMerged())
	whole = forge(records[:end+3], false)
	return whole, lightCopy(whole, c.rounds[:round+1])
}

func TestAMergedRecordMustObeyTheRulesAndTheAnswers(t *testing.T) {
	c := newCrowd(protocol.Rising, 5, someDrop)
	flags := func(vertices ...uint32) func(*pb.Merged) {
		var releases []protocol.Release
		for _, v := range vertices {
			releases = append(releases, protocol.Release{Vertex: v, Kind: protocol.Flag, R: c.rounds[1].Step})
		}
		return func(m *pb.Merged) { m.Releases = encodeReleases(releases) }
	}
	drops := func(hosts ...uint32) func(*pb.Merged) { return func(m *pb.Merged) { m.Dropped = hosts } }
	for _, test := range []struct {
		want string
		edit func(*pb.Merged)
	}{
		{"incomplete", flags(0, 2, 4, 5, 7)}, // within the rules, so only the answers show it up
		{"incomplete", func(m *pb.Merged) { flags()(m); drops(4)(m) }},
		{"releases twice", flags(2, 2)},
		{"out of order", flags(4, 2)},
		{"not on the roster", flags(10)},
		{"dropped in an earlier round", flags(1)},
		{"dropped in an earlier round", drops(1)},
		{"the drop of host 5", drops(5)},
		{"the drop of host 4", func(m *pb.Merged) { flags()(m); drops(4, 4)(m) }},
		{"the drop of host 2", func(m *pb.Merged) { flags(2)(m); drops(2)(m) }},
	} {
		whole, light := forgeLight(t, c, 1, test.edit)
		if _, err := readAll(light); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("the light copy gave %v, want %q", err, test.want)
		}
		if _, err := readAll(whole); err == nil || !strings.Contains(err.Error(), "light nodes may have been shown others") {
			t.Errorf("the transcript gave %v", err)
		}
	}
}

func TestAMergedRecordMustHoldTheIndexThatIsOwed(t *testing.T) {
	c := newCrowd(protocol.Sequential, 5, func(int) int { return noDrop })
	round := slices.IndexFunc(c.rounds, func(r skippedRound) bool { return r.Phase == protocol.Turn && len(r.Releases) > 0 })
	_, light := forgeLight(t, c, round, func(m *pb.Merged) { m.Releases = nil })
	if _, err := readAll(light); err == nil || !strings.Contains(err.Error(), "owes an index") {
		t.Errorf("got %v", err)
	}
}

func TestKeysCannotBeSkipped(t *testing.T) {
	c := newCrowd(protocol.Sealed, 4, func(int) int { return noDrop })
	opening := must(NewReader(bytes.NewReader(c.light), Options{AllowLight: true})).Offset()
	skipped := appendFrame(bytes.Clone(c.light[:opening]), skipRecord(make([]byte, tlog.HashSize)).encoded())
	if _, err := readAll(skipped); err == nil || !strings.Contains(err.Error(), "may not be left out") {
		t.Errorf("got %v", err)
	}
}

// With many hosts the signatures are checked on several cores, and the first fault must still be the one named.
func TestTheFirstOfManyBadSignaturesIsNamed(t *testing.T) {
	c := newCrowd(protocol.Rising, 13, func(int) int { return noDrop })
	for _, entry := range c.rounds[0].Entries {
		records := parse(t, c.whole)
		for _, later := range c.rounds[0].Entries[entry.Host:] {
			records[later.Record].GetAnswer().Signature[0]++
		}
		if fault, _ := errors.AsType[*Error](verify(forge(records, false), Options{})); fault == nil || fault.Record != entry.Record {
			t.Errorf("got %v, want a fault in record %d", fault, entry.Record)
		}
	}
}

func TestSkipRoster(t *testing.T) {
	c, other := newCrowd(protocol.Rising, 5, someDrop), newCrowd(protocol.Sequential, 5, someDrop)
	run, headerEnd := c.rounds[0].Checkpoint.Run, len(appendFrame([]byte(magic), split(t, c.whole)[0]))
	rosterEnd := headerEnd + int(NewMeter(c.header, must(protocol.OpenBoard(c.header.Spec))).Roster)
	from := func(hostOf []uint32) func(*Header) bool {
		return func(h *Header) bool { h.Roster, h.HostOf = c.header.Roster, hostOf; return hostOf != nil }
	}
	for name, test := range map[string]struct {
		earlier []byte
		fill    func(*Header) bool
		want    int
	}{
		"nothing known":           {nil, from(nil), headerEnd},
		"an earlier run":          {other.light, from(nil), rosterEnd},
		"a run on another roster": {finished(protocol.Rising, noDrop), from(nil), headerEnd},
		"a torn earlier run":      {other.whole[:headerEnd+9], from(c.header.HostOf), rosterEnd},
		"wrong cards":             {nil, from(make([]uint32, 10)), headerEnd},
	} {
		for _, file := range [][]byte{c.whole, c.light} {
			// Nothing past the header record is to be had.
			got, err := SkipRoster(bytes.NewReader(file[:headerEnd]), run, bytes.NewReader(test.earlier), test.fill)
			if err != nil || !bytes.Equal(got, file[:test.want]) {
				t.Errorf("%s: got %d bytes, want %d: %v", name, len(got), test.want, err)
			}
		}
	}
}

// FuzzMerged has the curator sign any merged record. A light reader must not fail, or let a dropped host release.
func FuzzMerged(f *testing.F) {
	c := newCrowd(protocol.Rising, 5, someDrop)
	f.Add(must(proto.Marshal(&pb.Merged{Dropped: []uint32{4}, Releases: encodeReleases([]protocol.Release{{Vertex: 2, Kind: protocol.Flag, R: c.rounds[1].Step}})})))
	f.Fuzz(func(t *testing.T, stored []byte) {
		_, light := forgeLight(t, c, 1, func(m *pb.Merged) { _ = proto.Unmarshal(stored, m) })
		if rounds, _ := readAll(light); len(rounds) > 1 && slices.ContainsFunc(rounds[1].Entries, func(e Entry) bool { return e.Host == 1 }) {
			t.Errorf("host 1 was dropped in round 0, and has an entry in %+v", rounds[1])
		}
	})
}
