package simcmd

import (
	"testing"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/sim"
)

// Fresh coins alone would make two runs differ, so comparing their results would not show this.
func TestOnlyASeedRepeatsTheNoise(t *testing.T) {
	draw := func(args ...string) sim.Randomness {
		var flags runFlags
		cmd := &cobra.Command{}
		flags.register(cmd)
		if err := cmd.ParseFlags(args); err != nil {
			t.Fatal(err)
		}
		return flags.randomness()
	}
	if a, b := draw(), draw(); a.Noise == b.Noise || !a.Secret {
		t.Error("two runs without a seed share their noise")
	}
	if a, b := draw("--seed", "0"), draw("--seed", "0"); a.Noise != b.Noise || a.Secret {
		t.Error("a seed of 0 is taken for none")
	}
}
