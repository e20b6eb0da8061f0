package inspect

import (
	"fmt"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/inspect/decode"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/protocol"
)

func (r *Run) phaseWords(phase protocol.Phase) phaseWords {
	words, known := phases[phase]
	if !known || !r.known() {
		return phaseWords{clock: "step", task: string(phase)}
	}
	switch header := r.header(); {
	case header.Protocol == protocol.Sealed && phase == protocol.Offers:
		return sealedOffers
	case header.Protocol == protocol.Sequential, header.Protocol == central.Marking && words.clock != "":
		words.clock = "turn"
	case words.clock != "" && header.Settings.Get("slots") != "":
		words.clock = "slot"
	}
	return words
}

// scheduleTitle names the rounds from first to last, such as "level 12" or "turns 0 to 99".
func (r *Run) scheduleTitle(first, last int) string {
	from, to := r.rounds[first].Schedule, r.rounds[last].Schedule
	words, lastWords := r.phaseWords(from.Phase), r.phaseWords(to.Phase)
	step := words.clock + " " + cli.Count(from.Step)
	switch {
	case words.clock == "" && lastWords.clock == "" && from.Phase != to.Phase:
		return words.task + " to " + lastWords.task
	case words.clock != lastWords.clock:
		return r.scheduleTitle(first, first) + " to " + r.scheduleTitle(last, last)
	case words == sealedOffers && r.reader.Board().Plan().Weights.IsZero():
		return fmt.Sprintf("offers, %s of edges so far", percent(r.outline.ladder[last-1]))
	case words.clock == "":
		return words.task
	case from.Step != to.Step:
		plural := strings.Replace(words.clock+"s", "sss", "sses", 1)
		return fmt.Sprintf("%s %s to %s", plural, cli.Count(from.Step), cli.Count(to.Step))
	case first != last || words.task == "":
		return step
	}
	return step + ", " + words.task
}

func (r *Run) scheduleMeaning(s protocol.Schedule) string {
	about := strings.Replace(r.phaseWords(s.Phase).about, "{step}", cli.Count(s.Step), 1)
	return strings.Replace(about, "{vertex}", r.name(s.Vertex), 1)
}

// name sets a label apart from the numbers around it in a sentence. It leaves out the side unless both have that name.
func (r *Run) name(v uint32) string {
	name := r.label(v)
	if v != protocol.NoVertex {
		if found, shared := r.sided(r.header().Roster.Name(v)); !shared && found == v {
			name = r.header().Roster.Name(v)
		}
	}
	return "“" + name + "”"
}

func (r *Run) releaseMeaning(s protocol.Schedule, release protocol.Release) string {
	if !r.known() {
		return ""
	}
	value := cli.Count(release.R)
	switch release.Kind {
	case protocol.Flag:
		if s.Phase == protocol.Offers && r.header().Protocol != protocol.Sealed {
			return "has stopped, and keeps its matches above level " + value
		}
		return "has stopped, and keeps its earlier matches"
	case protocol.Index:
		return r.indexMeaning(release.R)
	case protocol.Dropped:
		return "has stopped, because its host missed the round"
	case protocol.Rank:
		return "has place " + value + " in the order"
	case protocol.Closed:
		return "takes no more bidders"
	case protocol.Price:
		return "costs " + value
	case protocol.Evict:
		return "turns out its bids older than stamp " + value
	case protocol.Estimate:
		return "a matching at the benchmark's cap can have about " + value + " edges"
	case protocol.Arboricity:
		return "the arboricity is probably at most " + value
	case protocol.Cap:
		return "no vertex may have more than " + value + " matches"
	case protocol.Key:
		return "its host's public key"
	case protocol.Tag:
		return "confirms a match, or is filler"
	}
	return ""
}

func (r *Run) kindMeaning(kind protocol.Kind) string {
	if !r.known() {
		return ""
	}
	return kindMeanings[kind]
}

func (r *Run) settingMeaning(name string) string {
	if meaning, differs := sealedSettings[name]; differs && r.header().Protocol == protocol.Sealed {
		return meaning
	}
	switch {
	case !r.known() && name != "epsilon":
		return ""
	case name == "supply" && r.outline.Caps != "":
		return "the largest of the items' own supplies"
	case name == "threshold" && r.outline.Caps != "":
		return "the count that would bring a stop with no noise, at that cap or supply; it moves with one's own"
	case name == "b" && r.outline.Caps != "":
		return "the cap of any vertex that has none of its own or of its side"
	}
	return settingMeanings[name]
}

func (r *Run) indexMeaning(index int64) string {
	if top, err := r.header().Settings.Int("top_level"); err == nil && index > top {
		return "takes none of its candidates"
	}
	if index == 0 {
		return "takes all of its candidates"
	}
	return "takes its candidates of level " + cli.Count(index) + " or more"
}

func (r *Run) vertexState(v uint32) string {
	last, round, exists := r.lastRelease(v)
	switch {
	case exists && !r.known():
		return fmt.Sprintf("Its last release is in round %s.", cli.Count(round))
	case exists && last.Kind == protocol.Index && r.header().Protocol == continual.Lazy && round < len(r.rounds)-1:
		return "The latest solution does not list it, so it takes all of its candidates."
	case exists && (last.Kind != protocol.Index || r.header().Protocol != protocol.Parallel):
		return fmt.Sprintf("As of round %s (%s), it %s.", cli.Count(round), r.scheduleTitle(round, round), r.releaseMeaning(r.rounds[round].Schedule, last))
	case !r.local():
		return "The billboard says nothing about this vertex."
	case r.reader.Board().Plan().Cap(v) == 0:
		return "Its cap is 0, so it takes no part."
	case !r.reader.Ended():
		return "It is still active."
	case r.header().Protocol == protocol.Rising:
		return "It never raised its flag, so it takes every neighbour that takes it."
	}
	return "It stayed active to the end."
}

// reason explains a fate by the public facts that decided it.
func (r *Run) reason(fate protocol.Fate) string {
	switch fate.Outcome {
	case protocol.Pending:
		return "its round has not been played"
	case protocol.SameRole:
		return "both ends drew the same role"
	case protocol.Excluded:
		if fate.By == protocol.NoVertex {
			return "both ends are on the same side"
		}
		return r.name(fate.By) + " has a cap of 0"
	case protocol.Never:
		return "its coin picks no round"
	case protocol.Claimed:
		return "both ends stayed active; still to be confirmed"
	case protocol.Unconfirmed:
		if r.reader.Dropped(int(r.header().HostOf[fate.By])) {
			return r.name(fate.By) + " dropped out, and gave no tag"
		}
		return r.name(fate.By) + " gave no tag: it did not list this edge in the same way"
	case protocol.Matched:
		if decode.Confirms(r.private.board.Plan()) {
			return "both ends stayed active, and confirmed"
		}
		switch r.rounds[fate.Round].Phase {
		case protocol.Offers:
			return "both ends outlasted the round"
		case protocol.Turn:
			return "the index of " + r.name(r.rounds[fate.Round].Vertex) + " reaches it"
		}
		return "both ends' indices reach it"
	}
	if r.latest[fate.By] == noRelease {
		return r.name(fate.By) + " takes no part"
	}
	decisive, round := r.decisiveRelease(fate)
	switch decisive.Kind {
	case protocol.Index:
		return fmt.Sprintf("%s %s", r.name(fate.By), r.indexMeaning(decisive.R))
	case protocol.Dropped:
		return fmt.Sprintf("%s dropped out in round %s", r.name(fate.By), cli.Count(round))
	}
	return fmt.Sprintf("%s raised its flag in round %s", r.name(fate.By), cli.Count(round))
}

// decisiveRelease returns the last release, up to the fate's round, of the end on which it turned.
func (r *Run) decisiveRelease(fate protocol.Fate) (release protocol.Release, round int) {
	place := r.latest[fate.By]
	for r.earlier[place] != noRelease && r.roundOf(int(place)) > fate.Round {
		place = r.earlier[place]
	}
	return r.releases[place], r.roundOf(int(place))
}
