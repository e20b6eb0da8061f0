package core

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/mod/sumdb/note"

	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/files/atomicfile"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// LostFile holds a host's name on a line, and then a checkpoint that it showed and the transcript lacked.
// The run does not resume until the transcript has that checkpoint, since the host need not be there to show it again.
const LostFile = "lost-checkpoint.txt"

// ErrLost is wrapped by the error for a transcript that lacks a checkpoint which this curator signed.
var ErrLost = errors.New("the transcript has lost rounds that hosts have seen")

// Show takes the latest checkpoint that a host holds. If the curator signed it and its file lacks it, going on
// would fork the run, so Play stops and Show returns the same error. Anything else is ignored, since a host can lie.
func (r *Run) Show(host int, signed []byte) error {
	shown, err := transcript.ParseCheckpoint(string(signed))
	if err != nil {
		return nil
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.hasLost(shown) {
		return nil
	}
	name := r.header.Hosts[host].Name
	err = r.errLost(name, shown)
	if r.halted == nil {
		kept := atomicfile.WriteBytes(r.config.Dir.Path(LostFile), atomicfile.Public, []byte(name+"\n"+shown.Note))
		r.halt(errors.Join(err, kept))
	}
	return err
}

// hasLost is false once the run has ended, when there is no fork left to prevent.
func (r *Run) hasLost(shown transcript.Checkpoint) bool {
	if shown.Run != r.id || r.store.Ended() || r.store.has(shown) {
		return false
	}
	encoded, err := note.NewEd25519VerifierKey(signerOf(r.store.Checkpoint()), r.config.Key.Public().(ed25519.PublicKey))
	if err != nil {
		return false
	}
	verifier, err := note.NewVerifier(encoded)
	if err == nil {
		_, err = note.Open([]byte(shown.Note), note.VerifierList(verifier))
	}
	return err == nil
}

// signerOf returns the key's name, which stands before the signature on a checkpoint's last line.
func signerOf(c transcript.Checkpoint) string {
	fields := strings.Fields(c.Note)
	return fields[len(fields)-2]
}

func (r *Run) errLost(host string, shown transcript.Checkpoint) error {
	return fmt.Errorf("%w: host %.70s holds a checkpoint of %d records that this curator signed, "+
		"and that is not among the file's %d. "+
		"Going on would fork the run. Replace %s with that host's %s, or with any other whole copy that is as long, "+
		"and start the curator and the nodes again", ErrLost, host, shown.Size, r.store.Checkpoint().Size,
		r.config.Dir.Path(ops.TranscriptFile), ops.TranscriptFile)
}

// checkLost refuses to resume a run that is known to have lost a checkpoint.
func (r *Run) checkLost() error {
	stored, err := os.ReadFile(r.config.Dir.Path(LostFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	host, signed, _ := strings.Cut(string(stored), "\n")
	if shown, err := transcript.ParseCheckpoint(signed); err == nil && r.hasLost(shown) {
		return r.errLost(host, shown)
	}
	return r.config.Dir.Remove(LostFile)
}
