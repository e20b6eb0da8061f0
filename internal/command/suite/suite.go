// Package suite is the whole command line of 'billboard', with any protocols that another module adds.
package suite

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/addition"
	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/addedflags"
	"github.com/billboard/billboard/internal/command/curatorcmd"
	"github.com/billboard/billboard/internal/command/eventcmd"
	"github.com/billboard/billboard/internal/command/nodecmd"
	"github.com/billboard/billboard/internal/command/pagecmd"
	"github.com/billboard/billboard/internal/command/simcmd"
	"github.com/billboard/billboard/internal/command/transcriptcmd"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/internal/sim/audit"
	"github.com/billboard/billboard/internal/sim/audit/cases"
	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/continual"
)

// Main runs the command line and exits.
// Under the name of one of its commands, as through a link, the program is that command.
func Main(protocols ...addition.Protocol) {
	name, args := strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe"), os.Args[1:]
	if err := check(protocols); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %s\n", name, cli.Text(err.Error()))
		os.Exit(1)
	}
	choice := &addedflags.Choice{}
	if len(protocols) > 0 {
		choice = addedflags.Choose(protocols, ours(), args, protocolInEnvironment(name, args))
	}
	if slices.Contains([]string{"sim", "curator", "node", "transcript"}, name) {
		root := New(choice)
		alone, _, _ := root.Find([]string{name}) // it is there
		root.RemoveCommand(alone)
		cli.Main(alone)
	}
	cli.MainOfSuite(func() *cobra.Command { return named(New(choice), name, protocols) }, args)
}

// protocolInEnvironment is for the curator, since the simulator takes no flags from there.
func protocolInEnvironment(name string, args []string) string {
	if name == "curator" || len(args) > 0 && args[0] == "curator" {
		return os.Getenv("BILLBOARD_PROTOCOL")
	}
	return ""
}

// New returns the suite's tree of commands.
func New(choice *addedflags.Choice) *cobra.Command {
	root := &cobra.Command{
		Use:   cli.Suite,
		Short: "Simulate, run and inspect differentially private matchings",
		Long: `Simulate, run and inspect differentially private matchings.

Start with 'billboard demo', an event in your browser, or 'billboard sim', which matches a built-in
graph in one process. A real run has one curator, which keeps the public transcript. People take part
from the links that 'billboard invite' makes, and organisations each run a node.`,
		Example: `  billboard demo
  billboard invite --members people.csv --b 2 --url https://match.example.org --dir event
  billboard sim
  billboard sim run --graph friends.txt --epsilon 1 --b 100 --transcript run.bin
  billboard transcript view run.bin
  billboard sim split --graph friends.txt --hosts 4 --out demo`,
	}
	known := choice.Definitions()
	root.AddCommand(simcmd.CommandFor(choice), curatorcmd.CommandFor(choice),
		nodecmd.Command(known...), transcriptcmd.Command(known...), pagecmd.Command())
	root.AddCommand(eventcmd.Commands()...)
	return root
}

// named presents the suite as the program of another module, if it has that module's protocols.
func named(root *cobra.Command, name string, protocols []addition.Protocol) *cobra.Command {
	if len(protocols) == 0 {
		return root
	}
	root.Use, root.Short = name, "Simulate, audit, run and inspect "+protocols[0].Name
	root.Long = root.Short + ".\n\nThis program has every command of billboard. They run " + protocols[0].Name +
		" unless --protocol names another."
	root.Example = `  billboard sim run --graph friends.txt --epsilon 1 --transcript run.bin
  billboard sim sweep --graph friends.txt --epsilon 0.5,1,2,4 --plot error.png
  billboard sim audit
  billboard transcript view run.bin
  billboard sim split --graph friends.txt --hosts 4 --out demo`
	return root
}

// ours lists every name that --protocol takes in billboard itself.
func ours() []string {
	return slices.Concat(sim.Mechanisms(), central.Mechanisms(), continual.Mechanisms(), audit.Protocols(cases.All()))
}

var plainName = regexp.MustCompile(`^[a-z][a-z0-9_-]{0,39}$`)

// check finds the mistakes of the program's author.
func check(protocols []addition.Protocol) error {
	var taken []string
	for _, p := range protocols {
		switch {
		case !plainName.MatchString(p.Name) || p.Open == nil:
			return fmt.Errorf("the protocol %.40q needs an Open function, and a Name of small letters, digits and hyphens", p.Name)
		case slices.Contains(taken, p.Name) || slices.Contains(ours(), p.Name):
			return fmt.Errorf("there is a protocol named %s already; choose another Name", p.Name)
		}
		taken = append(taken, p.Name)
		seen := []string{"epsilon"}
		for _, setting := range p.Settings {
			if !plainName.MatchString(setting.Name) || slices.Contains(seen, setting.Name) {
				return fmt.Errorf("%s has the setting %.40q; list each once, in small letters, and leave out epsilon, "+
					"which every protocol has", p.Name, setting.Name)
			}
			seen = append(seen, setting.Name)
		}
		choice := &addedflags.Choice{All: protocols, Chosen: []addition.Protocol{p}}
		if New(choice); choice.Err != nil {
			return choice.Err
		}
	}
	return nil
}
