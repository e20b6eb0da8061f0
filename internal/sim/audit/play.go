package audit

import (
	"encoding/binary"
	"errors"

	"github.com/billboard/billboard/pkg/protocol"
)

var (
	// ErrEnough ends [Play] early, and without fault, with the releases that come with it.
	ErrEnough = errors.New("the rest of the run is not needed")
	// ErrEndless is the fault of a protocol that goes on past its MaxRounds.
	ErrEndless = errors.New("the protocol is not done after the rounds that it allows itself")
)

// Play runs a protocol to its end, with answer giving each round's releases, and returns the transcript.
// The schedule is a function of the releases, so they are all that is public.
func Play(public protocol.Local, answer func() ([]protocol.Release, error)) (string, error) {
	var transcript []byte
	err := drive(public, func() ([]protocol.Release, error) {
		releases, err := answer()
		transcript = AppendRound(transcript, releases)
		return releases, err
	})
	return string(transcript), err
}

// drive is the audit's one round loop.
func drive(public protocol.Local, answer func() ([]protocol.Release, error)) error {
	for played := 0; !public.Done(); played++ {
		if played == public.MaxRounds() {
			return ErrEndless
		}
		releases, err := answer()
		if errors.Is(err, ErrEnough) {
			break
		}
		if err == nil {
			err = public.Accept(protocol.Round{Schedule: public.Schedule(), Releases: releases})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Honest answers each round of [Play] with the steps of the players, who must ascend by vertex.
func Honest[P protocol.Player](players ...P) func() ([]protocol.Release, error) {
	return func() (releases []protocol.Release, _ error) {
		for _, player := range players {
			answer, err := player.Step()
			if err != nil {
				return nil, err
			}
			releases = append(releases, answer...)
		}
		return releases, nil
	}
}

// AppendRound adds a round's releases to a transcript, and loses nothing of them.
func AppendRound(transcript []byte, releases []protocol.Release) []byte {
	transcript = binary.AppendUvarint(transcript, uint64(len(releases)))
	for _, r := range releases {
		transcript = binary.AppendVarint(append(binary.AppendUvarint(transcript, uint64(r.Vertex)), byte(r.Kind)), r.R)
	}
	return transcript
}
