package central

import "github.com/billboard/billboard/pkg/protocol"

// words returns what the three mechanisms share.
func (r *record) words() protocol.Words {
	w := protocol.StandardWords(r.spec.Settings)
	w.Settings["privacy"] = "what is hidden: one edge, or all the edges of one vertex"
	w.Phases[phaseBounds] = protocol.PhaseWords{Task: "bounds",
		About: "The curator publishes the noisy figures, and the bounds that follow, that vertices need before they decode."}
	w.Kinds[protocol.Arboricity] = protocol.KindWords{About: "a noisy bound on the graph's arboricity",
		Says: "the arboricity is probably at most {value}"}
	w.Kinds[protocol.Cap] = protocol.KindWords{About: "the most matches that a vertex may have",
		Says: "no vertex may have more than {value} matches"}
	return w
}

// Words explain the billboard.
func (b *MarkingBoard) Words() protocol.Words {
	w := b.words()
	w.About = "The curator publishes a cap b and coins that rank every pair. Each vertex marks its first b edges and " +
		"tells its neighbours, away from the billboard. An edge that both ends mark is matched."
	if b.params.Calibration == protocol.Paper {
		w.About = "The curator publishes a cap Λ. Each vertex marks its first Λ edges, by label, and tells its " +
			"neighbours, away from the billboard. The curator then runs sequential on the edges that both ends mark."
	}
	flags := w.Phases[protocol.Flags]
	flags.Clock = "turn"
	w.Phases[protocol.Flags] = flags
	return w
}

// Words explain the billboard.
func (b *CoverBoard) Words() protocol.Words {
	w := b.words()
	w.About = "The curator publishes an order of the vertices. From it, the two ends of each edge work out which of them " +
		"covers the edge."
	if b.params.Calibration == protocol.Paper {
		w.About = "The curator publishes a cap Λ and an order of the vertices. An end of degree above Λ covers an edge, " +
			"or else the earlier end."
	}
	w.Phases[phaseOrder] = protocol.PhaseWords{Task: "order",
		About: "The curator publishes each vertex's position in the order, counted from 0."}
	return w
}

// Words explain the billboard.
func (b *AllocationBoard) Words() protocol.Words {
	const decoding = " The billboard shows only what items do, from which each bidder works out its own item."
	w := protocol.Words{
		About: "Bidders come in a public order, and each takes the cheapest open item on its list." + decoding,
		Settings: map[string]string{
			"beta":            "the chance β that a guarantee fails",
			"supply":          "the most bidders that an item can take",
			"threshold":       "the count that would bring a stop if there were no noise",
			"bidders":         "the number of bidders",
			"items":           "the number of items",
			"passes":          "how often the auction goes through the bidders",
			"price_step":      "the takers after which a price would rise without noise",
			"items_from_data": "the items were picked from the private lists",
		},
		Phases: map[protocol.Phase]protocol.PhaseWords{
			phasePosition: {Clock: "position", About: "The bidder at position {step} has chosen. Then every open item checks " +
				"its takers with noise, so an item that closes or raises its price here need not be that bidder's."},
			phasePass: {Clock: "pass", About: "Every bidder without an item bids on its cheapest. Each item counts its bids " +
				"with noise, newest first, and if they near its supply it turns out the older ones and raises its price."},
		},
		Kinds: map[protocol.Kind]protocol.KindWords{
			protocol.Closed: {About: "an item takes no more bidders", Says: "takes no more bidders"},
			protocol.Price:  {About: "an item's price rises", Says: "costs {value}"},
			protocol.Evict: {About: "an item turns out its older bids, and its price rises",
				Says: "turns out its bids older than stamp {value}"},
		},
	}
	if b.spec.Settings.Get("passes") != "" {
		w.About = "In each pass, every bidder without an item bids on the cheapest on its list, and an item with too " +
			"many bids turns out the older ones." + decoding
	}
	return w
}
