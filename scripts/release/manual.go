package main

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"
)

// localLink matches a Markdown link to a file, without its anchor.
var localLink = regexp.MustCompile(`\]\(([^)#:\s]+)(?:#[^)]*)?\)`)

// manualFiles lists the README, any licence, and every file or directory to which links lead from
// the README, so that the manual in an archive has no dead link.
func manualFiles(source fs.FS) ([]string, error) {
	queue, err := fs.Glob(source, "LICENSE*")
	if err != nil {
		return nil, err
	}
	found := map[string]bool{}
	for queue = append(queue, "README.md"); len(queue) > 0; queue = queue[1:] {
		err := fs.WalkDir(source, queue[0], func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || found[name] {
				return err
			}
			if found[name] = true; !strings.HasSuffix(name, ".md") {
				return nil
			}
			page, err := fs.ReadFile(source, name)
			for _, link := range localLink.FindAllSubmatch(page, -1) {
				queue = append(queue, path.Join(path.Dir(name), string(link[1])))
			}
			return err
		})
		if err != nil {
			return nil, fmt.Errorf("the manual has a dead link: %w", err)
		}
	}
	return slices.Sorted(maps.Keys(found)), nil
}
