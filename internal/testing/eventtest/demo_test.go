package eventtest

import (
	"context"
	"net"
	"net/http"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/demo"
	"github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestTheDemonstrationWaitsForItsPersonAndEndsWithinTwoMinutes(t *testing.T) {
	testenv.Heavy(t)
	synctest.Test(t, func(t *testing.T) {
		w := &world{T: t, listener: &pipes{conns: make(chan net.Conn), closed: make(chan struct{})}}
		w.http = &http.Transport{DialContext: w.dial}
		defer func(usual http.RoundTripper) { http.DefaultTransport = usual }(http.DefaultTransport)
		http.DefaultTransport = w.http
		defer w.http.CloseIdleConnections()

		ctx, stop := context.WithCancel(t.Context())
		link, ended, stopped := make(chan string), make(chan []demo.Result, 1), make(chan error)
		go func() {
			stopped <- demo.Run(ctx, demo.Config{
				Listener: w.listener, Ready: func(text string) { link <- text }, Ended: func(all []demo.Result) { ended <- all },
			})
		}()
		you, started := &phone{w: w, link: must(api.ParseLink(<-link)), files: device.Memory{}}, time.Now()
		page := you.open()
		time.Sleep(moment)
		page.SignUp()
		time.Sleep(3 * moment)
		if names := you.state().Names; len(names) != demo.Others || page.Choose(names) != nil {
			t.Errorf("half a minute after signing up, the state is %+v", you.state())
		}
		matches := w.matches(page)
		if took := time.Since(started); took > 2*time.Minute || len(page.last.Missed) > 0 {
			t.Errorf("it took %v on the simulated clock, and the rounds %v were missed", took, page.last.Missed)
		}
		for _, other := range <-ended {
			if slices.Contains(other.Matches, demo.You) != slices.Contains(matches, other.Name) {
				t.Errorf("the person has %q, and %s has %q", matches, other.Name, other.Matches)
			}
		}
		if stop(); <-stopped != nil {
			t.Error("stopping it is an error")
		}
	})
}
