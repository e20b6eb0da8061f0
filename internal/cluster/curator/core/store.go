package core

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// store is the transcript file and its writer.
type store struct {
	*transcript.Writer
	file storedFile
	past
	resumed bool // an earlier process began the run
}

// openStore resumes the directory's run, or starts the one that is wanted.
func openStore(config Config) (*store, error) {
	dir, want, log := config.Dir, config.Header, config.Log
	path := dir.Path(ops.TranscriptFile)
	reader, rounds, err := recoverStored(path, config.Key, log, config.Protocols...)
	switch {
	case err != nil:
		return nil, err
	case reader == nil && want == nil:
		return nil, fmt.Errorf("%s holds no run", dir.Name)
	case reader == nil:
		return create(config, func() error { return nil })
	case want == nil:
	case reader.Ended() && config.NewRun:
		return create(config, func() error {
			archive, err := setAside(dir, reader.Checkpoint().Run.String())
			if err == nil {
				log.Info("set the finished run aside", "directory", archive)
			}
			return err
		})
	default:
		if err := checkSame(path, reader, want); err != nil {
			return nil, err
		}
	}
	switch {
	case reader.Ended() && want == nil:
		log.Info("this run is finished, and is served so that its members can read their matches")
	case reader.Ended():
		log.Warn("this run is finished, and is served again only for decoding; --new-run starts another")
	default:
		log.Info("resuming", "round", reader.Rounds())
	}
	return resume(path, reader, rounds, config.Key)
}

func checkSame(path string, reader *transcript.Reader, want *transcript.Header) error {
	switch difference := differ(reader.Header(), want); {
	case difference == "":
		return nil
	case reader.Ended():
		return fmt.Errorf("%s holds a finished run with %s; to keep it and start another, add --new-run", path, difference)
	default:
		return fmt.Errorf("%s holds an unfinished run with %s; resume it as it was started, "+
			"or set it aside with 'curator abandon'", path, difference)
	}
}

// recoverStored is readStored, after mending what a crash has left of the last round.
func recoverStored(path string, key ed25519.PrivateKey, log hclog.Logger, protocols ...protocol.Definition) (*transcript.Reader, past, error) {
	reader, rounds, fault := readStored(path, protocols...)
	if fault == nil || reader != nil && !reader.RulesChecked() { // another program's run can be set aside, but not mended
		return reader, rounds, nil
	}
	if isWriteFailure(fault) {
		return nil, past{}, fault // the file could not be read, which says nothing of what is in it
	}
	if reader != nil {
		err := mendTail(path, reader, key)
		if err == nil {
			log.Warn("mended the transcript's tail, which a crash had torn; no checkpoint was found in what was cut")
			return readStored(path, protocols...)
		}
		if !errors.Is(err, errSigned) {
			return nil, past{}, explainWrite(err)
		}
		fault = fmt.Errorf("%w, and %w", fault, err)
	}
	return nil, past{}, fmt.Errorf("%s is damaged, and has been left as it is: %w; "+
		"replace it with the longest of the hosts' copies, "+
		"or set it aside with 'curator abandon'", path, fault)
}

// readStored reads a transcript up to its last sound checkpoint, and fails if anything follows that.
// It returns no reader if the file stops before its first checkpoint, in which case no host has seen any of it.
func readStored(path string, protocols ...protocol.Definition) (reader *transcript.Reader, rounds past, err error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, past{}, nil
	} else if err != nil {
		return nil, past{}, err
	}
	defer file.Close() //nolint:errcheck // only read
	// The curator's own signature on a checkpoint vouches for the answers under it, which it checked once.
	nobody := make(ed25519.PublicKey, ed25519.PublicKeySize)
	reader, err = transcript.NewReader(file, transcript.Options{OnlySignaturesOf: nobody, Protocols: protocols, AllowUnknown: true})
	for round := (*transcript.Round)(nil); err == nil; round, err = reader.NextCheckpoint() {
		if round != nil {
			rounds.add(round, reader.LastSkip())
		} else {
			rounds.note(reader.Checkpoint())
		}
	}
	info, statErr := file.Stat()
	if statErr != nil {
		return nil, past{}, statErr
	}
	nothingFollows := reader == nil || reader.Offset() == info.Size()
	if errors.Is(err, io.EOF) || errors.Is(err, transcript.ErrIncomplete) && nothingFollows {
		err = nil
	}
	return reader, rounds, err
}

// differ names the first way in which a stored run is not the one wanted. The coins may differ.
func differ(stored, want *transcript.Header) string {
	if stored.Protocol != want.Protocol {
		return fmt.Sprintf("protocol %s, not %s", stored.Protocol, want.Protocol)
	}
	if stored.Merged != want.Merged {
		return fmt.Sprintf("--light=%v, not %v", stored.Merged, want.Merged)
	}
	if stored.Event.Window != want.Event.Window {
		return fmt.Sprintf("--window %v, not %v", stored.Event.Window, want.Event.Window)
	}
	if stored.Event != want.Event {
		return "another title or timetable"
	}
	sameHost := func(a, b transcript.Host) bool { return a.Name == b.Name && a.Key.Equal(b.Key) }
	if !slices.EqualFunc(stored.Hosts, want.Hosts, sameHost) || !slices.Equal(stored.HostOf, want.HostOf) ||
		!slices.Equal(stored.Roster.Labels(), want.Roster.Labels()) {
		return "another roster"
	}
	for _, setting := range slices.Concat(stored.Settings, want.Settings) {
		if has, wanted := stored.Settings.Get(setting.Name), want.Settings.Get(setting.Name); has != wanted {
			return fmt.Sprintf("%s %s, not %s", setting.Name, cmp.Or(has, "unset"), cmp.Or(wanted, "unset"))
		}
	}
	if !slices.Equal(stored.Caps, want.Caps) {
		return "other caps"
	}
	if !slices.Equal(stored.Spec.Hosts, want.Spec.Hosts) {
		return "other terms for discovery on its cards"
	}
	return ""
}

// create publishes the opening whole, so that the file never lacks a checkpoint to return to.
// It calls makeRoom only once the new run is known to be sound.
func create(config Config, makeRoom func() error) (*store, error) {
	s, path := &store{}, config.Dir.Path(ops.TranscriptFile)
	var err error
	if s.Writer, err = transcript.NewWriter(&s.file, *config.Header, config.Key, config.Protocols...); err != nil {
		return nil, err
	}
	if err := checkUseful(s.Header(), s.Local()); err != nil {
		return nil, err
	}
	if err := makeRoom(); err != nil {
		return nil, err
	}
	s.note(s.Checkpoint())
	if err := atomicfile.WriteBytes(path, atomicfile.Public, s.file.opening); err != nil {
		return nil, explainWrite(&fs.PathError{Op: "create", Path: path, Err: errors.Unwrap(err)})
	}
	return s, s.file.open(path)
}

func resume(path string, reader *transcript.Reader, rounds past, key ed25519.PrivateKey) (*store, error) {
	s := &store{past: rounds, resumed: true}
	var err error
	if s.Writer, err = transcript.Resume(&s.file, reader, key); err != nil {
		return nil, err
	}
	return s, s.file.open(path)
}

func isWriteFailure(err error) bool {
	_, ok := errors.AsType[*fs.PathError](err)
	return ok
}

func explainWrite(err error) error {
	if isWriteFailure(err) {
		return fmt.Errorf("%w; make room on the disk and start the curator again, and it will resume", err)
	}
	return err
}
