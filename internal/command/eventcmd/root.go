// Package eventcmd is the command line of events: 'billboard invite', 'join', 'organise' and 'demo'.
package eventcmd

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/internal/event/address"
	"github.com/billboard/billboard/internal/event/api"
)

// Commands returns the commands, which stand side by side in the suite.
func Commands() []*cobra.Command {
	return []*cobra.Command{inviteCommand(), joinCommand(), organiseCommand(), demoCommand()}
}

func linkFlag(cmd *cobra.Command, path *string) {
	cmd.Flags().StringVar(path, "link", "", "the `file` that holds your link, or - for standard input (required)")
	serveflags.Require(cmd, "link")
}

// readLink takes a link alone, or its row of the list of links.
func readLink(cmd *cobra.Command, path string) (api.Link, error) {
	if strings.Contains(path, "://") {
		return api.Link{}, cli.Usagef("--link takes a file, or - for standard input, so that your link stays out of " +
			"the shell's history; save it in a file, and delete this command from the history")
	}
	text, err := readText(cmd, path)
	if err != nil {
		return api.Link{}, err
	}
	if strings.Count(text, "://") > 1 {
		return api.Link{}, fmt.Errorf("%s holds several links; give a file with only your own", path)
	}
	text = text[max(0, strings.Index(text, "https://"), strings.Index(text, "http://")):]
	text = strings.TrimSuffix(strings.TrimSuffix(strings.TrimSpace(text), ",left"), ",right")
	link, err := api.ParseLink(text)
	if err == nil {
		_, err = address.Parse(link.Curator)
	}
	return link, err
}

func readText(cmd *cobra.Command, path string) (string, error) {
	const most = 4 << 20
	source := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		defer file.Close() //nolint:errcheck // only read
		source = file
	}
	text, err := io.ReadAll(io.LimitReader(source, most))
	return strings.TrimPrefix(string(text), "\ufeff"), err
}

// when writes a time of day for a person.
func when(t api.Time) string { return t.Local().Format("Mon 2 Jan 15:04:05 MST") }

// span writes a duration without its empty parts, as in "24h".
func span(d time.Duration) string {
	text := d.String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// names writes people's names on one line.
func names(all []string) string {
	quoted := make([]string, len(all))
	for i, name := range all {
		if quoted[i] = cli.Text(name); strings.Contains(name, ",") {
			quoted[i] = `"` + quoted[i] + `"`
		}
	}
	return strings.Join(quoted, ", ")
}

// shellWord quotes a path if a shell would need that.
func shellWord(path string) string {
	if strings.ContainsAny(path, " '\"$&;|<>()*?[]#~`!") {
		path = "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
	}
	return cli.Text(path)
}
