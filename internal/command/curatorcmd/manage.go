package curatorcmd

import (
	"context"
	"fmt"
	"net"
	"time"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/command/serveflags"
)

// setupCommands are all but the one that serves a run.
func setupCommands() []*cobra.Command {
	return []*cobra.Command{initCommand(), rosterCommand(), abandonCommand(), healthCommand()}
}

func abandonCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "abandon",
		Short: "Set the current run aside, finished or not",
		Long: `Move the transcript to DIR/runs, so that the curator next starts a new run.
Hosts that joined an unfinished run have paid for it, and must each run 'node abandon' to join another.`,
		Example: "  billboard curator abandon --dir demo/curator",
		Args:    cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			archive, err := curator.Abandon(dir)
			if err == nil {
				serveflags.PrintAbandoned(cmd.OutOrStdout(), archive)
			}
			return err
		},
	}
	dirFlag(cmd, &dir)
	return cmd
}

func healthCommand() *cobra.Command {
	var dir, address string
	cmd := &cobra.Command{
		Use:     "health",
		Short:   "Exit 0 if this directory's curator is serving",
		Long:    "Call the gRPC health service with the curator's own key. It takes the curator's --dir and --listen, so they can share an environment.",
		Example: "  billboard curator health --dir demo/curator --listen :7600",
		Args:    cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := serveflags.CheckAddress("listen", address); err != nil {
				return err
			}
			if host, port, _ := net.SplitHostPort(address); host == "" || net.ParseIP(host).IsUnspecified() {
				address = net.JoinHostPort("127.0.0.1", port)
			}
			ctx, cancel := context.WithTimeout(cmd.Context(), 5*time.Second)
			defer cancel()
			if err := curator.Probe(ctx, dir, address); err != nil {
				return err
			}
			fmt.Fprintln(cmd.OutOrStdout(), "serving")
			return nil
		},
	}
	dirFlag(cmd, &dir)
	cmd.Flags().StringVar(&address, "listen", serveflags.DefaultAddress, "the `address` at which the curator listens")
	return cmd
}
