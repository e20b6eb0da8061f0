package simcmd

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// checkWeights compares a graph's weights with their public range.
func checkWeights(cmd *cobra.Command, g *graph.Graph, weights protocol.WeightRange) error {
	ranks := strings.EqualFold(cmd.Flags().Lookup("weights").Value.String(), "rank")
	if ranks && !weights.IsZero() {
		cli.Warn(cmd.ErrOrStderr(), rankWarning)
	}
	switch {
	case weights.IsZero() && cmd.Flags().Changed("weights"):
		return cli.Usagef("--weights needs the range that they lie in, such as --weight-range 1,5. " +
			"It is public, so take it from the scale and not from the data; for ranks or costs add --low-is-best")
	case ranks && !cmd.Flags().Changed("low-is-best"):
		return cli.Usagef("the first choice has rank 1, so add --low-is-best; to favour high ranks, give --low-is-best=false")
	case weights.IsZero() && g.Weighted():
		cli.Warn(cmd.ErrOrStderr(), "the file has weights, which count only with --weight-range LO,HI")
	case weights.IsZero():
	case !g.Weighted():
		return cli.Usagef("--weight-range is given, but the edges have no weights; name their column with --weights")
	default:
		outside := 0
		for v := range uint32(g.NumVertices()) {
			for _, weight := range g.Weights(v) {
				if weight < weights.Low || weight > weights.High {
					outside++
				}
			}
		}
		if outside > 0 {
			cli.Warn(cmd.ErrOrStderr(), "the weights of %s lie outside --weight-range, and count as its nearer end", cli.Plural(outside/2, "edge"))
		}
	}
	return nil
}
