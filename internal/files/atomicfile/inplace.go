package atomicfile

import (
	"os"
	"path/filepath"
	"regexp"
)

// inPlace reports whether path names something that cannot be replaced: a device, a pipe, or a
// descriptor. Behind a descriptor may be a plain file, such as a log that the shell is appending to.
func inPlace(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (!info.Mode().IsRegular() || namesDescriptor(path))
}

// standardStream returns standard output or error, if path is a name for it. Opening the name
// again would give a second position in the file, and the two writers would overwrite each other.
func standardStream(path string) *os.File {
	if named, err := os.Stat(path); err == nil && namesDescriptor(path) {
		for _, stream := range []*os.File{os.Stdout, os.Stderr} {
			if info, err := stream.Stat(); err == nil && os.SameFile(named, info) {
				return stream
			}
		}
	}
	return nil
}

var descriptorDir = regexp.MustCompile(`^/(dev|proc/\d+(/task/\d+)?)/fd$`)

// namesDescriptor reports whether path, or a link that it leads through, is in /dev/fd.
func namesDescriptor(path string) bool {
	const maxLinks = 40
	for range maxLinks {
		dir, err := filepath.Abs(filepath.Dir(path))
		if err == nil {
			dir, err = filepath.EvalSymlinks(dir)
		}
		if err != nil {
			return false
		}
		if descriptorDir.MatchString(dir) {
			return true
		}
		if path, err = os.Readlink(path); err != nil {
			return false
		}
		if !filepath.IsAbs(path) {
			path = filepath.Join(dir, path)
		}
	}
	return false
}
