// Package guide runs the commands of a page of the manual, so that the page cannot go stale.
//
// The page's "sh" blocks run in order, in one bash, in an empty directory, with billboard on the
// PATH. Every command must succeed, those that "wait" collects included. A "text" block shows
// output of the "sh" block before it: each of its lines must be a line of that output, in any
// order and however it is spaced, with "…" standing for any text. A comment on the line above a
// block changes that:
//
//	<!-- not run -->   the block is left out, and so is the output shown for it
//	<!-- fails -->     the block runs to its end, and a command in it must fail
package guide

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

// Step is one block of commands.
type Step struct {
	// Line is where the block starts on its page.
	Line   int
	Script string
	Fails  bool
	// Shown holds the lines of output that the page shows.
	Shown []string
}

// Guide is the commands of a page, or of some of its sections.
type Guide struct {
	Page  string
	Steps []Step
}

// Read takes the steps of a page, such as "docs/guides/cluster.md". If any headings are given, it takes
// only those under them, subsections included, and in the page's order.
func Read(tb testing.TB, page string, headings ...string) Guide {
	tb.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(), page))
	if err != nil {
		tb.Fatal(err)
	}
	steps, err := parse(string(text), headings)
	if err != nil {
		tb.Fatalf("%s: %v", page, err)
	}
	return Guide{page, steps}
}

// Replace returns the guide with some text of its commands replaced, as by [strings.NewReplacer].
func (g Guide) Replace(oldNew ...string) Guide {
	replacer, changed := strings.NewReplacer(oldNew...), Guide{Page: g.Page}
	for _, step := range g.Steps {
		step.Script = replacer.Replace(step.Script)
		changed.Steps = append(changed.Steps, step)
	}
	return changed
}

var headingLine = regexp.MustCompile(`^(#+) (.*)$`)

func parse(page string, headings []string) (steps []Step, err error) {
	found := map[string]bool{}
	for _, heading := range headings {
		found[heading] = false
	}
	depth := 0   // of the wanted section that is open, or 0
	ran := false // the last "sh" block of this section is among the steps
	lines := strings.Split(strings.ReplaceAll(page, "\r\n", "\n"), "\n")
	for i := 0; i < len(lines); i++ {
		if match := headingLine.FindStringSubmatch(lines[i]); match != nil {
			if ran = false; len(match[1]) <= depth {
				depth = 0
			}
			if _, wanted := found[match[2]]; wanted {
				if found[match[2]] = true; depth == 0 {
					depth = len(match[1])
				}
			}
		}
		indent, language, isFence := strings.Cut(lines[i], "```")
		if !isFence || strings.TrimSpace(indent) != "" {
			continue
		}
		start, note := i, strings.TrimSpace(lines[max(i-1, 0)])
		var body []string
		for i++; i < len(lines) && strings.TrimSpace(lines[i]) != "```"; i++ {
			body = append(body, strings.TrimPrefix(lines[i], indent))
		}
		taken := (depth > 0 || len(headings) == 0) && note != "<!-- not run -->"
		switch {
		case i == len(lines):
			return nil, fmt.Errorf("the block at line %d has no end", start+1)
		case language == "sh":
			if ran = taken; taken {
				steps = append(steps, Step{Line: start + 1, Script: strings.Join(body, "\n"), Fails: note == "<!-- fails -->"})
			}
		case language == "text" && taken && ran:
			steps[len(steps)-1].Shown = append(steps[len(steps)-1].Shown, body...)
		}
	}
	for _, heading := range headings {
		if !found[heading] {
			return nil, fmt.Errorf("there is no heading %q", heading)
		}
	}
	if len(steps) == 0 {
		return nil, fmt.Errorf("there are no commands under %q", headings)
	}
	return steps, nil
}

// missing returns the first line that the step shows and the output lacks, or "".
func (s Step) missing(output string) string {
	var printed strings.Builder
	for line := range strings.Lines(output) {
		printed.WriteString(squeeze(line) + "\n")
	}
	for _, line := range s.Shown {
		pattern := "(?m)^" + strings.ReplaceAll(regexp.QuoteMeta(squeeze(line)), "…", ".*") + "$"
		if squeeze(line) != "" && !regexp.MustCompile(pattern).MatchString(printed.String()) {
			return line
		}
	}
	return ""
}

func squeeze(line string) string { return strings.Join(strings.Fields(line), " ") }
