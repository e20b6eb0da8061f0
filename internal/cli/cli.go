// Package cli holds what the commands share: exit codes, flags, output and progress.
package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// version is set by the linker in release builds.
var version string

// Version names this build.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Usagef reports a mistake on the command line, which exits with status 2.
func Usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// Main executes a command tree and exits: with 0, 1 on failure, or 2 on bad usage.
func Main(root *cobra.Command) { os.Exit(execute(root)) }

func execute(root *cobra.Command) int {
	root.Version = Version()
	root.SilenceErrors, root.SilenceUsage = true, true
	root.InitDefaultCompletionCmd()
	root.SetFlagErrorFunc(explainFlagError)
	if term.IsTerminal(int(os.Stdout.Fd())) {
		root.SetOut(&terminalWriter{w: os.Stdout})
	}
	tidyOnSignal()
	spellHelp(root)
	groupHelp(root)

	// Cobra has no type for its own complaints, but they all come before a command starts.
	started := false
	markStart(root, &started)

	cmd, err := root.ExecuteC()
	if err == nil {
		return 0
	}
	fmt.Fprintf(os.Stderr, "%s: %s\n", root.DisplayName(), Lines(Spell(strings.TrimSpace(err.Error()))))
	if !started || errors.As(err, &usageError{}) {
		fmt.Fprintf(os.Stderr, "See '%s --help'.\n", cmd.CommandPath())
		return 2
	}
	return 1
}

// explainFlagError says what a flag takes, in place of the name of the Go function that refused it.
func explainFlagError(_ *cobra.Command, err error) error {
	invalid, isInvalid := errors.AsType[*pflag.InvalidValueError](err)
	number, isNumber := errors.AsType[*strconv.NumError](err)
	if !isInvalid || !isNumber {
		return err
	}
	want := map[string]string{
		"ParseInt": "a whole number", "ParseUint": "a whole number, 0 or more", "ParseBool": "true or false",
	}[number.Func]
	if errors.Is(number, strconv.ErrRange) {
		want = "nearer to 0"
	}
	return fmt.Errorf("--%s is %q; it must be %s", invalid.GetFlag().Name, number.Num, cmp.Or(want, "a number"))
}

// NoArgs refuses arguments. Where one may be a graph, it names the flag that was left out.
func NoArgs(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) == 0:
		return nil
	case cmd.Flags().Lookup("graph") != nil:
		return fmt.Errorf("unexpected argument %q; name a graph file with --graph", args[0])
	}
	return fmt.Errorf("unexpected argument %q; this command takes only flags", args[0])
}

func markStart(cmd *cobra.Command, started *bool) {
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*started = true
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		markStart(sub, started)
	}
}

// Choices offers a fixed list of values when the shell completes a flag.
func Choices(cmd *cobra.Command, flag string, values ...string) {
	// This fails only for a flag that does not exist, which costs nothing but the completion.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

// OneOf reports bad usage unless a flag's value is among its choices.
func OneOf(flag, value string, choices ...string) error {
	if slices.Contains(choices, value) {
		return nil
	}
	return Usagef("--%s is %q; choose one of %s", flag, value, strings.Join(choices, ", "))
}
