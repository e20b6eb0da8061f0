package graph

import (
	"fmt"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// resolve finds the vertex that a file calls name. A bare name on a bipartite roster is
// looked for on the side of its column, and accents match however they are composed.
func resolve(r *Roster, name string, side, column Side) (uint32, bool) {
	v, ok := r.Find(side.Label(name))
	if !ok && side == NoSide && r.Bipartite() && !strings.HasPrefix(name, Left.Label("")) && !strings.HasPrefix(name, Right.Label("")) {
		side = column
		v, ok = r.Find(side.Label(name))
	}
	for _, form := range []norm.Form{norm.NFC, norm.NFD} {
		if !ok && !form.IsNormalString(name) {
			v, ok = r.Find(side.Label(form.String(name)))
		}
	}
	return v, ok
}

// unknown explains a label that resolve did not find.
func unknownLabel(r *Roster, line int, name string, side Side) error {
	if side != NoSide && !r.Bipartite() {
		return fmt.Errorf("line %d: the graph is bipartite, so each label on the roster must start with %q or %q", line, Left.Label(""), Right.Label(""))
	}
	return fmt.Errorf("line %d: unknown vertex %.80q is not on the roster; add it there or remove the line", line, side.Label(name))
}
