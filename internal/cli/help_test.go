package cli

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func helpFor(t *testing.T, args ...string) string {
	t.Helper()
	root := &cobra.Command{Use: "tool", Example: "  tool --graph g.txt --b 2", Run: func(*cobra.Command, []string) { t.Error("the command ran") }}
	for _, name := range strings.Fields("graph b format skip seed json alpha latency jitter pace eta beta mine") {
		root.Flags().String(name, "", "about "+name)
	}
	groupHelp(root)
	var printed strings.Builder
	root.SetOut(&printed)
	root.SetArgs(args)
	if err := root.Execute(); err != nil {
		t.Fatal(err)
	}
	return printed.String()
}

func TestHelpLeadsWithTheMainFlagsAndLosesNone(t *testing.T) {
	short, all, files := helpFor(t, "--help"), helpFor(t, "--help-all"), helpFor(t, "help", "files")
	for _, c := range []struct {
		help, text string
		has        bool
	}{
		{short, "about graph", true}, {short, "about b\n", true}, {short, "about seed", false}, {short, "--seed", true},
		{short, "--mine", true}, {short, "--skip", false}, {short, "'tool help files'", true},
		{all, "about seed", true}, {all, "about skip", true}, {all, "about mine", true},
		{files, "about skip", true}, {files, "about graph", false},
	} {
		if strings.Contains(c.help, c.text) != c.has {
			t.Errorf("having %q is %v, in\n%s", c.text, !c.has, c.help)
		}
	}
}
