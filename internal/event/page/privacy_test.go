package page

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/event/api"
)

// auditSecrets looks for every name, and every link's secret, in all that reached the server and in its log.
func (e *event) auditSecrets() {
	e.Helper()
	seen := slices.Clone(e.log.Bytes())
	for _, r := range e.all() {
		seen = slices.Concat(seen, r.dump, r.post.Releases)
	}
	for name, text := range e.links {
		seed := e.link(name).Seed
		_, fragment, _ := strings.Cut(text, "#")
		for _, secret := range []string{
			name, url.PathEscape(name), fragment[:30], string(seed[:]), hex.EncodeToString(seed[:]),
			base64.StdEncoding.EncodeToString(seed[:30]),
		} {
			if bytes.Contains(seen, []byte(secret)) {
				e.Errorf("the server has seen %q, of %s", secret, name)
			}
		}
	}
}

// shape lists someone's requests by kind and size, with the round of each post. How many times a page reads between two
// posts depends on when the others come, so a repeat is left out.
func (w *wire) shape(name string) []string {
	var shape []string
	for _, r := range w.from(name) {
		shape = append(shape, fmt.Sprint(r.op, " ", r.size, " ", r.post.Round))
	}
	return slices.Compact(shape)
}

func (e *event) auditShapes(a, b string) {
	e.Helper()
	if !slices.Equal(e.shape(a), e.shape(b)) || len(e.posts(a)) < 2 {
		e.Errorf("%s sent\n%q\nand %s sent\n%q", a, e.shape(a), b, e.shape(b))
	}
}

// Over days, people close the page when they have done, so even a request that stayed open would time their ticking.
func TestTickingSendsNothing(t *testing.T) {
	browser := startBrowser(t)
	e := newEvent(t, members(4), "--window", "24h")
	page := browser.open(e.links["Member 1"]).signUp()
	eventually(t, func() string {
		if e.underWay.Load() > 0 {
			return "the page holds a request open while its owner ticks"
		}
		return ""
	})
	before := len(e.all())
	page.tick("Member 2", "Member 3").search("4")
	page.has(".row", 1)
	page.tick("Member 4").press("#done")
	page.on("ready").press("#calendar")
	page.press("#change")
	page.on("choosing").tick("Member 4")
	if after := e.all()[before:]; len(after) > 0 {
		t.Errorf("ticking sent %s", after[0].dump)
	}
}

func TestOpeningALinkChangesNothing(t *testing.T) {
	browser := startBrowser(t)
	e := newEvent(t, members(3))
	before := e.read("curator/transcript.bin")
	scanner := browser.another().open(e.links["Member 1"]).on("invited")
	scanner.equals("indexedDB.databases().then(all => all.length + localStorage.length + document.cookie.length)", 0)
	scanner.equals("/Member [23]/.test(document.documentElement.outerHTML)", false)
	for _, r := range e.from("Member 1") {
		if r.op != api.OpRead {
			t.Errorf("the page sent %s", r.op)
		}
	}
	browser.open(e.links[organiser]).shows("#attendance", "0 of 3")
	if !bytes.Equal(before, e.read("curator/transcript.bin")) {
		t.Error("the transcript has changed")
	}
	browser.open(e.links["Member 1"]).signUp().has(".row", 2)
}
