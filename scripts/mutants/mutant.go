package main

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

//go:embed list/*.txt
var list embed.FS

// mutant is a small, harmful change to the code, and the test that must catch it.
type mutant struct {
	name  string // with its list's name, as in "ledger: the budget is ignored"
	edits []edit
	// pkg is the test's directory, from the root.
	pkg, test string
}

// edit replaces text that occurs once in a directory's code, whatever its spacing.
type edit struct{ dir, old, new string }

func loadMutants() ([]mutant, error) {
	var all []mutant
	names, err := fs.Glob(list, "list/*.txt")
	for _, name := range names {
		text, readErr := list.ReadFile(name)
		mutants, parseErr := parse(strings.TrimSuffix(filepath.Base(name), ".txt"), string(text))
		all, err = append(all, mutants...), errors.Join(err, readErr, parseErr)
	}
	return all, err
}

// parse reads a list, such as:
//
//	in internal/cluster/ledger
//
//	mutant the ledger forgets what is spent
//	- total.Add(total, epsilon.exact()).Cmp(
//	+ total.Set(epsilon.exact()).Cmp(
//	test TestChargesAddUpExactlyAndLast
//
// The text after "-" must occur once in that directory, whatever its spacing, and a mutant may have several such
// pairs. A test in another directory has that before its name, and "test ?" lists the tests that catch the change.
// A mutant that does not compile, or only hangs, does not count as caught.
func parse(listName, text string) (mutants []mutant, err error) {
	var dir string
	for i, line := range strings.Split(text, "\n") {
		keyword, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		var m *mutant
		if len(mutants) > 0 {
			m = &mutants[len(mutants)-1]
		}
		switch {
		case keyword == "" || keyword == "#":
		case keyword == "in":
			dir = rest
		case keyword == "mutant":
			mutants = append(mutants, mutant{name: listName + ": " + rest})
		case keyword == "-" && m != nil && dir != "" && rest != "":
			m.edits = append(m.edits, edit{dir: dir, old: rest})
		case keyword == "+" && m != nil && len(m.edits) > 0:
			m.edits[len(m.edits)-1].new = rest
		case keyword == "test" && m != nil:
			if m.pkg, m.test, _ = strings.Cut(rest, " "); m.test == "" {
				m.pkg, m.test = dir, rest
			}
		default:
			return nil, fmt.Errorf("%s.txt, line %d: %q is out of place", listName, i+1, keyword)
		}
	}
	for _, m := range mutants {
		if len(m.edits) == 0 || m.test == "" {
			return nil, fmt.Errorf("%s: it needs a change and a test", m.name)
		}
	}
	return mutants, nil
}

// apply returns the changed files' contents, by path. It fails if the code or the test has moved on.
func (m mutant) apply(root string) (map[string]string, error) {
	changed := map[string]string{}
	for _, e := range m.edits {
		pattern := regexp.MustCompile(strings.Join(strings.Fields(regexp.QuoteMeta(e.old)), `\s+`))
		files, err := goFiles(filepath.Join(root, e.dir), false)
		if err != nil {
			return nil, err
		}
		found := 0
		for path, text := range files {
			if earlier, ok := changed[path]; ok {
				text = earlier
			}
			if !strings.Contains(text, strings.Fields(e.old)[0]) {
				continue // which is much faster than the pattern
			}
			if places := len(pattern.FindAllString(text, -1)); places > 0 {
				found, changed[path] = found+places, pattern.ReplaceAllLiteralString(text, e.new)
			}
		}
		if found != 1 {
			return nil, fmt.Errorf("%q occurs %d times in %s, not once; bring the mutant up to date", e.old, found, e.dir)
		}
	}
	tests, err := goFiles(filepath.Join(root, m.pkg), true)
	function, _, _ := strings.Cut(m.test, "/")
	for _, text := range tests {
		if strings.Contains(text, "\nfunc "+function+"(") || m.test == anyTest {
			return changed, nil
		}
	}
	return nil, errors.Join(err, fmt.Errorf("%s has no %s; name the test that has replaced it", m.pkg, function))
}

// goFiles reads a directory's tests, or else its other code.
func goFiles(dir string, tests bool) (map[string]string, error) {
	entries, err := os.ReadDir(dir)
	files := map[string]string{}
	for _, entry := range entries {
		if name := entry.Name(); strings.HasSuffix(name, ".go") && strings.HasSuffix(name, "_test.go") == tests {
			text, readErr := os.ReadFile(filepath.Join(dir, name))
			files[filepath.Join(dir, name)], err = string(text), errors.Join(err, readErr)
		}
	}
	return files, err
}
