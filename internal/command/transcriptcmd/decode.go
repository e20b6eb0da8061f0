package transcriptcmd

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/decode"
	"github.com/billboard/billboard/pkg/transcript"
)

type decodeJob struct {
	cmd       *cobra.Command
	protocols known
	request   decode.Request
	reading   graphflags.Flags
	asOf      int64
	secrets   string
	asCSV     bool
}

func decodeCommand(protocols known) *cobra.Command {
	job := &decodeJob{protocols: protocols}
	cmd := &cobra.Command{
		Use:   "decode FILE [--adjacency LISTS]",
		Short: "Work out your own matches from a transcript and your own lists",
		Long: `Verify a transcript, then print the matches of the vertices in the first column of your lists,
one line each with your own vertex first. A note names those that got nothing. Nothing leaves this machine.

For picks and sealed it also needs --secrets, and for a run with weights the same --weights as the run.
If pairs were left out of the run, give the same --except.
An open host needs no lists. Nor does a protocol with a public result, which is printed as CSV.
For an allocation it prints each bidder's item, and for a cover the ends that cover your edges.

For a stream of edges, your lists need the columns vertex, neighbour and slot, and for marking also
marked (0 or 1), as 'sim stream --arrivals' writes them.`,
		Example: `  transcript decode run.bin --adjacency mine.txt
  transcript decode run.bin --adjacency friends.txt --vertex 107
  transcript decode sealed.bin --adjacency bids.csv --weights score --secrets run.secrets --csv
  transcript decode marking.bin --adjacency mine.txt --marks received.tsv
  transcript decode cover.bin --adjacency mine.txt --degrees degrees.tsv
  transcript decode stream.bin --adjacency arrivals.csv --vertex 107 --as-of 5000`,
		Args: oneTranscript,
		RunE: func(cmd *cobra.Command, args []string) error {
			job.cmd = cmd
			return job.run(args[0])
		},
	}
	flags, request := cmd.Flags(), &job.request
	flags.StringVar(&request.Lists, "adjacency", "", "the `file` with your own lists")
	flags.StringVar(&request.Vertex, "vertex", "", "decode only the vertex with this `label`")
	flags.BoolVar(&request.Partial, "partial", false, "decode an unfinished transcript as far as it goes")
	flags.BoolVar(&request.PrintMarks, "print-marks", false, "marking: print your own marks, each to be sent to the neighbour that it names")
	flags.StringVar(&request.Marks, "marks", "", "marking: the `file` of your neighbours' marks")
	flags.StringVar(&request.Degrees, "degrees", "", "node-private cover: the `file` with the degree of each end of your edges")
	flags.Int64Var(&job.asOf, "as-of", 0, "streams: decode as of the end of this `slot`, counting from 1 (default: the last)")
	flags.BoolVar(&request.WholeStream, "whole-stream", false, "streams: --adjacency is the stream itself, in the order in which it was played")
	flags.StringVar(&job.secrets, "secrets", "", secretsUsage)
	flags.BoolVar(&job.asCSV, "csv", false, "print CSV for a spreadsheet, with a header and any weights")
	job.reading.RegisterReading(cmd)
	graphflags.RegisterExcept(cmd, &request.Except)
	cmd.MarkFlagsMutuallyExclusive("print-marks", "marks")
	return cmd
}

func (j *decodeJob) run(path string) (err error) {
	if j.request.Reading, err = j.reading.Options(); err != nil {
		return err
	}
	if j.request.Secrets, err = decode.ReadSecrets(j.secrets); err != nil {
		return err
	}
	if j.cmd.Flags().Changed("as-of") {
		j.request.AsOf = &j.asOf
	}
	j.request.Notes = j.cmd.ErrOrStderr()
	var result *decode.Result
	err = withTranscript(path, func(source io.Reader) error {
		reader, err := transcript.NewReader(source, inspect.AnyTranscript(j.protocols...))
		if err != nil {
			return err
		}
		warnIfNotPrivate(j.cmd, reader)
		result, err = decode.Decode(reader, j.request)
		return err
	})
	if err != nil {
		return err
	}
	write := result.Write
	if j.asCSV {
		write = result.WriteCSV
	}
	if err := write(j.cmd.OutOrStdout()); err != nil {
		return err
	}
	if shortfall := result.Shortfall(); shortfall != "" {
		fmt.Fprintf(j.cmd.ErrOrStderr(), "note: %s\n", cli.Text(shortfall))
	}
	return nil
}
