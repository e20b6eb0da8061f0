package inspect

import (
	"encoding/binary"
	"iter"
	"math"
	"strconv"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// A subject is what a transcript's header and rules say about its run. The inspector asks the rules
// for optional interfaces, and knows no protocol by name.
type subject struct {
	labels
	header *transcript.Header
	words  protocol.Words
	// kinds has the words of each kind, with those that every run shares.
	kinds [256]protocol.KindWords
	// matcher and plan are nil unless the protocol has them.
	matcher protocol.Matcher
	plan    *protocol.Plan
	// secret says that decoding needs a host's secret.
	secret bool
}

// subjectOf needs a reader that has read no round.
func subjectOf(reader *transcript.Reader) *subject {
	s := &subject{labels: labels{reader.Header().Roster}, header: reader.Header()}
	rules := reader.Rules()
	if worded, ok := rules.(protocol.Worded); ok {
		s.words = worded.Words()
	}
	if planned, ok := rules.(interface{ Plan() *protocol.Plan }); ok {
		s.plan = planned.Plan()
	}
	if s.matcher, _ = rules.(protocol.Matcher); s.matcher != nil {
		s.secret = protocol.NeedsPins(reader.Local())
	}
	for i := range s.kinds {
		kind := protocol.Kind(i)
		s.kinds[i] = s.words.Kinds[kind]
		if s.kinds[i].Bytes <= 0 && protocol.IsPayloadKind(s.header.KindName(kind)) {
			s.kinds[i].Bytes = math.MaxInt32
		}
	}
	return s
}

// hosted tells a protocol that hosts answer from a trusted curator's mechanism.
func (s *subject) hosted() bool { return len(s.header.Hosts) > 0 }

func (s *subject) hostOf(v uint32) string {
	if !s.hosted() {
		return ""
	}
	return s.header.Hosts[s.header.HostOf[v]].Name
}

// byHost reports whether a kind of release speaks for a whole host.
func (s *subject) byHost(kind protocol.Kind) bool {
	return s.kinds[kind].Role == protocol.OfHost && s.hosted()
}

// ends reports whether a kind of release is the last that counts for its vertex.
func (s *subject) ends(kind protocol.Kind) bool {
	return s.kinds[kind].Role == protocol.Stops || s.kinds[kind].Role == protocol.Finishes
}

// values yields each release with no bytes, except that releases which hold bytes come as one, with those bytes.
// The bytes are valid until the next is yielded.
func (s *subject) values(releases []protocol.Release) iter.Seq2[protocol.Release, []byte] {
	return func(yield func(protocol.Release, []byte) bool) {
		var value []byte
		for len(releases) > 0 {
			first, size := releases[0], s.kinds[releases[0].Kind].Bytes
			value = value[:0]
			for len(value) < size && len(releases) > 0 && releases[0].Vertex == first.Vertex && releases[0].Kind == first.Kind {
				value, releases = binary.BigEndian.AppendUint64(value, uint64(releases[0].R)), releases[1:]
			}
			if size <= 0 {
				releases = releases[1:]
			}
			if !yield(first, value[:min(len(value), max(size, 0))]) {
				return
			}
		}
	}
}

// exact returns a number as itself, or as text if a JSON reader's floating point could change it.
func exact(n int64) any {
	const limit = 1 << 53
	if n <= -limit || n >= limit {
		return strconv.FormatInt(n, 10)
	}
	return n
}
