package core

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
)

// The format versions. This package reads all three, and writes the earliest that can hold a run.
const (
	// Version is written for every run that needs nothing of a later one.
	Version = 1
	// LatestVersion adds sealed, sides, caps that differ, weights, light copies and protocols from outside.
	// It keeps its name and its value for the programs that compare with it.
	LatestVersion = 2
	// version3 adds payloads, the hosts' terms, rounds that may be missed or are taken in turns, and events.
	version3 = 3
)

const (
	maxHosts    = 100_000
	maxSettings = 100
	maxKinds    = 128
	maxList     = 1 << 30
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
	// HostOf gives each vertex's index in Hosts.
	HostOf []uint32
	// Kinds names the protocol's own kinds of release, from [protocol.FirstOwnKind] up. A writer fills it in.
	Kinds []string
	// Merged has each round repeat its releases in one record, so that a light copy can leave the answers out.
	Merged bool
	// Event is zero unless the rounds are windows.
	Event Event

	// needs3 is set for a protocol from outside whose kinds or traits take version 3.
	needs3 bool
}

// Version returns the earliest format that can hold the header's run.
func (h *Header) Version() int {
	const settingsInVersion1 = 8
	format := protocol.FactsOf(h.Protocol).Format
	switch {
	case h.needs3 || format == version3 || h.Spec.Hosts != nil || h.Event != Event{}:
		return version3
	case h.Merged || h.Caps != nil || len(h.Kinds) > 0:
		return LatestVersion
	case len(h.Hosts) > 0 && (format != Version || len(h.Settings) > settingsInVersion1):
		return LatestVersion
	}
	return Version
}

// fromOutside reports whether hosts run a protocol that is not one of billboard's.
func (h *Header) fromOutside() bool {
	return len(h.Hosts) > 0 && !protocol.IsBuiltIn(h.Protocol)
}

// rulesNeed3 reports whether a protocol from outside takes version 3, which its header alone cannot show.
// A reader without the rules would not know from an earlier version which rounds are merged or may be missed.
func (h *Header) rulesNeed3(local protocol.Local) bool {
	if !h.fromOutside() {
		return false
	}
	if slices.ContainsFunc(h.Kinds, protocol.IsPayloadKind) {
		return true
	}
	stated, ok := local.(protocol.Traited)
	for round := 0; ok && round < local.MaxRounds(); round++ {
		if t := stated.Traits(round); h.Merged || t.Missable || t.InTurns {
			return true
		}
	}
	return false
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
	misnamed := func(name string) bool { return name == "" || len(name) > maxHostName }
	if len(h.Kinds) > maxKinds || slices.ContainsFunc(h.Kinds, misnamed) {
		return fmt.Errorf("a protocol may name up to %d kinds of release, each in 1 to %d bytes", maxKinds, maxHostName)
	}
	if h.Caps != nil && (len(h.Caps) != h.Vertices || slices.ContainsFunc(h.Caps, func(b int64) bool { return b < 0 })) {
		return fmt.Errorf("the roster must give a cap of 0 or more to each of its %d vertices, or to none", h.Vertices)
	}
	if (h.Merged || h.Event != Event{}) && len(h.Hosts) == 0 {
		return errors.New("a run without hosts has no answers to merge or to wait for")
	}
	if err := cmp.Or(h.Event.check(), h.checkTerms(), h.checkRoster()); err != nil || len(h.Hosts)+len(h.HostOf) == 0 {
		return err
	}
	return h.checkHosts()
}

func (h *Header) checkTerms() error {
	terms := h.Spec.Hosts
	if terms != nil && (len(terms) != len(h.Hosts) || !slices.ContainsFunc(terms, protocol.HostTerms.Discovers)) {
		return fmt.Errorf("a run with discovery must give the terms of each of its %d hosts", len(h.Hosts))
	}
	for host, t := range terms {
		if t.MaxList < 0 || t.MaxList > maxList {
			return fmt.Errorf("host %.40q has lists of %d, outside 0 to %d", h.Hosts[host].Name, t.MaxList, maxList)
		}
	}
	return nil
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

func (h *Header) record() record {
	stored := &storedHeader{
		version: uint32(h.Version()), protocol: h.Protocol, coinSeed: h.Seed[:], private: h.Private,
		curatorKey: h.CuratorKey, vertices: uint32(h.Vertices), kinds: h.Kinds, merged: h.Merged, event: h.Event.stored(),
	}
	for _, setting := range h.Settings {
		stored.settings = append(stored.settings, storedSetting{setting.Name, setting.Value})
	}
	for _, host := range h.Hosts {
		stored.hosts = append(stored.hosts, storedHost{name: host.Name, key: host.Key})
	}
	for i, terms := range h.Spec.Hosts {
		stored.hosts[i].open, stored.hosts[i].maxList = terms.Open, uint32(terms.MaxList)
	}
	return record{number: recordHeader, message: stored}
}

func (h *Header) rosterRecords() (records []record) {
	labels := h.Roster.Labels()
	for first := 0; first < len(labels); {
		end := first
		for size := 0; end < len(labels) && size < labelsPerRecord; end++ {
			size += len(labels[end])
		}
		stretch := &storedLabels{labels: labels[first:end]}
		if len(h.Hosts) > 0 {
			stretch.hosts = h.HostOf[first:end]
		}
		if h.Caps != nil {
			stretch.caps = h.Caps[first:end]
		}
		records = append(records, record{number: recordLabels, message: stretch})
		first = end
	}
	return records
}

// decodeHeader returns the header without its roster.
func decodeHeader(first record) (*Header, error) {
	stored, ok := first.message.(*storedHeader)
	switch {
	case !ok:
		return nil, errors.New("expected the header")
	case stored.version == 0:
		return nil, errors.New("the header has no format version")
	case len(stored.coinSeed) != len(protocol.Seed{}):
		return nil, fmt.Errorf("the coin seed has %d bytes, not %d", len(stored.coinSeed), len(protocol.Seed{}))
	case stored.vertices > graph.MaxVertices:
		return nil, fmt.Errorf("the roster has %d vertices, above the limit of %d", stored.vertices, graph.MaxVertices)
	}
	h := &Header{
		Spec:    protocol.Spec{Protocol: stored.protocol, Vertices: int(stored.vertices), Seed: protocol.Seed(stored.coinSeed)},
		Private: stored.private, CuratorKey: stored.curatorKey, Kinds: stored.kinds, Merged: stored.merged,
		Event: decodeEvent(stored.event),
	}
	for _, setting := range stored.settings {
		h.Settings = append(h.Settings, protocol.Setting{Name: setting.name, Value: setting.value})
	}
	terms := make([]protocol.HostTerms, len(stored.hosts))
	for i, host := range stored.hosts {
		h.Hosts = append(h.Hosts, Host{Name: host.name, Key: host.key})
		terms[i] = protocol.HostTerms{Open: host.open, MaxList: int(min(host.maxList, maxList+1))}
	}
	if slices.ContainsFunc(terms, protocol.HostTerms.Discovers) {
		h.Spec.Hosts = terms
	}
	// A stored run keeps its version, even if its protocol would now be written as another.
	h.needs3 = h.fromOutside() && stored.version == version3
	return h, nil
}
