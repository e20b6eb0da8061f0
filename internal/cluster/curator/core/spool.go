package core

import (
	"bytes"
	"crypto/ed25519"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/files/disk"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// SpoolFile holds the answers to the open round of a run with windows, whose hosts do not stay to repeat them.
// After its banner come, for each, the host and the length of the releases in 4 bytes, big-endian, the signature
// and the releases. The signature tells a sound answer to the open round from all else, so there is no checksum.
const SpoolFile = "answers.bin"

const spoolBanner = "billboard answers v1\n"

type spool struct {
	file     disk.File
	length   int64
	unsynced []byte
}

func (s *spool) add(host int, answer transcript.Answer) {
	s.unsynced = binary.BigEndian.AppendUint32(s.unsynced, uint32(host))
	s.unsynced = binary.BigEndian.AppendUint32(s.unsynced, uint32(len(answer.Releases)))
	s.unsynced = append(append(s.unsynced, answer.Signature...), answer.Releases...)
}

// sync does nothing for a run without a spool.
func (s *spool) sync() error {
	if s == nil || len(s.unsynced) == 0 {
		return nil
	}
	if _, err := s.file.WriteAt(s.unsynced, s.length); err != nil {
		return err
	}
	s.length, s.unsynced = s.length+int64(len(s.unsynced)), nil
	return s.file.Sync()
}

// empty need not sync: what a crash brings back answers a round that has closed.
func (s *spool) empty() error {
	s.length, s.unsynced = int64(len(spoolBanner)), nil
	return s.file.Truncate(s.length)
}

// eachSpooled yields the answers that are whole.
func eachSpooled(stored []byte, yield func(host int, answer transcript.Answer)) {
	const head = 8 + ed25519.SignatureSize
	for len(stored) >= head {
		host, length := binary.BigEndian.Uint32(stored), binary.BigEndian.Uint32(stored[4:])
		if uint64(length) > uint64(len(stored)-head) {
			return
		}
		end := head + int(length)
		yield(int(host), transcript.Answer{Releases: stored[head:end], Signature: stored[8:head]})
		stored = stored[end:]
	}
}

// resumeSpool offers the spooled answers again, and rewrites the file with those that the open round takes.
func (r *Run) resumeSpool() error {
	path := r.config.Dir.Path(SpoolFile)
	stored, err := os.ReadFile(path)
	answers, known := bytes.CutPrefix(stored, []byte(spoolBanner))
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !known:
		return fmt.Errorf("%s is damaged, or from a newer billboard; removing it loses the answers to the open round", path)
	}
	s := &spool{unsynced: []byte(spoolBanner)}
	eachSpooled(answers, func(host int, answer transcript.Answer) {
		if !r.store.Traits().InTurns && !r.answered[host] && r.store.Offer(host, answer) == nil {
			s.add(host, answer)
			r.noteAnswer(host)
		}
	})
	if err := atomicfile.WriteBytes(path, atomicfile.Public, s.unsynced); err != nil {
		return err
	}
	s.length, s.unsynced = int64(len(s.unsynced)), nil
	if s.file, err = disk.OpenFile(path, os.O_WRONLY, 0); err == nil {
		r.spool = s
	}
	return err
}
