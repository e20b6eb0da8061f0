// Command curator serves one run of a private matching to its nodes.
// It is 'billboard curator' as a program of its own.
package main

import (
	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/curatorcmd"
)

func main() { cli.Main(curatorcmd.Command()) }
