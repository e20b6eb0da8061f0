package inspect

import (
	"cmp"

	"github.com/billboard/billboard/pkg/transcript"
)

// members has, by its name, what text calls each host of an event. Those names are only numbers, which match no person.
type members map[string]string

// membersOf returns nil unless the run has windows, and a host for each vertex.
func membersOf(header *transcript.Header) members {
	if header.Event.Window == 0 || len(header.Hosts) != header.Vertices {
		return nil
	}
	m := members{}
	for host, own := range header.VerticesByHost() {
		if name := header.Hosts[host].Name; len(own) == 1 {
			m[name] = header.Roster.Label(own[0]) + " (" + name + ")"
		}
	}
	return m
}

func (m members) called(host string) string { return cmp.Or(m[host], host) }
