package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// ErrReplay is wrapped by the error for a replay that does not give what the host gave before.
var ErrReplay = errors.New("gives another answer than this node gave before")

// ErrTooSoon is the error for a host that is invited to a run of a protocol that needs its lists in round 0.
var ErrTooSoon = errors.New("the protocol reads the lists before they are chosen, so this host cannot take part")

func errReplay(round int) error {
	return fmt.Errorf("replaying round %d %w, so it stops; resume with the build and the files that began the run, "+
		"or give the run up with 'billboard node abandon'", round, ErrReplay)
}

// follow reads every checkpoint, and answers each round for as long as there is a player.
// The saved checkpoint is one of the copy's by now, so all that it reads is of that one history.
func (h *host) follow() error {
	for !h.reader.Ended() {
		missable := h.missable && h.reader.Traits().Missable
		owed := !missable || h.reader.Local().(protocol.Turns).Owes(h.lists.own)
		if h.player != nil && h.stepped < h.reader.Rounds() {
			if err := h.play(missable, owed); err != nil {
				return err
			}
		}
		round, err := h.reader.NextCheckpoint()
		if err != nil {
			return h.copy.explain(err)
		}
		if round != nil {
			err = h.close(round, missable, owed)
		}
		if err == nil {
			err = h.copy.keep(h.reader.Offset())
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// play steps at the latest checkpoint if the host has answered it before, or should now.
func (h *host) play(missable, owed bool) error {
	size := h.reader.Checkpoint().Size
	if made := h.posts.of(h.reader.Rounds()); made != nil {
		if made.size != size {
			return nil
		}
		return h.replay(made.answer)
	}
	switch {
	case size < h.saved.Size && missable:
		return nil
	case size < h.saved.Size:
		return h.step() // close compares it with the transcript
	case size == h.saved.Size && h.saved.answer != noAnswer:
		return h.replay(h.saved.answer)
	case !missable:
		return h.post()
	case !owed:
		return nil
	}
	if due, err := h.isDue(); !due {
		return err
	}
	return h.post()
}

// look is the answer to the last [Look].
type look struct {
	round  int
	length int64
}

// isDue reports whether the host has read all that there was when it came to the open round. A post to a round that has
// closed would be wasted, and in turns so would one that has not read the earlier posts.
func (h *host) isDue() (bool, error) {
	round, offset := h.reader.Rounds(), h.reader.Offset()
	if offset >= h.look.length && (h.look == look{} || h.look.round != round) {
		head, err := ask[Head](h, Look{h.copy.fetch(), round})
		if err != nil {
			return false, err
		}
		h.look = look{round, max(head.Length, offset)}
	}
	_, posted := h.reader.Posted(h.index) // by a store that has since forgotten it
	return offset >= h.look.length && !posted, nil
}

func (h *host) step() (err error) {
	h.stepped = h.reader.Rounds()
	if h.releases, err = h.player.Step(); err == nil && h.lists.readTooSoon.Load() {
		return ErrTooSoon
	}
	return err
}

func (h *host) sign() (transcript.Answer, error) { return h.reader.Sign(h.Key, h.index, h.releases) }

// replay makes an answer again, and requires the same bytes. The last may never have arrived, so it is sent again.
func (h *host) replay(saved string) error {
	if err := h.step(); err != nil {
		return err
	}
	answer, err := h.sign()
	switch {
	case err != nil:
		return err
	case digest(answer) != saved:
		return errReplay(h.stepped)
	case h.reader.Checkpoint().Size < h.saved.Size:
		return nil
	}
	return h.send(answer)
}

// send saves the checkpoint even if it has been read from the store, since whoever wrote it may have died before it was durable.
func (h *host) send(answer transcript.Answer) error {
	if err := h.endSilence(); err != nil {
		return err
	}
	if err := h.savePosition(digest(answer)); err != nil {
		return err
	}
	return h.do(Send{h.stepped, answer})
}

// post makes a new answer, saves it and sends it.
func (h *host) post() error {
	if err := h.workOutPost(); err != nil {
		return err
	}
	if err := h.endSilence(); err != nil {
		return err
	}
	answer, err := h.sign()
	if err != nil {
		return err
	}
	if h.posts != nil {
		if err := h.do(h.posts.add(h.stepped, h.reader.Checkpoint(), answer)); err != nil {
			return err
		}
	}
	return h.send(answer)
}

// workOutPost does the private part of a post.
func (h *host) workOutPost() error {
	round := h.reader.Rounds()
	chooses := h.lists.neighbours == nil && round > 0
	span := h.times.since(h.stepped, round)
	if chooses || !h.paid() {
		span += h.times.upTo(0)
	}
	if err := h.hush("answering", span); err != nil {
		return err
	}
	if chooses {
		if err := h.chooseLate(); err != nil {
			return err
		}
	}
	if err := h.step(); err != nil || h.paid() {
		return err
	}
	return h.commit()
}

// close compares a round with what the host did in it.
func (h *host) close(round *transcript.Round, missable, owed bool) error {
	number := round.Round.Round
	if number == 0 {
		h.result.Fingerprint = fingerprint(round.Checkpoint)
	}
	// A light copy lists only the hosts that released something, or missed the round, or were dropped in it.
	own := transcript.Entry{Missed: h.reader.Dropped(h.index)}
	if i := slices.IndexFunc(round.Entries, func(entry transcript.Entry) bool { return entry.Host == h.index }); i >= 0 {
		own = round.Entries[i]
	}
	switch {
	case own.Dropped:
		h.result.DroppedIn = &number
		return h.retire(Retired{Round: number})
	case own.Missed:
		if owed && h.result.DroppedIn == nil {
			h.result.Missed = append(h.result.Missed, number)
		}
	case h.stepped == number && !slices.Equal(own.Releases, h.releases):
		return h.errNotOwn(number)
	case h.stepped != number && missable && own.Answer.Signature == nil && number >= h.saved.round:
		// A neighbour can compute the host's tag for it, so decoding a forged post could take a vertex past its cap.
		// The rounds before the saved one were checked before it was saved.
		return fmt.Errorf("%w: round %d holds a post for this host of which it has no record, and a light copy does not show who "+
			"signed it; remove %s, and start the node without --light", ErrTranscript, number, CopyFile)
	case h.stepped != number && (h.player != nil || h.unrecorded(own)):
		return h.ownUp(number)
	}
	return nil
}

// unrecorded reports whether an answer of the host's should be added to its ledger. Where a light copy has left the
// signature out there is only the curator's word, which is not taken for more than the host would have agreed to.
func (h *host) unrecorded(own transcript.Entry) bool {
	if h.ledger == nil || h.paid() {
		return false
	}
	return own.Answer.Signature != nil || h.ledger.Allow(h.epsilon, h.ledger.With(h.Limits)) == nil
}

// ownUp is for an answer of the host's that its store does not know. The ε is spent, and the noise is of no more use.
func (h *host) ownUp(round int) error {
	if !h.paid() {
		if err := h.charge(); err != nil {
			return err
		}
	}
	h.result.DecodeOnly = Forgotten
	return h.retire(Retired{round, Forgotten})
}

func (h *host) retire(news Retired) error {
	if err := h.eraseNoise(); err != nil {
		return err
	}
	return h.do(news)
}

// errNotOwn is for a round that holds other releases for this host than its own. Where the host's signature
// is on them, the replay is at fault. A light copy has none, and the curator may be.
func (h *host) errNotOwn(round int) error {
	if !h.reader.Light() || h.reader.LastSkip() == nil {
		return errReplay(round)
	}
	return fmt.Errorf("%w: round %d holds other releases for this host than it made; either the curator changed them, "+
		"which 'billboard transcript verify' shows on its file, or another build of the node began the run", ErrTranscript, round)
}
