package invite

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	graph "github.com/billboard/billboard/pkg/graph/core"
)

// laterFormula is text that would start a cell with a formula, in a spreadsheet that splits rows at semicolons or tabs.
var laterFormula = regexp.MustCompile(`[;\t\r\n]\s*[=+@-]`)

// checkNames refuses two that look alike, since a member could choose the wrong one, and one that is unsafe in [LinksFile].
func checkNames(roster *graph.Roster) error {
	seen := map[string]string{}
	for v := range uint32(roster.Len()) {
		name, shown := roster.Name(v), strings.Join(strings.Fields(strings.Map(visible, roster.Label(v))), " ")
		if other, taken := seen[shown]; taken {
			return fmt.Errorf("%+.80q and %+.80q differ only in characters that do not show; make them plainly different", other, name)
		}
		if laterFormula.MatchString(name) {
			return fmt.Errorf("a spreadsheet could run a part of the name %.80q as a formula; change it", name)
		}
		seen[shown] = name
	}
	return nil
}

func visible(r rune) rune {
	if unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point) {
		return -1
	}
	return r
}
