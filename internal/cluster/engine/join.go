package engine

import (
	"errors"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// The reasons for which a host only decodes.
const (
	NoLedger   = "there is no ledger"
	NoiseGone  = "it has taken part in this run already, and the run's noise key is gone"
	Over       = "it had finished this run already"
	Unrecorded = "it has answered this run, but the ledger did not record that"
	// Forgotten is for a store that was restored from a backup, or a key that another device has used.
	Forgotten    = "its key has given an answer of which it has no record, as after a restore from a backup"
	BeganWithout = "the run began without it"
)

// join readies the store, the lists and the player for the run.
func (h *host) join() error {
	local := h.reader.Local()
	h.missable = hasMissable(local)
	resumable, err := h.loadNoise()
	if err != nil {
		return err
	}
	h.times = newTimetable(h.pace(len(h.lists.own), h.reader.Header().Vertices, local.MaxRounds()), local, h.lists.own)
	if h.result.DecodeOnly = h.whyDecodeOnly(resumable); h.result.DecodeOnly != "" {
		err = h.excuse()
	} else if err = h.checkCards(); err == nil && resumable {
		err = h.prepare()
	} else if err == nil {
		err = h.decide()
	}
	if err != nil {
		return err
	}
	if err := h.giveStoreOver(); err != nil {
		return err
	}
	if err := h.startClock(); err != nil {
		return err
	}

	// From here on the work depends on the edges, and is silent.
	if err := h.numberLists(); err != nil {
		return err
	}
	if h.result.DecodeOnly != "" {
		return h.eraseNoise()
	}
	if !resumable {
		h.noise = new(h.NewNoise())
	}
	if h.player, err = local.Join(h.lists.forPlayer(h.needsWeights()), h.streams()); err != nil || !resumable {
		return err
	}
	return h.saveSecret() // which mends a lost file
}

// loadNoise reports whether the store has all that a replay needs.
func (h *host) loadNoise() (resumable bool, err error) {
	if !h.paid() || h.saved == nil || h.savedLists == nil && (!h.invited() || h.saved.round > 0) {
		return false, nil
	}
	if h.missable {
		stored, err := h.load(PostsFile)
		if h.posts = decodePosts(stored, h.saved); h.posts == nil {
			return false, err
		}
	}
	stored, err := h.load(NoiseFile)
	h.noise = decodeNoise(stored, h.run)
	return h.noise != nil, err
}

// whyDecodeOnly returns "" if the host may answer.
func (h *host) whyDecodeOnly(resumable bool) string {
	switch {
	case h.ledger == nil:
		return NoLedger
	case resumable:
		return ""
	case h.paid() && h.copy.whole:
		return Over
	case h.paid():
		return NoiseGone
	case h.saved != nil && h.saved.answer != noAnswer:
		return Unrecorded
	case h.status.Begun || h.saved != nil && h.saved.round > 0:
		return BeganWithout
	}
	return ""
}

// excuse tells a curator that may be waiting for the host's acceptance that none will come.
func (h *host) excuse() error {
	if h.result.DecodeOnly == Unrecorded {
		if err := h.charge(); err != nil {
			return err
		}
	}
	if h.status.Begun || h.status == (Status{}) {
		return nil
	}
	return h.do(Refuse{h.run, agreement.RefusedState})
}

// decide accepts or refuses a new run. It comes before any file changes, so a run that is refused or called off
// leaves the ledger, and the last run's matches, as they were.
func (h *host) decide() error {
	if err := h.checkMeans(); err != nil {
		return err
	}
	if err := h.prepare(); err != nil {
		return err
	}
	if err := h.do(Probe{}); err != nil {
		return h.refusef(agreement.RefusedUnable, "this node could not save it: %w", err)
	}
	verdict, err := ask[agreement.Verdict](h, Accept{h.run, h.reader.Header(), h.reader})
	switch {
	case err != nil:
		return err
	case verdict.Answered:
		h.result.DecodeOnly = Forgotten
		return h.charge()
	case verdict.Outcome == agreement.Late:
		h.result.DecodeOnly = BeganWithout
	case verdict.Outcome != agreement.Agreed:
		return errors.New("the curator settled the run in a way that this build does not know; nothing was charged, so use a newer billboard")
	}
	return nil
}

// giveStoreOver sets an earlier run aside, if this is another, and starts the checkpoint file and the copy.
func (h *host) giveStoreOver() (err error) {
	if h.saved == nil {
		if h.savedLists == nil {
			err = h.do(SetAside{})
		} else {
			// Noise whose checkpoint is lost must go first, or the next start would take this checkpoint for its own.
			err = h.eraseNoise()
		}
		if err == nil {
			err = h.savePosition(noAnswer)
		}
	}
	if err != nil {
		return err
	}
	return h.copy.keep(h.reader.Offset())
}

// startClock says what the host will do, and fixes when it may next be heard from.
func (h *host) startClock() error {
	news := Joining{Reader: h.reader, Index: h.index, Pace: h.times.pace, Round: h.saved.round, DecodeOnly: h.result.DecodeOnly}
	if news.DecodeOnly == "" && !h.paid() {
		news.Cost = h.epsilon
	}
	if err := h.do(news); err != nil {
		return err
	}
	if h.saved.round > 0 && news.DecodeOnly == "" {
		return h.hush("replaying", h.times.upTo(h.saved.round))
	}
	return h.hush("preparing", h.times.upTo(0))
}

// streams gives a protocol key agreement only if the header's hosts are vouched for.
func (h *host) streams() randomizer.Streams {
	if h.pinned {
		return *h.noise
	}
	return onlyStreams{h.noise}
}

type onlyStreams struct{ key *randomizer.Key }

func (o onlyStreams) Stream(index uint64) randomizer.Noise { return o.key.Stream(index) }

// commit saves what a replay needs, and then pays. It follows the first step, so that a protocol that cannot start is not
// paid for. A crash before the charge leaves files from which nothing was answered, and the next start replaces them.
func (h *host) commit() error {
	if err := h.saveSecret(); err != nil {
		return err
	}
	if err := h.do(Save{NoiseFile, encodeNoise(h.run, h.noise)}); err != nil {
		return err
	}
	if err := h.saveLists(); err != nil {
		return err
	}
	if h.missable {
		empty := begin(postsBanner, h.run)
		if err := h.do(Save{PostsFile, empty}); err != nil {
			return err
		}
		h.posts = &posts{length: int64(len(empty))}
	}
	return h.charge()
}

// charge takes no notice of the limits. Either they have been checked, or the ε is spent already.
func (h *host) charge() error {
	charged := h.ledger.WithCharge(h.result.Run, h.epsilon)
	if err := h.do(Charge{h.epsilon, charged.Encode()}); err != nil {
		return err
	}
	h.ledger = charged
	return nil
}

// saveSecret keeps what decodes secret coins apart from the noise, which is erased sooner.
func (h *host) saveSecret() error {
	if !h.pinned {
		return nil
	}
	return h.do(Save{SecretFile, secretfile.Encode(h.run, h.noise.Secret())})
}

func (h *host) savePosition(answer string) error {
	here := &position{h.reader.Checkpoint(), h.reader.Rounds(), h.reader.Offset(), answer}
	if err := h.do(Save{CheckpointFile, here.encode()}); err != nil {
		return err
	}
	h.saved = here
	return nil
}

func (h *host) eraseNoise() error {
	h.player, h.noise = nil, nil
	return h.do(Erase{File: NoiseFile, Overwrite: true})
}

// hasMissable reports whether any round can be missed.
func hasMissable(local protocol.Local) bool {
	stated, ok := local.(protocol.Traited)
	if _, turns := local.(protocol.Turns); !ok || !turns {
		return false
	}
	for round := range local.MaxRounds() {
		if traits := stated.Traits(round); traits.Missable || traits.InTurns {
			return true
		}
	}
	return false
}
