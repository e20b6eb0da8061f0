// Package device gives a member what a browser would: a store, and a way to the curator.
package device

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"

	"github.com/billboard/billboard/internal/event/api"
)

// HTTP is an [api.Transport].
type HTTP struct {
	// Via is [http.DefaultTransport], if it is nil.
	Via http.RoundTripper
}

// Post implements [api.Transport].
func (h HTTP) Post(ctx context.Context, address string, body []byte) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, api.Method, address, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	client := http.Client{
		Transport:     h.Via,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	response, err := client.Do(request)
	if wrapped, ok := errors.AsType[*url.Error](err); ok {
		return nil, wrapped.Err
	} else if err != nil {
		return nil, err
	}
	defer response.Body.Close() //nolint:errcheck // only read
	return io.ReadAll(io.LimitReader(response.Body, api.MaxReply))
}

// HangUp closes the connections that are not in use.
func (h HTTP) HangUp() { (&http.Client{Transport: h.Via}).CloseIdleConnections() }
