package graph

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"sort"

	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/parse"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
)

// A replay lets the input be read again, to try the readings that a refusal might offer.
type replay struct {
	io.Reader
	seeker io.Seeker
	start  int64
	kept   []byte // what has been read of input that cannot seek
	lost   bool
}

// maxKept bounds how much of a pipe is kept.
const maxKept = 16 << 20

func newReplay(r io.Reader, live bool) *replay {
	if seeker, ok := r.(io.Seeker); ok {
		if start, err := seeker.Seek(0, io.SeekCurrent); err == nil {
			return &replay{Reader: r, seeker: seeker, start: start}
		}
	}
	return &replay{Reader: r, lost: live}
}

func (r *replay) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if r.lost = r.lost || len(r.kept)+n > maxKept; r.lost {
		r.kept = nil
	} else if r.seeker == nil {
		r.kept = append(r.kept, p[:n]...)
	}
	return n, err
}

// rewind returns the whole input, or nil if it is gone.
func (r *replay) rewind() io.Reader {
	if r.seeker != nil {
		if _, err := r.seeker.Seek(r.start, io.SeekStart); err != nil {
			return nil
		}
		return r.Reader
	}
	for buffer := make([]byte, 1<<16); !r.lost; {
		if _, err := r.Read(buffer); errors.Is(err, io.EOF) {
			return bytes.NewReader(r.kept)
		} else if err != nil {
			break
		}
	}
	return nil
}

// trial reads the whole input as Read would, and refuses a result that makes no sense.
func (o Options) trial(input *replay, read parse.Reader) reading.Trial {
	return func(flags reading.Flags) (outcome, key string, err error) {
		r := input.rewind()
		if r == nil {
			return "not tried, since this input can be read only once", fmt.Sprint(flags), nil
		}
		c := &collect.Collector{Roster: o.Roster, Respell: newSpeller(o.Roster).respelling(),
			Mutual: o.Mutual && !flags.Lists}
		account, err := read(&meter{in: r}, flags, c)
		if err != nil {
			return "", "", err
		}
		roster, err := number(c, account)
		if err != nil {
			return "", "", err
		}
		g, counts := c.Fold(roster, account.Weighted)
		if account.Format != "roster" && counts.Records == 0 ||
			account.Format != "matrix" && 2*counts.Loops > counts.Records {
			return "", "", reading.ErrSenseless
		}
		digest := sha256.New()
		if err := g.Write(digest); err != nil {
			return "", "", err
		}
		return describeOutcome(g.Graph, counts.First), string(digest.Sum(nil)), nil
	}
}

func describeOutcome(g *Graph, first []Edge) string {
	roster := g.Roster()
	outcome, example := fmt.Sprint(roster.Len(), " vertices"), fmt.Sprintf("%.30q", roster.Name(0))
	if roster.Bipartite() {
		left := sort.Search(roster.Len(), func(v int) bool { return roster.Side(uint32(v)) == Right })
		outcome += fmt.Sprintf(", %d left and %d right", left, roster.Len()-left)
	}
	if len(first) > 0 {
		outcome += fmt.Sprintf(", %d edges", g.NumEdges())
		example = fmt.Sprintf("%.30q - %.30q", roster.Name(first[0].U), roster.Name(first[0].V))
	}
	return outcome + ", such as " + example
}
