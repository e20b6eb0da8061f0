// Command billboard simulates, runs and inspects differentially private matchings.
package main

import (
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/curatorcmd"
	"github.com/billboard/billboard/internal/command/nodecmd"
	"github.com/billboard/billboard/internal/command/simcmd"
	"github.com/billboard/billboard/internal/command/transcriptcmd"
)

func main() {
	root := &cobra.Command{Use: "billboard", Short: "Simulate, run and inspect differentially private matchings"}
	root.AddCommand(simcmd.Command(), curatorcmd.Command(), nodecmd.Command(), transcriptcmd.Command())
	cli.Main(root)
}
