package graphflags

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
)

// A doubt is the reader's refusal of a file that can be read in several ways.
type doubt interface {
	error
	Suggest(command ...string) string
	Renamed(flag, name string) error
}

// Renamed keeps, of the readings that a refusal offers, those with just one flag, under the name that it has for that file.
func Renamed(err error, path, flag, name string) error {
	if d, ok := errors.AsType[doubt](err); ok {
		return fmt.Errorf("%s: %w", path, d.Renamed(flag, name))
	}
	return err
}

// SuggestCommands makes a command answer a doubt with each reading as a command line to paste.
func SuggestCommands(cmd *cobra.Command) {
	run := cmd.RunE
	if run == nil {
		return
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		err := run(cmd, args)
		if d, ok := errors.AsType[doubt](err); ok {
			return errors.New(strings.Replace(err.Error(), d.Error(), d.Suggest(os.Args...), 1))
		}
		return err
	}
}
