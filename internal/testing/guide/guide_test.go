package guide

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

func TestAGuideMustGoAsItsPageSays(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil || !hasProcessGroups {
		t.Skip("needs bash on a Unix")
	}
	for name, test := range map[string]struct{ page, heading, want string }{
		"state carries over":     {"~sh\nx=7\n~\n1. item\n   ~sh\n   echo a  $x z\n   ~\n~text\na 7 …\n~", "", ""},
		"other output":           {"~sh\necho 17\n~\n~text\n7\n~", "", "page.md:1: the page shows"},
		"an earlier output":      {"~sh\necho 7\n~\n~sh\ntrue\n~\n~text\n7\n~", "", "page.md:4: the page shows"},
		"a failure":              {"~sh\ntrue\n~\n~sh\nfalse | cat\ntrue\n~", "", "page.md:4: the block stopped"},
		"a failed job":           {"~sh\nfalse &\ntrue &\nsleep 0.1\nwait\n~", "", "the block stopped"},
		"a failure that is due":  {"<!-- fails -->\n~sh\nfalse &\nwait\necho on\n~\n~text\non\n~\n~sh\ntrue &\nwait\n~", "", ""},
		"a failure that is not":  {"<!-- fails -->\n~sh\ntrue\n~", "", "no command failed"},
		"a block that is left":   {"~sh\ntrue\n~\n<!-- not run -->\n~sh\nfalse\n~\n~text\nnever\n~", "", ""},
		"one section":            {"## A\n~sh\nfalse\n~\n## B\n~sh\n# no heading\n~\n## C\n~sh\nfalse\n~", "B", ""},
		"its subsections":        {"## B\n### B1\n~sh\nfalse\n~", "B", "the block stopped"},
		"a heading that is gone": {"## A\n~sh\ntrue\n~", "B", `no heading "B"`},
		"no commands":            {"## B\nwords", "B", "no commands"},
	} {
		t.Run(name, func(t *testing.T) {
			steps, err := parse(strings.ReplaceAll(test.page, "~", "```"), strings.Fields(test.heading))
			if err == nil {
				_, err = (&Shell{t.TempDir(), os.Environ()}).play(t.Context(), Guide{"page.md", steps})
			}
			if (err == nil) != (test.want == "") || err != nil && !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %v, want %q", err, test.want)
			}
		})
	}
}
