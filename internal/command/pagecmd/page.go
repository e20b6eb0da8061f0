// Package pagecmd is the command that writes out the page of events.
package pagecmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/event/page"
)

const long = `Write out the page on which members take part in an event, as static files.

Whoever serves the page supplies its code, and so could read what members choose. So a party that
they trust more than the curator can serve these files, over HTTPS and from an origin that serves
nothing else. Give that address to 'billboard invite --page'. One copy does for every event.

The hash is that of the file SHA256SUMS, which lists the others. It is the same wherever this
release is built, so anyone can fetch a server's files and compare them.`

// Command returns the command.
func Command() *cobra.Command {
	var out string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "page",
		Short: "Write out the page of events, for another party to serve",
		Long:  long,
		Example: `  billboard page --out site
  billboard page              # only print the hash`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return run(cmd, out, asJSON) },
	}
	cmd.Flags().StringVar(&out, "out", "", "write the files to this `directory`")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

func run(cmd *cobra.Command, out string, asJSON bool) (err error) {
	report := struct {
		Hash  string   `json:"hash"`
		Files []string `json:"files,omitempty"`
	}{Hash: page.Hash()}
	if out != "" {
		if report.Files, err = page.Write(out); err != nil {
			return fmt.Errorf("cannot write the page: %w; give --out a directory that you can write to", err)
		}
	}
	w := cmd.OutOrStdout()
	if asJSON {
		return cli.PrintJSON(w, report)
	}
	if out != "" {
		cli.Field(w, "wrote", "%s to %s", cli.Plural(len(report.Files), "file"), cli.Text(out))
	}
	cli.Field(w, "hash", "%s", report.Hash)
	return nil
}
