package inspect

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// exact returns a number as itself, or as text if a JSON reader's floating point could change it.
func exact(n int64) any {
	const limit = 1 << 53
	if n <= -limit || n >= limit {
		return strconv.FormatInt(n, 10)
	}
	return n
}

// byHost reports whether a kind of release speaks for a whole host, though it is stored under the host's first vertex.
func byHost(header *transcript.Header, kind protocol.Kind) bool {
	return (kind == protocol.Key || kind == protocol.Tag) && header.Protocol == protocol.Sealed
}

// wholeReleases leaves one release for each key, which a transcript stores as several words.
func wholeReleases(header *transcript.Header, releases []protocol.Release) []protocol.Release {
	isKey := func(release protocol.Release) bool {
		return release.Kind == protocol.Key && byHost(header, release.Kind)
	}
	if !slices.ContainsFunc(releases, isKey) {
		return releases
	}
	return slices.CompactFunc(slices.Clone(releases), func(a, b protocol.Release) bool { return isKey(a) && isKey(b) && a.Vertex == b.Vertex })
}

// hexOf writes a whole key, or a tag.
func hexOf(board *protocol.Board, release protocol.Release) string {
	if release.Kind == protocol.Key {
		key, _ := board.HostKey(release.Vertex)
		return hex.EncodeToString(key[:])
	}
	return fmt.Sprintf("%016x", uint64(release.R))
}
