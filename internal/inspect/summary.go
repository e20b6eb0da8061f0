package inspect

import (
	"encoding/hex"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// Summary describes a run as a whole.
type Summary struct {
	*Verdict
	About    string      `json:"about"`
	Settings []Setting   `json:"settings"`
	CoinSeed string      `json:"coin_seed"`
	Promise  cli.Promise `json:"promise"`
	outline
	// Matching says that the protocol is one whose edges this build can decode.
	Matching bool `json:"matching"`
	// Secret says that decoding needs a host's secret.
	Secret bool `json:"secret,omitempty"`
	// Clock is what the steps of the schedule count, such as "level" or "slot".
	Clock string `json:"clock,omitempty"`
	// Following says that the file is being watched for more rounds, and Reading that it already holds more.
	Following bool `json:"following,omitempty"`
	Reading   bool `json:"reading,omitempty"`
	// Idle says that a followed, unfinished file has not been written for a minute.
	Idle bool `json:"idle,omitempty"`
	// PlannedRounds is 0 for a trusted curator, whose rounds are not fixed beforehand.
	PlannedRounds int         `json:"planned_rounds"`
	Releases      []KindTotal `json:"releases"`
	Drops         []Drop      `json:"drops"`
	Misses        []Miss      `json:"misses,omitempty"`
	Turnout       *Turnout    `json:"turnout,omitempty"`
	// Result is what a protocol reports about the whole graph, once it has ended.
	Result      cli.Figures     `json:"result,omitempty"`
	PrivateSide *PrivateSummary `json:"private_side,omitempty"`
}

// Setting is a parameter from the header, with what it does.
type Setting struct {
	Name    string `json:"name"`
	Value   string `json:"value"`
	Meaning string `json:"meaning"`
}

// KindTotal counts the releases of one kind.
type KindTotal struct {
	Kind    string `json:"kind"`
	Count   int    `json:"count"`
	Meaning string `json:"meaning"`
	// ByHost marks keys and tags, whose number the plan fixes.
	ByHost bool `json:"by_host,omitempty"`
}

// Summary describes the run. Before the header has been read it holds only the verdict.
func (r *Run) Summary() *Summary {
	s := &Summary{
		Verdict:   NewVerdict(r.reader, transcript.Options{}, r.fault),
		Following: r.following,
		Reading:   r.behind,
		Idle:      r.idle,
		Settings:  []Setting{},
		Releases:  []KindTotal{},
		Drops:     append([]Drop{}, r.drops...),
	}
	if !r.Opened() {
		return s
	}
	header := r.header
	s.outline, s.About, s.CoinSeed = r.outline, r.words.About, hex.EncodeToString(header.Seed[:])
	s.Promise = cli.NewPromise(r.reader.Rules().Promise(), header.Private)
	for _, setting := range header.Settings {
		if setting != (protocol.Setting{Name: "iterations", Value: "0"}) {
			s.Settings = append(s.Settings, Setting{setting.Name, setting.Value, r.settingMeaning(setting.Name)})
		}
	}
	if r.matcher != nil {
		s.Matching, s.Secret, s.PlannedRounds = true, r.secret, r.reader.Local().MaxRounds()
	}
	if len(r.rounds) > 0 {
		s.Clock = r.phaseWords(r.rounds[len(r.rounds)-1].Phase).Clock
	}
	s.Releases = append(s.Releases, r.kindTotals(r.releases)...)
	s.Misses, s.Turnout, s.Result = r.misses(), r.turnout(), r.report(protocol.NoVertex)
	if r.private != nil {
		s.PrivateSide = r.private.summary()
	}
	return s
}

func (s *subject) kindTotals(releases []protocol.Release) (totals []KindTotal) {
	for kind, count := range countKinds(releases) {
		if kind := protocol.Kind(kind); count > 0 {
			totals = append(totals, KindTotal{s.header.KindName(kind), count, s.kinds[kind].About, s.byHost(kind)})
		}
	}
	return totals
}

func countKinds(releases []protocol.Release) (counts [256]int) {
	for _, release := range releases {
		counts[release.Kind]++
	}
	return counts
}

func (r *Run) report(v uint32) cli.Figures {
	if reporter, ok := r.reader.Rules().(protocol.Reporter); ok && r.reader.Ended() {
		return reporter.Report(v)
	}
	return nil
}
