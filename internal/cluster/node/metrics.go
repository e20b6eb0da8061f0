package node

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/billboard/billboard/internal/cluster/telemetry"
)

// metrics hold only what the curator knows anyway, and the ledger's totals.
type metrics struct {
	registry                                               telemetry.Registry
	rounds, totalRounds, connected, dropped, spent, budget prometheus.Gauge
	reconnects                                             prometheus.Counter
}

func newMetrics() *metrics {
	registry := telemetry.NewRegistry("billboard_node_")
	return &metrics{
		registry:    registry,
		rounds:      registry.Gauge("rounds", "Rounds answered."),
		totalRounds: registry.Gauge("rounds_planned", "Rounds in the whole run."),
		connected:   registry.Gauge("connected", "1 while a stream to the curator is open."),
		dropped:     registry.Gauge("dropped", "1 once this host has missed a deadline."),
		spent:       registry.Gauge("epsilon_spent", "The sum of the ledger's charges."),
		budget:      registry.Gauge("epsilon_budget", "The most that the ledger may be charged."),
		reconnects:  registry.NewCounter(prometheus.CounterOpts{Name: "reconnects_total", Help: "Streams lost."}),
	}
}
