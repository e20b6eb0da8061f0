package core

import (
	"bufio"
	"bytes"
	"crypto/ed25519"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"regexp"
	"strings"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/billboard/billboard/internal/files/disk"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// errSigned says that what is wrong with a file is more than a torn tail.
var errSigned = errors.New("a checkpoint that hosts may have seen lies beyond it")

// mendTail deals with whatever follows the reader's last sound checkpoint, and takes the reader over.
//
// Here a batch of answers to a round in turns counts as a round, and so does the close of that round.
// A power cut can leave anything in place of what was not synced. But a round's records are synced before
// their checkpoint is written, and that before it is served. So the tail is one of three things:
//
//   - A round's whole records. Their checkpoint may have been served, and have decayed since. It is
//     signed again, which gives the same bytes.
//   - Less than that, and no trace of a checkpoint. No host has seen it, unless the disk has wiped
//     synced rounds whole, which looks the same. It is cut off.
//   - Anything else, which is damage. The file is left as it is.
func mendTail(path string, reader *transcript.Reader, key ed25519.PrivateKey) error {
	file, err := disk.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // every write is synced
	from := func(offset int64) *bufio.Reader {
		return bufio.NewReader(io.NewSectionReader(file, offset, math.MaxInt64))
	}
	start, trace := reader.Offset(), traceOf(reader.Checkpoint())

	var round bytes.Buffer
	writer, err := transcript.Resume(&round, reader, key)
	if err != nil {
		return err
	}
	records := recommit(writer, from(start), &round)
	intact := commonPrefix(from(start), round.Bytes())
	if intact < records {
		round.Reset()
		intact = 0
	}
	end := start + int64(round.Len())
	if trace.MatchReader(from(end)) || hasStrayTrace(trace, from(start+int64(intact)), round.Bytes()[intact:]) {
		return errSigned
	}
	// The records may be in no more than the system's cache, if their writer was killed.
	if err := file.Sync(); err != nil {
		return err
	}
	if _, err := file.WriteAt(round.Bytes()[intact:], start+int64(intact)); err != nil {
		return err
	}
	return errors.Join(file.Truncate(end), file.Sync())
}

// hasStrayTrace reports whether a checkpoint starts anywhere else than the one that is about to be written over the tail.
// A batch does not say how many answers it has, so a damaged one can pass for a shorter.
func hasStrayTrace(trace *regexp.Regexp, tail io.Reader, replacement []byte) bool {
	const longestTrace = 128
	stored, _ := io.ReadAll(io.LimitReader(tail, int64(len(replacement))+longestTrace))
	for _, at := range trace.FindAllIndex(stored, -1) {
		if at[1] > len(replacement) || !bytes.Equal(stored[at[0]:at[1]], replacement[at[0]:at[1]]) {
			return true
		}
	}
	return false
}

// recommit writes, to round, the round or the batch with whose answers tail begins. It returns how many of the
// bytes written come before the checkpoint. If the tail is not such a beginning, those bytes differ from it.
func recommit(writer *transcript.Writer, tail *bufio.Reader, round *bytes.Buffer) (records int) {
	var limit int
	for host := range writer.Header().Hosts {
		limit = max(limit, writer.MaxAnswerSize(host))
	}
	// A torn length is not trusted with more memory than an honest record can need.
	const envelope = 1 << 10
	for {
		number, body := nextRecord(tail, limit+envelope)
		isAbsence := number == recordDrop || number == recordMiss
		if !isAbsence && (number != recordAnswer || writer.Offer(parseAnswer(body)) != nil) {
			break
		}
	}
	published, err := writer.Publish()
	if err == nil && published == 0 {
		_, err = writer.Commit()
	}
	if err != nil {
		return 0 // the run had ended
	}
	checkpoint := protowire.SizeTag(recordCheckpoint) + protowire.SizeBytes(len(writer.Checkpoint().Note))
	return round.Len() - protowire.SizeBytes(checkpoint)
}

// Fields of Record and of Answer, from transcript.proto.
const (
	recordAnswer, recordDrop, recordCheckpoint, recordMiss = 4, 5, 8, 11
	answerHost, answerReleases, answerSignature            = 1, 2, 3
)

// nextRecord returns the number 0 for anything but a whole record.
func nextRecord(tail *bufio.Reader, limit int) (number protowire.Number, body []byte) {
	size, err := binary.ReadUvarint(tail)
	if err != nil || size > uint64(limit) {
		return 0, nil
	}
	stored := make([]byte, size)
	if _, err := io.ReadFull(tail, stored); err != nil {
		return 0, nil
	}
	number, _, tagSize := protowire.ConsumeTag(stored)
	if tagSize < 0 {
		return 0, nil
	}
	body, _ = protowire.ConsumeBytes(stored[tagSize:])
	return number, body
}

// parseAnswer need not be strict, since the answer's signature is checked and its bytes are compared.
func parseAnswer(body []byte) (host int, answer transcript.Answer) {
	for {
		number, _, size := protowire.ConsumeField(body)
		if size < 0 {
			return host, answer
		}
		switch value := body[protowire.SizeTag(number):size]; number {
		case answerHost:
			index, _ := protowire.ConsumeVarint(value)
			host = int(index)
		case answerReleases:
			answer.Releases, _ = protowire.ConsumeBytes(value)
		case answerSignature:
			answer.Signature, _ = protowire.ConsumeBytes(value)
		}
		body = body[size:]
	}
}

func commonPrefix(stored io.ByteReader, want []byte) int {
	for i := range want {
		if b, err := stored.ReadByte(); err != nil || b != want[i] {
			return i
		}
	}
	return len(want)
}

// traceOf matches either end of any checkpoint of a run: its first line, or the start of its signature.
func traceOf(c transcript.Checkpoint) *regexp.Regexp {
	origin, _, _ := strings.Cut(c.Note, "\n")
	signer := c.Note[strings.LastIndex(c.Note, "\n\n"):strings.LastIndex(c.Note, " ")]
	return regexp.MustCompile(regexp.QuoteMeta(origin) + "|" + regexp.QuoteMeta(signer))
}
