package audit

import (
	"encoding/binary"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// alone runs the production host of one vertex, while the others release everything that the rules
// allow. Their choices have no weight, so an output's mass is this vertex's factor alone.
func (w world) alone(e *enumerator, v uint32, list []uint32) Mechanism[string] {
	var releases []protocol.Release
	var transcript []byte
	weights := slices.Repeat([]float64{w.weight}, len(list))
	own := protocol.Lists{
		Vertices:   []uint32{v},
		Neighbours: func(uint32) []uint32 { return list },
		Weights:    func(uint32) []float64 { return weights },
	}
	return func(noise randomizer.Noise) (string, error) {
		board := protocol.NewBoard(w.plan, w.seed)
		host, err := board.Join(own, OneStream{w.weaken.Apply(noise)})
		transcript = transcript[:0]
		for err == nil && !board.Done() {
			releases = releases[:0]
			for u := range uint32(w.plan.Vertices) {
				switch {
				case !board.Active(u):
				case w.drops && e.choose(1) == 1:
					releases = append(releases, board.Drop([]uint32{u})...)
				case u != v:
					releases = appendAnyRelease(releases, e, board, u)
				default:
					answer, err := host.Step()
					if err != nil {
						return "", err
					}
					releases = append(releases, answer...)
				}
			}
			transcript = appendRound(transcript, releases)
			err = board.Accept(protocol.Round{Schedule: board.Schedule(), Releases: releases})
		}
		return string(transcript), err
	}
}

// appendAnyRelease branches over what an active vertex may release in the open round.
func appendAnyRelease(releases []protocol.Release, e *enumerator, board *protocol.Board, u uint32) []protocol.Release {
	switch phase := board.Schedule().Phase; {
	case slices.Contains(board.Owing(), u):
		return append(releases, protocol.Release{Vertex: u, Kind: protocol.Index, R: e.choose(int64(board.Plan().TopLevel) + 1)})
	case (phase == protocol.Offers || phase == protocol.Flags) && e.choose(1) == 1:
		flag := board.Drop([]uint32{u})[0] // a flag has the same value as a drop
		flag.Kind = protocol.Flag
		return append(releases, flag)
	}
	return releases
}

// together runs the production hosts of a whole graph on one board, with so many vertices to a host.
func (w world) together(lists []set, perHost int) Mechanism[string] {
	groups := slices.Collect(slices.Chunk(set(1<<len(lists)-1).list(), perHost))
	neighbours := make([][]uint32, len(lists))
	for v, list := range lists {
		neighbours[v] = list.list()
	}
	return func(noise randomizer.Noise) (string, error) {
		board := protocol.NewBoard(w.plan, w.seed)
		hosts := make([]*protocol.Host, len(groups))
		for i, vertices := range groups {
			var err error
			hosts[i], err = protocol.NewHost(board, vertices,
				func(v uint32) []uint32 { return neighbours[v] }, OneStream{w.weaken.Apply(noise)})
			if err != nil {
				return "", err
			}
		}
		return playOut(board, hosts...)
	}
}

// playOut plays every round, and returns the transcript.
func playOut(board *protocol.Board, hosts ...*protocol.Host) (string, error) {
	var transcript []byte
	for !board.Done() {
		round, err := board.Play(hosts...)
		if err != nil {
			return "", err
		}
		transcript = appendRound(transcript, round.Releases)
	}
	return string(transcript), nil
}

// appendRound adds a round's releases to a transcript, and loses nothing of them.
func appendRound(transcript []byte, releases []protocol.Release) []byte {
	transcript = binary.AppendUvarint(transcript, uint64(len(releases)))
	for _, r := range releases {
		transcript = binary.AppendVarint(append(binary.AppendUvarint(transcript, uint64(r.Vertex)), byte(r.Kind)), r.R)
	}
	return transcript
}
