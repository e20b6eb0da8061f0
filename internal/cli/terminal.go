package cli

import (
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/billboard/billboard/internal/cli/plain"
)

// terminalWriter spells out all that a terminal would act on, except tabs and line feeds. It guards
// results that must stay exact in a file or a pipe. Its spelling is also JSON's.
type terminalWriter struct {
	w io.Writer
	// partial is the start of a character that the next write completes.
	partial []byte
}

func (t *terminalWriter) Write(p []byte) (int, error) {
	var safe []byte
	for t.partial = append(t.partial, p...); utf8.FullRune(t.partial); {
		r, size := utf8.DecodeRune(t.partial)
		if t.partial = t.partial[size:]; plain.Disruptive(r) && r != '\t' && r != '\n' {
			safe = fmt.Appendf(safe, `\u%04x`, r)
		} else {
			safe = utf8.AppendRune(safe, r)
		}
	}
	if _, err := t.w.Write(safe); err != nil {
		return 0, err
	}
	return len(p), nil
}
