package core

import (
	"crypto/ed25519"
	"encoding/binary"
	"fmt"

	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/pkg/protocol"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// Answer is a host's signed releases for one round.
type Answer struct {
	Releases  []byte // an encoded billboard.v1.Releases
	Signature []byte
}

// SignAnswer signs a host's releases for the round that a checkpoint opens. The result depends on
// nothing else, so a host that answers again sends the same bytes.
func SignAnswer(key ed25519.PrivateKey, answered Checkpoint, host, round int, releases []protocol.Release) (Answer, error) {
	if len(key) != ed25519.PrivateKeySize {
		return Answer{}, fmt.Errorf("the host's key has %d bytes; use an Ed25519 private key", len(key))
	}
	body, err := proto.MarshalOptions{Deterministic: true}.Marshal(encodeReleases(releases))
	if err != nil {
		return Answer{}, err
	}
	return Answer{body, ed25519.Sign(key, signedText(answered, host, round, body))}, nil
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
	// Dropped says that the host missed the round. Its releases are then its vertices' drops.
	Dropped  bool
	Releases []protocol.Release
	Answer   Answer // empty if the host was dropped
	Record   int64  // the number of the record that holds this
}

// MaxAnswerSize bounds the encoded releases of a host. Refuse more before reading it.
func (l *log) MaxAnswerSize(host int) int { return int(min(l.needs(host), maxAnswer)) }

const maxAnswer = maxRecord - 128 // the rest of its record

// needs asks the rules, if they have a method MaxAnswerSize. Otherwise it allows 64 releases, and 4 more for each vertex.
func (l *log) needs(host int) int64 {
	if rules, knows := l.local.(interface{ MaxAnswerSize(own []uint32) int64 }); knows {
		return rules.MaxAnswerSize(l.own[host])
	}
	const framing, perRelease = 18, 17
	return framing + perRelease*(64+4*int64(len(l.own[host])))
}

// checkTagsFit refuses, before anyone has paid, a run whose last round could not be stored.
func (l *log) checkTagsFit() error {
	if board := l.Board(); board == nil || board.Plan().Tags() == 0 {
		return nil
	}
	for host := range l.own {
		if size := l.needs(host); size > maxAnswer {
			return fmt.Errorf("confirming the matches of host %.40q would take %d MiB, and a record holds %d; "+
				"use smaller caps or more hosts, or leave confirmation out with --confirm=false", l.header.Hosts[host].Name, size>>20+1, maxRecord>>20)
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
	} else if size := len(entry.Answer.Signature); size != ed25519.SignatureSize {
		err = fmt.Errorf("its signature has %d bytes, not %d", size, ed25519.SignatureSize)
	}
	return l.blame(entry.Host, err)
}

// isForged may be called concurrently.
func (l *log) isForged(entry *Entry) bool {
	return !ed25519.Verify(l.header.Hosts[entry.Host].Key, signedText(l.checkpoint, entry.Host, l.rounds, entry.Answer.Releases), entry.Answer.Signature)
}

// checkAnswer applies the other rules that concern one host's answer to the open round, and fills in its releases.
func (l *log) checkAnswer(entry *Entry, forged bool) error {
	if forged {
		return l.blame(entry.Host, fmt.Errorf("its signature does not cover these releases as the answer to round %d of this history", l.rounds))
	}
	return l.blame(entry.Host, l.fillEntry(entry))
}

func (l *log) fillEntry(entry *Entry) (err error) {
	host, answer := entry.Host, entry.Answer
	var stored pb.Releases
	if err := decodeStrictly(answer.Releases, &stored); err != nil {
		return err
	}
	if entry.Releases, err = decodeReleases(&stored); err != nil {
		return err
	}
	for _, release := range entry.Releases {
		if int(release.Vertex) >= l.header.Vertices {
			return fmt.Errorf("vertex %d is not on the roster", release.Vertex)
		}
		if int(l.header.HostOf[release.Vertex]) != host {
			return fmt.Errorf("vertex %d belongs to another host", release.Vertex)
		}
	}
	return l.local.CheckAnswer(l.own[host], entry.Releases)
}

func (l *log) dropEntry(host int) Entry {
	return Entry{Host: host, Dropped: true, Releases: l.local.Drop(l.own[host])}
}
