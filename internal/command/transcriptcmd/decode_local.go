package transcriptcmd

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/pkg/protocol"
)

type localDecoder struct{}

func (*localDecoder) register(*cobra.Command)  {}
func (*localDecoder) handles(name string) bool { return slices.Contains(protocol.Protocols(), name) }

func (*localDecoder) decode(job *decodeJob) error {
	lists, err := job.ownLists()
	if err != nil {
		return err
	}
	return lists.Roster().WriteEdges(job.cmd.OutOrStdout(), ownPairs(lists, job.reader.Board().Decode))
}
