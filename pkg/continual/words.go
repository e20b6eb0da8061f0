package continual

import "github.com/billboard/billboard/pkg/protocol"

// Words explain the billboard.
func (b *Board) Words() protocol.Words {
	w := protocol.StandardWords(b.Spec().Settings)
	w.Settings["slots"] = "the length of the stream, a public clock"
	w.Settings["growth"] = "the share by which the optimum grows between releases"
	w.Settings["max_releases"] = "the most estimates that the budget pays for"
	for phase, words := range w.Phases {
		words.Clock = "slot"
		w.Phases[phase] = words
	}
	b.plan.mechanism.words(&w)
	return w
}

func (online) words(w *protocol.Words) {
	w.About = "Edges arrive one to a slot, and are matched unless an end has stopped. A vertex raises a flag and stops " +
		"once its noisy count of matches nears the cap. Only slots with a flag have a round."
	w.Dwindles = true
}

func (lazy) words(w *protocol.Words) {
	w.About = "Edges arrive one to a slot. Whenever a noisy estimate of the optimum has grown enough, the curator runs " +
		"rising on the graph so far and publishes the result. Only those slots have a round."
	w.Phases[solutionPhase] = protocol.PhaseWords{Clock: "slot", Replaces: true, About: "The noisy optimum has passed a " +
		"milestone, so a new matching of the graph up to slot {step} replaces the last. A vertex that is not listed " +
		"takes all of its candidates."}
	w.Silent = "The latest solution does not list it, so it takes all of its candidates."
}

func (adjacency) words(w *protocol.Words) {
	w.About = "Vertices arrive with their edges, one to a slot. Each releases an index: the lowest level down to which " +
		"it takes its later neighbours. One that nears the cap raises a flag and stops."
	w.Settings["order"] = "where the order of arrival is published"
	w.Phases[orderPhase] = protocol.PhaseWords{Task: "order",
		About: "The curator publishes each vertex's position in the order, counted from 0."}
	index := w.Kinds[protocol.Index]
	index.Role = protocol.Finishes
	w.Kinds[protocol.Index], w.Dwindles = index, true
}

func (marking) words(w *protocol.Words) {
	w.About = "Edges arrive one to a slot, and each vertex marks its first b. An edge that both ends mark is matched. " +
		"The billboard carries only a noisy estimate of the optimum, each time that it has grown enough."
	w.Phases[estimatePhase] = protocol.PhaseWords{Clock: "slot",
		About: "The noisy optimum of the graph up to slot {step} has passed a milestone."}
}
