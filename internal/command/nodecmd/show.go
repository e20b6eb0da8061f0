package nodecmd

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/billboard/billboard/internal/cli"
)

// showMatches prints the first lines of a matches file, and counts the rest.
func showMatches(out io.Writer, path string, most uint) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	var count uint
	lines := bufio.NewScanner(file)
	for heading := "PRIVATE"; lines.Scan(); heading = "" {
		if count++; count <= most {
			own, other, _ := strings.Cut(lines.Text(), "\t")
			cli.Field(out, heading, "%s is matched with %s", cli.Text(own), cli.Text(other))
		}
	}
	if count > most {
		cli.Field(out, "", "and %s more", cli.Count(int(count-most)))
	} else if count == 0 {
		fmt.Fprintln(out, "This host has no matches.")
	}
	return lines.Err()
}
