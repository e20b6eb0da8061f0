package core

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A Source is a transcript as hosts may read it: never beyond its last durable checkpoint.
// Reading takes no lock, so a slow reader stalls nobody.
type Source struct {
	id        transcript.RunID
	file      io.ReaderAt
	published atomic.Pointer[publication]
}

type publication struct {
	whole, light view
	ended        bool
	superseded   chan struct{}
}

func newPublication(length int64, ended, merged bool, patches []patch) *publication {
	p := &publication{whole: view{length: length}, ended: ended, superseded: make(chan struct{})}
	if p.light = p.whole; merged {
		p.light = lightView(length, patches)
	}
	return p
}

func (p *publication) view(light bool) view {
	if light {
		return p.light
	}
	return p.whole
}

// ID names the run.
func (s *Source) ID() transcript.RunID { return s.id }

// Length is that of the transcript so far, or of its light copy. A run without one has its transcript in its place.
func (s *Source) Length(light bool) int64 { return s.published.Load().view(light).length }

// HeaderEnd is the offset at which the first record ends.
func (s *Source) HeaderEnd() int64 { return headerEnd(s.file) }

// Read returns up to limit bytes from an offset, which must not be negative. If there are none yet, it waits
// for them or for the context to end. At the end of a finished run it returns [io.EOF].
func (s *Source) Read(ctx context.Context, light bool, offset int64, limit int) ([]byte, error) {
	for {
		latest := s.published.Load()
		if view := latest.view(light); offset < view.length {
			chunk := make([]byte, min(view.length-offset, int64(limit)))
			if view.readAt(s.file, chunk, offset) != nil {
				return nil, errors.New("the curator cannot read its transcript")
			}
			return chunk, nil
		}
		if latest.ended {
			return nil, io.EOF
		}
		select {
		case <-latest.superseded:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}
