package page

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/billboard/billboard/internal/testing/chromium"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// eventually waits until a function has nothing to complain of.
func eventually(tb testing.TB, complaint func() string) {
	tb.Helper()
	for deadline := time.Now().Add(chromium.Patience); ; time.Sleep(80 * time.Millisecond) {
		found := complaint()
		if found == "" {
			return
		}
		if time.Now().After(deadline) {
			tb.Fatal(found)
		}
	}
}

// A device is one profile of a browser, whose tabs share their storage.
type device struct {
	testing.TB
	ctx context.Context
}

// startBrowser returns a device that keeps its storage on disk.
func startBrowser(tb testing.TB) device {
	// A spinner would cost more than the page does.
	return device{tb, chromium.Start(tb, chromedp.Flag("force-prefers-reduced-motion", true))}
}

// another returns a device with a storage of its own.
func (d device) another() device {
	return device{d.TB, chromium.Within(d.ctx, d.TB, chromedp.WithNewBrowserContext())}
}

// A tab is an open page.
type tab struct {
	testing.TB
	ctx    context.Context
	device device
	link   string
	close  func()
}

// open runs the scripts in the page before the page's own.
func (d device) open(link string, scripts ...string) *tab {
	d.Helper()
	ctx, closeTab := chromium.NewTab(d.ctx, d.TB, chromedp.WithNewWindow(true))
	b := &tab{d.TB, ctx, d, link, closeTab}
	for _, script := range scripts {
		_, err := chromedp.Call(ctx, cdppage.AddScriptToEvaluateOnNewDocument,
			cdppage.AddScriptToEvaluateOnNewDocumentParams{Source: script})
		check(d, err)
	}
	b.do(chromedp.EmulateViewport(390, 800), chromedp.Navigate(link))
	return b
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, chromium.Patience)
	defer cancel()
	check(b, chromedp.Do(ctx, steps...))
}

func (b *tab) reload() {
	b.Helper()
	b.do(chromedp.Reload())
}

// eval returns an expression, or what it promises, as text.
func (b *tab) eval(format string, args ...any) string {
	b.Helper()
	expression := "Promise.resolve(" + fmt.Sprintf(format, args...) + ").then(String)"
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](expression, chromedp.EvalAwaitPromise))
	check(b, err)
	return text
}

func (b *tab) equals(expression string, want any) {
	b.Helper()
	eventually(b, func() string {
		if got := b.eval("%s", expression); got != fmt.Sprint(want) {
			return fmt.Sprintf("%s is %q, want %q, on this page:\n%s", expression, got, fmt.Sprint(want), b.text())
		}
		return ""
	})
}

func (b *tab) text() string { return b.eval("document.body.innerText") }

// on waits for a screen.
func (b *tab) on(screen string) *tab {
	b.Helper()
	b.equals("document.querySelector('main')?.dataset.screen", screen)
	return b
}

func (b *tab) has(selector string, count int) {
	b.Helper()
	b.equals(fmt.Sprintf("document.querySelectorAll(%q).length", selector), count)
}

func (b *tab) shows(selector, want string) {
	b.Helper()
	b.equals(fmt.Sprintf("document.querySelector(%q)?.textContent.includes(%q)", selector, want), true)
}

// names returns the names within an element.
func (b *tab) names(selector string) []string {
	b.Helper()
	text := b.eval("[...document.querySelectorAll(%q)].map(e => e.textContent).join('\\n')", selector+" bdi")
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' })
}

// press works a control from the keyboard.
func (b *tab) press(selector string) {
	b.Helper()
	b.has(selector, 1)
	b.eval("document.querySelector(%q).focus()", selector)
	b.do(chromedp.KeyEvent(" "))
}

func (b *tab) search(text string) {
	b.Helper()
	b.eval("document.querySelector('#search').select()")
	b.do(chromedp.KeyEvent("\b" + text))
}

// signUp presses the button, and waits for the list.
func (b *tab) signUp() *tab {
	b.Helper()
	b.on("invited").press("#sign-up")
	return b.on("choosing")
}

// tick flips the boxes of names that are in view, and waits until that is saved.
func (b *tab) tick(names ...string) *tab {
	b.Helper()
	for _, name := range names {
		b.eval("[...document.querySelectorAll('.row')].find(row => row.textContent === %q).control.focus()", name)
		b.do(chromedp.KeyEvent(" "))
	}
	b.has("#tally[data-state=saved]", 1)
	return b
}

var glossary = regexp.MustCompile(
	`(?i)\b(vertex|vertices|node|host|roster|level|index|flag|offer|cap|round|checkpoint|curator|transcript|(?-i:edge)|ledger)s?\b`)

// flaws lists what would fail someone with a narrow screen, a keyboard or a screen reader.
const flaws = `[
	document.documentElement.scrollWidth > document.documentElement.clientWidth && 'it scrolls sideways',
	document.querySelectorAll('h1').length !== 1 && 'it has not one main heading',
	document.activeElement === document.body && 'nothing has the focus',
	/undefined|NaN|\[object|\bfalse\b/.test(document.body.textContent) && 'it shows a value of the program',
	...[...document.querySelectorAll('input, progress, button, summary')]
		.filter(e => !(e.labels?.[0]?.textContent || e.ariaLabel || e.textContent)).map(e => e.outerHTML + ' has no label'),
	...[...document.querySelectorAll('button, summary, label.row, #search')]
		.filter(e => e.checkVisibility() && e.offsetHeight < 40).map(e => e.outerHTML + ' is too small for a finger'),
].filter(Boolean).join('; ')`

// look checks what every screen must get right. It also saves pictures, if BILLBOARD_SCREENSHOTS names a directory.
func (b *tab) look(name string) {
	b.Helper()
	b.do(chromedp.EmulateViewport(320, 640))
	if found := b.eval("%s", flaws); found != "" {
		b.Errorf("%s: %s", name, found)
	}
	if word := glossary.FindString(b.eval("document.body.textContent")); word != "" {
		b.Errorf("%s says %q", name, word)
	}
	if dir := os.Getenv("BILLBOARD_SCREENSHOTS"); dir != "" {
		b.photograph(filepath.Join(dir, name+".desktop.png"), 1280, "dark")
		b.photograph(filepath.Join(dir, name+".phone.png"), 390, "light")
	}
	b.do(chromedp.EmulateViewport(390, 800))
}

func (b *tab) photograph(path string, width int64, scheme string) {
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia,
		emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}})
	check(b, err)
	b.do(chromedp.EmulateViewport(width, 800))
	var height int64
	_, err = fmt.Sscan(b.eval("Math.min(document.documentElement.scrollHeight, 1400)"), &height)
	check(b, err)
	b.do(chromedp.EmulateViewport(width, height))
	picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	check(b, err)
	check(b, os.WriteFile(path, picture, 0o644))
}
