// Command transcript checks, shows and decodes the transcript of a run.
// It is 'billboard transcript' as a program of its own.
package main

import (
	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/transcriptcmd"
)

func main() { cli.Main(transcriptcmd.Command()) }
