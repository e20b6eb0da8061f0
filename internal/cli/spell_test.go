package cli

import (
	"testing"

	"github.com/spf13/cobra"
)

func TestSpell(t *testing.T) {
	tree, node := &cobra.Command{Use: Suite}, &cobra.Command{Use: "node"}
	node.AddCommand(&cobra.Command{Use: "init"})
	tree.AddCommand(node, &cobra.Command{Use: "sim"})
	defer func() { suite = nil }()
	for alone, inSuite := range map[string]string{
		"make one with 'node init'":     "make one with 'billboard node init'",
		"  sim\n  cat x | node --dir x": "  billboard sim\n  cat x | billboard node --dir x",
		"node --dir %s":                 "billboard node --dir %s",
		"node privacy, or 'node'":       "node privacy, or 'node'",
		"the label 'node seven'":        "the label 'node seven'",
		"'# billboard lists v1'":        "'# billboard lists v1'",
		"a node --dir":                  "a node --dir",
		"node":                          "node",
	} {
		for _, text := range []string{alone, inSuite} {
			if suite = nil; Spell(text) != alone {
				t.Errorf("alone, %q became %q", text, Spell(text))
			}
			if suite = tree; Spell(text) != inSuite {
				t.Errorf("in the suite, %q became %q", text, Spell(text))
			}
		}
	}
}
