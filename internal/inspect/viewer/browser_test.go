package viewer

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/billboard/billboard/internal/testing/chromium"
)

// tab is an open page.
type tab struct {
	*testing.T
	ctx context.Context
}

func openTab(browser context.Context, t *testing.T, address string) tab {
	ctx, _ := chromium.NewTab(browser, t)
	ctx, cancel := context.WithTimeout(ctx, 2*time.Minute)
	t.Cleanup(cancel)
	b := tab{t, ctx}
	b.do(chromedp.Navigate(address))
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	check(b, chromedp.Do(b.ctx, steps...))
}

func (b tab) press(keys string, options ...chromedp.KeyOption) {
	b.Helper()
	b.do(chromedp.KeyEvent(keys, options...))
}

func (b tab) click(selector string) {
	b.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// await waits until an expression, as text, passes a test.
func (b tab) await(expression, want string, passes func(got, want string) bool) {
	b.Helper()
	var got string
	for deadline := time.Now().Add(20 * time.Second); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		var err error
		got, err = chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
		check(b, err)
		if passes(got, want) {
			return
		}
	}
	b.Fatalf("%s is %q, want %q", expression, got, want)
}

func (b tab) equals(expression string, want any) {
	b.Helper()
	b.await(expression, fmt.Sprint(want), func(got, want string) bool { return got == want })
}

// shows waits until an element's text contains what is wanted.
func (b tab) shows(selector, format string, args ...any) {
	b.Helper()
	b.await(fmt.Sprintf("document.querySelector(%q)?.textContent", selector), fmt.Sprintf(format, args...), strings.Contains)
}

func (b tab) counts(selector string, want int) {
	b.Helper()
	b.equals(fmt.Sprintf("document.querySelectorAll(%q).length", selector), want)
}

// search types into the search box by its shortcut. Unlike a keyboard, chromedp sends the
// shortcut's character even though the page has cancelled it, hence the backspace.
func (b tab) search(keys string) {
	b.Helper()
	b.press("/\b" + keys)
}
