package protocol

import "fmt"

func picksWords(p *Plan, w *Words) {
	own := p.secret.(*picksPlan)
	w.About = "A coin that only its two ends know offers each pair in one round. Each vertex picks the offers that it " +
		"keeps, by secret tags, and a match is a pick that is returned. Noise decides when a vertex stops."
	w.Guide, w.Count = picksGuide(own), nil
	w.Settings["iterations"] = "the number of rounds of picks"
	w.Settings["turns"] = "whether a host reads the round's earlier posts before it makes its own"
	w.Settings["discover"] = "whether hosts first learn which listings are returned"
	w.Settings["degree"] = "a public guess at the degree of the busier vertices, which spaces the rounds"

	picking := PhaseWords{Task: "picks", About: "The pairs whose secret coins choose this round are offered to their " +
		"active ends. Each vertex picks them all and goes on, or picks some of them at random and stops. Its host posts " +
		"a flag if it stopped, and a tag for each pick among filler. Two vertices that picked each other are matched."}
	if p.Turns {
		picking.About += " Hosts post in turn, and leave out the offers that an earlier post has turned down."
	}
	picking.Progress = func(round int) string { return fmt.Sprintf("%d of %d", round-own.first+1, p.Iterations) }
	w.Phases[Picking] = picking
	w.Phases[Discovery] = PhaseWords{Task: "discovery", Aside: true, About: "Each host that has lists posts them as " +
		"sealed blocks, among filler. A block can be read only by the host of the vertex that it lists."}

	w.Kinds[Flag] = KindWords{About: "a vertex has made its last picks", Role: Stops,
		Says: "has stopped picking, and keeps the matches that it has", Deed: "had stopped in round {round}"}
	w.Kinds[Dropped] = KindWords{About: "a vertex takes no part, because its host gave no key", Role: Stops,
		Says: "takes no part, because its host gave no key", Deed: "takes no part: its host gave no key"}
	w.Kinds[Pick] = KindWords{About: "a secret tag for an offer that a vertex keeps, or filler that looks the same",
		Says: "a pick, or filler", Role: OfHost, Bytes: 8}
	w.Kinds[Block] = KindWords{About: "a listing that only the listed vertex's host can read, or filler that looks the same",
		Says: "a sealed listing, or filler", Role: OfHost, Bytes: 16}

	w.Silent = "It never stopped, so it picked every offer that it got."
	w.Reasons[Matched] = "each picked the other"
	w.Reasons[Never] = "its secret coin chose no round"
	w.Reasons[Unlisted] = "{by} did not list the other"
	w.Reasons[Missed] = "the host of {by} missed round {round}"
	w.Reasons[Lost] = "{by} did not pick it: it stopped in this round, or does not list the other"
	if p.Discover {
		w.Reasons[Lost] = "{by} stopped in this round, and did not pick it"
	}
}

func picksGuide(p *picksPlan) []Topic {
	discovery := Topic{"discovery", "This run has none. A listing that is not returned gives no match, and takes up a " +
		"place for one round."}
	if p.Discover {
		discovery.Text = "In round 1 the hosts learn which listings are returned, and only those pairs can be offered. " +
			"So whoever you list can find out that you did. A host that misses this round gets no matches, unless it is open."
	}
	ladder := p.ladder()
	guide := []Topic{keysTopic, discovery, {"picks", fmt.Sprintf("In rounds %d to %d each pair is offered once, in the "+
		"round that its coin chooses; %s never are, which helps to hide whether a pair is there. A vertex never holds "+
		"more matches and picks than its cap. A pick that is not returned frees its place.",
		p.first, p.Rounds-1, percent(1-ladder[len(ladder)-1]))}}
	if p.Turns {
		guide = append(guide, Topic{"turns", "Each post is published as it comes. A host that posts later in a round " +
			"already knows which offers the earlier ones turned down, and spends no place on those."})
	}
	guide = append(guide, Topic{"missed rounds", "A host that misses a round of picks loses that round's offers, and " +
		"keeps its other matches. It may come back in any later round."})
	if !p.Weights.IsZero() {
		guide = append(guide, Topic{"weights", fmt.Sprintf("They run from %v to %v, and %s is best. A better pair tends to "+
			"be offered earlier, so that it fills the caps first. The range is public, and no pair's weight is.",
			p.Weights.Low, p.Weights.High, map[bool]string{false: "high", true: "low"}[p.Weights.LowIsBest])})
	}
	return guide
}
