package core

import (
	"encoding/binary"
	"io"
	"math"
	"sort"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A patch is bytes that a light copy has in place of a stretch of the file.
type patch struct {
	at     int64 // in the light copy
	resume int64 // in the file, where the stretch ends
	bytes  []byte
}

var lightMagic = patch{0, int64(len(transcript.LightMagic)), []byte(transcript.LightMagic)}

// saved is how much shorter the light copy is, up to the end of this patch.
func (p patch) saved() int64 { return p.resume - p.at - int64(len(p.bytes)) }

// A view is the transcript up to a checkpoint, as a host is sent it: whole, if there are no patches.
// A light copy is never stored, so it has nothing to lose in a crash.
type view struct {
	length  int64
	patches []patch
}

func lightView(whole int64, patches []patch) view {
	if patches == nil {
		patches = []patch{lightMagic}
	}
	return view{whole - patches[len(patches)-1].saved(), patches}
}

// readAt fills p, which must lie within the view.
func (v view) readAt(file io.ReaderAt, p []byte, offset int64) error {
	for len(p) > 0 {
		next := sort.Search(len(v.patches), func(i int) bool { return v.patches[i].at > offset })
		var before patch
		if next > 0 {
			before = v.patches[next-1]
		}
		n := int64(len(p))
		if next < len(v.patches) {
			n = min(n, v.patches[next].at-offset)
		}
		if within := offset - before.at; within < int64(len(before.bytes)) {
			n = int64(copy(p, before.bytes[within:]))
		} else if _, err := file.ReadAt(p[:n], offset+before.saved()); err != nil {
			return err
		}
		p, offset = p[n:], offset+n
	}
	return nil
}

// headerEnd returns where a transcript's first record ends, or no limit if that cannot be read.
func headerEnd(file io.ReaderAt) int64 {
	var start [binary.MaxVarintLen32]byte
	if _, err := file.ReadAt(start[:], lightMagic.resume); err != nil {
		return math.MaxInt64
	}
	length, size := binary.Uvarint(start[:])
	return lightMagic.resume + int64(size) + int64(length)
}
