package transcriptcmd

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/pkg/transcript"
)

func checkpointCommand(protocols known) *cobra.Command {
	var key bool
	cmd := &cobra.Command{
		Use:   "checkpoint FILE",
		Short: "Print the latest signed checkpoint, or the key that verifies it",
		Long: `Verify a transcript and print its latest checkpoint, the curator's signed commitment to the history
so far. Anyone can then compare their copy with yours, by 'transcript verify --checkpoint'.

The checkpoint is a signed note, and --key prints the curator's key as a note's verifier key.
golang.org/x/mod/sumdb/note and other transparency-log tools take both as they are.`,
		Example: `  transcript checkpoint run.bin > checkpoint.txt
  transcript checkpoint run.bin --key > curator.vkey`,
		Args: oneTranscript,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withTranscript(args[0], func(source io.Reader) error {
				reader, err := transcript.Verify(source, inspect.AnyTranscript(protocols...))
				if reader == nil || err != nil && !errors.Is(err, transcript.ErrIncomplete) {
					return err
				}
				text := reader.Checkpoint().Note
				if key {
					text = inspect.VerifierKey(reader.Header().CuratorKey) + "\n"
				} else if err != nil {
					cli.Warn(cmd.ErrOrStderr(), "the transcript is incomplete; this checkpoint covers its first %s", cli.Plural(reader.Rounds(), "round"))
				}
				_, err = fmt.Fprint(cmd.OutOrStdout(), text)
				return err
			})
		},
	}
	cmd.Flags().BoolVar(&key, "key", false, "print the curator's verifier key instead")
	return cmd
}
