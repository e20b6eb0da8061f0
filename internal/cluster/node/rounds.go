package node

import (
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// catchUp fetches what a light copy has lost, up to the saved place, and then starts the reader again, offline.
//
// A replay stops where the node's releases differ from those in the transcript. In a whole transcript its own signatures
// fix the history until then. In a light copy only the saved checkpoint does, and a curator could use a replay
// short of it to test guesses at the node's answers to another history.
func (n *node) catchUp(options transcript.Options) (err error) {
	if !n.reader.Light() || n.saved == nil || n.copy.reached {
		return nil
	}
	for err == nil && n.reader.Checkpoint().Size < n.saved.Size {
		_, err = n.reader.Next()
	}
	if err != nil {
		return explainRead(err)
	}
	if err := n.copy.keep(n.reader.Offset()); err != nil {
		return err
	}
	n.link.hangUp()
	n.link.seek(n.copy.kept)
	n.link.attended, n.copy.read, n.copy.pending, n.copy.remote = false, 0, nil, n.link
	if n.reader, err = transcript.NewReader(&n.copy, options); err != nil {
		return explainRead(err)
	}
	return nil
}

// follow reads every round, and answers each for as long as there is a host to answer with.
func (n *node) follow(host protocol.Player) (err error) {
	if host == nil {
		// Reading on would show the curator, by flow control, when the lists were ready.
		if err := n.link.endSilence(); err != nil {
			return err
		}
	}
	for !n.reader.Ended() {
		var releases []protocol.Release
		if host != nil {
			if releases, err = n.play(host); err != nil {
				return err
			}
		}
		round, err := n.reader.Next()
		if err != nil {
			return explainRead(err)
		}
		own := n.ownEntry(round)
		if host != nil && !own.Dropped && !slices.Equal(own.Releases, releases) {
			return n.errNotOwn(round)
		}
		if err := n.copy.keep(n.reader.Offset()); err != nil {
			return err
		}
		if own.Dropped {
			host = nil
			if err := n.noteDrop(round.Round.Round); err != nil {
				return err
			}
		}
	}
	return nil
}

// ownEntry is empty if the host was dropped before this round, or if a light copy has nothing from it.
func (n *node) ownEntry(round *transcript.Round) transcript.Entry {
	if i := slices.IndexFunc(round.Entries, func(entry transcript.Entry) bool { return entry.Host == n.index }); i >= 0 {
		return round.Entries[i]
	}
	return transcript.Entry{}
}

// errNotOwn is for a round that holds other releases for this host than its own. Where the node's signature
// is on them, the replay is at fault. A light copy has none, and the curator may be.
func (n *node) errNotOwn(round *transcript.Round) error {
	if !n.reader.Light() || n.reader.LastSkip() == nil {
		return errReplay(round.Round.Round)
	}
	return fmt.Errorf("refusing the curator's transcript: round %d holds other releases for this host than it made; either the curator "+
		"changed them, which 'billboard transcript verify' shows on its file, or another build of the node began the run", round.Round.Round)
}

func (n *node) noteDrop(round int) error {
	n.result.DroppedIn, n.link.latest = &round, nil
	n.metrics.dropped.Set(1)
	n.Log.Warn("this host was dropped, and will only decode", "round", round)
	return n.home.eraseNoise()
}

// play steps the host through the open round, and answers it unless it lies before the saved place.
func (n *node) play(host protocol.Player) ([]protocol.Release, error) {
	// The time for preparing or replaying covers the first answer too. A pace counted from the end of that work would show it.
	if n.link.work == "" {
		n.link.startWork("answering", n.times.round(n.reader.Rounds()))
	}
	releases, err := host.Step()
	// The reader lets a checkpoint reach the saved one's size only if its history extends that one.
	checkpoint, round := n.reader.Checkpoint(), n.reader.Rounds()
	replaying := checkpoint.Size < n.saved.Size
	// Rounds that the node's copy has lost are replayed in the curator's sight, so they take a pace each too.
	if err == nil && (!replaying || n.link.attended) {
		err = n.link.endSilence()
	}
	if err != nil || replaying {
		return releases, err
	}
	answer, err := transcript.SignAnswer(n.home.identity.Key(), checkpoint, n.index, round, releases)
	if err != nil {
		return nil, err
	}
	here := placeOf(n.reader, digest(answer))
	if checkpoint.Size == n.saved.Size && n.saved.answer != noAnswer && n.saved.answer != here.answer {
		return nil, errReplay(round)
	}
	if err := n.places.save(here); err != nil {
		return nil, err
	}
	n.saved = here
	n.link.answer(round, answer)
	n.metrics.rounds.Set(float64(round + 1))
	return releases, nil
}

func errReplay(round int) error {
	return fmt.Errorf("replaying round %d gives another answer than this node gave before, so it stops; "+
		"resume with the build and the files that began the run, or give the run up with 'billboard node abandon'", round)
}
