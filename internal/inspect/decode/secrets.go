package decode

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

// Secrets are those of some of a run's hosts, from which the coins of sealed follow. The zero value holds none.
type Secrets struct {
	path  string
	run   transcript.RunID
	hosts []randomizer.Secret
}

// ReadSecrets reads the simulator's file or a node's own. An empty path gives none.
func ReadSecrets(path string) (s Secrets, err error) {
	if s.path = path; path != "" {
		s.run, s.hosts, err = secretfile.Read(path)
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("there is no %s. A node makes its sealed.key when a run begins, and erases it once matches.tsv holds the result", path)
	}
	return s, err
}

// Suit requires secrets of the reader's run if its coins are secret, and none otherwise.
func (s Secrets) Suit(reader *transcript.Reader) error {
	name, run := reader.Header().Protocol, reader.Checkpoint().Run
	switch {
	case name != protocol.Sealed && s.path != "":
		return cli.Usagef("--secrets does not apply to a transcript of %s, which has no secret coins; leave it out", name)
	case name != protocol.Sealed:
	case s.path == "":
		return cli.Usagef("the coins of sealed are secret, so edges alone decode nothing; add --secrets FILE\n" +
			"'sim run --secrets FILE' writes that file. A node has its own, sealed.key, until it has written matches.tsv, which then holds the result.")
	case s.run != run:
		return fmt.Errorf("%s holds the secrets of run %.12s, but this is run %.12s; name the file that was written with this transcript", s.path, s.run, run)
	}
	return nil
}

// Decoder returns one that can decode every edge of the given vertices. In sealed, round 0 must be over.
func (s Secrets) Decoder(reader *transcript.Reader, vertices []uint32) (*protocol.Decoder, error) {
	decoder, err := protocol.NewDecoder(reader.Board(), s.hosts...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.path, err)
	}
	header := reader.Header()
	for _, v := range vertices {
		if !decoder.Knows(v) {
			return nil, fmt.Errorf("%.40q is held by %s, whose secret is not in %s; give --adjacency with only your own host's lists, its vertices in the first column",
				header.Roster.Name(v), header.Hosts[header.HostOf[v]].Name, s.path)
		}
	}
	return decoder, nil
}

// CheckWeights refuses lists without weights where these decide in which round an edge comes.
func CheckWeights(plan *protocol.Plan, lists graph.Lists, source string) error {
	weights := plan.Weights
	if lists.Weighted() || lists.NumEdges() == 0 || plan.Delay(weights.Low) == plan.Delay(weights.High) {
		return nil
	}
	return cli.Usagef("this run has weights from %v to %v, and decoding needs each edge's; name their column of %s with --weights, as for the run",
		weights.Low, weights.High, source)
}
