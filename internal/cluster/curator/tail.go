package curator

import (
	"bufio"
	"bytes"
	"crypto/ed25519"
	"errors"
	"io"
	"math"
	"os"
	"regexp"
	"strings"

	"google.golang.org/protobuf/encoding/protodelim"

	"github.com/billboard/billboard/internal/files/disk"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// errSigned says that what is wrong with a file is more than a torn tail.
var errSigned = errors.New("a checkpoint that hosts may have seen lies beyond it")

// mendTail deals with whatever follows the reader's last sound checkpoint, and takes the reader over.
//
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
	if trace.MatchReader(from(end)) {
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

// recommit commits, to round, the answers and drops with which tail begins. It returns how many of the
// bytes written come before the checkpoint. If the tail has no such beginning, it writes nothing.
func recommit(writer *transcript.Writer, tail *bufio.Reader, round *bytes.Buffer) (records int) {
	for host := range writer.Header().Hosts {
		if writer.Dropped(host) {
			continue
		}
		var record pb.Record
		// A torn length is not trusted with more memory than an honest record can need.
		const envelope = 1 << 10
		if (protodelim.UnmarshalOptions{MaxSize: int64(writer.MaxAnswerSize(host)) + envelope}).UnmarshalFrom(tail, &record) != nil {
			return 0
		}
		answer := transcript.Answer{Releases: record.GetAnswer().GetReleases(), Signature: record.GetAnswer().GetSignature()}
		if record.GetDrop() == nil && writer.Offer(host, answer) != nil {
			return 0
		}
	}
	committed, err := writer.Commit()
	if err != nil {
		return 0 // the run had ended
	}
	checkpoint, _ := protodelim.MarshalTo(io.Discard, &pb.Record{Body: &pb.Record_Checkpoint{Checkpoint: []byte(committed.Checkpoint.Note)}})
	return round.Len() - checkpoint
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
