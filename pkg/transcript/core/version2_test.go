package core

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

var weightedClique = clique.WithWeights(func(u, v uint32) float64 { return float64(1 + (u+v)%3) })

func version2Runs() map[string]protocol.Params {
	caps, weights := protocol.NewCaps([]int64{3, 4, 0, 3, 5, 4}), protocol.WeightRange{Low: 1, High: 3}
	return map[string]protocol.Params{
		"sealed":        {Protocol: protocol.Sealed, B: 2},
		"sealed-market": {Protocol: protocol.Sealed, Caps: caps, Weights: weights, Alpha: new(1.0)},
		"rising-market": {Protocol: protocol.Rising, Caps: caps, Weights: weights, Alpha: new(1.0), Overflow: 0.25},
	}
}

func playVersion2(params protocol.Params) []byte {
	params.Epsilon, params.Eta = must(randomizer.ParseEpsilon("4")), 0.9
	header := testHeader(protocol.Rising)
	header.Spec = must(protocol.NewPlan(6, params)).Spec(protocol.Seed{3})
	r := &testRun{file: &bytes.Buffer{}}
	r.Writer = must(NewWriter(r.file, header, curatorKey))
	for i, own := range header.VerticesByHost() {
		lists := protocol.Lists{Vertices: own, Neighbours: clique.Neighbours, Weights: weightedClique.Weights}
		r.hosts = append(r.hosts, must(r.Local().Join(lists, randomizer.SeededKey(uint64(i)))).(*protocol.Host))
	}
	r.finish(noDrop)
	return r.file.Bytes()
}

// These files must verify and decode the same for ever.
func TestVersion2StillOpens(t *testing.T) {
	var decoded bytes.Buffer
	for _, name := range []string{"sealed", "sealed-market", "rising-market"} {
		stored := must(os.ReadFile("../testdata/v2-" + name + ".bin"))
		reader := must(Verify(bytes.NewReader(stored), Options{}))
		decoder := must(protocol.NewDecoder(reader.Board(), randomizer.SeededKey(0).Secret(), randomizer.SeededKey(1).Secret()))
		fmt.Fprintln(&decoded, name, reader.Header().Version(), reader.Header().Caps, decoder.Matches(weightedClique))
	}
	testenv.Golden(t, "../../testdata/v2-decoded.txt", decoded.Bytes())
}

// The same keys must give the same run for ever, or a node could not replay its own after an upgrade.
func TestVersion2StillReplays(t *testing.T) {
	var hashes bytes.Buffer
	for _, name := range []string{"sealed", "sealed-market", "rising-market"} {
		fmt.Fprintf(&hashes, "%s %x\n", name, sha256.Sum256(playVersion2(version2Runs()[name])))
	}
	testenv.Golden(t, "v2-replays.txt", hashes.Bytes())
}

func TestATagTakesEightBytes(t *testing.T) {
	records := parse(t, playVersion2(protocol.Params{Protocol: protocol.Sealed, B: 5}))
	if size := len(records[len(records)-3].GetAnswer().GetReleases()); size != 8*15+8 {
		t.Errorf("15 tags take %d bytes", size)
	}
}

func TestEveryKeyIsCheckedEvenByANode(t *testing.T) {
	records := parse(t, playVersion2(version2Runs()["sealed"]))
	records[5].GetAnswer().Releases[10] ^= 1
	err := verify(forge(records, false), Options{OnlySignaturesOf: public(hostKeys[0])})
	if fault, ok := errors.AsType[*Error](err); !ok || fault.Record != 5 || !strings.Contains(err.Error(), "signature") {
		t.Errorf("got %v", err)
	}
}

func TestVersion2MustObeyItsRules(t *testing.T) {
	for want, edit := range map[string]func(r []*pb.Record){
		"stored as version 2":   func(r []*pb.Record) { r[0].GetHeader().Version = 1 },
		"other kinds":           func(r []*pb.Record) { r[0].GetHeader().Kinds = []string{"peel"} },
		"caps differ in number": func(r []*pb.Record) { r[1].GetLabels().Caps = []uint64{1} },
		"well-formed stretch":   func(r []*pb.Record) { r[1].GetLabels().Caps[0] = 1 << 63 },
		"unknown to this build": func(r []*pb.Record) { r[0].GetHeader().Protocol = protocol.Auto },
		"roster has 0 there": func(r []*pb.Record) {
			h := r[0].GetHeader()
			h.Settings = slices.Insert(h.Settings, 5, &pb.Setting{Name: "left", Value: "2"}, &pb.Setting{Name: "left_share", Value: "0.9"})
		},
	} {
		records := parse(t, playVersion2(version2Runs()["sealed-market"]))
		edit(records)
		if err := verify(forge(records, true), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestTagsThatFitNoRecordAreRefusedAtTheStart(t *testing.T) {
	g, header := must(graph.Generate("path:n=5000", 1)), testHeader(protocol.Rising)
	params := protocol.Params{Protocol: protocol.Sealed, Epsilon: must(header.Settings.Epsilon()), B: 4000}
	header.Spec, header.Roster, header.HostOf = must(protocol.NewPlan(5000, params)).Spec(protocol.Seed{}), g.Roster(), slices.Repeat([]uint32{0, 1}, 2500)
	var file bytes.Buffer
	if _, err := NewWriter(&file, header, curatorKey); err == nil || !strings.Contains(err.Error(), "--confirm=false") || file.Len() > 0 {
		t.Errorf("wrote %d bytes: %v", file.Len(), err)
	}
}

func TestHostsNeedNotBePacked(t *testing.T) {
	var body []byte
	for host, label := range []string{"a", "b"} {
		body = protowire.AppendVarint(protowire.AppendTag(body, labelsHosts, protowire.VarintType), uint64(300*host))
		body = protowire.AppendString(protowire.AppendTag(body, labelsLabels, protowire.BytesType), label)
	}
	roster := rosterParser{header: &Header{Spec: protocol.Spec{Vertices: 2}, Hosts: make([]Host, 301)}}
	err := roster.add(protowire.AppendBytes(protowire.AppendTag(nil, recordLabels, protowire.BytesType), body))
	if err != nil || !slices.Equal(roster.header.HostOf, []uint32{0, 300}) {
		t.Errorf("hosts %v: %v", roster.header.HostOf, err)
	}
}

func TestAnUnknownProtocolIsCheckedButForItsRules(t *testing.T) {
	records := parse(t, playVersion2(version2Runs()["sealed"]))
	records[0].GetHeader().Protocol, records[0].GetHeader().Kinds = "falling", []string{"peel"}
	file := forge(records, true)
	if err := verify(file, Options{}); !errors.Is(err, ErrUnknownProtocol) {
		t.Errorf("by default: %v", err)
	}
	reader := must(Verify(bytes.NewReader(file), Options{AllowUnknown: true}))
	if reader.RulesChecked() || !reader.Ended() || reader.Header().KindName(protocol.FirstOwnKind) != "peel" {
		t.Errorf("read %d rounds", reader.Rounds())
	}
	records[5].GetAnswer().Signature[0] ^= 1
	if err := verify(forge(records, false), Options{AllowUnknown: true}); err == nil || !strings.Contains(err.Error(), "signature") {
		t.Errorf("a bad signature: %v", err)
	}
}
