// Package web is a curator's transport for an event: it serves the page, and the requests of package api.
//
// It faces the internet. Nothing is read beyond a request's seal unless that names an invited key, and nothing is done
// or charged to a member unless the signature and the nonce are good. It logs no request.
package web

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/event/invite"
)

// Config describes the curator of an event.
type Config struct {
	// Dir is the curator's directory that package invite made.
	Dir      string
	Listener net.Listener
	// Certificate is nil for plain HTTP.
	Certificate *tls.Certificate
	// BehindProxy takes a client's address from the last entry of X-Forwarded-For.
	BehindProxy bool
	Metrics     string
	Log         hclog.Logger
}

// Serve plays the event, calls finished, and goes on serving the result until the context ends. It closes the listener.
func Serve(ctx context.Context, config Config, finished func(curator.Summary)) error {
	defer config.Listener.Close() //nolint:errcheck // it is closed already, unless the curator never opened
	settings, err := invite.ReadSettings(config.Dir)
	if err != nil {
		return err
	}
	c, err := curator.Open(curator.Config{
		Dir: config.Dir, Listener: config.Listener, Metrics: config.Metrics, Log: config.Log, Stay: true,
		Transport: func(run *core.Run, listener net.Listener) (func(), error) {
			if run.ID().String() != settings.Run {
				return nil, fmt.Errorf("%s holds another run than its %s names; copy the whole directory again, "+
					"or invite anew", config.Dir, invite.SettingsFile)
			}
			s, err := newServer(run, settings.Organiser, config)
			if err != nil {
				return nil, err
			}
			config.Log.Info("serving an event", "url", settings.URL)
			return s.start(listener), nil
		},
	})
	if err != nil {
		return err
	}
	return c.Serve(ctx, finished)
}

// start serves until stop is called, which returns once no request can touch the run.
func (s *server) start(listener net.Listener) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	service := &http.Server{
		Handler: s, ConnContext: withConnection, BaseContext: func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second, WriteTimeout: 3 * time.Minute,
		IdleTimeout: time.Minute, MaxHeaderBytes: 16 << 10,
		HTTP2: &http.HTTP2Config{
			MaxConcurrentStreams: 32, MaxReadFrameSize: 16 << 10,
			MaxReceiveBufferPerConnection: 64 << 10, MaxReceiveBufferPerStream: 64 << 10,
		},
		ErrorLog: s.config.Log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Debug}),
	}
	listener = newPool(listener, spareConnections+connectionsPerMember*len(s.callers))
	var running sync.WaitGroup
	running.Go(func() { s.conduct(ctx) })
	running.Go(func() {
		if s.config.Certificate == nil {
			_ = service.Serve(listener) // it ends only when it is closed
			return
		}
		service.TLSConfig = &tls.Config{Certificates: []tls.Certificate{*s.config.Certificate}, MinVersion: tls.VersionTLS12}
		_ = service.ServeTLS(listener, "", "")
	})
	return func() {
		cancel()
		_ = service.Close() // a member whose request is cut off makes it again
		running.Wait()
		s.serving.Lock()
		defer s.serving.Unlock()
		s.stopped = true
	}
}
