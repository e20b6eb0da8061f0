package curatorcmd

import (
	"context"
	"fmt"
	"net"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/transcript"
)

func initCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "init [CARD...]",
		Short: "Make the curator's key, and a roster from the hosts' cards",
		Long: `Make the curator's key, unless the directory has one. Give its public half to every host.
Then run init again with the card that each host's 'node init' wrote: together they replace the roster.`,
		Example: `  curator init --dir hub
  curator init --dir hub north.card south.card`,
		RunE: func(cmd *cobra.Command, paths []string) error {
			var cards []identity.Card
			for _, path := range paths {
				more, err := identity.ReadCards(path)
				if err != nil {
					return err
				}
				cards = append(cards, more...)
			}
			key, err := curator.Init(dir, cards)
			if err != nil {
				return err
			}
			out := cmd.OutOrStdout()
			cli.Field(out, "public key", "%s, in %s", transcript.FormatKey(key), filepath.Join(dir, identity.CuratorKeyFile))
			for _, card := range cards {
				cli.Field(out, "host", "%s: %s, %s", card.Name, cli.Plural(len(card.Labels), "vertex"), transcript.FormatKey(card.Key))
			}
			if len(cards) == 0 {
				cli.Field(out, "next", "Give the public key to each host for 'node init', then run 'curator init' again with their cards.")
			}
			return nil
		},
	}
	dirFlag(cmd, &dir)
	return cmd
}

func abandonCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "abandon",
		Short: "Set the current run aside, finished or not",
		Long: `Move the transcript to DIR/runs, so that the curator next starts a new run.
Hosts that joined an unfinished run have paid for it, and must each run 'node abandon' to join another.`,
		Example: "  curator abandon --dir demo/curator",
		Args:    cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			archive, err := curator.Abandon(dir)
			if err == nil {
				ops.PrintAbandoned(cmd.OutOrStdout(), archive)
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
		Example: "  curator health --dir demo/curator --listen :7600",
		Args:    cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := ops.CheckAddress("listen", address); err != nil {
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
	cmd.Flags().StringVar(&address, "listen", ops.DefaultAddress, "the `address` at which the curator listens")
	return cmd
}
