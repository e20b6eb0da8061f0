package transcriptcmd

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/pkg/transcript"
)

func exportCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "export FILE",
		Short: "Print the header and every release as JSON Lines",
		Long: `Print one JSON object for the header, then one for each release. Vertices are numbered by their
place in the header's "vertices". Only rounds that pass verification are printed.

A key or a tag has "host" and "hex" in place of a vertex and a value. A value too large for a
JSON reader to hold exactly is written as a string of digits.`,
		Example: `  transcript export run.bin > run.jsonl
  transcript export run.bin | jq 'select(.kind == "flag")'`,
		Args: oneTranscript,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withTranscript(args[0], func(source io.Reader) error {
				reader, err := transcript.NewReader(source, inspect.AnyTranscript())
				if err != nil {
					return err
				}
				warnOfLimits(cmd, reader)
				return inspect.Export(cmd.OutOrStdout(), reader)
			})
		},
	}
}
