package transcriptcmd

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/pkg/transcript"
)

func verifyCommand(protocols known) *cobra.Command {
	var (
		curatorKey, checkpoint string
		asJSON, wait           bool
	)
	cmd := &cobra.Command{
		Use:   "verify FILE",
		Short: "Check every hash, signature and protocol rule",
		Long: `Check the Merkle tree, every signature and every rule of the protocol, and name the first bad record.
A file that stops early is incomplete, and fails too. No check can show that a host added honest noise.
For a protocol that this build does not know, it checks all but the rules, and says so.
A light node's copy lacks most of the hosts' signatures, and it says that too.`,
		Example: `  transcript verify run.bin
  transcript verify run.bin --curator-key ed25519:Zk3…
  transcript verify run.bin --checkpoint checkpoint.txt`,
		Args: oneTranscript,
		RunE: func(cmd *cobra.Command, args []string) error {
			options, err := pins(curatorKey, checkpoint, protocols)
			if err != nil {
				return err
			}
			if wait {
				if err := awaitEnd(cmd, args[0], protocols); err != nil {
					return err
				}
			}
			var verdict *inspect.Verdict
			failure := withTranscript(args[0], func(source io.Reader) error {
				reader, err := inspect.Verify(source, options)
				verdict = inspect.NewVerdict(reader, options, err)
				return err
			})
			if errors.Is(failure, inspect.ErrUnsigned) {
				return fmt.Errorf("%s: %w", checkpoint, failure)
			}
			if asJSON && verdict != nil {
				return errors.Join(failure, cli.PrintJSON(cmd.OutOrStdout(), verdict))
			}
			if failure == nil {
				verdict.Print(cmd.OutOrStdout())
			}
			return failure
		},
	}
	cmd.Flags().StringVar(&curatorKey, "curator-key", "", "require this curator `key`, given as text or as a file that holds it")
	cmd.Flags().StringVar(&checkpoint, "checkpoint", "", "require the history to extend the signed checkpoint in this `file`, such as one that a node saved")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object, whatever the result")
	cmd.Flags().BoolVar(&wait, "wait", false, "first wait for the file to appear and the run to end")
	return cmd
}

// awaitEnd returns once the file holds a finished run, or a fault that more bytes cannot mend.
func awaitEnd(cmd *cobra.Command, path string, protocols known) error {
	if path == "-" {
		return nil // reading a pipe waits by itself
	}
	ctx, stop := cli.UntilSignal(cmd)
	defer stop()
	return inspect.NewFollower(path, nil, protocols...).Follow(ctx, func(run *inspect.Run) {
		if !errors.Is(run.Fault(), transcript.ErrIncomplete) {
			stop()
		}
	})
}

func pins(curatorKey, checkpointPath string, protocols known) (options transcript.Options, err error) {
	options = inspect.AnyTranscript(protocols...)
	if curatorKey != "" {
		if stored, err := os.ReadFile(curatorKey); err == nil {
			curatorKey = string(stored)
		}
		if options.CuratorKey, err = inspect.ParseCuratorKey(curatorKey); err != nil {
			return options, cli.Usagef("--curator-key: %w, or a file that holds them", err)
		}
	}
	if checkpointPath != "" {
		stored, err := os.ReadFile(checkpointPath)
		if err != nil {
			return options, fmt.Errorf("cannot read the checkpoint %s: %w", checkpointPath, cause(err))
		}
		checkpoint, err := transcript.ParseCheckpoint(string(stored))
		if err != nil {
			return options, fmt.Errorf("%s: %w", checkpointPath, err)
		}
		options.Checkpoint = &checkpoint
	}
	return options, nil
}
