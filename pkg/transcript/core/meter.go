package core

import (
	"crypto/ed25519"
	"encoding/base64"
	"slices"
	"strings"

	"golang.org/x/mod/sumdb/tlog"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/pkg/protocol"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// A Meter counts the bytes of a local run's transcript exactly, without signing, hashing or storing any.
type Meter struct {
	// Opening is the length up to round 0, and Roster how much of that a host that knows the roster need not fetch.
	Opening, Roster int64

	header  *Header
	records int64
}

// NewMeter takes a header, with its Kinds and with any keys or none, and the state before round 0.
func NewMeter(header Header, local protocol.Local) *Meter {
	header.CuratorKey, header.Hosts = make([]byte, ed25519.PublicKeySize), slices.Clone(header.Hosts)
	for i := range header.Hosts {
		header.Hosts[i].Key = header.CuratorKey
	}
	m := &Meter{header: &header}
	records := header.records()
	m.Roster = m.add(records[1:]...)
	m.Opening = int64(len(magic)) + m.add(records[0]) + m.Roster + m.close(local, 0)
	return m
}

// Round counts what a round adds to the transcript and to a light copy. It takes an entry for each host not dropped
// before, of which it reads only Host, Dropped and Releases, and the state once the round has been accepted.
func (m *Meter) Round(played protocol.Schedule, entries []Entry, after protocol.Local) (whole, light int64) {
	first := m.records
	signature := make([]byte, ed25519.SignatureSize)
	for _, entry := range entries {
		entry.Answer = Answer{Signature: signature}
		if !entry.Dropped && len(entry.Releases) > 0 {
			entry.Answer.Releases, _ = proto.Marshal(encodeReleases(entry.Releases)) // numbers alone cannot fail
		}
		whole += m.add(entryRecord(&entry))
	}
	light = whole
	var shared int64
	if merged := mergedRecord(m.header, played.Phase, entries); merged != nil {
		if shared = m.add(merged); len(entries) > 0 {
			light = framedSize(skipRecord(make([]byte, tlog.HashSize*len(skipLevels(first, int64(len(entries)))))))
		}
	}
	shared += m.close(after, played.Round+1)
	return whole + shared, light + shared
}

// close counts an announcement and a checkpoint.
func (m *Meter) close(local protocol.Local, rounds int) int64 {
	size := m.add(next(local, rounds).record())
	const keyHash = 4
	signature := strings.Repeat("=", base64.StdEncoding.EncodedLen(keyHash+ed25519.SignatureSize))
	return size + m.add(checkpointRecord([]byte(Checkpoint{Size: m.records}.text()+"\n— "+signerName+" "+signature+"\n")))
}

func (m *Meter) add(records ...*pb.Record) (size int64) {
	for _, record := range records {
		size += framedSize(record)
	}
	m.records += int64(len(records))
	return size
}

func framedSize(record *pb.Record) int64 { return int64(protowire.SizeBytes(proto.Size(record))) }
