package viewer

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/inspect"
)

// budget bounds an exported page's rounds, and again its vertices.
type budget struct {
	entries int
	bytes   int // of JSON, before compression
}

var exportBudget = budget{entries: 20_000, bytes: 40 << 20}

// snapshot holds the replies that the server would give, so that the page works the same without it.
type snapshot struct {
	Overview overview `json:"overview"`
	Matches  []*entry `json:"matches"`
	Rounds   []*entry `json:"rounds"`
	Vertices []*entry `json:"vertices"`
	LeftOut  string   `json:"left_out"`
}

// entry is the first pages of a round or a vertex.
type entry struct {
	Pages  []json.RawMessage `json:"pages"`
	number int
	total  int // pages
}

// describer returns one page of a round or a vertex, and how many there are.
type describer func(number int, page inspect.Page) (reply any, pages int, err error)

// Export writes the page as one file that needs no server. It returns a sentence on what a large
// run made it leave out, which the page shows too, or else "".
func Export(w io.Writer, run *inspect.Run, name string) (leftOut string, err error) {
	return export(w, run, name, exportBudget)
}

func export(w io.Writer, run *inspect.Run, name string, limit budget) (string, error) {
	s := snapshot{Overview: newOverview(run)}
	var vertices []int
	for _, v := range run.Notable(limit.entries) {
		vertices = append(vertices, int(v))
	}
	var matchesErr, roundsErr, verticesErr error
	s.Matches, matchesErr = limit.collect([]int{0}, func(_ int, page inspect.Page) (any, int, error) {
		matches := run.Matches(page)
		return matches, matches.Pages, nil
	})
	s.Rounds, roundsErr = limit.collect(roundsByPriority(s.Overview, limit.entries), describeRound(run))
	s.Vertices, verticesErr = limit.collect(vertices, describeVertex(run))
	s.LeftOut = s.omissions()
	packed, err := pack(s)
	if err := errors.Join(matchesErr, roundsErr, verticesErr, err); err != nil {
		return "", err
	}
	return s.LeftOut, page{Name: name, Private: s.Overview.Summary.PrivateSide != nil, Snapshot: packed}.write(w)
}

// roundsByPriority puts first the rounds that the timeline leads to.
func roundsByPriority(o overview, limit int) (rounds []int) {
	seen := map[int]bool{}
	add := func(round int) {
		if !seen[round] && len(rounds) < limit {
			seen[round], rounds = true, append(rounds, round)
		}
	}
	for i := range o.Timeline {
		add(o.Timeline[len(o.Timeline)-1-i].Last)
	}
	for _, drop := range o.Summary.Drops {
		add(drop.Round)
	}
	for round := range min(limit, o.Summary.Rounds) {
		add(round)
	}
	return rounds
}

func describeRound(run *inspect.Run) describer {
	return func(number int, page inspect.Page) (any, int, error) {
		round, err := run.Round(number, page)
		if err != nil {
			return nil, 0, err
		}
		pages := max(round.Answers.Pages, round.Releases.Pages)
		if round.PrivateSide != nil {
			pages = max(pages, round.PrivateSide.Matches.Pages)
		}
		return round, pages, nil
	}
}

func describeVertex(run *inspect.Run) describer {
	return func(number int, page inspect.Page) (any, int, error) {
		vertex := run.Vertex(uint32(number), page)
		if vertex.PrivateSide != nil {
			return vertex, max(vertex.Releases.Pages, vertex.PrivateSide.Chances.Pages), nil
		}
		return vertex, vertex.Releases.Pages, nil
	}
}

// collect takes the first page of each, then the second of each, and so on while the bytes last.
func (b budget) collect(numbers []int, describe describer) ([]*entry, error) {
	entries := []*entry{}
	extend := func(e *entry) error {
		reply, total, err := describe(e.number, pageNumbered(len(e.Pages)+1))
		if err != nil {
			return err
		}
		encoded, err := json.Marshal(reply)
		e.Pages, e.total = append(e.Pages, encoded), total
		b.bytes -= len(encoded)
		return err
	}
	var queue []*entry
	for _, number := range numbers {
		queue = append(queue, &entry{number: number})
	}
	for ; len(queue) > 0 && b.bytes > 0; queue = queue[1:] {
		e := queue[0]
		if err := extend(e); err != nil {
			return nil, err
		}
		if len(e.Pages) == 1 {
			entries = append(entries, e)
		}
		if len(e.Pages) < e.total {
			queue = append(queue, e)
		}
	}
	return entries, nil
}

func (s *snapshot) omissions() string {
	var parts []string
	note := func(entries []*entry, total int, what string) {
		if len(entries) < total {
			parts = append(parts, fmt.Sprintf("the details of %s of the %s %s", cli.Count(total-len(entries)), cli.Count(total), what))
		}
		cut := 0
		for _, e := range entries {
			if len(e.Pages) < e.total {
				cut++
			}
		}
		if cut > 0 {
			parts = append(parts, fmt.Sprintf("the ends of the long lists of %s %s", cli.Count(cut), what))
		}
	}
	if all := s.Matches[0]; len(all.Pages) < all.total {
		parts = append(parts, "the end of the list of matches")
	}
	note(s.Rounds, s.Overview.Summary.Rounds, "rounds")
	note(s.Vertices, s.Overview.Summary.Vertices, "vertices")
	if len(parts) == 0 {
		return ""
	}
	return "To stay small, this page leaves out " + strings.Join(parts, ", and ") +
		". Its totals and timeline cover the whole run, and 'billboard transcript view' without --html shows everything."
}

func pack(s snapshot) (string, error) {
	var packed bytes.Buffer
	compressor := gzip.NewWriter(&packed)
	err := errors.Join(json.NewEncoder(compressor).Encode(s), compressor.Close())
	// This alphabet passes through an HTML attribute unchanged.
	return base64.RawURLEncoding.EncodeToString(packed.Bytes()), err
}
