// Package chromium starts a browser for the tests of pages.
package chromium

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/billboard/billboard/internal/testing/testenv"
)

// Patience is how long anything may take on a busy machine. No test waits that long unless it fails.
const Patience = 90 * time.Second

// Start returns a context from which to open tabs, in a browser that reaches only this machine. The test is a heavy one.
func Start(tb testing.TB, more ...chromedp.ExecAllocatorOption) context.Context {
	tb.Helper()
	testenv.Heavy(tb)
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], more, []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(find(tb)), chromedp.WSURLReadTimeout(Patience),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"),
		// The browser's own toolbars would cost more than a page does.
		chromedp.Flag("disable-features", "Translate,InitialWebUI,WebUIReloadButton,WebUIOmniboxPopup,WebUIOmniboxAimPopup"),
	})
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium does not start as root otherwise
	}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	tb.Cleanup(stop)
	return Within(allocator, tb)
}

func find(tb testing.TB) string {
	tb.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	testenv.Missing(tb, "Chromium")
	return ""
}

// Within returns a context that has started, and lasts as long as the test.
func Within(parent context.Context, tb testing.TB, options ...chromedp.ContextOption) context.Context {
	tb.Helper()
	ctx, _ := within(parent, tb, options)
	return ctx
}

func within(parent context.Context, tb testing.TB, options []chromedp.ContextOption) (context.Context, func()) {
	tb.Helper()
	ctx, stop := chromedp.NewContext(parent, options...)
	tb.Cleanup(stop)
	if err := chromedp.Do(ctx); err != nil {
		tb.Fatal(err)
	}
	return ctx, stop
}

// NewTab opens an empty tab until the test ends. The test fails if a page in it throws or breaks its content security policy.
func NewTab(parent context.Context, tb testing.TB, options ...chromedp.ContextOption) (_ context.Context, closeSooner func()) {
	tb.Helper()
	ctx, stop := within(parent, tb, options)
	messages := chromedp.Console(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			if message.Source != "network" {
				tb.Errorf("console: %v", message)
			}
		}
	})
	closeTab := sync.OnceFunc(func() {
		stop()
		watching.Wait()
	})
	tb.Cleanup(closeTab)
	return ctx, closeTab
}
