// Package serveflags holds what the command lines of the curator and the node share: settings from
// the environment, logs and signals.
package serveflags

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/billboard/billboard/internal/cli"
)

// DefaultAddress is where a curator listens, and a node looks for it, unless told otherwise.
const DefaultAddress = "127.0.0.1:7600"

// EnvironmentHelp ends the help of a command that uses [FromEnvironment].
const EnvironmentHelp = `Every flag can also be set in the environment: --some-flag as BILLBOARD_SOME_FLAG.
The command line wins, and an empty variable counts as unset.`

// FromEnvironment is a PreRunE that fills in flags not given on the command line.
func FromEnvironment(cmd *cobra.Command, _ []string) (err error) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		variable := "BILLBOARD_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))
		value := os.Getenv(variable)
		if err != nil || value == "" || flag.Changed || flag.Name == "help" || flag.Name == "version" {
			return
		}
		if err = cmd.Flags().Set(flag.Name, value); err != nil {
			err = fmt.Errorf("%s: %w", variable, err)
		}
	})
	return err
}

// Require marks flags that must be given, on the command line or in the environment.
func Require(cmd *cobra.Command, flags ...string) {
	for _, flag := range flags {
		_ = cmd.MarkFlagRequired(flag) // fails only for a flag that does not exist
	}
}

// CheckAddress reports bad usage unless a flag's value is host:port.
func CheckAddress(flag, address string) error {
	_, port, err := net.SplitHostPort(address)
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return cli.Usagef("--%s is %q; give a host and a port, such as %s", flag, address, DefaultAddress)
	}
	return nil
}

// Flags say how a process reports on itself.
type Flags struct {
	// Metrics is the address for /metrics and /healthz, or empty for none.
	Metrics string
	level   string
	json    bool
}

var levels = []string{"debug", "info", "warn", "error"}

// Register adds the flags.
func (f *Flags) Register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Metrics, "metrics", "", "serve /metrics and /healthz over plain HTTP at this `address`, such as 127.0.0.1:7601")
	flags.StringVar(&f.level, "log-level", "info", strings.Join(levels, ", "))
	flags.BoolVar(&f.json, "log-json", false, "log one JSON object a line")
	cli.Choices(cmd, "log-level", levels...)
}

// Run calls serve with a logger, and a context that SIGINT or SIGTERM ends. A second signal kills.
func (f *Flags) Run(cmd *cobra.Command, serve func(context.Context, hclog.Logger) error) error {
	if err := cli.OneOf("log-level", f.level, levels...); err != nil {
		return err
	}
	if f.Metrics != "" {
		if err := CheckAddress("metrics", f.Metrics); err != nil {
			return err
		}
	}
	log := hclog.New(&hclog.LoggerOptions{Name: cmd.Name(), Level: hclog.LevelFromString(f.level), JSONFormat: f.json, Output: cli.Spelled(cmd.ErrOrStderr())})
	ctx, stop := cli.UntilSignal(cmd)
	defer stop()
	context.AfterFunc(ctx, stop)
	err := serve(ctx, log)
	if err != nil && f.json {
		log.Error("stopped", "error", err) // a collector of JSON would miss the plain line that follows
	}
	return err
}

// PrintAbandoned says where a run that the user gave up has gone.
func PrintAbandoned(w io.Writer, archive string) {
	if archive == "" {
		fmt.Fprintln(w, "There is no run to set aside.")
	} else {
		fmt.Fprintf(w, "The run's files are now in %s.\n", cli.Text(archive))
	}
}
