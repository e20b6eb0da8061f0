// Command node is one host of a private matching.
// It is 'billboard node' as a program of its own.
package main

import (
	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/nodecmd"
)

func main() { cli.Main(nodecmd.Command()) }
