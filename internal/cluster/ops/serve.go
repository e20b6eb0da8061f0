package ops

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Listen opens the address that a flag names.
func Listen(flag, address string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if cause, ok := errors.AsType[*net.OpError](err); ok {
		return nil, fmt.Errorf("cannot listen on %s: %w; stop what is using it, or choose another with --%s", address, cause.Err, flag)
	}
	return listener, err
}

// Registry holds a process's metrics. It lacks Go's own, since a node's memory and processor time depend on its edges.
type Registry struct {
	promauto.Factory
	gatherer prometheus.Gatherer
}

// NewRegistry returns a registry whose metrics' names all begin with prefix.
func NewRegistry(prefix string) Registry {
	registry := prometheus.NewRegistry()
	return Registry{promauto.With(prometheus.WrapRegistererWithPrefix(prefix, registry)), registry}
}

// Gauge adds a gauge.
func (r Registry) Gauge(name, help string) prometheus.Gauge {
	return r.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
}

// Serve serves /metrics and /healthz until stop is called. An empty address serves nothing.
func (r Registry) Serve(address string, log hclog.Logger) (stop func(), err error) {
	if address == "" {
		return func() {}, nil
	}
	listener, err := Listen("metrics", address)
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(r.gatherer, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	server := &http.Server{Handler: mux, ReadTimeout: 10 * time.Second, WriteTimeout: 10 * time.Second, IdleTimeout: time.Minute}
	go func() { _ = server.Serve(listener) }() // it returns when closed
	log.Info("serving metrics", "address", listener.Addr().String())
	return func() { _ = server.Close() }, nil
}

// SleepUntil waits for a moment to come, or for the context to end.
func SleepUntil(ctx context.Context, moment time.Time) error {
	if wait := time.Until(moment); wait > 0 {
		timer := time.NewTimer(wait)
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-ctx.Done():
		}
	}
	return ctx.Err()
}
