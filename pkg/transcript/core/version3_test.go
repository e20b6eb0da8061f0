package core

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

func TestVersion3KeepsItsBytes(t *testing.T) {
	r := playRelay()
	testenv.Golden(t, "v3-relay.bin", r.file.Bytes())
	testenv.Golden(t, "v3-relay-light.bin", lightCopy(r.file.Bytes(), r.rounds))
}

func TestVersion3ReadsBackWithOrWithoutItsRules(t *testing.T) {
	r := playRelay()
	for _, options := range []Options{relayOptions, {AllowUnknown: true, AllowLight: true}} {
		whole := must(NewReader(bytes.NewReader(r.file.Bytes()), options))
		light := must(NewReader(bytes.NewReader(lightCopy(r.file.Bytes(), r.rounds)), options))
		if h := whole.Header(); h.Version() != 3 || h.Event != r.Header().Event || !reflect.DeepEqual(h.Spec, r.Header().Spec) {
			t.Errorf("the header is %+v", h)
		}
		for _, want := range r.rounds {
			if got := must(whole.Next()); !reflect.DeepEqual(got, want.Round) {
				t.Errorf("read %+v, wrote %+v", got, want.Round)
			}
			got := must(light.Next())
			if got.Checkpoint != want.Checkpoint || !slices.Equal(got.Releases, want.Releases) || absences(got) != absences(want.Round) {
				t.Errorf("a light copy has %+v for %+v", got, want.Round)
			}
		}
	}
	var all []string
	for _, round := range r.rounds {
		all = append(all, absences(round.Round))
	}
	if want := []string{"4 dropped ", "1 missed 3 missed ", "", "0 missed 2 missed 3 missed "}; !slices.Equal(all, want) {
		t.Errorf("absent: %q", all)
	}
}

func absences(round *Round) (words string) {
	for _, entry := range round.Entries {
		if entry.Dropped {
			words += fmt.Sprint(entry.Host, " dropped ")
		} else if entry.Missed {
			words += fmt.Sprint(entry.Host, " missed ")
		}
	}
	return words
}

func TestAHostCanReplayAtTheCheckpointThatItAnswered(t *testing.T) {
	r := playRelay()
	reader, replayed := must(NewReader(bytes.NewReader(r.file.Bytes()), relayOptions)), 0
	for _, want := range r.checkpoints {
		if reader.Checkpoint() != want {
			t.Fatalf("at checkpoint %d, not %d", reader.Checkpoint().Size, want.Size)
		}
		if reader.Ended() {
			break
		}
		for _, entry := range r.rounds[reader.Rounds()].Entries {
			if _, posted := reader.Posted(entry.Host); posted != (reader.Traits().InTurns && entry.Record < want.Size) {
				t.Errorf("at checkpoint %d, host %d has posted: %v", want.Size, entry.Host, posted)
			}
			if entry.answered() && entry.Turn == reader.Turn() {
				again := must(reader.Sign(relayKey(entry.Host), entry.Host, reader.Local().(*relay).step(entry.Host)))
				if replayed++; !reflect.DeepEqual(again, entry.Answer) {
					t.Errorf("host %d answers round %d otherwise", entry.Host, reader.Rounds())
				}
			}
		}
		must(reader.NextCheckpoint())
	}
	if _, err := reader.NextCheckpoint(); replayed != 11 || !errors.Is(err, io.EOF) {
		t.Errorf("replayed %d answers, and ended with %v", replayed, err)
	}
}

func TestARoundWaitsOnlyForThoseWhoOwe(t *testing.T) {
	r := newRelay(relayHeader())
	if !r.Awaits(idleHost) {
		t.Error("a round that cannot be missed waits for all")
	}
	r.offer(0, 1, 2, 3).commit()
	if r.offer(idleHost, 0); r.Waiting() != 2 || r.Awaits(0) || r.Awaits(4) || !r.Awaits(1) {
		t.Errorf("waiting for %d", r.Waiting())
	}
}

func TestAHostPostsOnceInTurns(t *testing.T) {
	r := newRelay(relayHeader())
	r.offer(0, 1, 2).commit()
	stale := r.answer(1)
	r.commit()
	first := r.answer(0)
	r.offer(0).publish()
	if err := r.Offer(0, first); err != nil || must(r.Publish()) != 0 {
		t.Errorf("a repeat: %v", err)
	}
	if err := r.Offer(0, r.answer(0)); !errors.Is(err, ErrConflict) {
		t.Errorf("a second post: %v", err)
	}
	for what, answer := range map[string]Answer{
		"an earlier round's":     stale,
		"a checkpoint to come":   must(sign(relayKey(1), r.Checkpoint(), 1, 2, r.packing.answerBody(nil, 2))),
		"another than it signed": must(sign(relayKey(1), r.Checkpoint(), 1, 2, r.packing.answerBody(nil, 0))),
	} {
		if r.Offer(1, answer) == nil {
			t.Errorf("%s is accepted", what)
		}
	}
}

// Records: 0 header, 1 labels, 2 schedule, 3 checkpoint; round 0 from 4; round 1 from 11, with 15 merged;
// round 2 from 18: answer, checkpoint, two answers, checkpoint, answer, checkpoint; round 3 from 27.
func TestVersion3MustObeyItsRules(t *testing.T) {
	type records = []*pb.Record
	miss := func(host uint32) *pb.Record { return &pb.Record{Body: &pb.Record_Miss{Miss: &pb.Miss{Host: host}}} }
	for what, c := range map[string]struct {
		record int64
		edit   func(r records)
	}{
		"an earlier version":         {0, func(r records) { r[0].GetHeader().Version = 2 }},
		"an event with no window":    {0, func(r records) { r[0].GetHeader().Event.WindowMs = 0 }},
		"a window that overflows":    {0, func(r records) { r[0].GetHeader().Event.WindowMs = 1<<58 + 1 }},
		"endless lists":              {0, func(r records) { r[0].GetHeader().Hosts[1].MaxList = 1 << 31 }},
		"other traits":               {2, func(r records) { r[2].GetSchedule().Traits = 0 }},
		"a miss of round 0":          {8, func(r records) { r[8] = miss(4) }},
		"a drop in a missable one":   {12, func(r records) { r[12] = generated((&Entry{Host: 1, Dropped: true}).record()) }},
		"a miss that is not merged":  {15, func(r records) { r[15].GetMerged().Missed = nil }},
		"a second post":              {20, func(r records) { r[20] = r[18] }},
		"two in a batch":             {21, func(r records) { r[21] = r[20] }},
		"a dropped host's post":      {18, func(r records) { r[18].GetAnswer().Host = 4 }},
		"a post before its turn":     {18, func(r records) { r[18] = r[23] }},
		"a post under no checkpoint": {28, func(r records) { r[28] = miss(0) }},
		"a miss of one that posted":  {30, func(r records) { r[30] = miss(1) }},
	} {
		r := parse(t, playRelay().file.Bytes())
		must(0, verify(forge(r, false), relayOptions))
		c.edit(r)
		if fault, ok := errors.AsType[*Error](verify(forge(r, false), relayOptions)); !ok || fault.Record != c.record {
			t.Errorf("%s: got %v, want a fault in record %d", what, fault, c.record)
		}
	}
}

func TestEarlierVersionsRefuseTheFieldsOfVersion3(t *testing.T) {
	run := newRun(protocol.Rising)
	for _, body := range [][]byte{{6 << 3, 0}, {5<<3 | 2, 0}} {
		if err := run.Offer(0, must(sign(hostKeys[0], run.Checkpoint(), 0, 0, body))); !errors.Is(err, errUnknownField) {
			t.Errorf("%x: %v", body, err)
		}
	}
}

func TestAProtocolFromOutsideTakesVersion3OnlyIfItMust(t *testing.T) {
	header := relayHeader()
	header.Spec.Hosts, header.Event, header.Merged = nil, Event{}, false
	plain := func(protocol.Setup) (protocol.Rules, error) { return struct{ protocol.Local }{&relay{}}, nil }
	for version, definitions := range map[int][]protocol.Definition{
		2: {{Name: "relay", Open: plain}},
		3: {{Name: "relay", Open: plain, Kinds: relayProtocol.Kinds}, {Name: "relay", Open: relayProtocol.Open}},
	} {
		for _, definition := range definitions {
			var file bytes.Buffer
			must(NewWriter(&file, header, curatorKey, definition))
			if got := must(NewReader(&file, Options{AllowUnknown: true})).Header().Version(); got != version {
				t.Errorf("version %d, want %d", got, version)
			}
		}
	}
}

func TestEveryCutOfARoundInTurnsResumesToTheSameFile(t *testing.T) {
	r := playRelay()
	whole, records := r.file.Bytes(), parse(t, r.file.Bytes())
	for size := 0; size < len(whole); size += 41 {
		reader, err := Verify(bytes.NewReader(whole[:size]), relayOptions)
		if !errors.Is(err, ErrIncomplete) {
			t.Fatalf("cut at %d: %v", size, err)
		}
		if reader == nil {
			continue
		}
		file := bytes.NewBuffer(bytes.Clone(whole[:reader.Offset()]))
		w := must(Resume(file, reader, curatorKey))
		for i := w.Checkpoint().Size + 1; i < int64(len(records)); i++ {
			if answer := records[i].GetAnswer(); answer != nil {
				must(0, w.Offer(int(answer.GetHost()), Answer{answer.GetReleases(), answer.GetSignature()}))
			} else if records[i].GetCheckpoint() != nil && records[i-1].GetAnswer() != nil {
				must(w.Publish())
			} else if records[i].GetCheckpoint() != nil {
				must(w.Commit())
			}
		}
		if !bytes.Equal(file.Bytes(), whole) {
			t.Fatalf("resumed from byte %d, the file differs", size)
		}
	}
}

func TestACheckpointWithinARoundPinsItsHistory(t *testing.T) {
	fork := newRelay(relayHeader())
	fork.offer(0, 1, 2, 3).commit()
	fork.offer(2, 0).commit()
	fork.offer(2).publish()
	fork.offer(0, 3).publish() // the same posts, in another order
	fork.commit()
	fork.commit()
	r := playRelay()
	tree := must(ReadTree(bytes.NewReader(r.file.Bytes())))
	for i, pin := range r.checkpoints {
		options := relayOptions
		options.Checkpoint = &pin
		must(0, verify(r.file.Bytes(), options))
		must(tree.ProveGrowth(pin.Size, r.Checkpoint().Size))
		if err := verify(fork.file.Bytes(), options); (err == nil) != (i < 4) {
			t.Errorf("the fork against checkpoint %d: %v", i, err)
		}
	}
}

func TestAMeterCountsTurns(t *testing.T) {
	r := newRelay(relayHeader())
	meter := NewMeter(*r.Header(), r.Local())
	size := meter.Opening
	for !r.Ended() {
		for _, host := range []int{0, 2, 3} {
			r.offer(host).publish()
		}
		round := must(r.Commit())
		whole, _ := meter.Round(round.Schedule, round.Entries, r.Local())
		size += whole
	}
	if size != int64(r.file.Len()) {
		t.Errorf("metered %d bytes, and wrote %d", size, r.file.Len())
	}
}

func TestAFeedIsReadyExactlyAtEachCheckpoint(t *testing.T) {
	r := playRelay()
	for _, chunk := range []int{1, 100, r.file.Len()} {
		var feed Feed
		var reader *Reader
		var seen []Checkpoint
		written := 0
		for part := range slices.Chunk(r.file.Bytes(), chunk) {
			for written += must(feed.Write(part)); feed.Ready(); seen = append(seen, reader.Checkpoint()) {
				if reader == nil {
					reader = must(NewReader(&feed, relayOptions))
				} else {
					must(reader.NextCheckpoint())
				}
				if int(reader.Offset()) <= written-chunk {
					t.Fatalf("byte %d was held back", reader.Offset())
				}
			}
		}
		if !slices.Equal(seen, r.checkpoints) {
			t.Errorf("in chunks of %d, it gave %d checkpoints", chunk, len(seen))
		}
	}
}

func TestAWordTakesEightBytes(t *testing.T) {
	post := func(words int) []protocol.Release {
		picks := slices.Repeat([]protocol.Release{{Kind: protocol.Pick, R: -1 << 63}}, words)
		return slices.Concat([]protocol.Release{{Kind: protocol.Flag}}, picks, []protocol.Release{{Vertex: 1, Kind: protocol.Flag}})
	}
	if more := AnswerSize(post(50)) - AnswerSize(post(20)); more != 30*8 {
		t.Errorf("30 more words take %d bytes", more)
	}
}

// FuzzReleases checks that whatever decodes is encoded again without loss, and in bounded memory.
func FuzzReleases(f *testing.F) {
	f.Add(builtInPacking.answerBody((&relay{}).step(0), 1))
	f.Add(builtInPacking.answerBody((&relay{}).step(0)[1:3], 0))
	f.Fuzz(func(t *testing.T, body []byte) {
		var stored storedReleases
		if unmarshal(body, &stored) != nil {
			return
		}
		releases, err := builtInPacking.decode(&stored)
		if err != nil {
			return
		}
		again := must(builtInPacking.decode(builtInPacking.encode(releases)))
		if !slices.Equal(again, releases) || len(releases) > len(body) {
			t.Errorf("%v became %v", releases, again)
		}
	})
}

// FuzzTurns has the curator sign any record in place of one of a run's, and gives the result to a feed in parts.
func FuzzTurns(f *testing.F) {
	file := playRelay().file.Bytes()
	for i, record := range parse(f, file) {
		f.Add(uint8(i), must(proto.Marshal(record)))
	}
	f.Fuzz(func(t *testing.T, at uint8, stored []byte) {
		records := parse(t, file)
		if proto.Unmarshal(stored, records[1+int(at)%(len(records)-1)]) != nil {
			return
		}
		forged := forge(records, false)
		var feed Feed
		must(feed.Write(forged))
		feed.Ready()
		reader, err := NewReader(&feed, relayOptions)
		for err == nil && feed.Ready() {
			_, err = reader.NextCheckpoint()
		}
		if whole := verify(forged, relayOptions); (whole == nil) != (err == nil && reader.Offset() == int64(len(forged)) && reader.Ended()) {
			t.Errorf("fed, it gives %v, and whole, %v", err, whole)
		}
	})
}

// A member of a live event reads the whole transcript. It is longest when no vertex ever stops.
func TestAnEventOf500TakesUnderOneAndAHalfMegabytes(t *testing.T) {
	const members, b, maxList = 500, 3, 50
	params := protocol.Params{Protocol: protocol.Picks, Epsilon: must(randomizer.ParseEpsilon("1")), B: b, Discover: true}
	header := Header{Spec: must(protocol.NewPlan(members, params)).Spec(protocol.Seed{}), CuratorKey: public(curatorKey)}
	var labels []string
	for host := range members {
		labels = append(labels, fmt.Sprintf("member-%03d@organisation.example", host))
		header.Hosts = append(header.Hosts, Host{fmt.Sprint("member-", host), fmt.Appendf(nil, "%032d", host)})
		header.HostOf, header.Spec.Hosts = append(header.HostOf, uint32(host)), append(header.Spec.Hosts, protocol.HostTerms{MaxList: maxList})
	}
	header.Roster = must(graph.NewRoster(labels))
	local, _, err := OpenLocal(header)
	meter := NewMeter(header, must(local, err))
	size, rounds := meter.Opening, 0
	for ; !local.Done(); rounds++ {
		kind := []protocol.Kind{protocol.Key, protocol.Block, protocol.Pick}[min(rounds, 2)]
		round, entries := protocol.Round{Schedule: local.Schedule()}, make([]Entry, members)
		for host := range entries {
			entries[host].Host = host
			for word := range []int64{4, 2 * maxList, b}[min(rounds, 2)] {
				entries[host].Releases = append(entries[host].Releases, protocol.Release{Vertex: uint32(host), Kind: kind, R: word + 9})
			}
			round.Releases = append(round.Releases, entries[host].Releases...)
		}
		must(0, local.Accept(round))
		whole, _ := meter.Round(round.Schedule, entries, local)
		size += whole
	}
	if t.Logf("%d bytes", size); rounds != 14 || size > 1_500_000 {
		t.Errorf("%d rounds take %d bytes", rounds, size)
	}
}

// These files must verify and read the same for ever.
func TestPicksStillOpens(t *testing.T) {
	var read bytes.Buffer
	for _, name := range []string{"picks", "picks-turns"} {
		reader := must(NewReader(bytes.NewReader(must(os.ReadFile("../testdata/v3-"+name+".bin"))), Options{}))
		for !reader.Ended() {
			round := must(reader.Next())
			fmt.Fprintf(&read, "%s %s: %s%v\n", name, round.Phase, absences(round), round.Releases[:min(3, len(round.Releases))])
		}
	}
	testenv.Golden(t, "../../testdata/v3-read.txt", read.Bytes())
}
