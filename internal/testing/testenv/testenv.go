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

// Full reports whether the heavy cases are to run: in CI, and not under -short.
func Full() bool { return os.Getenv("CI") != "" && !testing.Short() }

// Heavy skips a test unless [Full].
func Heavy(tb testing.TB) {
	tb.Helper()
	if !Full() {
		tb.Skip("heavy: runs with CI=true, and not with -short")
	}
}

// Scale returns full if [Full], and otherwise quick. It is for a number of cases or a size of
// input. A statistical test that takes fewer samples must derive its tolerance from their number.
func Scale[T any](quick, full T) T {
	if Full() {
		return full
	}
	return quick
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
	return outside(tb, "BILLBOARD_GRAPHS", "graphs", name)
}

// Input is [Graph] for the preference sheets, bids and odd files in the directory named by BILLBOARD_INPUTS.
func Input(tb testing.TB, name string) string {
	tb.Helper()
	return outside(tb, "BILLBOARD_INPUTS", "inputs", name)
}

// Sheet is Input for the form exports and workbooks, which BILLBOARD_SHEETS names.
func Sheet(tb testing.TB, name string) string {
	tb.Helper()
	return outside(tb, "BILLBOARD_SHEETS", "sheets", name)
}

func outside(tb testing.TB, variable, folder, name string) string {
	tb.Helper()
	dir := os.Getenv(variable)
	if dir == "" {
		dir = filepath.Join(Root(), "..", "shared", folder)
	}
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("needs the data set %s: set %s to its directory", name, variable)
	}
	return path
}
