package curator

import (
	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// Summary describes a finished run.
type Summary struct {
	Run      string   `json:"run"`
	Protocol string   `json:"protocol"`
	Vertices int      `json:"vertices"`
	Hosts    int      `json:"hosts"`
	Rounds   int      `json:"rounds"`
	Dropped  []string `json:"dropped"`
	// Refused gives the reason of each dropped host that stated one to this process.
	Refused    map[string]string `json:"refused,omitempty"`
	Transcript string            `json:"transcript"`
	Bytes      int64             `json:"bytes"`

	Roster *graph.Roster  `json:"-"`
	Public protocol.Local `json:"-"`
}

func (r *run) summary() Summary {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := Summary{
		Run: r.id.String(), Protocol: r.header.Protocol, Vertices: r.header.Vertices, Hosts: len(r.header.Hosts), Rounds: r.store.Rounds(),
		Dropped: []string{}, Refused: map[string]string{}, Transcript: r.store.file.Name(), Bytes: r.store.Offset(),
		Roster: r.header.Roster, Public: r.store.Local(),
	}
	for i, host := range r.header.Hosts {
		if r.store.Dropped(i) {
			s.Dropped = append(s.Dropped, host.Name)
		}
		if reason := r.vote.Refusal(i); reason != agreement.NoRefusal {
			s.Refused[host.Name] = agreement.Reason(reason)
		}
	}
	return s
}
