package core

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/billboard/billboard/pkg/protocol"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// readAnswers reads a round of a local protocol.
func (r *Reader) readAnswers() (*Round, error) {
	entries, skip, err := r.readEntries()
	if err != nil {
		return nil, err
	}
	entriesAt := r.place
	announced, err := r.readAnnouncement(r.rounds + 1)
	if err != nil {
		return nil, err
	}
	announcedAt := r.place
	checkpoint, err := r.readCheckpoint(announced.end)
	if err != nil {
		return nil, err
	}
	// The next schedule may depend on this round, so it can be checked only once the round is played.
	round, err := r.play(entries)
	if err != nil {
		r.place = entriesAt
		return nil, err
	}
	if err := r.expect(announced); err != nil {
		r.place = announcedAt
		return nil, err
	}
	r.advanceTo(checkpoint)
	r.close(round, skip)
	return round, nil
}

// readEntry is an entry that has yet to be checked.
type readEntry struct {
	Entry
	place  Error
	forged bool
}

// readEntries reads all of a round's answers before it checks any, so that their signatures can be checked
// on all cores. It still reports the first fault.
func (r *Reader) readEntries() ([]Entry, *Skip, error) {
	start := r.frames.offset
	var read []readEntry
	var fault error
	for host := 0; host < len(r.dropped) && fault == nil; host++ {
		if r.dropped[host] {
			continue
		}
		var record *pb.Record
		if record, fault = r.read(); fault != nil {
			break
		}
		if hashes, skipped := record.GetBody().(*pb.Record_Skip); skipped && len(read) == 0 {
			return r.readSkipped(hashes.Skip)
		}
		if len(read) == 0 && r.header.Merged {
			r.pending.startRecording()
		}
		var entry Entry
		if entry, fault = r.entryOf(host, record); fault == nil {
			read = append(read, readEntry{Entry: entry, place: r.place})
		}
	}
	r.checkSignatures(read)
	entries := make([]Entry, len(read))
	for i, entry := range read {
		if entries[i] = entry.Entry; entry.Dropped {
			entries[i].Releases = r.local.Drop(r.own[entry.Host])
		} else if err := r.checkAnswer(&entries[i], entry.forged); err != nil {
			r.place = entry.place
			return nil, nil, err
		}
	}
	if fault != nil {
		return nil, nil, fault
	}
	skip, err := r.checkMerged(entries, start)
	return entries, skip, err
}

func (r *Reader) entryOf(host int, record *pb.Record) (Entry, error) {
	entry := Entry{Host: host, Record: r.place.Record}
	if drop := record.GetDrop(); drop != nil && int(drop.GetHost()) == host {
		entry.Dropped = true
		return entry, nil
	}
	answer := record.GetAnswer()
	if answer == nil || int(answer.GetHost()) != host {
		return entry, fmt.Errorf("expected the answer or the drop of host %.40q", r.header.Hosts[host].Name)
	}
	entry.Answer = Answer{answer.GetReleases(), answer.GetSignature()}
	return entry, r.checkSizes(&entry)
}

func (r *Reader) checkSignatures(read []readEntry) {
	only, all := r.options.OnlySignaturesOf, r.local.Schedule().Phase == protocol.Keys
	var wanted []*readEntry
	for i := range read {
		if entry := &read[i]; !entry.Dropped && (only == nil || all || only.Equal(r.header.Hosts[entry.Host].Key)) {
			wanted = append(wanted, entry)
		}
	}
	var next atomic.Int64
	work := func() {
		for i := next.Add(1) - 1; i < int64(len(wanted)); i = next.Add(1) - 1 {
			wanted[i].forged = r.isForged(&wanted[i].Entry)
		}
	}
	const leastPerCore = 4
	var others sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), len(wanted)/leastPerCore) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
