package inspect

import (
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
)

// Round is one round in full.
type Round struct {
	Round    int    `json:"round"`
	Phase    string `json:"phase"`
	Step     int64  `json:"step"`
	Schedule string `json:"schedule"`
	About    string `json:"about"`
	// ActiveBefore and Active are given where vertices stop one by one.
	ActiveBefore *int           `json:"active_before,omitempty"`
	Active       *int           `json:"active,omitempty"`
	Answers      Paged[Answer]  `json:"answers"`
	Releases     Paged[Release] `json:"releases"`
	// Unlisted counts the releases that a brief page leaves out.
	Unlisted []KindTotal `json:"unlisted,omitempty"`
	// Records and Root are those of the first checkpoint that covers the round.
	Records int64  `json:"records"`
	Root    string `json:"root"`
	// PreviousRelease and NextRelease are the nearest other rounds that released something.
	PreviousRelease *int          `json:"previous_release,omitempty"`
	NextRelease     *int          `json:"next_release,omitempty"`
	PrivateSide     *PrivateRound `json:"private_side,omitempty"`

	members members
}

// Release is a release with its labels looked up.
type Release struct {
	Round int `json:"round"`
	// Vertex is the label, or empty where the release concerns no vertex.
	Vertex string `json:"vertex,omitempty"`
	Host   string `json:"host,omitempty"`
	Kind   string `json:"kind"`
	// R is a number, or its digits if it is too large for JSON. Bytes, such as a key or a tag, have Hex instead.
	R       any    `json:"r,omitempty"`
	Hex     string `json:"hex,omitempty"`
	Meaning string `json:"meaning"`
}

// Round describes a round. The page applies to each of its lists.
func (r *Run) Round(number int, page Page) (*Round, error) {
	if number < 0 || number >= len(r.rounds) {
		return nil, r.errNoRound(number)
	}
	stored, releases := r.rounds[number], r.releasesIn(number, number)
	start := stored.end - len(releases)
	var unlisted []KindTotal
	if page.Brief && !stored.pinned {
		unlisted = slices.DeleteFunc(r.kindTotals(releases), func(total KindTotal) bool { return !total.ByHost })
	}
	if len(unlisted) > 0 {
		releases = slices.DeleteFunc(slices.Clone(releases), func(release protocol.Release) bool { return r.byHost(release.Kind) })
	}
	round := &Round{
		members: membersOf(r.header),

		Round: number, Phase: string(stored.Phase), Step: stored.Step,
		Schedule: r.title(stored.Schedule, stored.Schedule), About: r.scheduleMeaning(stored.Schedule),
		Answers:  paged(r.answers(number), page, same),
		Releases: paged(releases, page, func(release protocol.Release) Release { return r.release(number, release) }),
		Records:  stored.size, Root: stored.root.String(), Unlisted: unlisted,
	}
	if r.words.Dwindles {
		round.ActiveBefore, round.Active = new(r.header.Vertices), new(stored.active)
		if number > 0 {
			*round.ActiveBefore = r.rounds[number-1].active
		}
	}
	if start > 0 {
		round.PreviousRelease = new(r.roundOf(start - 1))
	}
	if stored.end < len(r.releases) {
		round.NextRelease = new(r.roundOf(stored.end))
	}
	if r.private != nil {
		round.PrivateSide = r.private.round(number, page)
	}
	return round, nil
}

func (r *Run) errNoRound(number int) error {
	if len(r.rounds) == 0 {
		return fmt.Errorf("there is no round %d: the transcript holds no round", number)
	}
	return fmt.Errorf("there is no round %d: the transcript holds rounds 0 to %s", number, cli.Count(len(r.rounds)-1))
}

func (r *Run) release(round int, release protocol.Release) Release {
	described := Release{
		Round: round, Host: r.hostOf(release.Vertex), Kind: r.header.KindName(release.Kind), Meaning: r.releaseMeaning(release),
	}
	if !r.byHost(release.Kind) {
		described.Vertex = r.label(release.Vertex)
	}
	if r.kinds[release.Kind].Bytes > 0 {
		described.Hex = hex.EncodeToString(r.bytesOf(release))
	} else {
		described.R = exact(release.R)
	}
	return described
}
