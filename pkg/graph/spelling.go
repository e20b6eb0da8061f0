package graph

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
)

// A speller finds the member of a roster that a slip stands for: the only one that differs from it just by case, by
// the kind of apostrophe or space, or by being written "Name <address>". A running node has none.
type speller struct {
	roster *Roster
	names  map[string]string // by folded form; "" if several share it
	slips  map[string]string // that have been mended
}

func newSpeller(roster *Roster) *speller {
	if roster == nil {
		return nil
	}
	return &speller{roster: roster, slips: map[string]string{}}
}

func foldName(name string) string {
	_, email := cell.Address(name)
	return strings.ToLower(collect.Typed(norm.NFKC.String(cmp.Or(email, name))))
}

// spell returns the roster's spelling of a name, or "" if it has none.
func (s *speller) spell(name string) string {
	if len(candidates(s.roster, nil, name, NoSide)) > 0 {
		return name
	}
	if s.names == nil {
		s.names = map[string]string{}
		for v := range uint32(s.roster.Len()) {
			for _, member := range []string{s.roster.Name(v), s.roster.Label(v)} {
				key := foldName(member)
				if other, taken := s.names[key]; taken && other != member {
					member = ""
				}
				s.names[key] = member
			}
		}
	}
	person, _ := cell.Address(name)
	return cmp.Or(s.names[foldName(name)], s.names[foldName(person)])
}

// respelling returns nil if there is no speller.
func (s *speller) respelling() collect.Respelling {
	if s == nil {
		return nil
	}
	return func(name string) string {
		member := cmp.Or(s.spell(name), name)
		if member != name {
			s.slips[name] = member
		}
		return member
	}
}

func (s *speller) notices() []string {
	if s == nil || len(s.slips) == 0 {
		return nil
	}
	var mended []string
	for _, slip := range slices.Sorted(maps.Keys(s.slips)) {
		mended = append(mended, fmt.Sprintf("%.60q as %.60q", slip, s.slips[slip]))
	}
	return []string{"these are spelled otherwise on the roster, and were taken for the same vertices: " + someOf(mended)}
}

// candidates returns the vertices that a name may stand for, on the given side or else on either.
func candidates(r *Roster, respell collect.Respelling, name string, side Side) (found []uint32) {
	for _, column := range []Side{Left, Right} {
		v, ok := respell.Find(r, name, NoSide, column)
		if ok && (side == NoSide || side == column) && !slices.Contains(found, v) {
			found = append(found, v)
		}
	}
	return found
}

func someOf(items []string) string {
	const shown = 5
	if len(items) > shown {
		return fmt.Sprintf("%s, and %d more", strings.Join(items[:shown], ", "), len(items)-shown)
	}
	return strings.Join(items, ", ")
}
