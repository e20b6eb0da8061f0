package protocol

func sequentialWords(_ *Plan, w *Words) {
	w.About = "Public coins give every pair of vertices a level. Vertices take turns in a public order, and each " +
		"releases an index: the lowest level down to which it takes its later neighbours. One that nears the cap " +
		"raises a flag and stops."
	flags, index := w.Phases[Flags], w.Kinds[Index]
	flags.Clock, index.Role = "turn", Finishes
	w.Phases[Flags], w.Kinds[Index] = flags, index
	w.Reasons[Matched] = "the index of {vertex} reaches it"
}
