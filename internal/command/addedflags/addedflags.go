// Package addedflags turns the settings of another module's protocols into flags.
package addedflags

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/addition"
	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// Choice is the added protocols, and those of them that a command line names.
type Choice struct {
	All, Chosen []addition.Protocol
	// Err is set if a setting has the name of another flag.
	Err error
}

// Choose finds the protocols that --protocol names, before there is a command to parse it: which flags a command
// has depends on that. With none named it takes the first added one, and it takes none if ours are named.
func Choose(all []addition.Protocol, ours, args []string, fromEnvironment string) *Choice {
	named := fromEnvironment
	for i, arg := range args {
		if value, joined := strings.CutPrefix(arg, "--protocol="); joined {
			named = value
		} else if arg == "--protocol" && i+1 < len(args) {
			named = args[i+1]
		}
	}
	c, names := &Choice{All: all}, strings.Split(named, ",")
	for _, p := range all {
		if slices.Contains(names, p.Name) {
			c.Chosen = append(c.Chosen, p)
		}
	}
	if len(c.Chosen) == 0 && len(all) > 0 && !slices.Contains(ours, names[0]) {
		c.Chosen = all[:1]
	}
	return c
}

// Definitions returns those of all the added protocols.
func (c *Choice) Definitions() (definitions []protocol.Definition) {
	for _, p := range c.All {
		definitions = append(definitions, p.Definition)
	}
	return definitions
}

// Flags holds the settings as given.
type Flags struct {
	*Choice
	cmd    *cobra.Command
	lists  bool
	named  []string
	values map[string]*string // by setting
}

var epsilon = addition.Setting{Name: "epsilon", Default: "1", Usage: "the privacy parameter `ε`, a decimal; smaller is more private"}

// FlagOf returns the name of a setting's flag.
func FlagOf(setting string) string { return strings.ReplaceAll(setting, "_", "-") }

// Register adds --protocol, --epsilon and a flag for each setting, after the command's other flags.
// With lists, each takes several values.
func (c *Choice) Register(cmd *cobra.Command, lists bool) *Flags {
	f, flags := &Flags{Choice: c, cmd: cmd, lists: lists, values: map[string]*string{}}, cmd.Flags()
	flags.StringSliceVar(&f.named, "protocol", []string{c.Chosen[0].Name},
		strings.Join(c.names(), ", ")+", or one of billboard's own, such as "+protocol.Picks+", each with flags of its own")
	flags.Lookup("protocol").DefValue = c.Chosen[0].Name
	cli.Choices(cmd, "protocol", slices.Concat(c.names(), protocol.LocalProtocols())...)
	for _, p := range c.Chosen {
		for _, setting := range append([]addition.Setting{epsilon}, p.Settings...) {
			if f.values[setting.Name] == nil {
				f.add(p.Name, setting)
			}
		}
	}
	return f
}

func (f *Flags) add(owner string, setting addition.Setting) {
	name, usage := FlagOf(setting.Name), setting.Usage
	if f.cmd.Flags().Lookup(name) != nil || slices.Contains([]string{"help", "help-all", "version"}, name) {
		f.Err = fmt.Errorf("%s has a setting %q, but --%s means something else; rename the setting", owner, setting.Name, name)
		return
	}
	if f.lists {
		usage += "; or several, with commas"
	}
	if setting.Default == "" {
		usage += " (required)"
	}
	f.values[setting.Name] = f.cmd.Flags().String(name, setting.Default, usage)
	// Help leads with the flags of a command's first examples.
	if first, rest, _ := strings.Cut(f.cmd.Example, "\n"); !strings.Contains(first, "--"+name+" ") {
		f.cmd.Example = strings.TrimSuffix(fmt.Sprintf("%s --%s %s\n%s", first, name, cmp.Or(setting.Default, "VALUE"), rest), "\n")
	}
}

func (c *Choice) names() (names []string) {
	for _, p := range c.All {
		names = append(names, p.Name)
	}
	return names
}

// Cells returns each chosen protocol with every combination of the values given: only one, unless the flags take lists.
func (f *Flags) Cells() (cells []addition.Cell, err error) {
	for _, name := range f.named {
		if !slices.Contains(f.names(), name) {
			return nil, cli.Usagef("--protocol has %.40q; choose among %s, or else among billboard's own, such as %s",
				name, strings.Join(f.names(), ", "), protocol.Picks)
		}
	}
	if len(f.named) != len(f.Chosen) || !f.lists && len(f.named) > 1 {
		return nil, cli.Usagef("give --protocol once, with one name or, in a sweep, several with commas between them")
	}
	for _, p := range f.Chosen {
		own := []addition.Cell{{Protocol: p}}
		for _, setting := range append([]addition.Setting{epsilon}, p.Settings...) {
			values, err := f.valuesOf(setting)
			if err != nil {
				return nil, err
			}
			own = withEach(own, setting.Name, values)
		}
		cells = append(cells, own...)
	}
	return cells, nil
}

func (f *Flags) valuesOf(setting addition.Setting) ([]string, error) {
	values := []string{setting.Default}
	if f.cmd.Flags().Changed(FlagOf(setting.Name)) {
		if values[0] = *f.values[setting.Name]; f.lists {
			values = strings.Split(values[0], ",")
		}
	}
	for i, value := range values {
		if values[i] = strings.TrimSpace(value); values[i] == "" {
			return nil, cli.Usagef("--%s needs a value: %s", FlagOf(setting.Name), strings.ReplaceAll(setting.Usage, "`", ""))
		}
		if setting == epsilon {
			rate, err := randomizer.ParseEpsilon(values[i])
			if err != nil {
				return nil, cli.Usagef("%w", err)
			}
			values[i] = rate.String()
		}
	}
	return values, nil
}

func withEach(cells []addition.Cell, name string, values []string) (longer []addition.Cell) {
	for _, cell := range cells {
		for _, value := range values {
			settings := append(slices.Clone(cell.Settings), protocol.Setting{Name: name, Value: value})
			longer = append(longer, addition.Cell{Protocol: cell.Protocol, Settings: settings})
		}
	}
	return longer
}

// One returns the only cell of flags that take no lists.
func (f *Flags) One() (addition.Cell, error) {
	cells, err := f.Cells()
	if err != nil {
		return addition.Cell{}, err
	}
	return cells[0], nil
}
