package engine

import (
	"bytes"
	"crypto/ed25519"
	"encoding/binary"
	"hash/crc32"
	"slices"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// [PostsFile] is a banner and the run's hash, and then for each post a head, the releases and a CRC-32 of both.
//
// The transcript cannot stand in for it. It lacks a post that was never recorded, and yet that post was made: a replay
// must step in the same rounds, at the same checkpoints.
const postsBanner = "billboard posts v1\n"

// postHead is stored little-endian.
type postHead struct {
	Round uint32
	// Size and Root are those of the checkpoint that is answered, which covers every post that the host had read.
	Size      int64
	Root      [32]byte
	Signature [ed25519.SignatureSize]byte
	Length    uint32
}

// posts is what a replay needs of that file.
type posts struct {
	made   []post
	length int64
}

type post struct {
	round  int
	size   int64
	answer string // its digest
}

// of returns nil if no post was made in the round, or if posts are not kept.
func (p *posts) of(round int) *post {
	if p == nil {
		return nil
	}
	if i, found := slices.BinarySearchFunc(p.made, round, func(made post, round int) int { return made.round - round }); found {
		return &p.made[i]
	}
	return nil
}

// add returns the effect that saves one more post.
func (p *posts) add(round int, answered transcript.Checkpoint, answer transcript.Answer) Append {
	head := postHead{uint32(round), answered.Size, answered.Root, [ed25519.SignatureSize]byte(answer.Signature), uint32(len(answer.Releases))}
	stored, _ := binary.Append(nil, binary.LittleEndian, head) // its size is fixed
	save := Append{File: PostsFile, Offset: p.length, Data: appendCRC(append(stored, answer.Releases...)), Durable: true}
	p.made, p.length = append(p.made, post{round, answered.Size, digest(answer)}), p.length+int64(len(save.Data))
	return save
}

// decodePosts returns nil unless the file is whole as far as the saved checkpoint's post.
// One that follows it was never sent, since a post is sent only once its checkpoint is saved too.
func decodePosts(stored []byte, saved *position) *posts {
	rest, ok := bytes.CutPrefix(stored, begin(postsBanner, saved.Run))
	if !ok {
		return nil
	}
	p := &posts{}
	for last := (post{saved.round, saved.Size, saved.answer}); saved.answer != noAnswer && !slices.Contains(p.made, last); {
		var head postHead
		start, err := binary.Decode(rest, binary.LittleEndian, &head)
		end := int64(start) + int64(head.Length)
		if err != nil || end+crc32.Size > int64(len(rest)) || !endsInCRC(rest[:end+crc32.Size]) {
			return nil
		}
		p.made = append(p.made, post{int(head.Round), head.Size, digest(transcript.Answer{Releases: rest[start:end]})})
		rest = rest[end+crc32.Size:]
	}
	p.length = int64(len(stored) - len(rest))
	return p
}
