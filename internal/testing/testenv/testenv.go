// Package testenv finds what some tests need beyond Go: public graphs, Docker, a browser.
package testenv

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Missing skips the test on a user's machine and fails it in CI, where nothing may be skipped.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("CI") != "" {
		tb.Fatalf("CI must provide %s", what)
	}
	tb.Skipf("needs %s", what)
}

// Root returns the directory that holds go.mod.
func Root() string {
	_, thisFile, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(thisFile), "..", "..", "..")
}

// Graph returns the path of a public data set in the directory named by BILLBOARD_GRAPHS.
// The data sets are not ours to ship, so the test is skipped where they are absent.
func Graph(tb testing.TB, name string) string {
	tb.Helper()
	dir := os.Getenv("BILLBOARD_GRAPHS")
	if dir == "" {
		dir = filepath.Join(Root(), "..", "shared", "graphs")
	}
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("needs the public graph %s: set BILLBOARD_GRAPHS to its directory", name)
	}
	return path
}
