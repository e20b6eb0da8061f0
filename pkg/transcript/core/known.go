package core

import (
	"io"
	"slices"
)

// SkipRoster is for a reader that may hold a run's roster already. It reads a transcript, or a light copy, only as far as
// its header record, and returns the bytes up to there. If it can rebuild the records of the roster so that they hash to
// the run, it returns those too, and the caller need not fetch them.
//
// It tries the roster of an earlier transcript, unless that is nil, and then calls fill to set the header's Roster, HostOf
// and Caps. A wrong guess only wastes time. The source may have been read past the bytes returned.
func SkipRoster(source io.Reader, run RunID, earlier io.Reader, fill func(*Header) bool) (opening []byte, err error) {
	records, err := newFrames(source, true)
	if err != nil {
		return nil, err
	}
	stored, err := records.next()
	if err != nil {
		return nil, err
	}
	if opening = []byte(magic); records.light {
		opening = []byte(LightMagic)
	}
	opening = appendFrame(opening, stored)
	var start frontier
	start.append(stored)
	if whole := withStoredRoster(opening, start.clone(), run, earlier); whole != nil {
		return whole, nil
	}
	// What is wrong with a header is for a Reader to say.
	first, _ := decodeRecord(stored)
	header, _ := decodeHeader(first)
	if header == nil || !fill(header) {
		return opening, nil
	}
	whole := opening
	for _, record := range header.rosterRecords() {
		stored, _ := record.encode() // labels that cannot be stored give another hash
		start.append(stored)
		whole = appendFrame(whole, stored)
	}
	if RunID(start.root()) != run {
		return opening, nil
	}
	return whole, nil
}

// withStoredRoster returns nil unless an earlier transcript's roster is the run's.
func withStoredRoster(opening []byte, tree frontier, run RunID, earlier io.Reader) []byte {
	if earlier == nil {
		return nil
	}
	// Growing the slice step by step would copy a large roster several times.
	whole := slices.Clip(opening)
	if sized, ok := earlier.(interface{ Size() int64 }); ok {
		whole = append(make([]byte, 0, int64(len(opening))+sized.Size()), opening...)
	}
	records, err := newFrames(earlier, true)
	if err == nil {
		_, err = records.next()
	}
	for err == nil {
		var stored []byte
		stored, err = records.next()
		if number, _, _ := consumeBytesField(stored); number != recordLabels {
			break
		}
		tree.append(stored)
		whole = appendFrame(whole, stored)
		if RunID(tree.root()) == run {
			return whole
		}
	}
	return nil
}
