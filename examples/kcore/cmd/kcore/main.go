// Command kcore is billboard with the protocol added.
package main

import (
	"example.com/kcore"

	"github.com/billboard/billboard/command"
)

func main() { command.Main(command.Protocol{Definition: kcore.Protocol, Evaluate: kcore.Evaluate}) }
