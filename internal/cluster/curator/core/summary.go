package core

import (
	"errors"
	"fmt"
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

// Summary is for a run that has ended.
func (r *Run) Summary() Summary {
	r.mu.Lock()
	defer r.mu.Unlock()
	s := Summary{
		Run: r.id.String(), Protocol: r.header.Protocol, Vertices: r.header.Vertices, Hosts: len(r.header.Hosts),
		Rounds: r.store.Rounds(), Dropped: []string{}, Refused: map[string]string{},
		Transcript: r.store.file.Name(), Bytes: r.store.Offset(), Roster: r.header.Roster, Public: r.store.Local(),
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

// ErrMostDropped is wrapped by the error for a run that ended without most of its hosts.
var ErrMostDropped = errors.New("most of the hosts were dropped")

// Failure says why a run that has ended was of little use, if it was. A run that kept its quorum is as its
// curator asked, and so is one with windows, in which a host is dropped only by never coming.
func (r *Run) Failure() error {
	hosts, dropped := len(r.header.Hosts), r.Status().Dropped
	if r.windows() || 2*dropped <= hosts || r.config.Quorum > 0 && hosts-dropped >= r.config.Quorum {
		return nil
	}
	return fmt.Errorf("the run has ended, but %w: %d of %d. The transcript is valid, and those that are left have their matches",
		ErrMostDropped, dropped, hosts)
}
