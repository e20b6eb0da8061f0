package node

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"strings"

	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/files/disk"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A run's secrets are stored as a banner, the run's hash, a body and a CRC-32.
// One that cannot be read counts as lost, which costs the node its answers and never its privacy.
const (
	noiseBanner         = "billboard noise v1\n"
	listsBanner         = "billboard run lists v1\n"
	weightedListsBanner = "billboard run lists v2\n"
)

func writeSecret(path, banner string, run transcript.RunID, appendBody func([]byte) []byte) error {
	stored := appendBody(append([]byte(banner), run[:]...))
	return atomicfile.WriteBytes(path, atomicfile.Private, binary.LittleEndian.AppendUint32(stored, crc32.ChecksumIEEE(stored)))
}

func readSecret(path, banner string) (run transcript.RunID, body []byte, ok bool) {
	stored, err := os.ReadFile(path)
	start, end := len(banner)+len(run), len(stored)-crc32.Size
	if err != nil || end < start || !bytes.HasPrefix(stored, []byte(banner)) ||
		crc32.ChecksumIEEE(stored[:end]) != binary.LittleEndian.Uint32(stored[end:]) {
		return run, nil, false
	}
	return transcript.RunID(stored[len(banner):start]), stored[start:end], true
}

func writeNoise(path string, run transcript.RunID, key randomizer.Key) error {
	return writeSecret(path, noiseBanner, run, func(stored []byte) []byte { return append(stored, key[:]...) })
}

func readNoise(path string, run transcript.RunID) (key randomizer.Key, ok bool) {
	of, body, ok := readSecret(path, noiseBanner)
	if !ok || of != run || len(body) != len(key) {
		return key, false
	}
	return randomizer.Key(body), true
}

// place is the furthest point of a run to which the node has committed itself.
type place struct {
	transcript.Checkpoint
	round  int
	offset int64
	// answer is the digest of what the node answers to the checkpoint, or noAnswer.
	answer string
}

const (
	noAnswer = "none"
	// placeSize is one sector, so that overwriting it in place is atomic, and a round costs one sync.
	placeSize   = 512
	placeFormat = "billboard place v1\nround %d\noffset %d\nanswer %s\n"
)

func placeOf(reader *transcript.Reader, answer string) *place {
	return &place{reader.Checkpoint(), reader.Rounds(), reader.Offset(), answer}
}

func digest(answer transcript.Answer) string {
	return fmt.Sprintf("%x", sha256.Sum256(answer.Releases))
}

// encode starts with the signed note, which is all that 'transcript verify --checkpoint' reads.
func (p *place) encode() []byte {
	text := fmt.Appendf([]byte(p.Note), placeFormat, p.round, p.offset, p.answer)
	text = fmt.Appendf(text, "crc32 %08x", crc32.ChecksumIEEE(text))
	return append(append(text, bytes.Repeat([]byte(" "), max(0, placeSize-1-len(text)))...), '\n')
}

// readPlace returns nil if the file is missing or damaged.
func readPlace(path string) *place {
	stored, err := os.ReadFile(path)
	start := strings.LastIndex(string(stored), "billboard place ")
	if err != nil || len(stored) != placeSize || start < 0 {
		return nil
	}
	var p place
	var noteErr error
	p.Checkpoint, noteErr = transcript.ParseCheckpoint(string(stored[:start]))
	_, err = fmt.Sscanf(string(stored[start:]), placeFormat, &p.round, &p.offset, &p.answer)
	if errors.Join(noteErr, err) != nil || !bytes.Equal(p.encode(), stored) {
		return nil
	}
	return &p
}

// placeFile saves places.
type placeFile struct{ disk.File }

// openPlaceFile keeps the file as it is if first is nil, and otherwise replaces it.
func openPlaceFile(path string, first *place) (placeFile, error) {
	if first != nil {
		if err := atomicfile.WriteBytes(path, atomicfile.Private, first.encode()); err != nil {
			return placeFile{}, err
		}
	}
	file, err := disk.OpenFile(path, os.O_WRONLY, 0)
	return placeFile{file}, err
}

// Close may be called on a file that was never opened.
func (f placeFile) Close() error {
	if f.File == nil {
		return nil
	}
	return f.File.Close()
}

func (f placeFile) save(p *place) error {
	_, err := f.WriteAt(p.encode(), 0)
	return cannotSave(errors.Join(err, f.Sync()))
}
