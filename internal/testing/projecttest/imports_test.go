package projecttest

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

const module = "github.com/billboard/billboard/"

// files returns the contents of the project's files with a suffix, by path from the root.
func files(t *testing.T, suffix string) map[string]string {
	t.Helper()
	root, found := os.DirFS(testenv.Root()), map[string]string{}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (name == ".git" || name == "dist"):
			return fs.SkipDir
		case entry.IsDir() || !strings.HasSuffix(name, suffix):
			return nil
		}
		contents, err := fs.ReadFile(root, name)
		found[name] = string(contents)
		return err
	})
	if err != nil || len(found) == 0 {
		t.Fatalf("found %d files: %v", len(found), err)
	}
	return found
}

// eachImport visits the imports of all code but tests, naming the project's own packages from its root.
func eachImport(t *testing.T, visit func(file, imported string)) {
	t.Helper()
	for name, source := range files(t, ".go") {
		if strings.HasSuffix(name, "_test.go") {
			continue
		}
		parsed, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range parsed.Imports {
			visit(name, strings.TrimPrefix(strings.Trim(spec.Path.Value, `"`), module))
		}
	}
}

func TestImportsRunOneWay(t *testing.T) {
	mayImport := map[string][]string{
		"pkg/randomizer":      {},
		"pkg/graph/core":      {},
		"pkg/graph":           {"pkg/graph/core", "pkg/graph/internal/"},
		"pkg/protocol":        {"internal/picktable", "pkg/graph/core", "pkg/randomizer", "pkg/internal/setting", "internal/picktable"},
		"pkg/central":         {"pkg/graph", "pkg/randomizer", "pkg/protocol", "pkg/internal/setting"},
		"pkg/continual":       {"pkg/graph", "pkg/randomizer", "pkg/protocol", "pkg/internal/setting", "internal/optimum"},
		"pkg/transcript":      {"pkg/graph", "pkg/protocol", "pkg/central", "pkg/continual", "pkg/transcript/core"},
		"pkg/transcript/core": {"pkg/graph/core", "pkg/randomizer", "pkg/protocol"},
		"internal/optimum":    {"pkg/graph"},
		"internal/picktable":  {"pkg/randomizer"},
	}
	eachImport(t, func(file, imported string) {
		own := strings.HasPrefix(imported, "pkg/") || strings.HasPrefix(imported, "internal/")
		if allowed, restricted := mayImport[path.Dir(file)]; restricted && own && !slices.ContainsFunc(allowed, func(name string) bool {
			return name == imported || strings.HasSuffix(name, "/") && strings.HasPrefix(imported, name)
		}) {
			t.Errorf("%s imports %s", file, imported)
		}
		if path.Dir(file) == "pkg/protocol" && slices.Contains([]string{"os", "io", "net", "time"}, imported) {
			t.Errorf("%s imports %s, but a protocol has no I/O and no clock", file, imported)
		}
	})
}

func TestOnlyTheRandomizerDrawsNoise(t *testing.T) {
	otherUses := map[string]string{
		"internal/command/simcmd/audit.go":        "a seed that is printed",
		"internal/command/simcmd/sweep.go":        "a seed that is printed",
		"internal/files/atomicfile/atomicfile.go": "temporary names",
		"internal/cluster/identity/identity.go":   "certificates",
		"internal/cluster/node/connect.go":        "jitter in the backoff",
		"internal/inspect/viewer/server.go":       "an address that other local users cannot guess",
		"internal/testing/powercut/disk.go":       "what a simulated power cut loses",
		"pkg/graph/generate.go":                   "seeded example graphs",
		"pkg/protocol/coins.go":                   "the public coin seed",
	}
	eachImport(t, func(file, imported string) {
		isSource := imported == "crypto/rand" || strings.HasPrefix(imported, "math/rand")
		if isSource && path.Dir(file) != "pkg/randomizer" && otherUses[file] == "" {
			t.Errorf("%s imports %s; draw noise in pkg/randomizer, or list what else it is for", file, imported)
		}
	})
}

// A running node reads its lists with these packages, which must guess nothing.
func TestTheStrictReaderLinksNoOther(t *testing.T) {
	strict := []string{"core", "native", "internal/collect", "internal/own", "internal/text"}
	eachImport(t, func(file, imported string) {
		isStrict := func(dir string) bool { return slices.Contains(strict, strings.TrimPrefix(dir, "pkg/graph/")) }
		if isStrict(path.Dir(file)) && strings.HasPrefix(imported, "pkg/") && !isStrict(imported) {
			t.Errorf("%s imports %s", file, imported)
		}
	})
}

// The core is what an auditor must read, and what a browser loads.
func TestTheCoreLinksLittleAndBuildsForABrowser(t *testing.T) {
	core := []string{"./internal/cluster/engine", "./pkg/protocol", "./pkg/randomizer", "./pkg/transcript/core"}
	allowed := []string{module, "golang.org/x/mod/sumdb/", "golang.org/x/text/", "google.golang.org/protobuf/encoding/protowire", "google.golang.org/protobuf/internal/"}
	for _, linked := range goCommand(t, append([]string{"list", "-deps"}, core...)...) {
		outside := strings.Contains(strings.Split(linked, "/")[0], ".") && !slices.ContainsFunc(allowed, func(p string) bool { return strings.HasPrefix(linked, p) })
		if outside || slices.Contains([]string{"net", "log", "crypto/tls", module + "pkg/graph"}, linked) {
			t.Errorf("the core links %s", linked)
		}
	}
	goCommand(t, append([]string{"build"}, core...)...)
}

func TestANodeLinksNoCommandOrSpreadsheetLibrary(t *testing.T) {
	for _, linked := range goCommand(t, "list", "-deps", "./internal/cluster/node") {
		if strings.Contains(linked, "spf13") || linked == module+"pkg/graph" {
			t.Errorf("the node links %s", linked)
		}
	}
}

func TestTheEngineHasNoDiskNetworkOrClock(t *testing.T) {
	forbidden := regexp.MustCompile(`"(os|net|context)"|\btime\.(Now|Since|Until|Sleep|After|New)|\b(ledger\.(Open|Create)|secretfile\.(Read|Write))\(|\bgo func`)
	for name, source := range files(t, ".go") {
		if found := forbidden.FindString(source); found != "" && path.Dir(name) == "internal/cluster/engine" && !strings.HasSuffix(name, "_test.go") {
			t.Errorf("%s has %s", name, found)
		}
	}
}

// goCommand runs the go command for js/wasm, and returns the words that it prints.
func goCommand(t *testing.T, args ...string) []string {
	t.Helper()
	command := exec.Command("go", args...)
	command.Dir, command.Env = testenv.Root(), append(os.Environ(), "GOOS=js", "GOARCH=wasm")
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("go %v: %v\n%s", args, err, output)
	}
	return strings.Fields(string(output))
}
