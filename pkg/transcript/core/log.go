package core

import (
	"errors"
	"fmt"
	"slices"

	"golang.org/x/mod/sumdb/note"

	"github.com/billboard/billboard/pkg/protocol"
)

// Round is one round as the transcript holds it.
type Round struct {
	// Round has the releases of all hosts, ascending by vertex, or a trusted curator's as posted.
	protocol.Round
	// Entries has one for each host that had not been dropped before, in the header's order.
	// Where a light copy leaves the answers out, it has only the hosts that released, were dropped or missed
	// the round, without Answer or Record.
	Entries []Entry
	// Checkpoint is the first that covers the round.
	Checkpoint Checkpoint
}

// log is the state of a transcript as of its latest checkpoint, the same for reading and writing.
type log struct {
	header   *Header
	version  int
	packing  *packing
	verifier note.Verifier
	rules    protocol.Rules
	local    protocol.Local // the rules again, or nil for a trusted curator's mechanism
	own      [][]uint32     // the vertices of each host

	dropped    []bool
	live       int // hosts not dropped
	rounds     int
	ended      bool
	checkpoint Checkpoint
	tree       frontier // up to and including the checkpoint's record
	offset     int64
	skip       *Skip

	// Of the open round:
	traits protocol.Traits
	turns  []Checkpoint  // that which opened it, and then those within it
	posted map[int]Entry // by host, the answers that those cover
}

// newLog needs a header that has been checked.
func newLog(header *Header, run RunID, definition protocol.Definition) (*log, error) {
	verifier, err := newVerifier(header.CuratorKey)
	if err != nil {
		return nil, err
	}
	if !slices.Equal(header.Kinds, definition.Kinds) {
		return nil, fmt.Errorf("the header names other kinds of release than %s has", header.Protocol)
	}
	rules, err := definition.Open(protocol.Setup{Spec: header.Spec, Run: run, Roster: header.Roster, HostOf: header.HostOf})
	if err != nil {
		return nil, err
	}
	if header.Private && !rules.Promise().Private {
		return nil, fmt.Errorf("the header calls the run private, but %s is known to leak", header.Protocol)
	}
	l := &log{
		header: header, version: header.Version(), packing: header.packing(), verifier: verifier, rules: rules,
		checkpoint: Checkpoint{Run: run}, posted: map[int]Entry{},
	}
	switch l.local, _ = rules.(protocol.Local); {
	case l.local == nil && len(header.Hosts) > 0:
		return nil, fmt.Errorf("%s is run by a trusted curator, and has no hosts", header.Protocol)
	case l.local != nil && len(header.Hosts) == 0:
		return nil, header.checkHosts()
	}
	l.dropped, l.live, l.own = make([]bool, len(header.Hosts)), len(header.Hosts), header.VerticesByHost()
	return l, nil
}

// Header returns the header, which must not be changed.
func (l *log) Header() *Header { return l.header }

// Rules returns the mechanism's public state, as of the latest checkpoint. Do not advance it.
func (l *log) Rules() protocol.Rules { return l.rules }

// RulesChecked is false if the protocol is unknown, so that only hashes and signatures are checked.
func (l *log) RulesChecked() bool {
	switch l.rules.(type) {
	case unchecked, *uncheckedLocal:
		return false
	}
	return true
}

// Local is Rules for a local protocol, and nil for a trusted curator's mechanism.
func (l *log) Local() protocol.Local { return l.local }

// Board is Rules for one of billboard's own local protocols, and otherwise nil.
func (l *log) Board() *protocol.Board {
	board, _ := l.rules.(*protocol.Board)
	return board
}

// Checkpoint returns the latest checkpoint. In a local run, it is the one that hosts now answer.
func (l *log) Checkpoint() Checkpoint { return l.checkpoint }

// Traits are those of the open round, with all that they imply: a pinned round is signed, and so on.
func (l *log) Traits() protocol.Traits { return l.traits }

// Offset returns the length of the file up to the end of the latest checkpoint.
func (l *log) Offset() int64 { return l.offset }

// Rounds returns how many rounds have closed, which is the number of the open one.
func (l *log) Rounds() int { return l.rounds }

// Ended reports whether the latest checkpoint is the last.
func (l *log) Ended() bool { return l.ended }

// LastSkip is that of the latest round, or nil unless it has a merged record. In a light copy it has only its Record.
func (l *log) LastSkip() *Skip { return l.skip }

// Dropped reports whether a host has been dropped.
func (l *log) Dropped(host int) bool { return l.dropped[host] }

var errEnded = errors.New("the transcript has ended")

// play gives the rules a round, made of the checked entries of every live host.
func (l *log) play(entries []Entry) (*Round, error) {
	answers := make([][]protocol.Release, len(entries))
	for i, entry := range entries {
		answers[i] = entry.Releases
	}
	round := &Round{Round: protocol.Round{Schedule: l.local.Schedule(), Releases: protocol.Merge(answers...)}, Entries: entries}
	return round, l.local.Accept(round.Round)
}

// close records a played round, once the latest checkpoint covers it.
func (l *log) close(round *Round, skip *Skip) {
	round.Checkpoint, l.skip = l.checkpoint, skip
	for _, entry := range round.Entries {
		if entry.Dropped {
			l.dropped[entry.Host] = true
			l.live--
		}
	}
	l.rounds++
	l.ended = l.local.Done()
	l.openRound()
}

// openRound follows the checkpoint that covers a schedule, or the end.
func (l *log) openRound() {
	l.turns = append(l.turns[:0], l.checkpoint)
	clear(l.posted)
	if l.local != nil {
		l.traits = traitsOf(l.local)
	}
}

// isStranger reports whether a number is neither on the roster nor [protocol.NoVertex].
func (l *log) isStranger(v uint32) bool {
	return v != protocol.NoVertex && uint64(v) >= uint64(l.header.Vertices)
}

// acceptPosting plays a trusted curator's round.
func (l *log) acceptPosting(round protocol.Round) error {
	if round.Round != l.rounds {
		return fmt.Errorf("round %d stands where round %d belongs", round.Round, l.rounds)
	}
	// Every tool looks these numbers up in the roster, so no mechanism's rules may let one through.
	ofStranger := func(r protocol.Release) bool { return l.isStranger(r.Vertex) }
	if l.isStranger(round.Vertex) || slices.ContainsFunc(round.Releases, ofStranger) {
		return errors.New("it names a vertex that is not on the roster")
	}
	if err := l.rules.Accept(round); err != nil {
		return err
	}
	l.rounds++
	return nil
}
