// Package ops holds the directory that a long-running command has to itself.
package ops

import "github.com/billboard/billboard/internal/command/serveflags"

// These stand in for package serveflags until their last users import it.
const (
	DefaultAddress  = serveflags.DefaultAddress
	EnvironmentHelp = serveflags.EnvironmentHelp
)

// So do these.
var (
	FromEnvironment = serveflags.FromEnvironment
	Require         = serveflags.Require
	CheckAddress    = serveflags.CheckAddress
)
