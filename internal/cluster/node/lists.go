package node

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/pkg/graph/native"
)

// OpenLists opens a list file, or says how to make one.
func OpenLists(path string) (*os.File, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no list file at %s; write this host's edges there with 'billboard node import', or name a file "+
			"with --lists. A host whose vertices take whoever applies needs none, but a card from 'billboard node init --open'", path)
	}
	return file, err
}

// ReadLists reads one of billboard's own list files. It meets, before the node connects, every error that the file can cause.
func ReadLists(path string) (engine.Source, error) {
	file, err := OpenLists(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	lists, err := native.ParseLists(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return lists, nil
}
