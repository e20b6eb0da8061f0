// Command billboard simulates, runs and inspects differentially private matchings.
// Under the name of one of its commands, as through a link, it is that command.
package main

import "github.com/billboard/billboard/internal/command/suite"

func main() { suite.Main() }
