package inspect

import (
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/protocol"
)

// A name that is missing from these tables is shown without an explanation.

var mechanisms = map[string]string{
	protocol.Rising: "Public coins give every pair of vertices a level. Round by round, from the top level down, each vertex " +
		"is offered its edges of that level, and raises a flag and stops once its noisy count of offers nears the cap.",
	protocol.Sequential: "Public coins give every pair of vertices a level. Vertices take turns in a public order, and each " +
		"releases an index: the lowest level down to which it takes its later neighbours. One that nears the cap raises a flag and stops.",
	protocol.Parallel: "In each iteration public coins split the vertices into proposers and receivers, and give every pair a level. " +
		"Each vertex releases an index, the lowest level that it takes, and a pair that both ends take is matched.",
	protocol.Sealed: "A coin that only its two ends know gives each edge a round. Round by round, each vertex counts its matches and " +
		"its new offers, adds noise, and raises a flag and stops if that would pass its cap.",
	central.Marking: "The curator publishes a cap b and coins that rank every pair. Each vertex marks its first b edges and tells " +
		"its neighbours, away from the billboard. An edge that both ends mark is matched.",
	central.Cover: "The curator publishes an order of the vertices. From it, the two ends of each edge work out which of them covers the edge.",
	central.Allocation: "Bidders come in a public order, and each takes the cheapest open item on its list. The billboard shows only " +
		"what items do, from which each bidder works out its own item.",
	continual.Online: "Edges arrive one to a slot, and are matched unless an end has stopped. A vertex raises a flag and stops once " +
		"its noisy count of matches nears the cap. Only slots with a flag have a round.",
	continual.Lazy: "Edges arrive one to a slot. Whenever a noisy estimate of the optimum has grown enough, the curator runs rising " +
		"on the graph so far and publishes the result. Only those slots have a round.",
	continual.Adjacency: "Vertices arrive with their edges, one to a slot. Each releases an index: the lowest level down to which it " +
		"takes its later neighbours. One that nears the cap raises a flag and stops.",
	continual.Marking: "Edges arrive one to a slot, and each vertex marks its first b. An edge that both ends mark is matched. " +
		"The billboard carries only a noisy estimate of the optimum, each time that it has grown enough.",
}

var settingMeanings = map[string]string{
	"epsilon":     "the privacy loss ε; smaller is more private",
	"b":           "the cap on each vertex's matches",
	"beta":        "the chance β that a guarantee fails",
	"eta":         "each level down holds 1 + η times as many pairs",
	"calibration": "how the noise and margins were chosen",
	"iterations":  "how often vertices propose and receive",
	"threshold":   "the count that would bring a stop if there were no noise",
	"top_level":   "the highest level that a pair can have",
	"confirm":     "whether a last round confirms that both ends listed each match",
	"overflow":    "the chance that any one vertex passes its cap",
	"left":        "the number of vertices on the left side",
	"left_share":  "the left side's share of ε",
	"b_left":      "the cap on the left side",
	"b_right":     "the cap on the right side",
	"weight_low":  "the least that a weight can be",
	"weight_high": "the most that a weight can be",
	"low_is_best": "weights are ranks or costs",
	"alpha":       "how strongly a worse weight delays an edge",

	"privacy":         "what is hidden: one edge, or all the edges of one vertex",
	"benchmark":       "the smaller cap whose optimum the size is compared with",
	"arboricity":      "a public bound on the number of forests that cover the edges",
	"supply":          "the most bidders that an item can take",
	"bidders":         "the number of bidders",
	"items":           "the number of items",
	"passes":          "how often the auction goes through the bidders",
	"price_step":      "the takers after which a price would rise without noise",
	"items_from_data": "the items were picked from the private lists",
	"slots":           "the length of the stream, a public clock",
	"growth":          "the share by which the optimum grows between releases",
	"max_releases":    "the most estimates that the budget pays for",
	"order":           "where the order of arrival is published",
}

// sealedSettings are those that mean something else in sealed.
var sealedSettings = map[string]string{
	"eta":       "each round, 1 + η times as many edges have arrived",
	"top_level": "the number of rounds in which edges of the best weight arrive",
}

var kindMeanings = map[protocol.Kind]string{
	protocol.Flag:       "a vertex's noisy count reached the threshold, so it stops",
	protocol.Index:      "a vertex takes its candidates of this level or more",
	protocol.Dropped:    "a vertex stops because its host missed a round",
	protocol.Rank:       "a vertex's place in the published order",
	protocol.Closed:     "an item takes no more bidders",
	protocol.Price:      "an item's price rises",
	protocol.Evict:      "an item turns out its older bids, and its price rises",
	protocol.Estimate:   "a noisy size of a matching at the benchmark's cap",
	protocol.Arboricity: "a noisy bound on the graph's arboricity",
	protocol.Cap:        "the most matches that a vertex may have",
	protocol.Key:        "a host's public key, from which the secret coins follow",
	protocol.Tag:        "confirms one end of a match, or is filler",
}

// phaseWords describe a phase. In about, {step} and {vertex} stand for the schedule's.
type phaseWords struct {
	// clock is what the schedule's step counts, if anything.
	clock string
	// task tells apart the rounds of one step.
	task  string
	about string
}

var phases = map[protocol.Phase]phaseWords{
	protocol.Offers: {"level", "", "Each active vertex adds its active neighbours of level {step} to its offers, and checks the count " +
		"with noise. If the noisy count reaches the threshold, it raises a flag and this round's offers are lost. The other offers become matches."},
	protocol.Flags: {"iteration", "flags", "Each active vertex checks its matches so far with noise, and raises a flag and stops if they reach the threshold."},
	protocol.Turn: {"turn", "index", "It is the turn of {vertex}. If still active, it releases an index, and is matched to " +
		"its active later neighbours of that level or more."},
	protocol.Proposers: {"iteration", "proposers", "Each proposer releases an index, and so proposes to its unmatched receivers of that level or more."},
	protocol.Receivers: {"iteration", "receivers", "Each receiver releases an index, and so accepts the proposals of that level or more under a second coin."},
	protocol.Keys: {"", "keys", "Each host releases a fresh public key, and signs it. Each two hosts then work out secret coins for their pairs " +
		"of vertices. No edge counts yet."},
	protocol.Confirm: {"", "confirmation", "Each host releases as many tags as its vertices' caps add up to: one for each match, and filler that " +
		"looks the same. A match stands only if the tags of both its ends are here. Only their hosts can recognise them."},

	"bounds": {"", "bounds", "The curator publishes the noisy figures, and the bounds that follow, that vertices need before they decode."},
	"order":  {"", "order", "The curator publishes each vertex's place in the order, counted from 0."},
	"position": {"position", "", "The bidder at position {step} has chosen. Then every open item checks its takers with noise, " +
		"so an item that closes or raises its price here need not be that bidder's."},
	"pass": {"pass", "", "Every bidder without an item bids on its cheapest. Each item counts its bids with noise, newest first, " +
		"and if they near its supply it turns out the older ones and raises its price."},
	"solution": {"slot", "", "The noisy optimum has passed a milestone, so a new matching of the graph up to slot {step} replaces the last. " +
		"A vertex that is not listed takes all of its candidates."},
	"estimate": {"slot", "", "The noisy optimum of the graph up to slot {step} has passed a milestone."},
}

var sealedOffers = phaseWords{"", "offers", "The edges whose secret coins pick this round are offered to their active ends. Each active " +
	"vertex adds noise to its matches plus these offers. If that is above its cap, it raises a flag and the offers are lost. " +
	"The other offers become matches."}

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
}

// about says how a mechanism works, where some settings change that.
func about(spec protocol.Spec) string {
	paper := spec.Settings.Get("calibration") == "paper"
	switch {
	case spec.Protocol == central.Allocation && spec.Settings.Get("passes") != "":
		return "In each pass, every bidder without an item bids on the cheapest on its list, and an item with too many bids turns " +
			"out the older ones. The billboard shows only what items do, from which each bidder works out its own item."
	case spec.Protocol == central.Marking && paper:
		return "The curator publishes a cap Λ. Each vertex marks its first Λ edges, by label, and tells its neighbours, away from " +
			"the billboard. The curator then runs sequential on the edges that both ends mark."
	case spec.Protocol == central.Cover && paper:
		return "The curator publishes a cap Λ and an order of the vertices. An end of degree above Λ covers an edge, or else the earlier end."
	}
	return mechanisms[spec.Protocol]
}
