// Package command gives another module the whole billboard command, with its own protocols added:
//
//	func main() { command.Main(command.Protocol{Definition: mine.Protocol}) }
//
// The program can then simulate, sweep and audit them, run them on a cluster, and inspect their
// transcripts. docs/guides/extending.md is the guide.
package command

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/addition"
	"github.com/billboard/billboard/internal/command/suite"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// A Protocol is one to add. Its Open must return a [protocol.Local], which may also be a [protocol.Reporter],
// so that commands print its result, and [protocol.Worded], so that they explain its transcripts.
type Protocol struct {
	Definition protocol.Definition
	// Settings become flags. Open is given "epsilon" and then these, in this order, and must check their values.
	// A run with any other setting is refused.
	Settings []Setting
	// Evaluate, if set, compares a finished run with the whole graph, which only the simulator has.
	// A sweep plots the first figure unless it is told otherwise, and calls this from several goroutines.
	Evaluate func(g *graph.Graph, public protocol.Local) []protocol.Figure
}

// A Setting is a public parameter of a run.
type Setting struct {
	// Name is in small letters, such as "max_degree", whose flag is --max-degree.
	Name string
	// Default is empty for a setting that must be given.
	Default string
	// Usage is the flag's line in the help.
	Usage string
}

// Main runs the command line in os.Args, and exits. Unless --protocol says otherwise,
// the simulator and the curator run the first of the protocols.
func Main(protocols ...Protocol) {
	var all []addition.Protocol
	for _, p := range protocols {
		own := addition.Protocol{Definition: p.Definition, Evaluate: p.Evaluate}
		for _, setting := range p.Settings {
			own.Settings = append(own.Settings, addition.Setting(setting))
		}
		if p.Definition.Open != nil {
			own.Open = p.open
		}
		all = append(all, own)
	}
	suite.Main(all...)
}

// open refuses a setting of some other build's. Ignoring it, a host could add other noise than the run's ε assumes.
func (p Protocol) open(setup protocol.Setup) (protocol.Rules, error) {
	for _, given := range setup.Settings {
		if given.Name != "epsilon" && !slices.ContainsFunc(p.Settings, func(known Setting) bool { return known.Name == given.Name }) {
			return nil, fmt.Errorf("this build of %s has no setting %.40q; use the build that began the run", p.Definition.Name, given.Name)
		}
	}
	return p.Definition.Open(setup)
}
