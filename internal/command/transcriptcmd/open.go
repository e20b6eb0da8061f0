package transcriptcmd

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/transcript"
)

// oneTranscript requires the file name that every command takes.
func oneTranscript(_ *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("name one transcript file, not %d", len(args))
	}
	return nil
}

// withTranscript opens a transcript, or standard input for "-", and shows progress while use reads it.
// A fault in the transcript is reported under the file's name.
func withTranscript(path string, use func(io.Reader) error) error {
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return fmt.Errorf("cannot open %s: %w; name the file that 'sim run --transcript' or a curator wrote", path, cause(err))
		}
		defer file.Close() //nolint:errcheck // only read
	}
	source := &meteredReader{Reader: file, bar: cli.Progress("reading")}
	defer source.bar.Done()
	if info, err := file.Stat(); err == nil {
		if info.IsDir() {
			return fmt.Errorf("%s is a directory; name the transcript in it, such as transcript.bin", path)
		}
		source.total = info.Size()
	}
	err := use(source)
	if _, inTranscript := errors.AsType[*transcript.Error](err); inTranscript {
		return fmt.Errorf("%s: %w", path, err)
	}
	return err
}

func cause(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

type meteredReader struct {
	io.Reader
	bar         *cli.Bar
	read, total int64
}

func (m *meteredReader) Read(p []byte) (int, error) {
	n, err := m.Reader.Read(p)
	m.read += int64(n)
	if m.bar.Set(m.read, m.total); err != nil {
		m.bar.Done() // the reader's user may have more to say
	}
	return n, err
}

// warnOfLimits is for commands whose output has no place to say what a transcript does not show.
func warnOfLimits(cmd *cobra.Command, reader *transcript.Reader) {
	if !reader.RulesChecked() {
		cli.Warn(cmd.ErrOrStderr(), "the protocol %.40q is unknown to this build, so its rules were not checked; hashes and signatures were", reader.Header().Protocol)
	}
	if reader.Light() {
		cli.Warn(cmd.ErrOrStderr(), "this is a light copy, which lacks most of the hosts' signatures; the curator's transcript has them")
	}
	warnIfNotPrivate(cmd, reader)
}

func warnIfNotPrivate(cmd *cobra.Command, reader *transcript.Reader) {
	if promise := cli.NewPromise(reader.Rules().Promise(), reader.Header().Private); !promise.Private {
		cli.Warn(cmd.ErrOrStderr(), "this run is NOT PRIVATE. %s", promise.NotPrivate)
	}
}
