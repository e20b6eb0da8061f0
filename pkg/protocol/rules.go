package protocol

import (
	"errors"
	"fmt"
	"slices"
)

var errDone = errors.New("every round has been played")

// Check reports whether some of the open round's releases, such as one host's, obey the rules.
// They must ascend by vertex, which also rules out repeats.
func (b *Board) Check(releases []Release) error {
	if b.Done() {
		return errDone
	}
	if len(releases) == 0 {
		return nil
	}
	previous := int64(-1)
	for group := range groups(releases) {
		release := group[0]
		if int64(release.Vertex) <= previous {
			return fmt.Errorf("vertex %d releases twice or out of order in round %d", release.Vertex, b.open.Round)
		}
		if rule := b.ruleBrokenBy(group); rule != "" {
			return fmt.Errorf("vertex %d may not release %v %d in round %d: %s", release.Vertex, release.Kind, release.R, b.open.Round, rule)
		}
		previous = int64(release.Vertex)
	}
	return nil
}

// CheckAnswer is Check for the whole answer of the host with these vertices, which must also hold all that it owes.
func (b *Board) CheckAnswer(own []uint32, releases []Release) error {
	if err := b.Check(releases); err != nil {
		return err
	}
	if b.sealed != nil && len(own) > 0 {
		if kind, owed := b.sealed.wordsOwed(own[0]); owed > 0 && len(releases) == 0 {
			return fmt.Errorf("it is empty, but its host owes %d releases of kind %v in round %d", owed, kind, b.open.Round)
		}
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

// MaxAnswerSize bounds the bytes that the releases of the host with these vertices take in a transcript.
func (b *Board) MaxAnswerSize(own []uint32) int64 {
	const framing, perRelease, perWord = 18, 9, 8
	size := int64(framing + perRelease*len(own))
	if b.sealed != nil && len(own) > 0 {
		words := int64(keyWords)
		if !b.plan.NoConfirm {
			words = max(words, b.sealed.hosts[b.sealed.place(own[0])].quota)
		}
		size = max(size, framing+perRelease+perWord*words)
	}
	return size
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
	case release.Kind.ofHost() && b.sealed != nil:
		return b.sealed.ruleBrokenBy(group)
	case !b.Active(release.Vertex):
		return "it is no longer active"
	}
	switch release.Kind {
	case Flag, Dropped:
		if release.Kind == Flag && b.open.Phase != Offers && b.open.Phase != Flags {
			return "this round takes no flags"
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
		return "this protocol has no such release"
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
