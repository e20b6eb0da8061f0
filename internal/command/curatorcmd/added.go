package curatorcmd

import (
	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/command/addedflags"
	"github.com/billboard/billboard/internal/command/planflags"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// registerProtocol adds the flags of billboard's protocols, or else those of the chosen added one.
func (o *options) registerProtocol(cmd *cobra.Command, choice *addedflags.Choice) {
	if len(choice.All) > 0 {
		o.Protocols = append(protocol.Definitions(), choice.Definitions()...)
	}
	if len(choice.Chosen) == 0 {
		o.plan.Register(cmd, planflags.Local()...)
		o.plan.DescribeDefault("picks if every card allows discovery, else rising")
		return
	}
	cmd.Short, cmd.Example = "Serve one run of "+choice.Chosen[0].Name, "  curator --dir demo/curator --epsilon 1"
	o.added = choice.Register(cmd, false)
}

// chooseSpec checks the protocol's flags as far as it can without the roster.
func (o *options) chooseSpec() error {
	if o.added == nil {
		_, err := o.plan.Params()
		o.Spec = o.spec
		return err
	}
	cell, err := o.added.One()
	o.Spec = func(*graph.Roster, []int64, []protocol.HostTerms) (protocol.Spec, error) {
		return protocol.Spec{Protocol: cell.Protocol.Name, Settings: cell.Settings}, nil
	}
	return err
}
