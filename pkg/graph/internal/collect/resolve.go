package collect

import (
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

var leftMark, rightMark = core.Left.Label(""), core.Right.Label("")

// A Respelling returns the name that a slip stands for. A nil one allows no slips, as in a running node.
type Respelling func(name string) string

// Apply returns the name as it is meant.
func (respell Respelling) Apply(name string) string {
	if respell == nil {
		return name
	}
	return respell(name)
}

// Find returns the vertex that a file calls name. A bare name on a bipartite roster is
// looked for on the side of its column, and accents match however they are composed.
func (respell Respelling) Find(r *core.Roster, name string, side, column core.Side) (uint32, bool) {
	v, ok := r.Find(side.Label(name))
	if ok {
		return v, true
	}
	name = respell.Apply(name)
	side = sideOf(r, name, side, column)
	for _, spelling := range []func(string) string{strings.Clone, norm.NFC.String, norm.NFD.String} {
		if v, ok = r.Find(side.Label(spelling(name))); ok {
			break
		}
	}
	return v, ok
}

func sideOf(r *core.Roster, name string, side, column core.Side) core.Side {
	if side == core.NoSide && r.Bipartite() && !strings.HasPrefix(name, leftMark) && !strings.HasPrefix(name, rightMark) {
		return column
	}
	return side
}

// walker returns a quicker search for names that come in ascending order. It may miss one that Find would not.
func walker(r *core.Roster, side, column core.Side) func(name string) (uint32, bool) {
	var next [core.Right + 1]uint32 // bare names ascend apart from those that carry their side
	return func(name string) (uint32, bool) {
		side := sideOf(r, name, side, column)
		label, at := side.Label(name), &next[side]
		for int(*at) < r.Len() && r.Label(*at) < label {
			*at++
		}
		return *at, int(*at) < r.Len() && r.Label(*at) == label
	}
}

// NotOn explains a name that Find did not find.
func NotOn(r *core.Roster, line int, name string, side core.Side) error {
	if side != core.NoSide && !r.Bipartite() {
		return text.ErrorAt(line, "the graph is bipartite, so each label on the roster must start with %q or %q",
			leftMark, rightMark)
	}
	return text.ErrorAt(line, "unknown vertex %.80q is not on the roster; add it there or remove the line", side.Label(name))
}
