package graphflags

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/graph"
)

// PrintNotices tells the user how a file was taken.
func PrintNotices(cmd *cobra.Command, report graph.Report) {
	for _, notice := range report.Notices {
		fmt.Fprintf(cmd.ErrOrStderr(), "note: %s\n", cli.Text(notice))
	}
}

// PrintTable shows a table's layout, how its first rows were understood, and what became of the cells that gave no edge.
func PrintTable(w io.Writer, report graph.Report) {
	layout := slices.Clone(report.Layout)
	for i, word := range layout {
		if strings.ContainsAny(word, ";|&<>()*?#~$\\ ") {
			layout[i] = "'" + word + "'"
		}
	}
	cli.Field(w, "layout", "%s", strings.Join(layout, " "))
	name := "rows"
	for _, row := range report.Rows {
		cli.Field(w, name, "%s", row)
		name = ""
	}
	if report.Merged > 0 {
		cli.Field(w, "merged", "%s with an earlier row of the same vertex", cli.Plural(report.Merged, "row"))
	}
	unused := slices.SortedFunc(maps.Keys(report.Unused), func(a, b string) int {
		return cmp.Or(report.Unused[b]-report.Unused[a], cmp.Compare(a, b))
	})
	for i, what := range unused {
		unused[i] = fmt.Sprintf("%s (%s)", what, cli.Count(report.Unused[what]))
	}
	cli.Field(w, "unused cells", "%s", strings.Join(unused, ", "))
}

// RegisterExcept adds --except.
func RegisterExcept(cmd *cobra.Command, paths *[]string) {
	cmd.Flags().StringArrayVar(paths, "except", nil,
		"leave out the pairs in this `file`: an earlier run's matches, or conflicts; may be repeated")
}
