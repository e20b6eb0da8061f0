package inspect

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
)

// fill replaces each {name} of a protocol's words, given names and values in turn.
func fill(text string, replacements ...string) string {
	if !strings.Contains(text, "{") {
		return text
	}
	return strings.NewReplacer(replacements...).Replace(text)
}

func (s *subject) phaseWords(phase protocol.Phase) protocol.PhaseWords {
	words := s.words.Phases[phase]
	if words.Clock == "" && words.Task == "" {
		words.Clock, words.Task = "step", string(phase)
	}
	return words
}

// title names the rounds from one schedule to another, such as "level 12" or "turns 0 to 99".
func (s *subject) title(from, to protocol.Schedule) string {
	words, lastWords := s.phaseWords(from.Phase), s.phaseWords(to.Phase)
	step := words.Clock + " " + cli.Count(from.Step)
	switch {
	case words.Clock == "" && lastWords.Clock == "" && from.Phase != to.Phase:
		return words.Task + " to " + lastWords.Task
	case words.Clock != lastWords.Clock:
		return s.title(from, from) + " to " + s.title(to, to)
	case words.Clock == "" && words.Progress != nil:
		return words.Task + ", " + words.Progress(to.Round)
	case words.Clock == "":
		return words.Task
	case from.Step != to.Step:
		plural := strings.Replace(words.Clock+"s", "sss", "sses", 1)
		return fmt.Sprintf("%s %s to %s", plural, cli.Count(from.Step), cli.Count(to.Step))
	case from != to || words.Task == "":
		return step
	}
	return step + ", " + words.Task
}

func (s *subject) scheduleMeaning(schedule protocol.Schedule) string {
	return fill(s.phaseWords(schedule.Phase).About, "{step}", cli.Count(schedule.Step), "{vertex}", s.name(schedule.Vertex))
}

func (s *subject) releaseMeaning(release protocol.Release) string {
	words := &s.kinds[release.Kind]
	if words.Bytes > 0 {
		return words.Says
	}
	return fill(cmp.Or(words.Special[release.R], words.Says), "{value}", cli.Count(release.R))
}

// settingsWhereCapsDiffer replace the protocol's words.
var settingsWhereCapsDiffer = map[string]string{
	"supply":    "the largest of the items' own supplies",
	"threshold": "the count that would bring a stop with no noise, at that cap or supply; it moves with one's own",
	"b":         "the cap of any vertex that has none of its own or of its side",
}

func (r *Run) settingMeaning(name string) string {
	if name == "epsilon" {
		return "the privacy loss ε; smaller is more private"
	}
	if r.outline.Caps != "" {
		return cmp.Or(settingsWhereCapsDiffer[name], r.words.Settings[name])
	}
	return r.words.Settings[name]
}

// vertexState says where a vertex stands after the last round.
func (r *Run) vertexState(v uint32) string {
	last, round, exists := r.lastRelease(v)
	latest := len(r.rounds) - 1
	replaced := latest >= 0 && r.phaseWords(r.rounds[latest].Phase).Replaces && (!exists || round < latest)
	matching := r.matcher != nil && r.words.Dwindles
	switch {
	case replaced:
		return r.words.Silent
	case exists && r.releaseMeaning(last) == "":
		return fmt.Sprintf("Its last release is in round %s.", cli.Count(round))
	case exists && (!matching || r.ends(last.Kind)):
		schedule := r.rounds[round].Schedule
		return fmt.Sprintf("As of round %s (%s), it %s.", cli.Count(round), r.title(schedule, schedule), r.releaseMeaning(last))
	case matching && r.matcher.Cap(v) == 0:
		return "Its cap is 0, so it takes no part."
	case matching && !r.reader.Ended():
		return "It is still active."
	case r.reader.Ended() && r.words.Silent != "":
		return r.words.Silent
	}
	return "The billboard says nothing about this vertex."
}

var outcomeNames = map[protocol.Outcome]string{
	protocol.Pending:     "pending",
	protocol.Matched:     "matched",
	protocol.Lost:        "lost",
	protocol.Stopped:     "not offered",
	protocol.Passed:      "not offered",
	protocol.SameRole:    "not offered",
	protocol.Excluded:    "not offered",
	protocol.Never:       "never arrives",
	protocol.Claimed:     "claimed",
	protocol.Unconfirmed: "unconfirmed",
	protocol.Unlisted:    "not returned",
	protocol.Missed:      "missed",
}

// reason explains a fate by the public facts that decided it.
func (r *Run) reason(fate protocol.Fate) string {
	words, turn := r.words.Reasons[fate.Outcome], protocol.NoVertex
	if fate.Round < len(r.rounds) {
		turn = r.rounds[fate.Round].Vertex
	}
	switch {
	case fate.Outcome == protocol.Excluded && fate.By == protocol.NoVertex:
		return "both ends are on the same side"
	case fate.Outcome == protocol.Unconfirmed && r.reader.Dropped(int(r.header.HostOf[fate.By])):
		words = "{by} dropped out, and gave no tag"
	case words == "" && fate.By == protocol.NoVertex:
		return "the protocol gives no reason"
	case words == "":
		return r.name(fate.By) + " " + r.deed(fate)
	}
	return fill(words, "{by}", r.name(fate.By), "{round}", cli.Count(fate.Round), "{vertex}", r.name(turn))
}

// deed describes the last release, up to the fate's round, of the end on which it turned.
func (r *Run) deed(fate protocol.Fate) string {
	deed := "takes no part"
	for round, release := range r.history(fate.By) {
		deed = cmp.Or(fill(r.kinds[release.Kind].Deed, "{round}", cli.Count(round)), r.releaseMeaning(release))
		if round <= fate.Round {
			break
		}
	}
	return deed
}
