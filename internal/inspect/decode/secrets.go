package decode

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

// Secrets are those of some of a run's hosts, from which its secret coins follow. The zero value holds none.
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

// Suit requires secrets of the reader's run if its coins are secret, and none otherwise. The reader must be at round 0.
func (s Secrets) Suit(reader *transcript.Reader) error {
	name, run := reader.Header().Protocol, reader.Checkpoint().Run
	switch secret := reader.Local() != nil && protocol.NeedsPins(reader.Local()); {
	case !secret && s.path != "":
		return cli.Usagef("--secrets does not apply to a transcript of %s, which has no secret coins; leave it out", name)
	case !secret:
	case s.path == "":
		return cli.Usagef("the coins of %s are secret, so edges alone decode nothing; add --secrets FILE\n"+
			"'sim run --secrets FILE' writes that file. A node has its own, sealed.key, until it has written matches.tsv, "+
			"which then holds the result.", name)
	case s.run != run:
		return fmt.Errorf("%s holds the secrets of run %.12s, but this is run %.12s; "+
			"name the file that was written with this transcript", s.path, s.run, run)
	}
	return nil
}
