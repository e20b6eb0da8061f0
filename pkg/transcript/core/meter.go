package core

import (
	"crypto/ed25519"
	"encoding/base64"
	"slices"
	"strings"

	"golang.org/x/mod/sumdb/tlog"
	"google.golang.org/protobuf/encoding/protowire"

	"github.com/billboard/billboard/pkg/protocol"
)

// A Meter counts the bytes of a local run's transcript exactly, without signing, hashing or storing any.
type Meter struct {
	// Opening is the length up to round 0, and Roster how much of that a host that knows the roster need not fetch.
	Opening, Roster int64

	header  *Header
	version int
	packing *packing
	traits  protocol.Traits // of the open round
	records int64
}

// NewMeter takes a header, with its Kinds and with any keys or none, and the state before round 0.
func NewMeter(header Header, local protocol.Local) *Meter {
	header.CuratorKey, header.Hosts = make([]byte, ed25519.PublicKeySize), slices.Clone(header.Hosts)
	for i := range header.Hosts {
		header.Hosts[i].Key = header.CuratorKey
	}
	header.needs3 = header.rulesNeed3(local)
	m := &Meter{header: &header, version: header.Version(), packing: header.packing()}
	m.Roster = m.add(header.rosterRecords()...)
	m.Opening = int64(len(magic)) + m.add(header.record()) + m.Roster + m.close(local, 0)
	return m
}

// Round counts what a round adds to the transcript and to a light copy. It takes an entry for each host not dropped
// before, of which it reads only Host, Dropped, Missed and Releases, and the state once the round has been accepted.
// In turns it takes each answer to have a checkpoint of its own, and to have read all those before it.
func (m *Meter) Round(played protocol.Schedule, entries []Entry, after protocol.Local) (whole, light int64) {
	first := m.records
	if m.traits.InTurns {
		whole, entries = m.turns(entries)
	}
	for _, entry := range entries {
		whole += m.entry(entry, 0)
	}
	light = whole
	var shared int64
	if merged, merges := mergedRecord(m.header, m.packing, m.traits, entries); merges {
		if shared = m.add(merged); len(entries) > 0 {
			light = framedSize(skipRecord(make([]byte, tlog.HashSize*len(skipLevels(first, int64(len(entries)))))))
		}
	}
	shared += m.close(after, played.Round+1)
	return whole + shared, light + shared
}

// turns counts the answers of a round in turns, and returns the other entries.
func (m *Meter) turns(entries []Entry) (size int64, absent []Entry) {
	for i, entry := range entries {
		if entry.answered() {
			size += m.entry(entry, i-len(absent)) + m.checkpoint()
		} else {
			absent = append(absent, entry)
		}
	}
	return size, absent
}

var blankSignature = make([]byte, ed25519.SignatureSize)

func (m *Meter) entry(entry Entry, turn int) int64 {
	if entry.answered() {
		entry.Answer = Answer{m.packing.answerBody(entry.Releases, turn), blankSignature}
	}
	return m.add(entry.record())
}

// close counts an announcement and a checkpoint.
func (m *Meter) close(local protocol.Local, rounds int) int64 {
	m.traits = traitsOf(local)
	return m.add(next(local, rounds, m.version).record()) + m.checkpoint()
}

func (m *Meter) checkpoint() int64 {
	const keyHash = 4
	signature := strings.Repeat("=", base64.StdEncoding.EncodedLen(keyHash+ed25519.SignatureSize))
	return m.add(noteRecord([]byte(Checkpoint{Size: m.records}.text() + "\n— " + signerName + " " + signature + "\n")))
}

func (m *Meter) add(records ...record) (size int64) {
	for _, r := range records {
		size += framedSize(r)
	}
	m.records += int64(len(records))
	return size
}

// framedSize counts text that is not UTF-8 too, which only a writer must refuse.
func framedSize(r record) int64 { return int64(protowire.SizeBytes(len(r.encoded()))) }
