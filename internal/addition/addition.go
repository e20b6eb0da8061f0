// Package addition describes the protocols that another module has built into the command.
// It is apart from their simulation, so that a curator need not link the simulator.
package addition

import (
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
)

// Protocol is that of package command, which documents it.
type Protocol struct {
	protocol.Definition
	Settings []Setting
	Evaluate func(*graph.Graph, protocol.Local) []protocol.Figure
}

// Setting is that of package command.
type Setting struct{ Name, Default, Usage string }

// A Cell is one protocol with one value of each of its settings.
type Cell struct {
	Protocol Protocol
	Settings protocol.Settings
}
