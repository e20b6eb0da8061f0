package core

import (
	"cmp"
	"slices"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// past is what the curator remembers of the rounds in its file.
type past struct {
	// last is the latest round, against which a repeated answer is compared.
	last    *transcript.Round
	patches []patch
	// signed has every checkpoint, in order.
	signed []signed
	// everAnswered has the hosts with an answer to a closed round.
	everAnswered map[int]bool
}

type signed struct {
	size int64
	root [32]byte
}

func (p *past) note(c transcript.Checkpoint) { p.signed = append(p.signed, signed{c.Size, c.Root}) }

func (p *past) has(c transcript.Checkpoint) bool {
	i, found := slices.BinarySearchFunc(p.signed, c.Size, func(s signed, size int64) int { return cmp.Compare(s.size, size) })
	return found && p.signed[i].root == c.Root
}

func (p *past) add(round *transcript.Round, skip *transcript.Skip) {
	p.note(round.Checkpoint)
	if p.everAnswered == nil {
		p.everAnswered = map[int]bool{}
	}
	for _, entry := range round.Entries {
		if !entry.Dropped && !entry.Missed {
			p.everAnswered[entry.Host] = true
		}
	}
	if p.last = round; skip == nil {
		return
	}
	if p.patches == nil {
		p.patches = []patch{lightMagic}
	}
	previous := p.patches[len(p.patches)-1]
	p.patches = append(p.patches, patch{skip.Start - previous.saved(), skip.End, skip.Frame})
}
