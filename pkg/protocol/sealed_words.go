package protocol

import "fmt"

func sealedWords(p *Plan, w *Words) {
	ladder := p.Ladder()
	w.About = "A coin that only its two ends know gives each edge a round. Round by round, each vertex counts its " +
		"matches and its new offers, adds noise, and raises a flag and stops if that would pass its cap."
	w.Guide = []Topic{keysTopic, {"offers", fmt.Sprintf("In rounds 1 to %d edges arrive, each in the round that its coin "+
		"picks; %s never do, which hides whether an edge is there. An edge is matched if both ends outlast its round. "+
		"A vertex always stops rather than pass its cap.", len(ladder), percent(1-ladder[len(ladder)-1]))}}
	w.Settings["eta"] = "each round, 1 + η times as many edges have arrived"
	w.Settings["top_level"] = "the number of rounds in which edges of the best weight arrive"
	w.Settings["confirm"] = "whether a last round confirms that both ends listed each match"
	offers := PhaseWords{Task: "offers", About: "The edges whose secret coins pick this round are offered to their active " +
		"ends. Each active vertex adds noise to its matches plus these offers. If that is above its cap, it raises a " +
		"flag and the offers are lost. The other offers become matches."}
	if p.Weights.IsZero() {
		offers.Progress = func(round int) string { return percent(ladder[round-1]) + " of edges so far" }
	}
	w.Phases[Offers] = offers
	w.Reasons[Matched] = "both ends outlasted the round"
	w.Count.What, w.Count.LostFor = "matches and this round's offers", 1
	if p.NoConfirm {
		w.Guide = append(w.Guide, Topic{"confirmation",
			"This run has none. A vertex that lists another, and is not listed back, may decode a match that the other does not."})
		return
	}
	confirmationWords(p, w)
}

var keysTopic = Topic{"keys", "In round 0 each host releases a fresh public key. From these, each two hosts work out a " +
	"secret coin for every pair of their vertices. Nobody else can, so decoding needs a host's secret."}

func confirmationWords(p *Plan, w *Words) {
	w.Provisional = true
	w.Guide = append(w.Guide, Topic{"confirmation", fmt.Sprintf("In round %d the hosts release a tag for each unit of cap: "+
		"a real one for each match, and filler that looks the same. A match needs the tags of both its ends, so both "+
		"must have listed each other. A listing that is not returned gives no match, and may take up a place.", p.Rounds-1)})
	w.Phases[Confirm] = PhaseWords{Task: "confirmation", Aside: true, About: "Each host releases as many tags as its " +
		"vertices' caps add up to: one for each match, and filler that looks the same. A match stands only if the tags " +
		"of both its ends are here. Only their hosts can recognise them."}
	w.Kinds[Tag] = KindWords{About: "confirms one end of a match, or is filler", Says: "confirms a match, or is filler",
		Role: OfHost, Bytes: 8}
	w.Reasons[Matched] = "both ends stayed active, and confirmed"
	w.Reasons[Claimed] = "both ends stayed active; still to be confirmed"
	w.Reasons[Unconfirmed] = "{by} gave no tag: it did not list this edge in the same way"
}
