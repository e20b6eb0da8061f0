package curator

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/cluster/telemetry"
)

const unknownKey = "unknown_key"

type metrics struct {
	registry                                       telemetry.Registry
	rounds, totalRounds, bytes, connected, dropped prometheus.Gauge
	refusals                                       *prometheus.CounterVec
}

func newMetrics() *metrics {
	registry := telemetry.NewRegistry("billboard_curator_")
	m := &metrics{
		registry:    registry,
		rounds:      registry.Gauge("rounds", "Rounds committed."),
		totalRounds: registry.Gauge("rounds_planned", "Rounds in the whole run."),
		bytes:       registry.Gauge("transcript_bytes", "Length of the transcript up to its last checkpoint."),
		connected:   registry.Gauge("hosts_connected", "Hosts with an open stream."),
		dropped:     registry.Gauge("hosts_dropped", "Hosts that have missed a deadline."),
		refusals:    registry.NewCounterVec(prometheus.CounterOpts{Name: "refusals_total", Help: "Keys and messages refused."}, []string{"reason"}),
	}
	// A counter that appears only with its first event hides that event from rate().
	m.refusals.WithLabelValues(unknownKey)
	for _, reason := range refusalReasons {
		m.refusals.WithLabelValues(reason)
	}
	return m
}

func (m *metrics) observe(status core.Status) {
	m.rounds.Set(float64(status.Rounds))
	m.totalRounds.Set(float64(status.TotalRounds))
	m.bytes.Set(float64(status.Length))
	m.dropped.Set(float64(status.Dropped))
}
