package cases

import (
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// The hosts that the audit plays follow the formats in docs/proofs/picks.md, with real keys and none of production's code.

var (
	runName       [32]byte
	discoveryName = sha256.Sum256(slices.Concat([]byte("billboard picks v1 discovery\n"), runName[:], []byte{0, 0, 0, 1}))
)

const (
	tagPurpose = 5
	bestCode   = 65520
)

func sharedBy(host, peer uint32, name [32]byte) cipher.Block {
	party := func(index uint32) randomizer.Party {
		return randomizer.Party{Place: int(index), Key: hostAgreements()[index].Public()}
	}
	return hostAgreements()[host].Cipher(name, party(host), party(peer))
}

func wordOf(shared cipher.Block, fields [4]uint32) uint64 {
	var b block
	for i, field := range fields {
		binary.LittleEndian.PutUint32(b[4*i:], field)
	}
	shared.Encrypt(b[:], b[:])
	return binary.LittleEndian.Uint64(b[:])
}

func coinOf(shared cipher.Block, u, w uint32) uint64 {
	return wordOf(shared, [4]uint32{min(u, w), max(u, w)})
}

func tagOf(shared cipher.Block, from, to uint32, round int) uint64 {
	return wordOf(shared, [4]uint32{from, to, uint32(round), tagPurpose})
}

// A pairOfWords is a block of discovery.
type pairOfWords = [2]uint64

func crypt(direction func(to, from []byte), words pairOfWords) pairOfWords {
	b := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, words[0]), words[1])
	direction(b, b)
	return pairOfWords{binary.BigEndian.Uint64(b), binary.BigEndian.Uint64(b[8:])}
}

// riggedKeys are real, except that the audit chooses some coins. It finds each by the value that the other
// end would work out, so a host that derived another coin would not get the audit's.
type riggedKeys struct {
	randomizer.Agreement
	natural, chosen []uint64
	// oneFiller is set in a control.
	oneFiller bool
}

func (k *riggedKeys) rig(natural, chosen uint64) {
	k.natural, k.chosen = append(k.natural, natural), append(k.chosen, chosen)
}

func (k *riggedKeys) Cipher(name [32]byte, own, peer randomizer.Party) cipher.Block {
	return riggedCipher{k.Agreement.Cipher(name, own, peer), k}
}

func (k *riggedKeys) Fill(name [32]byte, words []uint64) {
	if k.oneFiller {
		name = runName
	}
	k.Agreement.Fill(name, words)
}

type riggedCipher struct {
	cipher.Block
	keys *riggedKeys
}

func (c riggedCipher) Encrypt(output, input []byte) {
	c.Block.Encrypt(output, input)
	if i := slices.Index(c.keys.natural, binary.LittleEndian.Uint64(output)); i >= 0 {
		binary.LittleEndian.PutUint64(output, c.keys.chosen[i])
	}
}

// An observer writes down all that others can tell of a host's posts, if its ciphers are ideal.
type observer struct {
	history []byte
	// strange has the words that it could not read, and strangeAt the length of the history when each came.
	strange   []uint64
	strangeAt []int
}

// read takes a post, and the tags in it that the observer would recognise. Of any other word it learns only
// whether it has come before, and in which post.
func (o *observer) read(post []protocol.Release, known []uint64) {
	var plain []protocol.Release
	var labels []int
	for _, release := range post {
		word := uint64(release.R)
		switch before := slices.Index(o.strange, word); {
		case !release.Kind.IsWords():
			plain = append(plain, release)
		case slices.Contains(known, word):
			labels = append(labels, -1-slices.Index(known, word))
		case before >= 0:
			labels = append(labels, 1+o.strangeAt[before])
		default:
			labels = append(labels, 0)
			o.strange, o.strangeAt = append(o.strange, word), append(o.strangeAt, len(o.history))
		}
	}
	slices.Sort(labels)
	o.history = audit.AppendRound(o.history, plain)
	o.note(len(labels))
	for _, label := range labels {
		o.note(label)
	}
}

func (o *observer) note(number int) { o.history = binary.AppendVarint(o.history, int64(number)) }
