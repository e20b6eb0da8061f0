package cli

import (
	"io"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// Suite is the program that has the four others as its subcommands.
const Suite = "billboard"

// suite is the suite's command tree, or nil in a program of one command.
var suite *cobra.Command

// mention matches what may be a command line: in quotes, after a pipe, or starting a line.
// Its groups are what precedes it, the suite's name, the command, and the next word.
var mention = regexp.MustCompile(`(?m)('|\| |&& |^ *)(` + Suite + ` )?(sim|curator|node|transcript)\b( +[a-z-]+|$|')`)

// Spell writes the commands that a text mentions as this program's user types them: 'billboard node init'
// in the suite, and 'node init' in a program of one command. Help, errors, warnings and the formats
// given to [Field] pass through it already.
func Spell(text string) string {
	return mention.ReplaceAllStringFunc(text, func(found string) string {
		part := mention.FindStringSubmatch(found)
		before, qualified, name, next := part[1], part[2] != "", part[3], part[4]
		switch {
		case suite == nil:
			return before + name + next
		case !qualified && !isCommandLine(before, name, strings.TrimSpace(next)):
			return found
		}
		return before + suite.Name() + " " + name + next
	})
}

// isCommandLine tells a command from prose that starts with the same word.
func isCommandLine(before, name, next string) bool {
	if next == "" {
		return strings.HasSuffix(before, " ")
	}
	command, _, _ := suite.Find([]string{name, next})
	return strings.HasPrefix(next, "--") || command.Name() == next
}

// Spelled returns a writer that applies [Spell] to each write. It is for a log.
func Spelled(w io.Writer) io.Writer { return spelled{w} }

type spelled struct{ w io.Writer }

func (s spelled) Write(p []byte) (int, error) {
	if _, err := io.WriteString(s.w, Spell(string(p))); err != nil {
		return 0, err
	}
	return len(p), nil
}

func spellHelp(cmd *cobra.Command) {
	cmd.Long, cmd.Example = Spell(cmd.Long), Spell(cmd.Example)
	for _, flags := range []*pflag.FlagSet{cmd.Flags(), cmd.PersistentFlags()} {
		flags.VisitAll(func(flag *pflag.Flag) { flag.Usage = Spell(flag.Usage) })
	}
	for _, sub := range cmd.Commands() {
		spellHelp(sub)
	}
}

// MainOfSuite is [Main] for the suite, which newSuite builds.
//
// A subcommand runs as the root of a tree of its own, just as in its own program. Cobra gives only
// a root --version and help, and below the root it would take a mistyped command for an argument.
func MainOfSuite(newSuite func() *cobra.Command, args []string) {
	suite = newSuite()
	root := newSuite()
	for _, sub := range root.Commands() {
		if len(args) > 0 && sub.Name() == args[0] {
			root.RemoveCommand(sub)
			if sub.Annotations == nil {
				sub.Annotations = map[string]string{}
			}
			sub.Annotations[cobra.CommandDisplayNameAnnotation] = root.Name() + " " + sub.Name()
			sub.CompletionOptions.DisableDefaultCmd = true // the suite's own covers it
			root, args = sub, args[1:]
			break
		}
	}
	root.SetArgs(args)
	Main(root)
}
