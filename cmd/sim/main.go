// Command sim runs private matchings in one process and measures them.
// It is 'billboard sim' as a program of its own.
package main

import (
	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/simcmd"
)

func main() { cli.Main(simcmd.Command()) }
