package protocol

// A Reporter is a [Local] with a public result. Every command that sees the end of a run prints it.
type Reporter interface {
	// Report returns the figures about a vertex or, for [NoVertex], about the whole graph, once the run is done.
	// It leaves out any that is not known, as after a host was dropped.
	Report(v uint32) []Figure
}

// A Figure is a number with a name, such as "triangles". The name is its key in JSON and its column in CSV.
type Figure struct {
	Name  string
	Value float64
}
