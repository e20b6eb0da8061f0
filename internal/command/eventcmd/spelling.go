package eventcmd

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// A speller suggests names. Nearly all its work is in making it, which is done whether or not a name is unknown.
// Otherwise an organiser could leave someone off a very long list, and see whose next request came late.
type speller struct{ names, folded []string }

func newSpeller(names []string) *speller {
	s := &speller{names: names}
	for _, name := range names {
		s.folded = append(s.folded, folded(name))
	}
	return s
}

// near returns a few names that differ from one only in case and accents, or start as it does.
func (s *speller) near(name string) (near []string) {
	const most, start = 3, 3
	typed := []rune(folded(name))
	for _, part := range []string{string(typed), string(typed[:min(start, len(typed))])} {
		for i, candidate := range s.folded {
			if len(near) < most && strings.Contains(candidate, part) {
				near = append(near, s.names[i])
			}
		}
		if len(near) > 0 {
			break
		}
	}
	return near
}

func folded(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFD.String(name))
}
