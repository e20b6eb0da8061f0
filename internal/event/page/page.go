// Package page is what the members and the organiser of an event see in a browser.
//
// It is a set of static files, the same for every event, since a link's fragment says all the rest. So anyone can serve
// it. The scripts only draw and store: a worker runs package wasm, which is the driver that 'billboard join' uses.
// That program is embedded ready built, so that a plain go build has it.
package page

//go:generate go run build/generate.go

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/billboard/billboard/internal/files/atomicfile"
)

//go:embed assets
var assets embed.FS

// SumsFile lists the SHA-256 of every other file, as sha256sum does.
const SumsFile = "SHA256SUMS"

// policy lets the page reach only its own origin. That in index.html allows any curator, for a copy that is served
// elsewhere, and a browser applies both.
const policy = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; style-src 'self'; " +
	"img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

// mediaTypes does not rely on the system's table, which is wrong for scripts on some machines.
var mediaTypes = map[string]string{
	"":      "text/plain; charset=utf-8",
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
	".gz":   "application/gzip",
}

type file struct {
	contents []byte
	hash     string
}

func newFile(contents []byte) file { return file{contents, fmt.Sprintf("%x", sha256.Sum256(contents))} }

var files = sync.OnceValue(func() map[string]file {
	all, sums := map[string]file{}, []byte{}
	entries, _ := fs.ReadDir(assets, "assets") // what is embedded can be read
	for _, entry := range entries {
		contents, _ := assets.ReadFile("assets/" + entry.Name())
		all[entry.Name()] = newFile(contents)
		sums = fmt.Appendf(sums, "%s  %s\n", all[entry.Name()].hash, entry.Name())
	}
	all[SumsFile] = newFile(sums)
	return all
})

// Hash names the page: it is the SHA-256 of [SumsFile].
func Hash() string { return files()[SumsFile].hash }

// Write puts the page's files in a directory, which it makes if need be, and returns their names.
func Write(dir string) ([]string, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	names := slices.Sorted(maps.Keys(files()))
	for _, name := range names {
		if err := atomicfile.WriteBytes(filepath.Join(dir, name), atomicfile.Public, files()[name].contents); err != nil {
			return nil, err
		}
	}
	return names, nil
}

// Handler serves the page at "/", with the headers that confine it.
func Handler() http.Handler { return http.HandlerFunc(serve) }

func serve(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Content-Security-Policy", policy)
	header.Set("Cross-Origin-Opener-Policy", "same-origin")
	header.Set("Referrer-Policy", "no-referrer")
	header.Set("X-Content-Type-Options", "nosniff")

	name := strings.TrimPrefix(r.URL.Path, "/")
	if name == "" {
		name = "index.html"
	}
	found, ok := files()[name]
	switch {
	case !ok:
		http.Error(w, "There is no such page. Open the whole link from your invitation.", http.StatusNotFound)
	case r.Method != http.MethodGet && r.Method != http.MethodHead:
		header.Set("Allow", "GET, HEAD")
		http.Error(w, "The page can only be read.", http.StatusMethodNotAllowed)
	default:
		header.Set("Content-Type", mediaTypes[path.Ext(name)])
		// A browser asks each time whether its copy still holds, so it never mixes the files of two releases.
		header.Set("Cache-Control", "no-cache")
		header.Set("ETag", `"`+found.hash+`"`)
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(found.contents))
	}
}
