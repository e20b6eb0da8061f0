// Package viewer shows a transcript in a browser, from a local server or as one self-contained file.
package viewer

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"strings"

	"github.com/billboard/billboard/internal/inspect"
)

//go:embed assets
var assets embed.FS

// The page carries its style and scripts inline, whether served or exported, and its policy names
// them by hash. The scripts share one scope, and main.js starts once all of them have run.
var (
	layout = template.Must(template.ParseFS(assets, "assets/page.html"))
	style  = joinAssets("assets/*.css")
	script = "'use strict';\n" + joinAssets("assets/*.js")
)

const (
	rowsPerPage   = 100
	timelineSpans = 300
	searchResults = 12
)

func joinAssets(pattern string) string {
	var joined strings.Builder
	names, _ := fs.Glob(assets, pattern) // the patterns are constant, and embedded files cannot fail to read
	for _, name := range names {
		contents, _ := assets.ReadFile(name)
		joined.Write(contents)
	}
	// A browser hashes the text after dropping the carriage returns that a checkout on Windows adds.
	return strings.ReplaceAll(joined.String(), "\r", "")
}

// policy lets the page run its own script and style, and connect only to the given source.
func policy(connect string) string {
	hash := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return base64.StdEncoding.EncodeToString(sum[:])
	}
	return fmt.Sprintf("default-src 'none'; script-src 'sha256-%s'; style-src 'sha256-%s'; connect-src %s; img-src data:; "+
		"base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'", hash(script), hash(style), connect)
}

// page fills in page.html.
type page struct {
	Name    string
	Private bool
	// Snapshot is an exported page's data, gzipped and in base64.
	Snapshot string
}

func (p page) write(w io.Writer) error {
	connect := "'self'"
	if p.Snapshot != "" {
		connect = "'none'"
	}
	return layout.Execute(w, struct {
		page
		Policy string
		Style  template.CSS
		Script template.JS
	}{p, policy(connect), template.CSS(style), template.JS(script)})
}

// overview is all that the page shows apart from one round and one vertex.
type overview struct {
	Revision string           `json:"revision"`
	Summary  *inspect.Summary `json:"summary"`
	Timeline []inspect.Span   `json:"timeline"`
	Drawing  *inspect.Drawing `json:"drawing,omitempty"`
	// Matches is the first page of them, if there is a private side.
	Matches inspect.Paged[inspect.Match] `json:"matches"`
	// Examples are labels worth looking up first.
	Examples []string `json:"examples"`
}

func newOverview(run *inspect.Run) overview {
	o := overview{Revision: revision(run), Summary: run.Summary(), Drawing: run.Drawing(), Examples: []string{}}
	o.Matches = run.Matches(pageNumbered(1))
	o.Timeline = run.Spans(0, run.Rounds(), inspect.RoundWidth(max(run.Rounds(), o.Summary.PlannedRounds), timelineSpans))
	if run.Opened() {
		for _, v := range run.Notable(5) {
			o.Examples = append(o.Examples, run.Reader().Header().Roster.Label(v))
		}
	}
	return o
}

func revision(run *inspect.Run) string {
	return fmt.Sprintf("%.16x", sha256.Sum256([]byte(run.Revision())))
}

func pageNumbered(number int) inspect.Page {
	return inspect.Page{Number: number, Size: rowsPerPage, Brief: true}
}
