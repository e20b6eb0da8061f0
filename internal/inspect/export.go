package inspect

import (
	"bufio"
	"cmp"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"slices"
	"strconv"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

type exportedRelease struct {
	Round  int     `json:"round"`
	Vertex *uint32 `json:"vertex"` // null where a release concerns no vertex
	Kind   string  `json:"kind"`
	R      any     `json:"r,omitempty"`
	// Host stands in for Vertex in a release of a whole host, and Hex for R in one that holds bytes.
	Host *uint32 `json:"host,omitempty"`
	Hex  string  `json:"hex,omitempty"`
	// Label and HostName are given only on request.
	Label    string `json:"label,omitempty"`
	HostName string `json:"host_name,omitempty"`
	// Step and Phase are given only where they do not follow from the round.
	Step  *int64         `json:"step,omitempty"`
	Phase protocol.Phase `json:"phase,omitempty"`
}

// Export writes JSON Lines: the header, then each release. If the transcript is damaged or
// incomplete, it writes the sound part and returns the fault.
func Export(w io.Writer, reader *transcript.Reader, labelled bool) error {
	buffered := bufio.NewWriter(w)
	return errors.Join(export(json.NewEncoder(buffered), reader, labelled), buffered.Flush())
}

func export(encoder *json.Encoder, reader *transcript.Reader, labelled bool) error {
	s := subjectOf(reader)
	if err := encoder.Encode(exportedHeader(s, reader)); err != nil {
		return err
	}
	_, fixedSchedule := reader.Rules().(interface {
		ScheduleOf(round int) (protocol.Schedule, bool)
	})
	for {
		round, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		for release, value := range s.values(round.Releases) {
			line := s.exported(release, value, labelled)
			line.Round = round.Schedule.Round
			if !fixedSchedule {
				line.Step = &round.Step
			}
			if !fixedSchedule && (s.hosted() || !reader.RulesChecked()) {
				line.Phase = round.Phase
			}
			if err := encoder.Encode(line); err != nil {
				return err
			}
		}
	}
}

func (s *subject) exported(release protocol.Release, value []byte, labelled bool) exportedRelease {
	line := exportedRelease{Kind: s.header.KindName(release.Kind), Hex: hex.EncodeToString(value)}
	if len(value) == 0 {
		line.R = exact(release.R)
	}
	if release.Vertex == protocol.NoVertex {
		return line
	}
	if s.byHost(release.Kind) {
		line.Host = &s.header.HostOf[release.Vertex]
	} else {
		line.Vertex = &release.Vertex
	}
	if labelled {
		line.HostName = s.hostOf(release.Vertex)
	}
	if labelled && line.Vertex != nil {
		line.Label = s.label(release.Vertex)
	}
	return line
}

func exportedHeader(s *subject, reader *transcript.Reader) map[string]any {
	header := reader.Header()
	members := cli.SettingsJSON(header.Settings)
	if header.Version() > transcript.Version || !reader.RulesChecked() || s.hosted() && s.plan == nil {
		addLaterMembers(members, s, reader)
	}
	members["protocol"] = header.Protocol
	members["coin_seed"] = hex.EncodeToString(header.Seed[:])
	members["private"] = header.Private
	members["vertices"] = header.Roster.Labels()
	return members
}

// addLaterMembers adds to the settings what version 1 had no need of, where it applies:
//
//   - run and rules_checked: the run's hash, and whether this build knows the protocol.
//   - hosts, host_of and host_terms: the hosts' names, the index of each vertex's host, and each host's open and max_list.
//   - caps, sides and weight_range: each vertex's cap; how many are on the left, which come first, and the right; the
//     least and most weight.
//   - ladder: the chance that an edge of the best weight has arrived, by round in sealed and by step in picks.
//   - rates and rates_by_cap, in sealed: each round's rate of noise at the cap b and half of ε, and for each side and cap.
//   - title and window_seconds, in a run with windows.
//   - kinds and settings: an outside protocol's kinds of release, and its settings again.
func addLaterMembers(members map[string]any, s *subject, reader *transcript.Reader) {
	header := reader.Header()
	for _, setting := range header.Settings {
		if n, err := strconv.ParseInt(setting.Value, 10, 64); err == nil {
			members[setting.Name] = exact(n)
		} else if setting.Value == "true" || setting.Value == "false" {
			members[setting.Name] = setting.Value == "true"
		}
	}
	if !reader.RulesChecked() || s.hosted() && s.plan == nil {
		members["settings"] = maps.Clone(members) // an outside protocol's may share a name with another member
	}
	members["run"], members["rules_checked"] = reader.Checkpoint().Run.String(), reader.RulesChecked()
	if len(header.Hosts) > 0 {
		var names []string
		for _, host := range header.Hosts {
			names = append(names, host.Name)
		}
		members["hosts"], members["host_of"] = names, header.HostOf
	}
	if header.Spec.Hosts != nil {
		var terms []map[string]any
		for _, host := range header.Spec.Hosts {
			terms = append(terms, map[string]any{"open": host.Open, "max_list": host.MaxList})
		}
		members["host_terms"] = terms
	}
	if event := header.Event; event.Window > 0 {
		members["title"], members["window_seconds"] = event.Title, event.Window.Seconds()
	}
	if len(header.Kinds) > 0 {
		members["kinds"] = header.Kinds
	}
	if header.Caps != nil {
		members["caps"] = exportedCaps(header.Vertices, func(v uint32) int64 { return header.Caps[v] })
	}
	if s.plan != nil {
		addPlan(members, s.plan, header)
	}
}

func exportedCaps(vertices int, capOf func(v uint32) int64) []any {
	caps := make([]any, vertices)
	for v := range caps {
		caps[v] = exact(capOf(uint32(v)))
	}
	return caps
}

func addPlan(members map[string]any, plan *protocol.Plan, header *transcript.Header) {
	if plan.CapsDiffer() {
		members["caps"] = exportedCaps(plan.Vertices, plan.Cap)
	}
	if plan.Left > 0 {
		members["sides"] = map[string]int{"left": plan.Left, "right": plan.Vertices - plan.Left}
	}
	if !plan.Weights.IsZero() {
		members["weight_range"] = []float64{plan.Weights.Low, plan.Weights.High}
	}
	if ladder := plan.Ladder(); ladder != nil {
		members["ladder"] = ladder
	}
	rates := plan.Rates(protocol.NoVertex)
	if rates == nil {
		return
	}
	members["rates"] = rates
	if plan.CapsDiffer() || plan.Left > 0 {
		members["rates_by_cap"] = ratesByCap(plan, header)
	}
}

// capRates are the rates of the vertices that have one cap on one side.
type capRates struct {
	Side  string    `json:"side,omitempty"`
	Cap   any       `json:"cap"`
	Rates []float64 `json:"rates"`
}

var sideNames = map[graph.Side]string{graph.Left: "left", graph.Right: "right"}

func ratesByCap(plan *protocol.Plan, header *transcript.Header) (all []capRates) {
	type class struct {
		side string
		cap  int64
	}
	examples := map[class]uint32{}
	for v := range uint32(plan.Vertices) {
		if c := (class{sideNames[header.Roster.Side(v)], plan.Cap(v)}); c.cap > 0 {
			examples[c] = v
		}
	}
	ascending := func(a, b class) int { return cmp.Or(cmp.Compare(a.side, b.side), cmp.Compare(a.cap, b.cap)) }
	for _, c := range slices.SortedFunc(maps.Keys(examples), ascending) {
		all = append(all, capRates{c.side, exact(c.cap), plan.Rates(examples[c])})
	}
	return all
}
