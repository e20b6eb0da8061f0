package inspect

import (
	"os"
	"path/filepath"
	"runtime"
)

// openShared opens a file for reading without keeping others from moving it, as a curator does to start a new run.
func openShared(path string) (*os.File, error) {
	if runtime.GOOS != "windows" {
		return os.Open(path)
	}
	return openThroughRoot(path)
}

// openThroughRoot is for Windows, where os.Open leaves out FILE_SHARE_DELETE and a root asks for it.
func openThroughRoot(path string) (*os.File, error) {
	// A root follows no link that leads out of it.
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return nil, err
	}
	return os.OpenInRoot(filepath.Dir(target), filepath.Base(target))
}
