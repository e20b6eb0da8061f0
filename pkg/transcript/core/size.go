package core

import (
	"crypto/ed25519"

	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/pkg/protocol"
)

// AnswerSize returns the bytes of the [Answer] with these releases, without signing it.
func AnswerSize(releases []protocol.Release) int64 {
	if len(releases) == 0 {
		return ed25519.SignatureSize
	}
	return int64(proto.Size(encodeReleases(releases))) + ed25519.SignatureSize
}
