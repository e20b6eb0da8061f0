package central

import (
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/oracle"
	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func sampleRuns(tb testing.TB) map[string]Board {
	g := oracle.Generate(tb, "powerlaw:n=20,m=50")
	runs := map[string]Board{
		"marking":       must(RunMarking(g, MarkingParams{Epsilon: one, Benchmark: 2}, protocol.Seed{}, key)),
		"paper marking": must(RunMarking(g, MarkingParams{Epsilon: one, Calibration: protocol.Paper}, protocol.Seed{}, key)),
		"edge cover":    must(RunCover(g, CoverParams{Epsilon: one}, protocol.Seed{}, key)),
		"node cover":    must(RunCover(g, CoverParams{Epsilon: one, Privacy: NodePrivacy}, protocol.Seed{}, key)),
		"paper cover":   must(RunCover(g, CoverParams{Epsilon: one, Privacy: NodePrivacy, Calibration: protocol.Paper}, protocol.Seed{}, key)),
	}
	for name, passes := range map[string]int{"prices": 0, "auction": 3} {
		runs[name], _ = allocate(tb, skewedLists(600, 3, 1), AllocationParams{Epsilon: one, Items: 3, Supply: 110, Passes: passes}, 1)
	}
	return runs
}

type rounds = []protocol.Round

func cloneRounds(board Board) rounds {
	cloned := slices.Clone(board.Rounds())
	for i := range cloned {
		cloned[i].Releases = slices.Clone(cloned[i].Releases)
	}
	return cloned
}

func TestRulesCommonToEveryMechanism(t *testing.T) {
	for name, run := range sampleRuns(t) {
		for fault, tamper := range map[string]func(*protocol.Round){
			"another round":    func(r *protocol.Round) { r.Round++ },
			"another phase":    func(r *protocol.Round) { r.Phase = protocol.Offers },
			"a negative step":  func(r *protocol.Round) { r.Step = -1 },
			"a huge step":      func(r *protocol.Round) { r.Step = 1 << 62 },
			"a turn":           func(r *protocol.Round) { r.Vertex = 0 },
			"no release":       func(r *protocol.Round) { r.Releases = nil },
			"a repeat":         func(r *protocol.Round) { r.Releases = append(r.Releases, r.Releases[0]) },
			"a flag":           func(r *protocol.Round) { r.Releases[0].Kind = protocol.Flag },
			"a stranger":       func(r *protocol.Round) { r.Releases[0].Vertex = 1 << 30 },
			"a negative value": func(r *protocol.Round) { r.Releases[0].R = -1 },
			"a huge value":     func(r *protocol.Round) { r.Releases[0].R = 1 << 62 },
		} {
			tampered := cloneRounds(run)
			tamper(&tampered[0])
			if _, err := rebuild(run.Spec(), tampered); err == nil {
				t.Errorf("%s accepts %s", name, fault)
			}
		}
		again := run.Rounds()[len(run.Rounds())-1]
		again.Round++
		if replay(t, run).Accept(again) == nil {
			t.Errorf("%s accepts its last round twice", name)
		}
	}
}

func TestRulesOfEachMechanism(t *testing.T) {
	runs := sampleRuns(t)
	event := func(round int, step int64, phase protocol.Phase, vertex uint32, kind protocol.Kind, value int64) protocol.Round {
		schedule := protocol.Schedule{Round: round, Phase: phase, Step: step, Vertex: protocol.NoVertex}
		return protocol.Round{Schedule: schedule, Releases: []protocol.Release{{Vertex: vertex, Kind: kind, R: value}}}
	}
	only := func(posted ...protocol.Round) func(rounds) rounds { return func(rounds) rounds { return posted } }
	for _, test := range []struct {
		run, want string
		tamper    func(rounds) rounds
	}{
		{"marking", "has not been published", only()},
		{"marking", "the cap is", func(r rounds) rounds { r[0].Releases[1].R++; return r }},
		{"marking", "the estimate is", func(r rounds) rounds { r[0].Releases[2].R = 21; return r }},
		{"marking", "kind estimate", func(r rounds) rounds { r[0].Releases = r[0].Releases[:2]; return r }},
		{"paper marking", "round", func(r rounds) rounds { return r[:5] }},
		{"paper marking", "no hosts", func(r rounds) rounds { r[1].Releases = []protocol.Release{{Kind: protocol.Dropped}}; return r }},
		{"edge cover", "only 0 of the 20", only()},
		{"edge cover", "ranked twice", func(r rounds) rounds { r[0].Releases[1].Vertex = r[0].Releases[0].Vertex; return r }},
		{"node cover", "the coins give it", func(r rounds) rounds { r[0].Releases[0].Vertex = r[0].Releases[1].Vertex; return r }},
		{"paper cover", "the cap is", func(r rounds) rounds { r[0].Releases[1].R--; return r }},
		{"prices", "not an item", only(event(0, 5, phasePosition, 599, protocol.Closed, 0))},
		{"prices", "not among the run's 600", only(event(0, 600, phasePosition, 600, protocol.Closed, 0))},
		{"prices", "cannot release price 2", only(event(0, 5, phasePosition, 600, protocol.Price, 2))},
		{"prices", "cannot release evict", only(event(0, 5, phasePosition, 600, protocol.Evict, 0))},
		{"prices", "closed at position 5", only(event(0, 5, phasePosition, 600, protocol.Closed, 0), event(1, 6, phasePosition, 600, protocol.Price, 1))},
		{"prices", "out of order", only(event(0, 5, phasePosition, 600, protocol.Closed, 0), event(1, 5, phasePosition, 601, protocol.Closed, 0))},
		{"auction", "cannot release closed", only(event(0, 0, phasePass, 600, protocol.Closed, 0))},
		{"auction", "cannot release price", only(event(0, 0, phasePass, 600, protocol.Price, 1))},
		{"auction", "cannot release evict 600", only(event(0, 0, phasePass, 600, protocol.Evict, 600))},
		{"auction", "cannot release evict 8", only(event(0, 0, phasePass, 600, protocol.Evict, 9), event(1, 1, phasePass, 600, protocol.Evict, 8))},
	} {
		run := runs[test.run]
		if _, err := rebuild(run.Spec(), test.tamper(cloneRounds(run))); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v, want %q", test.run, err, test.want)
		}
	}
}

func TestHostileSettingsAreRefused(t *testing.T) {
	for name, run := range sampleRuns(t) {
		original := run.Spec()
		refuses := func(fault string, change func(*protocol.Spec)) {
			spec := original
			spec.Settings = slices.Clone(spec.Settings)
			change(&spec)
			if board, err := Open(spec); err == nil || board != nil {
				t.Errorf("%s opens with %s: %v", name, fault, spec)
			}
		}
		for i, setting := range original.Settings {
			for _, value := range []string{"", "0", "-1", "NaN", "1e999", "9223372036854775807", "-9223372036854775808", "+" + setting.Value} {
				refuses("a bad value", func(s *protocol.Spec) { s.Settings[i].Value = value })
			}
			refuses("a repeat", func(s *protocol.Spec) { s.Settings = append(s.Settings, setting) })
		}
		refuses("no vertices", func(s *protocol.Spec) { s.Vertices = 0 })
		refuses("too many vertices", func(s *protocol.Spec) { s.Vertices = 1 << 40 })
		refuses("another name", func(s *protocol.Spec) { s.Protocol = protocol.Rising })
		if original.Protocol == Allocation {
			i := slices.IndexFunc(original.Settings, func(s protocol.Setting) bool { return s.Name == "threshold" })
			refuses("its own threshold", func(s *protocol.Spec) { s.Settings[i].Value = "110" })
		}
	}
}

func TestExtremeParametersWorkOrAreRefused(t *testing.T) {
	g := oracle.Generate(t, "star:n=9")
	for _, text := range []string{"0.000001", "1000"} {
		epsilon := must(randomizer.ParseEpsilon(text))
		replay(t, must(RunMarking(g, MarkingParams{Epsilon: epsilon, B: setting.MaxCap, Beta: setting.MinBeta}, protocol.Seed{}, key)))
		replay(t, must(RunCover(g, CoverParams{Epsilon: epsilon}, protocol.Seed{}, key)))
		for _, passes := range []int{0, maxPasses} {
			run, _ := allocate(t, [][]uint32{{0}}, AllocationParams{Epsilon: epsilon, Items: 1, Supply: setting.MaxCap, Passes: passes}, 1)
			replay(t, run)
		}
	}
	for _, params := range []MarkingParams{
		{},
		{Epsilon: one.Scale(1, 3)}, // no stored run could state it
		{Epsilon: one, B: 1, Benchmark: 1},
		{Epsilon: one, Eta: 0.5},
		{Epsilon: one, Calibration: protocol.Paper, Arboricity: 200_000_000, Eta: 0.001},
	} {
		if board, err := RunMarking(g, params, protocol.Seed{}, key); err == nil || board != nil {
			t.Errorf("%+v runs", params)
		}
	}
}

// FuzzRules changes one setting and one release of a sound run. Whatever is accepted must decode.
func FuzzRules(f *testing.F) {
	runs := sampleRuns(f)
	for name := range runs {
		f.Add(name, uint8(0), "1", uint8(0), int64(0), uint32(0), int64(0))
	}
	g := oracle.Generate(f, "powerlaw:n=20,m=50")
	f.Fuzz(func(t *testing.T, name string, setting uint8, value string, round uint8, step int64, vertex uint32, r int64) {
		run := runs[name]
		if run == nil {
			t.Skip()
		}
		spec, posted := run.Spec(), cloneRounds(run)
		spec.Settings = slices.Clone(spec.Settings)
		spec.Settings[int(setting)%len(spec.Settings)].Value = value
		changed := &posted[int(round)%len(posted)]
		if changed.Step += step; len(changed.Releases) > 0 {
			changed.Releases[0].Vertex += vertex
			changed.Releases[0].R += r
		}
		board, err := rebuild(spec, posted)
		if err != nil {
			return
		}
		switch board := board.(type) {
		case *MarkingBoard:
			oracle.CheckSubgraph(t, g, board.Matches(g))
		case *CoverBoard:
			if len(board.Vertices(g)) == 0 {
				t.Error("the cover is empty")
			}
		case *AllocationBoard:
			if item := board.Decode(7, []uint32{1}); item != 1 && item != NoItem {
				t.Errorf("a bidder got item %d, which it did not list", item)
			}
		}
	})
}
