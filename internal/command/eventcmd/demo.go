package eventcmd

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net"
	"slices"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/wire"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/internal/event/address"
	"github.com/billboard/billboard/internal/event/demo"
)

func demoCommand() *cobra.Command {
	var listen string
	var unattended bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Try an event in your browser, with simulated members",
		Long: `Hold a live event on this machine. It prints a link for you, and plays the other members, who are simulated.
The event is a real one in every other way, and nothing of it is kept.`,
		Example: `  billboard demo
  billboard demo --unattended`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return runDemo(cmd, listen, unattended) },
	}
	cmd.Flags().StringVar(&listen, "web", "127.0.0.1:0", "the `address` to serve at, on this machine; port 0 takes a free one")
	cmd.Flags().BoolVar(&unattended, "unattended", false, "play your part too, with no browser, and exit at the end")
	return cmd
}

func runDemo(cmd *cobra.Command, listen string, unattended bool) error {
	if err := serveflags.CheckAddress("web", listen); err != nil {
		return err
	}
	if host, _, _ := net.SplitHostPort(listen); !address.IsLocal(host) {
		return cli.Usagef("--web is %q; the demonstration uses plain HTTP, so give an address such as 127.0.0.1:8080", listen)
	}
	listener, err := wire.Listen("web", listen)
	if err != nil {
		return err
	}
	ctx, stop := cli.UntilSignal(cmd)
	defer stop()
	ctx, finish := context.WithCancel(ctx)
	defer finish()
	out := cmd.OutOrStdout()
	return demo.Run(ctx, demo.Config{
		Listener: listener, Unattended: unattended,
		Ready: func(link string) { printWelcome(out, link, unattended) },
		Ended: func(results []demo.Result) {
			if printResults(out, results); unattended {
				finish()
			} else {
				fmt.Fprintln(out, "\nYour page shows your matches too. Press Ctrl-C to stop.")
			}
		},
	})
}

func printWelcome(out io.Writer, link string, unattended bool) {
	fmt.Fprintf(out, "This is a demonstration. The other %d members are simulated by this program, "+
		"and each has chosen you.\n", demo.Others)
	if !unattended {
		fmt.Fprintf(out, "\nOpen your link, sign up, and tick some names before the countdown ends:\n\n  %s\n", link)
	}
}

func printResults(out io.Writer, results []demo.Result) {
	fmt.Fprintln(out, "\nThe event has ended. Each simulated member worked out its own matches; "+
		"the curator knows none of them.")
	var yours []string
	for _, result := range results {
		fmt.Fprintf(out, "  %s  matched %s\n", result.Name, cmp.Or(names(result.Matches), "nobody"))
		if slices.Contains(result.Matches, demo.You) {
			yours = append(yours, result.Name)
		}
	}
	fmt.Fprintf(out, "\nYour matches: %s\n",
		cmp.Or(names(yours), "none. No match is not a refusal: chance is what keeps choices private"))
}
