package protocol

import (
	"math"
	"strconv"

	"github.com/billboard/billboard/pkg/randomizer"
)

// Worded is a [Rules] that explains itself to `transcript show` and the viewer.
type Worded interface {
	// Words must follow from the [Setup] alone.
	Words() Words
}

// Words say what a run's transcript means. Whatever they leave out is shown without an explanation.
type Words struct {
	// About says in a sentence or two how the protocol works, and Guide goes through it part by part.
	About string
	Guide []Topic
	// Settings says what each setting does.
	Settings map[string]string
	Phases   map[Phase]PhaseWords
	Kinds    map[Kind]KindWords
	// Dwindles says that every vertex is active until a release [Stops] or [Finishes] it.
	Dwindles bool
	// Silent is a sentence on a vertex for which no release stands at the end.
	Silent string

	// The rest are for a [Narrator].

	// Reasons says why an edge had an outcome. {by} and {round} stand for the fate's, and {vertex} for that round's own.
	// An outcome that is left out is explained by the [KindWords.Deed] of By's last release.
	Reasons map[Outcome]string
	// Provisional says that no match stands until the last round.
	Provisional bool
	// Count is set if each vertex compares a count of its edges with a threshold.
	Count *CountWords
}

// A Topic is a heading of a word or two, and a short paragraph.
type Topic struct{ Name, Text string }

// PhaseWords describe the rounds of one phase.
type PhaseWords struct {
	// Clock is what the schedule's step counts, such as "level", and Task what the round is for. They make its title.
	Clock, Task string
	// Progress, if set, adds to a title how far the run has come after a round.
	Progress func(round int) string
	// About says what happens in a round. {step} and {vertex} stand for those of its schedule.
	About string
	// Aside marks a round that prepares or winds up the run, in which no vertex decides anything.
	Aside bool
	// Replaces says that no release of an earlier round stands after this one.
	Replaces bool
}

// KindWords describe the releases of one kind.
type KindWords struct {
	// About says what any such release means.
	About string
	// Says follows a vertex's name to say what one release means, as in "has about {value} neighbours".
	// Special replaces it for some values.
	Says    string
	Special map[int64]string
	// Deed does the same in the story of an edge, as in "raised its flag in round {round}". The default is Says.
	Deed string
	Role Role
	// Bytes, if above 0, shows each so many bytes of the releases as one value, in hex. See [AppendPayload].
	Bytes int
}

// A Role is the part that a kind of release plays in a run.
type Role uint8

// The roles. The zero Role is that of a release which says something about its vertex.
const (
	Stops     Role = iota + 1 // the vertex takes no further part, because of its noise or its host
	Finishes                  // the vertex has had its turn
	Estimates                 // the value is the latest figure for the whole graph
	OfHost                    // it speaks for a whole host, under that host's first vertex
)

// CountWords describe what a vertex compares with its threshold: its matches, and perhaps its lost offers.
type CountWords struct {
	What      string
	Threshold func(v uint32) int64
	// LostFor is the number of rounds in which a lost offer counts.
	LostFor int
}

// A Narrator is a [Matcher] that can tell why each edge was matched, or was not.
type Narrator interface {
	// Narrate returns stories that follow the run as it goes on. Secrets can be given once their keys are recorded.
	Narrate(secrets ...randomizer.Secret) (Stories, error)
}

// Stories tell what became of edges, as a [Decoder] does.
type Stories interface {
	// Knows reports whether the secrets cover every edge of v.
	Knows(v uint32) bool
	// Explain returns an edge's fates so far, the latest last. The weight is NaN if there is none.
	Explain(u, v uint32, weight float64) []Fate
}

// Narrate returns the board's [Decoder].
func (b *Board) Narrate(secrets ...randomizer.Secret) (Stories, error) {
	return NewDecoder(b, secrets...)
}

// Words explain the board's protocol.
func (b *Board) Words() Words {
	words := StandardWords(b.Plan().Settings())
	words.Dwindles, words.Silent = true, "It stayed active to the end."
	words.Count = &CountWords{What: "matches so far", Threshold: b.Plan().ThresholdOf}
	b.plan.definition.words(b.plan, &words)
	return words
}

// StandardWords explain the settings, phases and kinds of billboard's own matching protocols.
// A protocol that uses them in the same way may start from these, and change them.
func StandardWords(settings Settings) Words {
	return Words{
		Settings: standardSettings(),
		Kinds:    standardKinds(settings),
		Phases: map[Phase]PhaseWords{
			Flags: {Clock: "iteration", Task: "flags", About: "Each active vertex checks its matches so far with noise, " +
				"and raises a flag and stops if they reach the threshold."},
			Turn: {Clock: "turn", Task: "index", About: "It is the turn of {vertex}. If still active, it releases an " +
				"index, and is matched to its active later neighbours of that level or more."},
			Keys: {Task: "keys", Aside: true, About: "Each host releases a fresh public key, and signs it. Each two " +
				"hosts then work out secret coins for their pairs of vertices. No edge counts yet."},
		},
		Reasons: map[Outcome]string{
			Pending:  "its round has not been played",
			Excluded: "{by} has a cap of 0",
			Never:    "its coin picks no round",
		},
	}
}

func standardSettings() map[string]string {
	return map[string]string{
		"b":           "the cap on each vertex's matches",
		"beta":        "the chance β that a guarantee fails",
		"eta":         "each level down holds 1 + η times as many pairs",
		"calibration": "how the noise and margins were chosen",
		"threshold":   "the count that would bring a stop if there were no noise",
		"top_level":   "the highest level that a pair can have",
		"benchmark":   "the smaller cap whose optimum the size is compared with",
		"arboricity":  "a public bound on the number of forests that cover the edges",
		"left":        "the number of vertices on the left side",
		"left_share":  "the left side's share of ε",
		"b_left":      "the cap on the left side",
		"b_right":     "the cap on the right side",
		"weight_low":  "the least that a weight can be",
		"weight_high": "the most that a weight can be",
		"low_is_best": "weights are ranks or costs",
		"alpha":       "how strongly a worse weight delays an edge",
	}
}

func standardKinds(settings Settings) map[Kind]KindWords {
	indices := map[int64]string{0: "takes all of its candidates"}
	if top, err := settings.Int("top_level"); err == nil {
		indices[top+1] = "takes none of its candidates"
	}
	return map[Kind]KindWords{
		Flag: {About: "a vertex's noisy count reached the threshold, so it stops", Role: Stops,
			Says: "has stopped, and keeps its earlier matches", Deed: "raised its flag in round {round}"},
		Index: {About: "a vertex takes its candidates of this level or more",
			Says: "takes its candidates of level {value} or more", Special: indices},
		Dropped: {About: "a vertex stops because its host missed a round", Role: Stops,
			Says: "has stopped, because its host missed the round", Deed: "dropped out in round {round}"},
		Rank: {About: "a vertex's position in the published order", Says: "has position {value} in the order"},
		Estimate: {About: "a noisy size of a matching at the benchmark's cap", Role: Estimates,
			Says: "a matching at the benchmark's cap can have about {value} edges"},
		Key: {About: "a host's public key, from which the secret coins follow", Says: "its host's public key",
			Role: OfHost, Bytes: len(randomizer.PublicKey{})},
	}
}

// percent writes a share to three digits.
func percent(share float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(100*share, 'g', 3, 64), 64) // a number was just written
	return strconv.FormatFloat(rounded, 'f', -1, 64) + "%"
}

// forGood is more rounds than any run has.
const forGood = math.MaxInt32
