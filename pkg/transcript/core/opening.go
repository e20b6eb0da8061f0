package core

import (
	"fmt"

	"github.com/billboard/billboard/pkg/protocol"
)

// readOpening reads the header and the roster, opens the rules, and reads on to the first checkpoint.
func (r *Reader) readOpening() error {
	first, err := r.read()
	if err != nil {
		return err
	}
	header, err := decodeHeader(first)
	if err != nil {
		return err
	}
	if pinned := r.options.CuratorKey; pinned != nil && !pinned.Equal(header.CuratorKey) {
		return fmt.Errorf("the curator's key is %s, not the pinned %s", FormatKey(header.CuratorKey), FormatKey(pinned))
	}
	r.hashStored()
	headerAt := r.at
	if err := r.readRoster(header); err != nil {
		return err
	}
	r.hashStored()
	// The rules take memory for each vertex, so they wait until the roster has really arrived.
	if r.log, err = r.open(header, int(first.message.(*storedHeader).version)); err != nil {
		r.at = headerAt
		return err
	}
	if r.local != nil {
		announced, err := r.readAnnouncement(0)
		if err != nil {
			return err
		}
		if err := r.expect(announced); err != nil {
			return err
		}
		r.ended = announced.end
	}
	checkpoint, err := r.readCheckpoint(r.ended)
	if err == nil {
		r.advanceTo(checkpoint)
		r.openRound()
	}
	return err
}

func (r *Reader) open(header *Header, version int) (*log, error) {
	if err := header.check(); err != nil {
		return nil, err
	}
	definition, err := define(header.Protocol, r.options.Protocols)
	if err != nil && !r.options.AllowUnknown {
		return nil, err
	} else if err != nil {
		definition = protocol.Definition{Kinds: header.Kinds, Open: func(setup protocol.Setup) (protocol.Rules, error) {
			if len(setup.HostOf) > 0 {
				return &uncheckedLocal{stated: version >= version3}, nil
			}
			return unchecked{}, nil
		}}
	}
	l, err := newLog(header, RunID(r.pending.root()), definition)
	if err != nil {
		return nil, err
	}
	if version != header.Version() {
		return nil, fmt.Errorf("the format version is %d, but this run is stored as version %d", version, header.Version())
	}
	return l, l.checkAnswersFit()
}

func (r *Reader) readRoster(header *Header) error {
	roster := rosterParser{header: header}
	for roster.missing() > 0 {
		if err := r.readStored(); err != nil {
			return err
		}
		if err := roster.add(r.stored); err != nil {
			return err
		}
	}
	header.Roster = roster.labels.Roster()
	return nil
}
