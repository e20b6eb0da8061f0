package transcriptcmd

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/graphflags"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// decoder decodes one family of mechanisms.
type decoder interface {
	// register adds the flags that only this family has.
	register(*cobra.Command)
	handles(protocol string) bool
	decode(*decodeJob) error
}

func decoders() []decoder {
	return []decoder{
		&localDecoder{},
		&centralDecoder{},
		&continualDecoder{},
	}
}

// decodeJob is a verified transcript and what one participant brings to it.
type decodeJob struct {
	cmd    *cobra.Command
	reader *transcript.Reader
	// postings are the rounds of a trusted curator's mechanism.
	postings []protocol.Round

	adjacency string
	reading   graphflags.Flags
	vertex    string
	partial   bool
}

func decodeCommand() *cobra.Command {
	job, families := &decodeJob{}, decoders()
	cmd := &cobra.Command{
		Use:   "decode FILE --adjacency LISTS",
		Short: "Work out your own matches from a transcript and your own lists",
		Long: `Verify a transcript, then print the matches of the vertices in the first column of your lists,
one line each with your own vertex first. Nothing leaves this machine.`,
		Example: `  transcript decode run.bin --adjacency mine.txt
  transcript decode run.bin --adjacency friends.txt --vertex 107`,
		Args: oneTranscript,
		RunE: func(cmd *cobra.Command, args []string) error {
			job.cmd = cmd
			if job.adjacency == "" {
				return cli.Usagef("name your own lists with --adjacency: a transcript holds no edges")
			}
			if err := withTranscript(args[0], job.read); err != nil {
				return err
			}
			mechanism := job.reader.Header().Protocol
			if err := refuseForeignFlags(cmd, mechanism); err != nil {
				return err
			}
			for _, family := range families {
				if family.handles(mechanism) {
					return family.decode(job)
				}
			}
			return fmt.Errorf("%s has no decoder", mechanism)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&job.adjacency, "adjacency", "", "the `file` with your own lists")
	flags.StringVar(&job.vertex, "vertex", "", "decode only the vertex with this `label`")
	flags.BoolVar(&job.partial, "partial", false, "decode an unfinished transcript as far as it goes")
	job.reading.RegisterReading(cmd)
	for _, family := range families {
		family.register(cmd)
	}
	return cmd
}

// mechanismsKey annotates a flag with the only mechanisms that it applies to.
const mechanismsKey = "mechanisms"

func onlyFor(cmd *cobra.Command, flag string, mechanisms ...string) {
	_ = cmd.Flags().SetAnnotation(flag, mechanismsKey, mechanisms) // fails only for a flag that does not exist
}

// refuseForeignFlags keeps a flag from being ignored: matches printed in place of marks would be sent to others.
func refuseForeignFlags(cmd *cobra.Command, mechanism string) (err error) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if mechanisms, limited := flag.Annotations[mechanismsKey]; limited && !slices.Contains(mechanisms, mechanism) {
			err = cli.Usagef("--%s does not apply to a transcript of %s; leave it out", flag.Name, mechanism)
		}
	})
	return err
}

func (j *decodeJob) read(source io.Reader) (err error) {
	if j.reader, err = transcript.NewReader(source, transcript.Options{}); err != nil {
		return err
	}
	warnIfNotPrivate(j.cmd, j.reader)
	for {
		round, err := j.reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.Is(err, transcript.ErrIncomplete) && j.partial:
			cli.Warn(j.cmd.ErrOrStderr(), "the transcript is incomplete; decoding its first %s", cli.Plural(j.reader.Rounds(), "round"))
			return nil
		case errors.Is(err, transcript.ErrIncomplete):
			return fmt.Errorf("%w; --partial decodes the rounds so far", err)
		case err != nil:
			return err
		case j.reader.Board() == nil:
			j.postings = append(j.postings, round.Round)
		}
	}
}
