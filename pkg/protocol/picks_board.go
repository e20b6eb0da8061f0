package protocol

import (
	"crypto/sha256"
	"encoding/binary"
	"sync"
)

// picksPublic holds every post, since a host that returns, and a decoder, need the old ones.
type picksPublic struct {
	flagsOnly
	board *Board
	plan  *picksPlan
	hosts *parties
	// blocks has each host's post in discovery, and posts its tags in each round of picks. An empty one was missed.
	blocks    [][]uint64
	posts     [][]tagSet
	allBlocks int64
	// positions gives each vertex's position among those of its host.
	positions func() []uint32

	// cast has the hosts that have joined, if the board rehearses. A lone one needs to post no words.
	cast []*picksHost
}

func newPicksPublic(b *Board) *picksPublic {
	p := &picksPublic{board: b, plan: b.plan.secret.(*picksPlan), hosts: newParties(b), posts: make([][]tagSet, b.plan.Rounds)}
	p.blocks = make([][]uint64, len(p.hosts.hosts))
	for host := range p.hosts.hosts {
		p.allBlocks += p.blocksOf(host)
	}
	p.positions = sync.OnceValue(func() []uint32 {
		positions, next := make([]uint32, b.plan.Vertices), make([]uint32, len(p.hosts.hosts))
		for v := range positions {
			host := p.hosts.index(uint32(v))
			positions[v] = next[host]
			next[host]++
		}
		return positions
	})
	return p
}

func (p *picksPublic) schedule(round int) Schedule {
	s := Schedule{Round: round, Phase: Picking, Step: int64(round - p.plan.first + 1), Vertex: NoVertex}
	if round == 0 {
		s.Phase, s.Step = Keys, 0
	} else if round < p.plan.first {
		s.Phase = Discovery
	}
	return s
}

// traits asks for every signature only on the keys. Nobody but a pair's hosts can make its blocks and tags, and the proof
// lets anyone withhold them. No round may be merged: a neighbour can compute a host's tags, so only the host's own
// signature shows that it picked.
func (p *picksPublic) traits(round int) Traits {
	if round == 0 {
		return Traits{Pinned: true, Signed: true}
	}
	return Traits{Missable: true, InTurns: p.plan.Turns && round >= p.plan.first}
}

func (p *picksPublic) parties() *parties                { return p.hosts }
func (p *picksPublic) wordsRule(words []Release) string { return p.hosts.wordsRule(words) }

func (p *picksPublic) rehearse() { p.cast = make([]*picksHost, len(p.hosts.hosts)) }

// alone reports that one host rehearses, and so settles every pick by itself.
func (p *picksPublic) alone() bool { return len(p.cast) == 1 }

// exchangesLists reports whether discovery decides the edges. A lone host with no terms takes its lists as they are.
func (p *picksPublic) exchangesLists() bool { return len(p.board.terms) > 0 && !p.alone() }

// blocksOf returns how many blocks a host posts in discovery. It is on the host's card, and never drawn from its lists.
func (p *picksPublic) blocksOf(host int) int64 {
	if !p.exchangesLists() {
		return 0
	}
	return int64(p.board.terms[host].MaxList) * int64(p.hosts.hosts[host].vertices)
}

func (p *picksPublic) wordsOwed(v uint32) (Kind, int64) {
	switch host := p.hosts.of(v); {
	case p.board.open.Phase == Keys:
		return Key, keyWords
	case host.key == nil || p.alone():
		return 0, 0
	case p.board.open.Phase == Discovery:
		return Block, 2 * p.blocksOf(p.hosts.index(v))
	default:
		return Pick, host.quota
	}
}

// mostTags is a host's quota before any of its vertices has flagged.
func (p *picksPublic) mostTags(own []uint32) (tags int64) {
	for _, v := range own {
		tags += p.plan.places(p.plan.Cap(v))
	}
	return tags
}

func (p *picksPublic) maxAnswerSize(own []uint32) int64 {
	words := max(keyWords, 2*p.blocksOf(p.hosts.index(own[0])), p.mostTags(own))
	return plainAnswerSize(own) + plainAnswerSize(own[:1]) + bytesPerWord*words
}

// load puts the work of starting in the first round of picks. A host that missed that round does it when it returns.
func (p *picksPublic) load(round int, own []uint32) (load Load) {
	if round == 1 {
		load.Agreements = len(p.hosts.hosts)
	}
	switch {
	case round == 0:
		load.Words = keyWords
	case round < p.plan.first:
		load.Passes, load.Words = 1, 2*p.blocksOf(p.hosts.index(own[0]))
	default:
		load.Words = p.mostTags(own)
		// About half of all edges arrive in the last round, and in turns every offer has its tag looked up.
		if round == p.plan.first || round == p.plan.Rounds-1 || p.plan.Turns {
			load.Passes = 1
		}
	}
	if round == p.plan.first {
		load.Trials = p.allBlocks
	}
	return load
}

// post keeps the words of the open round. Flags count only from the next round, so they wait for record.
func (p *picksPublic) post(releases []Release) {
	round := p.board.open.Round
	for words := range groups(releases) {
		switch host := p.hosts.index(words[0].Vertex); {
		case words[0].Kind == Block:
			p.blocks[host] = make([]uint64, len(words))
			for i, word := range words {
				p.blocks[host][i] = uint64(word.R)
			}
		case words[0].Kind == Pick && !p.posted(round, host):
			if p.posts[round] == nil {
				p.posts[round] = make([]tagSet, len(p.hosts.hosts))
			}
			p.posts[round][host] = newTagSet(words)
		}
	}
}

func (p *picksPublic) record(round Round) {
	if round.Phase == Keys {
		p.hosts.recordKeys(round.Releases)
		return
	}
	p.post(round.Releases)
	for _, release := range round.Releases {
		if release.Kind == Flag {
			p.hosts.of(release.Vertex).quota -= p.plan.places(p.plan.Cap(release.Vertex))
		}
	}
	for _, host := range p.cast {
		if host != nil {
			host.settle()
		}
	}
}

// posted reports whether a host's post is on record for a round of picks.
func (p *picksPublic) posted(round, host int) bool {
	return p.posts[round] != nil && len(p.posts[round][host].sorted) > 0
}

// picked reports whether the post of u's host has u's tag for v. The coins must be those that their hosts share.
func (p *picksPublic) picked(coins *Coins, round int, u, v uint32) bool {
	host := p.hosts.index(u)
	return p.posted(round, host) && p.posts[round][host].has(coins.tag(u, v, round))
}

// The uses of key agreement besides coins and tags, each of which has keys of its own.
const (
	useDiscovery = "discovery"
	useFiller    = "filler"
)

// nameFor stands in for the run's name in deriving the keys of one use in one round.
func (p *picksPublic) nameFor(use string, round int) [32]byte {
	text := append([]byte("billboard picks v1 "+use+"\n"), p.board.run[:]...)
	return sha256.Sum256(binary.BigEndian.AppendUint32(text, uint32(round)))
}
