package cases

import (
	"errors"
	"slices"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// An upset is a way in which a round departs from the plainest one, where the end posts first, its post and
// its partner's are recorded, and no neighbour flags.
type upset uint

const (
	missed     upset = 1 << iota // the end makes no post
	lost                         // its post is not recorded
	withheld                     // it is not shown its partner's key or post
	flags                        // a neighbour flags
	earlyPosts                   // a neighbour posts before it, in turns
	bothTags                     // a neighbour that it did not pick posts both of their tags

	forks = withheld | flags | lost
)

var errPickedTwice = errors.New("an edge was picked in two rounds, or with no listing")

// A trace is what came of a visit. Rounds of picks are counted from 1.
type trace struct {
	// history is all that the observer knows. It decides early and shown, which have a bit for each round in
	// which the end read its partner's post before its own, and at all.
	history      string
	early, shown uint
	// picksIn is the round in which the end picked its partner, and pickedIn that in which it saw the reverse.
	picksIn, pickedIn int
}

// A visit is one run of a picker.
type visit struct {
	*picker
	form       form
	coin       uint64
	otherCoins []uint64
	// branch returns each of 0…last in turn, over the runs.
	branch     func(last int64) int64
	upsetsLeft int

	board *protocol.Board
	host  protocol.Player
	seen  observer
	trace trace
	// forced counts the times that a neighbour has posted both tags.
	forced int
}

// choose is a choice that the observer makes, or sees.
func (v *visit) choose(last int) int {
	choice := int(v.branch(int64(last)))
	v.seen.note(choice)
	return choice
}

func (v *visit) suffers(kind upset) bool {
	if v.kinds&kind == 0 || v.upsetsLeft == 0 || v.choose(1) == 0 {
		return false
	}
	v.upsetsLeft--
	return true
}

func (v *visit) play(noise randomizer.Noise) (_ trace, err error) {
	if v.board, err = protocol.Open(v.setup); err != nil {
		return trace{}, err
	}
	keys := &riggedKeys{Agreement: hostAgreements()[v.self], oneFiller: v.fault == repeatedFiller}
	var list []uint32
	var weights []float64
	for i, other := range v.others {
		keys.rig(coinOf(v.pairs[other], v.self, other), v.otherCoins[i])
		list, weights = append(list, other), append(weights, v.plan.Weights.High)
	}
	for _, partner := range v.partners() {
		keys.rig(coinOf(v.pairs[partner], v.self, partner), v.faultyCoin())
	}
	if v.form.listed {
		list, weights = append(list, v.partner), append(weights, v.form.weight)
	}
	v.host, err = v.board.Join(protocol.Lists{
		Vertices:   []uint32{v.self},
		Neighbours: func(uint32) []uint32 { return list },
		Weights:    func(uint32) []float64 { return weights },
		Unpaced:    !v.plan.Discover, // without discovery, pacing only derives keys sooner
	}, audit.Keyring{OneStream: audit.OneStream{Noise: noise}, Keys: keys})
	if err == nil {
		_, err = audit.Play(v.board, v.round)
	}
	v.trace.history = string(v.seen.history)
	return v.trace, err
}

func (v *visit) round() ([]protocol.Release, error) {
	switch v.board.Schedule().Phase {
	case protocol.Keys:
		return v.keysRound()
	case protocol.Discovery:
		return v.discoveryRound()
	}
	return v.picksRound()
}

func (v *visit) keysRound() ([]protocol.Release, error) {
	releases, err := v.host.Step()
	releases = slices.Clone(releases)
	for host := range uint32(sealedVertices) {
		if key := hostAgreements()[host].Public(); host == v.partner && v.suffers(withheld) {
			releases = append(releases, v.board.Drop([]uint32{host})...)
		} else if host != v.self {
			releases = protocol.AppendPayload(releases, host, protocol.Key, key[:])
		}
	}
	return protocol.Merge(releases), err
}

// step returns the end's checked post, or none if it misses the round.
func (v *visit) step() ([]protocol.Release, error) {
	if v.suffers(missed) {
		return nil, nil
	}
	post, err := v.host.Step()
	if err != nil {
		return nil, err
	}
	return post, v.board.CheckAnswer([]uint32{v.self}, post)
}

func (v *visit) discoveryRound() ([]protocol.Release, error) {
	own, err := v.step()
	var readable []uint64
	for _, other := range v.others {
		for pair := range slices.Chunk(own, 2) {
			words := pairOfWords{uint64(pair[0].R), uint64(pair[1].R)}
			if plain := crypt(v.discovery[other].Decrypt, words); plain[1]<<16 == 0 {
				readable = append(readable, words[:]...)
				v.seen.note(int(plain[0] ^ plain[1]>>32))
			}
		}
	}
	v.seen.read(own, readable)
	if len(own) > 0 && v.suffers(lost) {
		own = nil
	}
	posts := [][]protocol.Release{own}
	for _, other := range v.others {
		posts = append(posts, v.blocksOf(other, 1))
	}
	for _, partner := range v.partners() {
		posts = append(posts, v.blocksOf(partner, v.form.blocks))
	}
	return protocol.Merge(posts...), err
}

// blocksOf returns a neighbour's post in discovery, with so many copies of its listing of the end.
func (v *visit) blocksOf(lister uint32, copies int) (post []protocol.Release) {
	if _, released := v.board.HostKey(lister); !released {
		return nil
	}
	blocks := make([]pairOfWords, v.setup.Hosts[lister].MaxList)
	for i := range blocks[:min(copies, len(blocks))] {
		blocks[i] = crypt(v.discovery[lister].Encrypt, pairOfWords{uint64(lister)<<32 | uint64(v.self), bestCode << 48})
	}
	slices.Reverse(blocks) // the filler is zeros, so this sorts them
	for _, words := range blocks {
		for _, word := range words {
			post = append(post, protocol.Release{Vertex: lister, Kind: protocol.Block, R: int64(word)})
		}
	}
	return post
}

func (v *visit) picksRound() ([]protocol.Release, error) {
	var posts [][]protocol.Release
	var late []uint32
	for _, neighbour := range append([]uint32{v.partner}, v.others...) {
		switch {
		case !v.board.Active(neighbour):
		case v.suffers(earlyPosts):
			posts = append(posts, v.postOf(neighbour, true, false))
			v.board.Post([]uint32{neighbour}, posts[len(posts)-1])
		default:
			late = append(late, neighbour)
		}
	}
	own, err := v.step()
	if err != nil {
		return nil, err
	}
	picked, err := v.observe(own)
	if err != nil {
		return nil, err
	}
	last := v.board.Schedule().Round == v.board.MaxRounds()-1
	if !last && len(own) > 0 && v.suffers(lost) {
		own = nil
	}
	if last || len(own) > 0 && own[0].Kind == protocol.Flag {
		return nil, audit.ErrEnough // a host whose vertices have all flagged posts nothing more
	}
	for _, neighbour := range late {
		if neighbour != v.partner || !v.suffers(withheld) {
			posts = append(posts, v.postOf(neighbour, false, picked.Has(int(neighbour))))
		}
	}
	return protocol.Merge(append(posts, own)...), nil
}

// observe shows the end's post to the observer, and returns the other neighbours that it picks.
func (v *visit) observe(post []protocol.Release) (picked audit.Set, err error) {
	schedule := v.board.Schedule()
	has := func(tag uint64) bool {
		return slices.Contains(post, protocol.Release{Vertex: v.self, Kind: protocol.Pick, R: int64(tag)})
	}
	var known []uint64
	for _, other := range v.others {
		tag := tagOf(v.pairs[other], v.self, other, schedule.Round)
		if known = append(known, tag); has(tag) {
			picked |= 1 << other
		}
	}
	picksPartner := has(tagOf(v.pairs[v.partner], v.self, v.partner, schedule.Round))
	if picksPartner && (v.trace.picksIn != 0 || v.form == form{}) {
		return 0, errPickedTwice
	}
	if picksPartner {
		v.trace.picksIn = int(schedule.Step)
	}
	v.seen.read(v.faultyPost(post, picksPartner || picked != 0), known)
	return picked, nil
}

// postOf returns a neighbour's post in a round of picks. Whether the partner picks the end is hidden from the observer.
func (v *visit) postOf(neighbour uint32, early, picked bool) (post []protocol.Release) {
	schedule := v.board.Schedule()
	tag := tagOf(v.pairs[neighbour], neighbour, v.self, schedule.Round)
	words := make([]uint64, min(v.plan.Cap(neighbour), sealedVertices-1))
	switch {
	case neighbour == v.partner:
		if v.trace.shown |= 1 << schedule.Step; early {
			v.trace.early |= 1 << schedule.Step
		}
		if v.form != (form{}) && v.trace.pickedIn == 0 && v.branch(1) == 1 {
			words[0], v.trace.pickedIn = tag, int(schedule.Step)
		}
	case early || picked:
		words[0] = tag * uint64(v.choose(1))
	case len(words) > 1 && v.suffers(bothTags):
		words[0], words[1] = tag, tagOf(v.pairs[neighbour], v.self, neighbour, schedule.Round)
		v.forced++
	}
	if v.suffers(flags) {
		post = append(post, protocol.Release{Vertex: neighbour, Kind: protocol.Flag})
	}
	slices.Sort(words)
	for _, word := range words {
		post = append(post, protocol.Release{Vertex: neighbour, Kind: protocol.Pick, R: int64(word)})
	}
	return post
}
