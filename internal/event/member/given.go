package member

import (
	"slices"
	"strings"
	"time"
)

// Given says what became of [Config.Choices].
type Given struct {
	// Known are those that are among the names, ascending, and Unknown are the rest.
	Known, Unknown []string
	// Mended pairs a choice as it was typed with the one name from which it differs only in case.
	Mended [][2]string
	// Self says that they name the member, who is then in neither list.
	Self bool
	// TooMany says that more are known than the event allows, so that none of them is taken.
	TooMany bool
	// Kept says that a fault in them has left the saved choices as they were.
	Kept bool
}

// Faulty reports whether the choices cannot be taken whole.
func (g *Given) Faulty() bool { return g.Unknown != nil || g.Self || g.TooMany }

// takeGiven takes choices that were made before the names were known. No fault in them may stop or delay the visit:
// an organiser could leave someone off the list, or lower its limit, and learn a choice from who then stays away.
// So every list is saved, even if it is the one that was there, within the same silence.
func (v *visit) takeGiven() error {
	v.silence, v.hushed = 250*time.Millisecond, v.config.Clock.Now()
	given := v.readGiven()
	choices := given.Known
	if given.TooMany {
		choices = nil // cutting the list would choose for the member
	}
	// An old command, repeated from the shell's history, must not undo a correction.
	if saved := v.recorded().Choices; given.Faulty() && len(saved) > 0 {
		choices, given.Kept = saved, true
	}
	if !v.fixed {
		if err := v.Choose(choices); err != nil {
			return err
		}
	}
	v.update(func(s *State) { s.Given = given })
	return v.endSilence()
}

func (v *visit) readGiven() *Given {
	given, byLower := &Given{}, v.namesByLowerCase()
	for _, typed := range slices.Compact(slices.Sorted(slices.Values(v.config.Choices))) {
		_, exact := slices.BinarySearch(v.names, typed)
		fits := byLower[strings.ToLower(typed)]
		switch {
		case exact:
			given.Known = append(given.Known, typed)
		case typed == v.event.You, v.event.Side == "" && slices.Equal(fits, []string{v.event.You}):
			given.Self = true
		case len(fits) == 1:
			given.Known, given.Mended = append(given.Known, fits[0]), append(given.Mended, [2]string{typed, fits[0]})
		default:
			given.Unknown = append(given.Unknown, typed)
		}
	}
	slices.Sort(given.Known)
	given.Known = slices.Compact(given.Known)
	given.TooMany = len(given.Known) > v.event.MaxList
	return given
}

// namesByLowerCase is nearly all the work of mending a name, and is done whether or not one needs it.
// Without sides it has the member's own name too, so that a slip for that is not taken for someone else's.
func (v *visit) namesByLowerCase() map[string][]string {
	names := v.names
	if v.event.Side == "" {
		names = append(slices.Clip(names), v.event.You)
	}
	byLower := make(map[string][]string, len(names))
	for _, name := range names {
		lower := strings.ToLower(name)
		byLower[lower] = append(byLower[lower], name)
	}
	return byLower
}
