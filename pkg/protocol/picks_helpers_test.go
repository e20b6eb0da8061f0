package protocol

import (
	"math/rand/v2"
	"slices"

	"github.com/billboard/billboard/pkg/randomizer"
)

// A fair is a run of picks in which every host has a board of its own, so that a curator can fork them.
type fair struct {
	lists   [][]uint32
	weights [][]float64
	stalls  []*stall
	random  *rand.Rand
	// absent is the chance that a host makes no post, and lost that a post is not recorded. With forked, it is lost for each host apart.
	absent, lost float64
	forked       bool
	// forge may replace a host's post.
	forge func(host int, post []Release) []Release
}

type stall struct {
	own   []uint32
	key   randomizer.Key
	board *Board
	*Host
	posts map[int][]Release
}

func picksAt(e string, b int64) Params { return Params{Protocol: Picks, Epsilon: epsilon(e), B: b} }

// newFair deals the vertices to as many hosts as there are terms.
func newFair(params Params, lists [][]uint32, terms []HostTerms, seed uint64) *fair {
	f := &fair{lists: lists, weights: make([][]float64, len(lists)), random: rand.New(rand.NewPCG(seed, 1))}
	setup := Setup{Spec: must(NewPlan(len(lists), params)).Spec(Seed{}), Run: [32]byte{byte(seed), byte(seed >> 8)}}
	if params.Discover {
		setup.Hosts = terms
	}
	for host := range terms {
		f.stalls = append(f.stalls, &stall{key: randomizer.SeededKey(seed).Derive("host", uint64(host)), posts: map[int][]Release{}})
	}
	for v := range lists {
		s := f.stalls[v%len(terms)]
		setup.HostOf, s.own = append(setup.HostOf, uint32(v%len(terms))), append(s.own, uint32(v))
	}
	for _, s := range f.stalls {
		s.board = must(Open(setup))
		s.Host = must(newHost(s.board, f.listsOf(s), s.key))
	}
	return f
}

func listers(hosts, maxList int) []HostTerms {
	return slices.Repeat([]HostTerms{{MaxList: maxList}}, hosts)
}

func (f *fair) listsOf(s *stall) Lists {
	if s.board.termsOf(s.own[0]).Open {
		return Lists{Vertices: s.own}
	}
	return Lists{
		Vertices:   s.own,
		Neighbours: func(v uint32) []uint32 { return f.lists[v] },
		Weights:    func(v uint32) []float64 { return f.weights[v] },
	}
}

func (f *fair) play() *fair {
	for !f.stalls[0].board.Done() {
		f.playRound()
	}
	return f
}

func (f *fair) playRound() {
	open := f.stalls[0].board.open
	missable := f.stalls[0].board.Traits(open.Round).Missable
	recorded := make([][][]Release, len(f.stalls))
	for _, host := range f.random.Perm(len(f.stalls)) {
		s := f.stalls[host]
		if missable && f.random.Float64() < f.absent {
			continue
		}
		post := must(s.Step())
		if err := s.board.CheckAnswer(s.own, post); err != nil {
			panic(err)
		}
		if f.forge != nil {
			post = f.forge(host, slices.Clone(post))
		}
		s.posts[open.Round] = post
		lost := f.random.Float64() < f.lost
		for viewer, other := range f.stalls {
			if f.forked {
				lost = f.random.Float64() < f.lost
			}
			// A post from another fork may break this one's rules.
			if (!lost || !missable) && other.board.CheckAnswer(s.own, post) == nil {
				other.board.Post(s.own, post)
				recorded[viewer] = append(recorded[viewer], post)
			}
		}
	}
	for viewer, s := range f.stalls {
		if err := s.board.Accept(Round{open, Merge(recorded[viewer]...)}); err != nil {
			panic(err)
		}
	}
}

// matches returns what each host decodes from its own board.
func (f *fair) matches() [][]uint32 {
	matches := make([][]uint32, len(f.lists))
	for _, s := range f.stalls {
		for match := range must(s.board.MatchesOf(f.listsOf(s), new(s.key.Secret()))) {
			matches[match.U] = append(matches[match.U], match.V)
		}
	}
	return matches
}

func (s *stall) picks() *picksHost { return s.private.(*picksHost) }

func wordsOf(post []Release) (words []uint64) {
	for _, release := range post {
		if release.Kind.IsWords() {
			words = append(words, uint64(release.R))
		}
	}
	return words
}

func randomLists(random *rand.Rand, n int, density float64) [][]uint32 {
	lists := make([][]uint32, n)
	for v := range lists {
		for u := range uint32(n) {
			if int(u) != v && random.Float64() < density {
				lists[v] = append(lists[v], u)
			}
		}
	}
	return lists
}
