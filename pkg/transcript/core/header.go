package core

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// The format versions. This package reads both.
const (
	// Version is written for every run that needs nothing of the later one.
	Version = 1
	// LatestVersion adds sealed, sides, caps that differ, weights, light copies and protocols from outside.
	LatestVersion = 2
)

const (
	maxHosts    = 100_000
	maxSettings = 100
	maxKinds    = 128
	// Reports repeat names and labels with every release, so their length is limited too.
	maxHostName = 64
	maxLabel    = 4096
	// labelsPerRecord keeps a large roster in records of about this many bytes.
	labelsPerRecord = 1 << 20
)

// Host is one node process.
type Host struct {
	Name string
	Key  ed25519.PublicKey
}

// Header is everything that is public before round 0.
type Header struct {
	protocol.Spec
	Roster *graph.Roster
	// Private is false if the noise is reproducible, or the mechanism is known to leak.
	Private    bool
	CuratorKey ed25519.PublicKey
	// Hosts is empty for a trusted curator's mechanism.
	Hosts []Host
	// HostOf gives each vertex's place in Hosts.
	HostOf []uint32
	// Kinds names the protocol's own kinds of release, from [protocol.FirstOwnKind] up. A writer fills it in.
	Kinds []string
	// Merged has each round repeat its releases in one record, so that a light copy can leave the answers out.
	Merged bool
}

// Version returns the earliest format that can hold the header's run.
func (h *Header) Version() int {
	const settingsInVersion1 = 8
	plainLocal := slices.Contains(protocol.Protocols(), h.Protocol) && len(h.Settings) <= settingsInVersion1
	if h.Merged || h.Caps != nil || len(h.Kinds) > 0 || len(h.Hosts) > 0 && !plainLocal {
		return LatestVersion
	}
	return Version
}

// KindName names a kind of release, which may be the protocol's own.
func (h *Header) KindName(kind protocol.Kind) string {
	if own := int(kind) - int(protocol.FirstOwnKind); own >= 0 && own < len(h.Kinds) {
		return h.Kinds[own]
	}
	return kind.String()
}

// VerticesByHost is VerticesOf for every host at once.
func (h *Header) VerticesByHost() [][]uint32 {
	held := make([]int, len(h.Hosts))
	for _, host := range h.HostOf {
		held[host]++
	}
	all, own := make([]uint32, len(h.HostOf)), make([][]uint32, len(h.Hosts))
	for host, count := range held {
		own[host], all = all[:0:count], all[count:]
	}
	for v, host := range h.HostOf {
		own[host] = append(own[host], uint32(v))
	}
	return own
}

// VerticesOf lists a host's vertices, ascending.
func (h *Header) VerticesOf(host int) []uint32 {
	var vertices []uint32
	for v, holder := range h.HostOf {
		if int(holder) == host {
			vertices = append(vertices, uint32(v))
		}
	}
	return vertices
}

// check applies every rule that holds whatever the protocol.
func (h *Header) check() error {
	if len(h.Kinds) > maxKinds || slices.ContainsFunc(h.Kinds, func(name string) bool { return name == "" || len(name) > maxHostName }) {
		return fmt.Errorf("a protocol may name up to %d kinds of release, each in 1 to %d bytes", maxKinds, maxHostName)
	}
	if h.Caps != nil && (len(h.Caps) != h.Vertices || slices.ContainsFunc(h.Caps, func(b int64) bool { return b < 0 })) {
		return fmt.Errorf("the roster must give a cap of 0 or more to each of its %d vertices, or to none", h.Vertices)
	}
	if h.Merged && len(h.Hosts) == 0 {
		return errors.New("a run without hosts has no answers to merge")
	}
	if err := h.checkRoster(); err != nil || len(h.Hosts)+len(h.HostOf) == 0 {
		return err
	}
	return h.checkHosts()
}

func (h *Header) checkRoster() error {
	if h.Roster == nil || h.Roster.Len() != h.Vertices {
		return fmt.Errorf("the roster must list the run's %d vertices", h.Vertices)
	}
	for v := range uint32(h.Vertices) {
		if err := CheckLabel(h.Roster.Label(v)); err != nil {
			return err
		}
	}
	return nil
}

// CheckLabel refuses a label that a transcript cannot hold, so that a roster can be mended before its run.
func CheckLabel(label string) error {
	if len(label) > maxLabel {
		return fmt.Errorf("the label %.40q… is longer than the %d bytes that a transcript allows; shorten it", label, maxLabel)
	}
	return nil
}

func (h *Header) checkHosts() error {
	if len(h.Hosts) == 0 || len(h.Hosts) > maxHosts {
		return fmt.Errorf("%s has %d hosts; it needs from 1 to %d", h.Protocol, len(h.Hosts), maxHosts)
	}
	names, keys := map[string]bool{"": true}, map[string]bool{}
	for _, host := range h.Hosts {
		if names[host.Name] || len(host.Name) > maxHostName {
			return fmt.Errorf("the host name %.40q is empty, repeated or longer than %d bytes", host.Name, maxHostName)
		}
		if len(host.Key) != ed25519.PublicKeySize || keys[string(host.Key)] {
			return fmt.Errorf("host %.40q needs an Ed25519 key of its own", host.Name)
		}
		names[host.Name], keys[string(host.Key)] = true, true
	}
	if len(h.HostOf) != h.Vertices {
		return fmt.Errorf("%d of the %d vertices have a host", len(h.HostOf), h.Vertices)
	}
	for v, host := range h.HostOf {
		if int(host) >= len(h.Hosts) {
			return fmt.Errorf("vertex %d is on host %d, but there are only %d", v, host, len(h.Hosts))
		}
	}
	return nil
}

// records returns the header record and then the roster's.
func (h *Header) records() []*pb.Record {
	header := &pb.Header{
		Version:    uint32(h.Version()),
		Kinds:      h.Kinds,
		Merged:     h.Merged,
		Protocol:   h.Protocol,
		CoinSeed:   h.Seed[:],
		Private:    h.Private,
		CuratorKey: h.CuratorKey,
		Vertices:   uint32(h.Vertices),
	}
	for _, setting := range h.Settings {
		header.Settings = append(header.Settings, &pb.Setting{Name: setting.Name, Value: setting.Value})
	}
	for _, host := range h.Hosts {
		header.Hosts = append(header.Hosts, &pb.Host{Name: host.Name, Key: host.Key})
	}
	records := []*pb.Record{{Body: &pb.Record_Header{Header: header}}}

	labels := h.Roster.Labels()
	for first := 0; first < len(labels); {
		end := first
		for size := 0; end < len(labels) && size < labelsPerRecord; end++ {
			size += len(labels[end])
		}
		stretch := &pb.Labels{Labels: labels[first:end]}
		if len(h.Hosts) > 0 {
			stretch.Hosts = h.HostOf[first:end]
		}
		if h.Caps != nil {
			for _, b := range h.Caps[first:end] {
				stretch.Caps = append(stretch.Caps, uint64(b))
			}
		}
		records = append(records, &pb.Record{Body: &pb.Record_Labels{Labels: stretch}})
		first = end
	}
	return records
}

// decodeHeader returns the header without its roster.
func decodeHeader(stored *pb.Header) (*Header, error) {
	h := &Header{
		Spec:       protocol.Spec{Protocol: stored.GetProtocol(), Vertices: int(stored.GetVertices())},
		Private:    stored.GetPrivate(),
		CuratorKey: stored.GetCuratorKey(),
		Kinds:      stored.GetKinds(),
		Merged:     stored.GetMerged(),
	}
	if stored.GetVersion() == 0 {
		return nil, errors.New("the header has no format version")
	}
	if len(stored.GetCoinSeed()) != len(h.Seed) {
		return nil, fmt.Errorf("the coin seed has %d bytes, not %d", len(stored.GetCoinSeed()), len(h.Seed))
	}
	if h.Vertices > graph.MaxVertices {
		return nil, fmt.Errorf("the roster has %d vertices, above the limit of %d", h.Vertices, graph.MaxVertices)
	}
	h.Seed = protocol.Seed(stored.GetCoinSeed())
	for _, setting := range stored.GetSettings() {
		h.Settings = append(h.Settings, protocol.Setting{Name: setting.GetName(), Value: setting.GetValue()})
	}
	for _, host := range stored.GetHosts() {
		h.Hosts = append(h.Hosts, Host{Name: host.GetName(), Key: host.GetKey()})
	}
	return h, nil
}
