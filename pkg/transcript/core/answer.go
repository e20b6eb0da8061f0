package core

import (
	"crypto/ed25519"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/billboard/billboard/pkg/protocol"
)

// Answer is a host's signed releases for one round.
type Answer struct {
	Releases  []byte // an encoded billboard.v1.Releases
	Signature []byte
}

// SignAnswer signs a host's releases for the round that a checkpoint opens. The result depends on
// nothing else, so a host that answers again sends the same bytes. It knows neither a protocol's
// own payloads nor turns; the method Sign of a [Reader] or a [Writer] knows both.
func SignAnswer(key ed25519.PrivateKey, answered Checkpoint, host, round int, releases []protocol.Release) (Answer, error) {
	return sign(key, answered, host, round, builtInPacking.answerBody(releases, 0))
}

// Sign signs a host's releases as its answer to the open round, having read up to the latest checkpoint.
func (l *log) Sign(key ed25519.PrivateKey, host int, releases []protocol.Release) (Answer, error) {
	return sign(key, l.checkpoint, host, l.rounds, l.packing.answerBody(releases, l.Turn()))
}

func sign(key ed25519.PrivateKey, answered Checkpoint, host, round int, body []byte) (Answer, error) {
	if len(key) != ed25519.PrivateKeySize {
		return Answer{}, fmt.Errorf("the host's key has %d bytes; use an Ed25519 private key", len(key))
	}
	return Answer{body, ed25519.Sign(key, signedText(answered, host, round, body))}, nil
}

// AnswerSize returns the bytes of the [Answer] that [SignAnswer] would make of these releases.
func AnswerSize(releases []protocol.Release) int64 {
	return int64(len(builtInPacking.answerBody(releases, 0))) + ed25519.SignatureSize
}

// signedText covers the checkpoint, or a curator could show a host one history and file its answer under another.
func signedText(answered Checkpoint, host, round int, releases []byte) []byte {
	text := append([]byte("billboard answer v1\n"), answered.Run[:]...)
	text = binary.BigEndian.AppendUint32(text, uint32(host))
	text = binary.BigEndian.AppendUint64(text, uint64(round))
	text = binary.BigEndian.AppendUint64(text, uint64(answered.Size))
	text = append(text, answered.Root[:]...)
	return append(text, releases...)
}

// Entry is what one host contributed to a round.
type Entry struct {
	Host int
	// Dropped says that the host gave no answer, and takes no further part. Its releases are then its vertices' drops.
	Dropped  bool
	Releases []protocol.Release
	Answer   Answer // empty if the host gave none
	Record   int64  // the number of the record that holds this
	// Missed says that the host gave no answer to a round that allows it, whether or not it owed one.
	Missed bool
	// Turn is how many checkpoints within a round in turns the host had read when it answered.
	Turn int
}

func (e *Entry) answered() bool { return !e.Dropped && !e.Missed }

func (e *Entry) record() record {
	switch host := uint32(e.Host); {
	case e.Dropped:
		return record{number: recordDrop, message: &storedAbsence{host}}
	case e.Missed:
		return record{number: recordMiss, message: &storedAbsence{host}}
	default:
		return record{number: recordAnswer, message: &storedAnswer{host, e.Answer}}
	}
}

// MaxAnswerSize bounds the encoded releases of a host. Refuse more before reading it.
func (l *log) MaxAnswerSize(host int) int { return int(min(l.needs(host), maxAnswer)) }

const maxAnswer = maxRecord - 128 // the rest of its record

// needs asks the rules, if they are [protocol.Sized]. Otherwise it allows 64 releases, and 4 more for each vertex.
func (l *log) needs(host int) int64 {
	const framing, perRelease, runsAndTurn = 18, 17, 32
	size := framing + perRelease*(64+4*int64(len(l.own[host])))
	if rules, knows := l.local.(protocol.Sized); knows {
		size = rules.MaxAnswerSize(l.own[host])
	}
	if l.version >= version3 && size < maxAnswer {
		size += runsAndTurn
	}
	return size
}

// checkAnswersFit refuses, before anyone has paid, a run in which a host must post more tags than a record holds.
// Other protocols' answers are far below their bounds.
func (l *log) checkAnswersFit() error {
	if matcher, ok := l.local.(protocol.Matcher); !ok || !matcher.Confirms() {
		return nil
	}
	remedy := "use smaller caps or lists, or more hosts"
	if l.header.Settings.Get("confirm") != "" {
		remedy = "use smaller caps or more hosts, or leave confirmation out with --confirm=false"
	}
	for host := range l.own {
		if size := l.needs(host); size > maxAnswer {
			return fmt.Errorf("an answer of host %.40q would take %d MiB, and a record holds %d; %s",
				l.header.Hosts[host].Name, size>>20+1, maxRecord>>20, remedy)
		}
	}
	return nil
}

func (l *log) blame(host int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("the answer of host %.40q: %w", l.header.Hosts[host].Name, err)
}

// checkSizes comes before any other check of an answer.
func (l *log) checkSizes(entry *Entry) (err error) {
	if size, most := len(entry.Answer.Releases), l.MaxAnswerSize(entry.Host); size > most {
		err = fmt.Errorf("it has %d bytes, and its vertices can need at most %d", size, most)
		if _, sized := l.local.(protocol.Sized); !sized {
			err = fmt.Errorf("%w; a protocol with longer answers needs the method MaxAnswerSize of protocol.Sized", err)
		}
	} else if size := len(entry.Answer.Signature); size != ed25519.SignatureSize {
		err = fmt.Errorf("its signature has %d bytes, not %d", size, ed25519.SignatureSize)
	}
	return l.blame(entry.Host, err)
}

// isForged may be called concurrently.
func (l *log) isForged(entry *Entry) bool {
	var stored storedReleases
	if l.traits.InTurns && (unmarshal(entry.Answer.Releases, &stored) != nil || uint64(stored.turn) > uint64(l.Turn())) {
		return true
	}
	signed := signedText(l.turns[stored.turn], entry.Host, l.rounds, entry.Answer.Releases)
	return !ed25519.Verify(l.header.Hosts[entry.Host].Key, signed, entry.Answer.Signature)
}

// checkAnswer applies the other rules that concern one host's answer to the open round, and fills in its releases.
func (l *log) checkAnswer(entry *Entry, forged bool) error {
	if forged {
		return l.blame(entry.Host, fmt.Errorf("its signature does not cover these releases as the answer to "+
			"round %d of this history", l.rounds))
	}
	return l.blame(entry.Host, l.fillEntry(entry))
}

func (l *log) fillEntry(entry *Entry) error {
	host := entry.Host
	stored, err := l.parseBody(entry.Answer.Releases)
	if err != nil {
		return err
	}
	if uint64(stored.turn) > uint64(l.Turn()) {
		return errors.New("it answers a checkpoint that this round does not have")
	}
	entry.Turn = int(stored.turn)
	if entry.Releases, err = l.packing.decode(stored); err != nil {
		return err
	}
	for _, release := range entry.Releases {
		if uint64(release.Vertex) >= uint64(l.header.Vertices) {
			return fmt.Errorf("vertex %d is not on the roster", release.Vertex)
		}
		if int(l.header.HostOf[release.Vertex]) != host {
			return fmt.Errorf("vertex %d belongs to another host", release.Vertex)
		}
	}
	return l.local.CheckAnswer(l.own[host], entry.Releases)
}

// parseBody refuses even an empty field of a later version, which an earlier build would stop at.
func (l *log) parseBody(body []byte) (*storedReleases, error) {
	stored := &storedReleases{}
	if l.version < version3 {
		return stored, unmarshal(body, earlierReleases{stored})
	}
	return stored, unmarshal(body, stored)
}

// absence is the entry of a host with no answer to the open round.
func (l *log) absence(host int) Entry {
	if l.traits.Missable {
		return Entry{Host: host, Missed: true}
	}
	return Entry{Host: host, Dropped: true, Releases: l.local.Drop(l.own[host])}
}
