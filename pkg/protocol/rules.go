package protocol

import (
	"errors"
	"fmt"
	"slices"
)

var errDone = errors.New("every round has been played")

const noSuchRelease = "this protocol has no such release"

// Check reports whether some of the open round's releases, such as one host's, obey the rules.
// They must ascend by vertex, which also rules out repeats.
func (b *Board) Check(releases []Release) error {
	if b.Done() {
		return errDone
	}
	if len(releases) == 0 {
		return nil
	}
	previous := Release{Vertex: NoVertex}
	for group := range groups(releases) {
		release := group[0]
		// A host's first vertex may flag before it carries the host's words.
		follows := release.Vertex > previous.Vertex || release.Vertex == previous.Vertex && previous.Kind == Flag && release.Kind.IsWords()
		if !follows && previous.Vertex != NoVertex {
			return fmt.Errorf("vertex %d releases twice or out of order in round %d", release.Vertex, b.open.Round)
		}
		if rule := b.ruleBrokenBy(group); rule != "" {
			return fmt.Errorf("vertex %d may not release %v %d in round %d: %s", release.Vertex, release.Kind, release.R, b.open.Round, rule)
		}
		previous = release
	}
	return nil
}

// CheckAnswer is Check for the whole answer of the host with these vertices, which must also hold all that it owes.
func (b *Board) CheckAnswer(own []uint32, releases []Release) error {
	if err := b.Check(releases); err != nil || len(own) == 0 {
		return err
	}
	kind, words := b.public.wordsOwed(own[0])
	if words > 0 && !slices.ContainsFunc(releases, func(r Release) bool { return r.Kind == kind }) {
		return fmt.Errorf("its host owes %d releases of kind %v in round %d, and it has none", words, kind, b.open.Round)
	}
	indices := 0
	for _, release := range releases {
		if release.Kind == Index {
			indices++
		}
	}
	if owed := countCommon(own, b.Owing()); indices != owed {
		return fmt.Errorf("it has %d indices, but its vertices owe %d in round %d", indices, owed, b.open.Round)
	}
	return nil
}

const bytesPerWord = 8

// plainAnswerSize bounds the bytes of an answer with one release for each vertex.
func plainAnswerSize(own []uint32) int64 {
	const framing, perRelease = 18, 9
	return int64(framing + perRelease*len(own))
}

// MaxAnswerSize bounds the bytes that the releases of the host with these vertices take in a transcript.
func (b *Board) MaxAnswerSize(own []uint32) int64 {
	if len(own) == 0 {
		return plainAnswerSize(own)
	}
	return b.public.maxAnswerSize(own)
}

// countCommon counts what two ascending lists share, in the time of the shorter.
func countCommon(a, b []uint32) (common int) {
	if len(a) > len(b) {
		a, b = b, a
	}
	for _, v := range a {
		at, found := slices.BinarySearch(b, v)
		if b = b[at:]; found {
			common++
		}
	}
	return common
}

func (b *Board) ruleBrokenBy(group []Release) string {
	release := group[0]
	switch {
	case int(release.Vertex) >= b.plan.Vertices:
		return "it is not on the roster"
	case release.Kind.IsWords():
		return b.public.wordsRule(group)
	case !b.Active(release.Vertex):
		return "it is no longer active"
	}
	switch release.Kind {
	case Flag, Dropped:
		if release.Kind == Flag && b.open.Phase != b.plan.definition.flagsIn {
			return "this round takes no flags"
		}
		if release.Kind == Dropped && b.Traits(b.open.Round).Missable {
			return "a host that misses this round is not dropped"
		}
		if release.R != b.public.flagValue() {
			return fmt.Sprintf("its value must be %d", b.public.flagValue())
		}
	case Index:
		if _, owes := slices.BinarySearch(b.public.owing(), release.Vertex); !owes {
			return "it is not its turn"
		}
		if release.R < 0 || release.R > b.plan.none() {
			return fmt.Sprintf("an index lies from 0 to %d", b.plan.none())
		}
	default:
		return noSuchRelease
	}
	return ""
}

func firstSilent(owing []uint32, releases []Release) (v uint32, found bool) {
	for _, v := range owing {
		for len(releases) > 0 && releases[0].Vertex < v {
			releases = releases[1:]
		}
		if len(releases) == 0 || releases[0].Vertex != v {
			return v, true
		}
	}
	return 0, false
}
