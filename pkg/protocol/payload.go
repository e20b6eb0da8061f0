package protocol

import (
	"encoding/binary"
	"slices"
	"strings"
)

// payloadSuffix ends the name of a kind that holds bytes.
const payloadSuffix = "[]"

// PayloadKind marks one of a [Definition]'s Kinds as holding bytes, which a transcript then stores
// at their own size. Release them with [AppendPayload].
func PayloadKind(name string) string { return name + payloadSuffix }

// IsPayloadKind reports whether a name came from [PayloadKind].
func IsPayloadKind(name string) bool { return strings.HasSuffix(name, payloadSuffix) }

// AppendPayload appends bytes as releases of one vertex and kind: 8 bytes in each, big-endian, padded with zeros.
// The length is not kept, so it should follow from public facts.
func AppendPayload(releases []Release, v uint32, kind Kind, payload []byte) []Release {
	for part := range slices.Chunk(payload, 8) {
		var word [8]byte
		copy(word[:], part)
		releases = append(releases, Release{v, kind, int64(binary.BigEndian.Uint64(word[:]))})
	}
	return releases
}

// Payload returns, with their padding, the bytes that v released under a kind. The releases must ascend by vertex.
func Payload(releases []Release, v uint32, kind Kind) (payload []byte) {
	first, _ := slices.BinarySearchFunc(releases, v, func(r Release, v uint32) int { return int(int64(r.Vertex) - int64(v)) })
	for _, release := range releases[first:] {
		if release.Vertex != v {
			break
		}
		if release.Kind == kind {
			payload = binary.BigEndian.AppendUint64(payload, uint64(release.R))
		}
	}
	return payload
}
