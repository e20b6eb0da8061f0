package device

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/files/atomicfile"
)

// Dir is a member's store on the disk: one directory for each link, inside one for the device.
type Dir struct{ *ops.Dir }

// OpenDir makes a link's directory if need be, and holds it until Unlock.
func OpenDir(device string, link api.Link) (Dir, error) {
	dir, err := ops.CreateDir(filepath.Join(device, link.ID()))
	return Dir{dir}, err
}

func readIfThere(path string) ([]byte, error) {
	stored, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return stored, err
}

// Load returns nil for a file that is missing.
func (d Dir) Load(file string) ([]byte, error) { return readIfThere(d.Path(file)) }

// Save is atomic and durable.
func (d Dir) Save(file string, data []byte) error {
	return atomicfile.WriteBytes(d.Path(file), atomicfile.Private, data)
}

// Erase overwrites a key before it removes it.
func (d Dir) Erase(file string) error {
	if file == engine.NoiseFile || file == engine.SecretFile {
		return d.Dir.Erase(file)
	}
	return d.Remove(file)
}

// LoadAll passes over directories that it cannot read, which are not the member's.
func (d Dir) LoadAll(file string) (all [][]byte, err error) {
	device := filepath.Dir(d.Name)
	entries, err := os.ReadDir(device)
	for _, entry := range entries {
		if stored, _ := readIfThere(filepath.Join(device, entry.Name(), file)); stored != nil {
			all = append(all, stored)
		}
	}
	return all, err
}

// Memory is the store of a simulated member, who has one link.
type Memory map[string][]byte

// Load returns nil for a file that is missing.
func (m Memory) Load(file string) ([]byte, error) { return m[file], nil }

// Save keeps a copy.
func (m Memory) Save(file string, data []byte) error {
	m[file] = slices.Clone(data)
	return nil
}

// Erase never fails.
func (m Memory) Erase(file string) error {
	delete(m, file)
	return nil
}

// LoadAll returns the one file, if it is there.
func (m Memory) LoadAll(file string) ([][]byte, error) {
	if m[file] == nil {
		return nil, nil
	}
	return [][]byte{m[file]}, nil
}
