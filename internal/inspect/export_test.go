package inspect_test

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"testing"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// exported reads an export as most JSON readers would, with every number a float64.
func exported(t *testing.T, recording *inspecttest.Recording) (header map[string]any, lines []map[string]any) {
	t.Helper()
	reader, err := transcript.NewReader(bytes.NewReader(recording.Transcript), transcript.Options{AllowUnknown: true})
	if err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	if err := inspect.Export(&out, reader, false); err != nil {
		t.Fatal(err)
	}
	for text := range bytes.Lines(out.Bytes()) {
		var line map[string]any
		if err := json.Unmarshal(text, &line); err != nil {
			t.Fatal(err)
		}
		lines = append(lines, line)
	}
	return lines[0], lines[1:]
}

func TestAnExportHoldsEveryBitOfEachKeyAndTag(t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Options{Protocol: protocol.Sealed, B: 2})
	want, got := map[string][]byte{}, map[string][]byte{}
	reader, err := transcript.NewReader(bytes.NewReader(recording.Transcript), transcript.Options{})
	for err == nil {
		var round *transcript.Round
		if round, err = reader.Next(); err == nil && round.Phase != protocol.Offers {
			for _, release := range round.Releases {
				name := fmt.Sprint(release.Kind, reader.Header().HostOf[release.Vertex])
				want[name] = binary.BigEndian.AppendUint64(want[name], uint64(release.R))
			}
		}
	}
	header, lines := exported(t, recording)
	for _, line := range lines {
		if text, has := line["hex"].(string); has {
			name := fmt.Sprint(line["kind"], " ", line["host"])
			got[name], _ = hex.AppendDecode(got[name], []byte(text))
		}
	}
	if len(want) != 2*inspecttest.Hosts || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %x, want %x", got, want)
	}
	plan := recording.Board.Plan()
	if fmt.Sprint(header["ladder"], header["rates"]) != fmt.Sprint(plan.Ladder(), plan.Rates(0)) || len(plan.Ladder()) != plan.Rounds-2 {
		t.Errorf("the header is %v", header)
	}
}

func TestAnExportGivesCapsSidesAndWeights(t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Market(t))
	header, _ := exported(t, recording)
	plan, caps := recording.Board.Plan(), header["caps"].([]any)
	for v, b := range caps {
		if b != float64(plan.Cap(uint32(v))) {
			t.Errorf("vertex %d has a cap of %v", v, b)
		}
	}
	if got := fmt.Sprint(len(caps), header["sides"], header["weight_range"], header["confirm"]); got != "60 map[left:48 right:12] [1 5] true" {
		t.Errorf("the header has %s", got)
	}
	classes := header["rates_by_cap"].([]any)
	if got, want := fmt.Sprint(classes[len(classes)-1]), fmt.Sprint(map[string]any{"side": "right", "cap": 4, "rates": plan.Rates(59)}); got != want {
		t.Errorf("the last rates are %s, want %s", got, want)
	}
}

func TestAnExportOfAnUnknownProtocolKeepsItsNamesAndValues(t *testing.T) {
	header, lines := exported(t, inspecttest.RecordForeign(t))
	if got := fmt.Sprint(header["rules_checked"], header["kinds"], header["settings"]); got != "false [tally =echo] map[epsilon:1 hosts:many]" {
		t.Errorf("the header has %s", got)
	}
	if last := lines[len(lines)-2]; len(lines) != 10 || last["kind"] != "tally" || last["r"] != fmt.Sprint(inspecttest.ForeignValue) || last["step"] != 10.0 {
		t.Errorf("the releases are %v", lines)
	}
}
