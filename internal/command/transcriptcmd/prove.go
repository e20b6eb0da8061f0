package transcriptcmd

import (
	"bytes"
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"golang.org/x/mod/sumdb/tlog"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/pkg/transcript"
)

type inclusionProof struct {
	Record     int64       `json:"record"`
	Leaf       tlog.Hash   `json:"leaf"`
	Proof      []tlog.Hash `json:"proof"`
	Size       int64       `json:"size"`
	Root       tlog.Hash   `json:"root"`
	Checkpoint string      `json:"checkpoint"`
}

func proveCommand(protocols known) *cobra.Command {
	var record int64
	cmd := &cobra.Command{
		Use:   "prove FILE",
		Short: "Print a Merkle proof that the last checkpoint covers a record",
		Long: `Print, as JSON, an RFC 6962 proof that a record is in the tree of the last checkpoint.
Anyone who holds that checkpoint can check it without the transcript.`,
		Example: `  transcript prove run.bin --record 17`,
		Args:    oneTranscript,
		RunE: func(cmd *cobra.Command, args []string) error {
			return withTranscript(args[0], func(source io.Reader) error {
				var stored bytes.Buffer
				reader, err := transcript.Verify(io.TeeReader(source, &stored), inspect.AnyTranscript(protocols...))
				if err != nil {
					return err
				}
				if reader.Light() {
					return fmt.Errorf("%s is a light copy, which lacks most records; name the curator's transcript", args[0])
				}
				warnOfLimits(cmd, reader)
				tree, err := transcript.ReadTree(&stored)
				if err != nil {
					return fmt.Errorf("hashing the records: %w", err)
				}
				last := reader.Checkpoint()
				leaf, proof, err := tree.ProveRecord(record, last.Size)
				if err != nil {
					return cli.Usagef("--record is %d; the checkpoint covers records 0 to %d", record, last.Size-1)
				}
				return cli.PrintJSON(cmd.OutOrStdout(), inclusionProof{record, leaf, proof, last.Size, last.Root, last.Note})
			})
		},
	}
	cmd.Flags().Int64Var(&record, "record", 0, "the record's number, counted from 0, which is the header")
	return cmd
}
