package transcriptcmd

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/pkg/transcript"
)

func exportCommand(protocols known) *cobra.Command {
	var labelled bool
	cmd := &cobra.Command{
		Use:   "export FILE",
		Short: "Print the header and every release as JSON Lines",
		Long: `Print one JSON object for the header, then one for each release. Vertices are numbered by their
position in the header's "vertices"; --labels adds their labels. Only rounds that pass verification
are printed.

A release of a whole host, such as a key, has "host" for a vertex, and one that holds bytes has "hex"
for a value. A value too large for a JSON reader to hold exactly is written as a string of digits.`,
		Example: `  transcript export run.bin > run.jsonl
  transcript export run.bin --labels | jq -r 'select(.kind == "flag").label'`,
		Args: oneTranscript,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withTranscript(args[0], func(source io.Reader) error {
				reader, err := transcript.NewReader(source, inspect.AnyTranscript(protocols...))
				if err != nil {
					return err
				}
				warnOfLimits(cmd, reader)
				return inspect.Export(cmd.OutOrStdout(), reader, labelled)
			})
		},
	}
	cmd.Flags().BoolVar(&labelled, "labels", false, `add each release's "label" and "host_name"`)
	return cmd
}
