package protocol

func risingWords(_ *Plan, w *Words) {
	w.About = "Public coins give every pair of vertices a level. Round by round, from the top level down, each vertex " +
		"is offered its edges of that level, and raises a flag and stops once its noisy count of offers nears the cap."
	w.Settings["overflow"] = "the chance that any one vertex passes its cap"
	w.Phases[Offers] = PhaseWords{Clock: "level", About: "Each active vertex adds its active neighbours of level {step} " +
		"to its offers, and checks the count with noise. If the noisy count reaches the threshold, it raises a flag " +
		"and this round's offers are lost. The other offers become matches."}
	flag := w.Kinds[Flag]
	flag.Says = "has stopped, and keeps its matches above level {value}"
	w.Kinds[Flag] = flag
	w.Silent = "It never raised its flag, so it takes every neighbour that takes it."
	w.Reasons[Matched] = "both ends outlasted the round"
	w.Count.What, w.Count.LostFor = "offers so far", forGood
}
