package protocol

func parallelWords(_ *Plan, w *Words) {
	w.About = "In each iteration public coins split the vertices into proposers and receivers, and give every pair a " +
		"level. Each vertex releases an index, the lowest level that it takes, and a pair that both ends take is matched."
	w.Settings["iterations"] = "how often vertices propose and receive"
	w.Phases[Proposers] = PhaseWords{Clock: "iteration", Task: "proposers",
		About: "Each proposer releases an index, and so proposes to its unmatched receivers of that level or more."}
	w.Phases[Receivers] = PhaseWords{Clock: "iteration", Task: "receivers",
		About: "Each receiver releases an index, and so accepts the proposals of that level or more under a second coin."}
	w.Reasons[Matched], w.Reasons[SameRole] = "both ends' indices reach it", "both ends drew the same role"
}
