package cli

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"
)

// A command with more flags than this describes only the main ones, unless it is given --help-all.
const fewFlags = 12

// A purpose is a heading in help. A flag's name means the same in every command, so one list serves them all.
type purpose struct{ title, flags string }

var oddFiles = purpose{"Odd files", "format header comments columns list-separator no-edge sheet delimiter encoding skip " +
	"header-rows skip-last hidden latest roster-column"}

var purposes = []purpose{
	{"Input", "dir graph generate roster lists open bipartite mutual where except members vertices link choose choose-from n left title right side-column"},
	{"Privacy and caps", "protocol epsilon b b-left b-right caps cap-column max-list budget max-epsilon"},
	{"Weights", "weights weight-range low-is-best alpha"},
	{"Rounds", "rounds turns discover degree window sign-up start-when-full pause confirm overflow"},
	{"The paper's analysis", "benchmark beta eta calibration arboricity marks"},
	{"Hosts and network", "hosts curator listen web cert key behind-proxy url page quorum light known-roster missed drop one-sided latency jitter bandwidth curator-bandwidth"},
	{"Running", "once new-run stay wait pace round-timeout start-timeout drop-most seed trials"},
	{"Limits", "max-rounds max-roster-mib max-transcript-mib max-posts-mib"},
	{"Output", "out matches matches-csv short transcript secrets csv plot plot-ratio no-optimum show-matches json"},
	{"Monitoring", "log-level log-json metrics reflection"},
	oddFiles,
}

var otherPurpose = purpose{title: "Other"}

func purposeOf(flag *pflag.Flag) purpose {
	for _, p := range purposes {
		if slices.Contains(strings.Fields(p.flags), flag.Name) {
			return p
		}
	}
	return otherPurpose
}

// helpAll is the value of --help-all, which also asks for help.
type helpAll struct{ cmd *cobra.Command }

func (helpAll) String() string     { return "false" }
func (helpAll) Type() string       { return "bool" }
func (h helpAll) Set(string) error { return h.cmd.Flags().Set("help", "true") }

// groupHelp has every command's help list its flags by purpose, and adds the topic "files".
func groupHelp(root *cobra.Command) {
	files := pflag.NewFlagSet("", pflag.ContinueOnError)
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if purposeOf(flag) == oddFiles && files.Lookup(flag.Name) == nil && cmd.Flags().Lookup("format") != nil {
				files.AddFlag(flag)
			}
		})
		cmd.InitDefaultHelpFlag()
		all := cmd.Flags().VarPF(helpAll{cmd}, "help-all", "", "describe every flag")
		all.NoOptDefVal, all.Hidden = "true", true
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit(root)
	if files.HasFlags() {
		root.AddCommand(&cobra.Command{Use: "files", Short: "Flags for a file that is not read rightly by itself", Long: filesTopic + describe(files)})
	}
	cobra.AddTemplateFunc("flagsByPurpose", flagsByPurpose)
	const plainFlags = "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}"
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), plainFlags, "{{flagsByPurpose . | trimTrailingWhitespaces}}", 1))
}

const filesTopic = `Most files need none of these: the format, the encoding and the layout are worked out, and a file that could be
read in two ways is refused with the flags for each. Every command that reads a graph or a host's lists takes them.

`

func describe(flags *pflag.FlagSet) string {
	width, _, _ := term.GetSize(int(os.Stdout.Fd())) // 0, and so no wrapping, unless it is a terminal
	return flags.FlagUsagesWrapped(width)
}

var flagMention = regexp.MustCompile(`--([a-z-]+)`)

// mainFlags are those that a command's first examples use, those that it requires, and the protocol.
func mainFlags(cmd *cobra.Command) *pflag.FlagSet {
	const firstExamples = 3
	examples := strings.Split(cmd.Example, "\n")
	var names []string
	for _, mention := range flagMention.FindAllStringSubmatch(strings.Join(examples[:min(len(examples), firstExamples)], "\n"), -1) {
		names = append(names, mention[1])
	}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if strings.HasSuffix(flag.Usage, "(required)") {
			names = append(names, flag.Name)
		}
	})
	main := pflag.NewFlagSet("", pflag.ContinueOnError)
	main.SortFlags = false
	for _, name := range append(names, "protocol") {
		if flag := cmd.LocalFlags().Lookup(name); flag != nil && main.Lookup(name) == nil {
			main.AddFlag(flag)
		}
	}
	return main
}

func flagsByPurpose(cmd *cobra.Command) string {
	all, main := cmd.Flags().Changed("help-all"), pflag.NewFlagSet("", pflag.ContinueOnError)
	groups, count := map[purpose]*pflag.FlagSet{}, 0
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden {
			count++
		}
	})
	if count <= fewFlags {
		return "Flags:\n" + describe(cmd.LocalFlags())
	}
	if !all {
		main = mainFlags(cmd)
	}
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
		if p := purposeOf(flag); !flag.Hidden && main.Lookup(flag.Name) == nil && (all || flag.Name != "help") {
			if groups[p] == nil {
				groups[p] = pflag.NewFlagSet("", pflag.ContinueOnError)
			}
			groups[p].AddFlag(flag)
		}
	})
	var text strings.Builder
	if !all {
		fmt.Fprintf(&text, "Flags:\n%s\nMore flags, which --help-all describes:\n", describe(main))
	}
	for _, p := range append(purposes, otherPurpose) {
		switch flags := groups[p]; {
		case flags == nil:
		case all:
			fmt.Fprintf(&text, "%s:\n%s\n", p.title, describe(flags))
		default:
			listNames(&text, cmd, p, flags)
		}
	}
	return text.String()
}

func listNames(w io.Writer, cmd *cobra.Command, p purpose, flags *pflag.FlagSet) {
	const indent, width = 24, 110
	line := fmt.Sprintf("  %-*s", indent-3, p.title)
	if p == oddFiles && cmd.Flags().Lookup("format") != nil {
		fmt.Fprintf(w, "%s see '%s help files'\n", line, strings.Fields(cmd.Root().DisplayName())[0])
		return
	}
	flags.VisitAll(func(flag *pflag.Flag) {
		if len(line)+len(flag.Name)+3 > width {
			fmt.Fprintln(w, line)
			line = strings.Repeat(" ", indent-1)
		}
		line += " --" + flag.Name
	})
	fmt.Fprintln(w, line)
}
