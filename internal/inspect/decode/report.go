package decode

import (
	"fmt"
	"io"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
)

// report gives the public result of a protocol that has no matches.
func (j *job) report(reporter protocol.Reporter) (*Result, error) {
	header := j.reader.Header()
	switch {
	case j.Lists != "":
		return nil, cli.Usagef("the result of %s is public, and needs no lists; leave out --adjacency", header.Protocol)
	case !j.reader.Ended():
		return nil, fmt.Errorf("%s reports its result only at the end; wait for that", header.Protocol)
	}
	dropped := 0
	for host := range header.Hosts {
		if j.reader.Dropped(host) {
			dropped++
		}
	}
	if dropped > 0 {
		cli.Warn(j.Notes, "%d of the %d hosts were dropped, so the result lacks some of their answers", dropped, len(header.Hosts))
	}
	only, err := protocol.NoVertex, error(nil)
	if j.Vertex != "" {
		only, err = j.chosenVertex()
	}
	return &Result{form: figures, write: func(w io.Writer) error {
		return cli.WriteFigures(w, header.Roster, reporter, only)
	}}, err
}
