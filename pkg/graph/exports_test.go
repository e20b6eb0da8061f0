package graph_test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

var expectation = regexp.MustCompile(`^(flags|roster|offer|graph|note|unused|error): (.*)\n`)

func unusedCells(report graph.Report) (cells int) {
	for _, n := range report.Unused {
		cells += n
	}
	return cells
}

func TestExportsOfCommonTools(t *testing.T) {
	for _, section := range strings.Split(string(must(os.ReadFile("testdata/exports.txt"))), "\n-- ")[1:] {
		name, text, _ := strings.Cut(section+"\n", "\n")
		want := map[string]string{}
		for match := expectation.FindStringSubmatch(text); match != nil; match = expectation.FindStringSubmatch(text) {
			want[match[1]], text = match[2], text[len(match[0]):]
		}
		t.Run(name, func(t *testing.T) { checkExport(t, text, want) })
	}
}

func checkExport(t *testing.T, text string, want map[string]string) {
	opts := withFlags(graph.Options{}, shellWords(want["flags"]))
	if want["roster"] != "" {
		opts.Roster = rosterOf(strings.Split(want["roster"], "|")...)
	}
	g, report, err := graph.Read(strings.NewReader(text), opts)
	if offer := shellWords(want["offer"]); offer != nil {
		if !slices.ContainsFunc(suggestions(err), func(flags []string) bool { return slices.Equal(flags, offer) }) {
			t.Fatalf("%q is not offered: %v, read as %v", offer, err, report.Layout)
		}
		opts = withFlags(opts, offer)
		g, report, err = graph.Read(strings.NewReader(text), opts)
	}
	if err != nil || want["error"] != "" {
		if want["error"] == "" || !strings.Contains(fmt.Sprint(err), want["error"]) || suggestions(err) != nil {
			t.Fatalf("got the error %v", err)
		}
		return
	}
	if describe(g) != want["graph"] || !strings.Contains(strings.Join(report.Notices, "\n"), want["note"]) {
		t.Errorf("got %s as %v, with %q", describe(g), report.Layout, report.Notices)
	}
	if want["unused"] != "" && fmt.Sprint(unusedCells(report)) != want["unused"] {
		t.Errorf("the unused cells are %v", report.Unused)
	}
	checkLayoutFlags(t, text, opts, g, report)
}

// checkLayoutFlags reads a table again with the flags that its layout prints as.
func checkLayoutFlags(t *testing.T, text string, opts graph.Options, g *graph.Graph, report graph.Report) {
	t.Helper()
	again, _, err := graph.Read(strings.NewReader(text), withFlags(opts, report.Layout))
	if err != nil || !sameGraph(g, again) {
		t.Errorf("%.300q: its layout %q reads otherwise: %v", text, report.Layout, err)
	}
}
