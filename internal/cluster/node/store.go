package node

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/files/disk"
)

// store carries out the engine's effects on a directory.
type store struct {
	*Home
	// open has the files that are written in place.
	open map[string]*openFile
}

type openFile struct {
	disk.File
	length int64 // or −1 until it has been cut
}

// load takes a run's file that cannot be read for one that is lost. The ledger and the pins are for their owner to mend.
func (s *store) load(file string) (engine.Event, error) {
	stored, err := os.ReadFile(s.Path(file))
	if err == nil || errors.Is(err, fs.ErrNotExist) || file != LedgerFile && file != PinsFile {
		return engine.Bytes{Data: stored}, nil
	}
	return nil, err
}

func (s *store) reread(offset int64) (engine.Event, error) {
	file, err := os.Open(s.Path(engine.CopyFile))
	if errors.Is(err, fs.ErrNotExist) {
		return engine.Bytes{}, nil
	} else if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	chunk := make([]byte, 256<<10)
	n, err := file.ReadAt(chunk, offset)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	return engine.Bytes{Data: chunk[:n]}, nil
}

// probe writes a fixed amount. By asking for more or less, a curator could measure the room that the lists have left.
func (s *store) probe() error {
	path := s.Path(".probe.partial-0") // a name that the next start clears away
	file, err := disk.OpenFile(path, os.O_WRONLY|os.O_CREATE, atomicfile.Private)
	if err == nil {
		_, err = file.Write(make([]byte, 256<<10))
		err = errors.Join(cmp.Or(err, file.Sync()), file.Close(), disk.Remove(path))
	}
	if err != nil {
		return fmt.Errorf("%w; check that %s is writable and has room", err, s.Name)
	}
	return nil
}

// save overwrites a checkpoint in place, which is atomic for one sector and takes one sync.
func (s *store) save(file string, data []byte) error {
	if file != CheckpointFile || s.open[file] == nil {
		if err := atomicfile.WriteBytes(s.Path(file), atomicfile.Private, data); err != nil || file != CheckpointFile {
			return err
		}
		_, err := s.opened(file)
		return cannotSave(err)
	}
	_, err := s.open[file].WriteAt(data, 0)
	return cannotSave(errors.Join(err, s.open[file].Sync()))
}

func (s *store) append(effect engine.Append) error {
	file, err := s.opened(effect.File)
	if err == nil && file.length != effect.Offset {
		err = file.Truncate(effect.Offset)
	}
	if err == nil && len(effect.Data) > 0 {
		_, err = file.WriteAt(effect.Data, effect.Offset)
	}
	if err != nil {
		return cannotSave(err)
	}
	file.length = effect.Offset + int64(len(effect.Data))
	if effect.Durable {
		return cannotSave(file.Sync())
	}
	return nil
}

// opened creates a file if need be, and then makes its name durable.
func (s *store) opened(name string) (*openFile, error) {
	if file := s.open[name]; file != nil {
		return file, nil
	}
	existed := s.Has(name)
	file, err := disk.OpenFile(s.Path(name), os.O_WRONLY|os.O_CREATE, atomicfile.Private)
	if err != nil {
		return nil, err
	}
	s.open[name] = &openFile{file, -1}
	if !existed {
		err = disk.SyncDir(s.Name)
	}
	return s.open[name], err
}

func (s *store) erase(effect engine.Erase) error {
	if effect.Overwrite {
		return s.Erase(effect.File)
	}
	s.close() // Windows does not remove an open file
	return s.Remove(effect.File)
}

func (s *store) close() {
	for _, file := range s.open {
		_ = file.Close() // what matters has been synced
	}
	clear(s.open)
}

func cannotSave(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w; make room on the disk and start the node again, and it will resume", err)
}
