package node

import (
	"strings"

	"github.com/billboard/billboard/pkg/graph"
)

// LayoutWarning says what to do about a list file whose layout was detected, or returns "".
// A detected layout depends on the edges: one odd row can change how all the others are read.
func LayoutWarning(file *graph.ParsedLists, options graph.Options) string {
	if file.Declared() {
		return ""
	}
	var missing []string
	for i, given := range []bool{options.Delimiter != "", options.Header != "", len(options.Columns) > 0} {
		if !given {
			missing = append(missing, []string{"--delimiter", "--header", "--columns"}[i])
		}
	}
	warning := "the list file's layout was worked out from its contents, which ε does not cover; " +
		"convert it with 'node import --dir DIR FILE', and run without --lists"
	if len(missing) > 0 {
		warning += ". Or give a table's whole layout, by adding " + strings.Join(missing, ", ")
	}
	return warning
}
