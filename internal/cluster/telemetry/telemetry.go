// Package telemetry serves a process's metrics and its health probe.
package telemetry

import (
	"fmt"
	"net/http"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/billboard/billboard/internal/cluster/wire"
)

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
	listener, err := wire.Listen("metrics", address)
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
