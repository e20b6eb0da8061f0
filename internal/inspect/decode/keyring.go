package decode

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

// A Keyring finds out whose secrets were given, and decodes any [protocol.Matcher] with them.
type Keyring struct {
	reader  *transcript.Reader
	secrets Secrets
	// pinned says whether the open round is one in which hosts release keys.
	pinned bool
	// keys has the public key of each host that released one: the first bytes of its answer to the first such round.
	keys map[int]randomizer.PublicKey
}

// NewKeyring needs a reader at round 0, and must then be shown each round until Note returns true.
func NewKeyring(reader *transcript.Reader, secrets Secrets) *Keyring {
	return &Keyring{reader: reader, secrets: secrets, pinned: protocol.TraitsOf(reader.Local()).Pinned}
}

// Note reports whether the keys are known after a round.
func (k *Keyring) Note(round *transcript.Round) bool {
	switch {
	case k.keys != nil:
	case k.pinned:
		k.keys = map[int]randomizer.PublicKey{}
		for _, entry := range round.Entries {
			if entry.Dropped || len(entry.Releases) == 0 {
				continue
			}
			var key randomizer.PublicKey
			copy(key[:], protocol.Payload(entry.Releases, entry.Releases[0].Vertex, entry.Releases[0].Kind))
			k.keys[entry.Host] = key
		}
	case !k.reader.Ended():
		k.pinned = protocol.TraitsOf(k.reader.Local()).Pinned
	}
	return k.keys != nil
}

// byHost returns the secret of each host that has one here. It fails unless they cover the hosts of the vertices.
func (k *Keyring) byHost(vertices []uint32) (map[int]*randomizer.Secret, error) {
	byKey, byHost := map[randomizer.PublicKey]*randomizer.Secret{}, map[int]*randomizer.Secret{}
	for i, secret := range k.secrets.hosts {
		byKey[secret.Agreement().Public()] = &k.secrets.hosts[i]
	}
	for host, key := range k.keys {
		if secret := byKey[key]; secret != nil {
			byHost[host] = secret
		}
	}
	if k.keys != nil && len(byHost) < len(byKey) {
		return nil, fmt.Errorf("%s: %w", k.secrets.path, protocol.ErrForeignSecret)
	}
	header := k.reader.Header()
	for _, v := range vertices {
		host := int(header.HostOf[v])
		if _, released := k.keys[host]; released && byHost[host] == nil {
			return nil, fmt.Errorf("%.40q is held by %s, whose secret is not in %s; give --adjacency with only your own "+
				"host's lists, its vertices in the first column", header.Roster.Name(v), header.Hosts[host].Name, k.secrets.path)
		}
	}
	return byHost, nil
}

// Matches returns, ascending, those of the given vertices.
func (k *Keyring) Matches(lists graph.Lists, vertices []uint32) (matches []protocol.Match, err error) {
	secrets, err := k.byHost(vertices)
	if err != nil {
		return nil, err
	}
	asked := make([]bool, lists.NumVertices())
	for _, v := range vertices {
		asked[v] = true
	}
	own := protocol.Lists{Neighbours: lists.Neighbours, Unpaced: true}
	if lists.Weighted() {
		own.Weights = lists.Weights
	}
	for host, held := range k.reader.Header().VerticesByHost() {
		// A host that released no key has no matches.
		if !slices.ContainsFunc(held, func(v uint32) bool { return asked[v] }) || k.keys != nil && secrets[host] == nil {
			continue
		}
		own.Vertices = held
		found, err := k.reader.Rules().(protocol.Matcher).MatchesOf(own, secrets[host])
		if err != nil {
			return nil, err
		}
		for match := range found {
			if asked[match.U] {
				matches = append(matches, match)
			}
		}
	}
	slices.SortStableFunc(matches, func(a, b protocol.Match) int { return cmp.Compare(a.U, b.U) })
	return matches, nil
}

// Stories returns stories that cover every edge of the needed vertices. Secrets count once the keys are known.
func (k *Keyring) Stories(lists graph.Lists, needed []uint32) (protocol.Stories, error) {
	if _, err := k.byHost(needed); err != nil {
		return nil, err
	}
	narrator, ok := k.reader.Rules().(protocol.Narrator)
	switch {
	case !ok:
		return &bareStories{keys: k, lists: lists, vertices: needed}, nil
	case k.keys == nil:
		return narrator.Narrate()
	}
	return narrator.Narrate(k.secrets.hosts...)
}

// bareStories are for a protocol that gives only its matches: each edge is decided in the last round.
type bareStories struct {
	keys     *Keyring
	lists    graph.Lists
	vertices []uint32 // one end, at least, of each edge
	matched  map[[2]uint32]bool
}

func (*bareStories) Knows(uint32) bool { return true }

func (b *bareStories) Explain(u, v uint32, _ float64) []protocol.Fate {
	reader := b.keys.reader
	fate := protocol.Fate{Outcome: protocol.Pending, Round: reader.Rounds(), Level: -1, By: protocol.NoVertex}
	if !reader.Ended() {
		return []protocol.Fate{fate}
	}
	if b.matched == nil {
		b.matched = map[[2]uint32]bool{}
		matches, _ := b.keys.Matches(b.lists, b.vertices) // the secrets were checked; a refusal leaves no match
		for _, match := range matches {
			b.matched[[2]uint32{match.U, match.V}] = true
		}
	}
	fate.Outcome, fate.Round = protocol.Lost, reader.Rounds()-1
	if b.matched[[2]uint32{u, v}] || b.matched[[2]uint32{v, u}] {
		fate.Outcome = protocol.Matched
	}
	return []protocol.Fate{fate}
}
