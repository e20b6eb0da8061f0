package page

import (
	"crypto/sha256"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/event/page/build"
)

func get(method, path string, header http.Header) *httptest.ResponseRecorder {
	request, response := httptest.NewRequest(method, path, nil), httptest.NewRecorder()
	request.Header = header
	Handler().ServeHTTP(response, request)
	return response
}

func TestEveryFileIsServedUnderAStrictPolicy(t *testing.T) {
	for name, file := range files() {
		response := get(http.MethodGet, "/"+name, nil)
		header := response.Header()
		if response.Body.String() != string(file.contents) || header.Get("Content-Type") == "" {
			t.Errorf("%s: status %d, type %q", name, response.Code, header.Get("Content-Type"))
		}
		rules := strings.ReplaceAll(header.Get("Content-Security-Policy"), "'wasm-unsafe-eval'", "")
		if !strings.HasPrefix(rules, "default-src 'none'") || regexp.MustCompile(`[:*]|unsafe`).MatchString(rules) {
			t.Errorf("%s has the policy %q", name, rules)
		}
		again := get(http.MethodGet, "/"+name, http.Header{"If-None-Match": {header.Get("ETag")}})
		if again.Code != http.StatusNotModified {
			t.Errorf("%s is sent again to a browser that has it: status %d", name, again.Code)
		}
	}
	for request, want := range map[[2]string]int{
		{http.MethodGet, "/"}: http.StatusOK, {http.MethodPost, "/"}: http.StatusMethodNotAllowed,
		{http.MethodGet, "/../page.go"}: http.StatusNotFound, {http.MethodGet, "/assets/main.js"}: http.StatusNotFound,
	} {
		if got := get(request[0], request[1], nil).Code; got != want {
			t.Errorf("%v: status %d, want %d", request, got, want)
		}
	}
}

func TestTheFirstLoadIsAtMostThreeMegabytes(t *testing.T) {
	size := 0
	for _, file := range files() {
		size += len(file.contents)
	}
	if files()[build.ProgramFile].contents == nil || size > 3_000_000 {
		t.Errorf("the page has %d bytes, of which %d are its program", size, len(files()[build.ProgramFile].contents))
	}
}

func TestTheHashCoversEveryWrittenFile(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "site")
	names, err := Write(dir)
	check(t, err)
	hashOf := func(name string) string {
		contents, err := os.ReadFile(filepath.Join(dir, name))
		check(t, err)
		return fmt.Sprintf("%x", sha256.Sum256(contents))
	}
	var sums strings.Builder
	for _, name := range names {
		if name != SumsFile {
			fmt.Fprintf(&sums, "%s  %s\n", hashOf(name), name)
		}
	}
	if want := fmt.Sprintf("%x", sha256.Sum256([]byte(sums.String()))); Hash() != want || hashOf(SumsFile) != want {
		t.Errorf("the hash is %s and the list's is %s, want %s", Hash(), hashOf(SumsFile), want)
	}
}

func TestNoScriptMakesMarkupOrCodeFromText(t *testing.T) {
	sink := regexp.MustCompile(`innerHTML|outerHTML *=[^=]|insertAdjacentHTML|document\.write|\beval\(|new Function|https?://`)
	for name, file := range files() {
		if found := sink.Find(file.contents); found != nil && strings.HasSuffix(name, ".js") && name != build.RuntimeFile {
			t.Errorf("%s has %s", name, found)
		}
	}
}

// luminance is as WCAG 2 defines it.
func luminance(colour string) (sum float64) {
	width := len(colour) / 3
	for i, weight := range []float64{0.2126, 0.7152, 0.0722} {
		value, _ := strconv.ParseUint(strings.Repeat(colour[i*width:][:width], 2/width), 16, 8)
		if c := float64(value) / 255; c <= 0.04045 {
			sum += weight * c / 12.92
		} else {
			sum += weight * math.Pow((c+0.055)/1.055, 2.4)
		}
	}
	return sum
}

func TestTextHasEnoughContrastInBothSchemes(t *testing.T) {
	grounds := map[string][]string{
		"ink": {"paper", "card", "tint", "warn-card"}, "muted": {"paper", "card"}, "accent": {"paper", "card", "tint"},
		"on-accent": {"accent"}, "good": {"paper", "card"}, "warn": {"card", "warn-card"},
	}
	colours := map[string][]float64{} // light, then dark
	style := string(files()["style.css"].contents)
	for _, found := range regexp.MustCompile(`--([a-z-]+): #(\w+)`).FindAllStringSubmatch(style, -1) {
		colours[found[1]] = append(colours[found[1]], luminance(found[2])+0.05)
	}
	for text, behind := range grounds {
		for _, ground := range behind {
			for scheme := range 2 {
				a, b := colours[text][scheme], colours[ground][scheme]
				if ratio := max(a, b) / min(a, b); ratio < 4.5 {
					t.Errorf("%s on %s has a contrast of %.1f in scheme %d", text, ground, ratio, scheme)
				}
			}
		}
	}
}
