package identity

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"

	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/pkg/transcript"
)

const cardBanner = "billboard card v1"

// Card is all that a host tells the curator, and all of it is public. A roster file is cards, end to end.
type Card struct {
	Name string
	Key  ed25519.PublicKey
	// Labels are the host's vertices, in bytewise order.
	Labels []string
}

var hostName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

// CheckName refuses a host name that would be awkward in a log, a metric or a file name.
func CheckName(name string) error {
	if !hostName.MatchString(name) {
		return fmt.Errorf("the host name %.70q must be 1 to 64 letters, digits, dots, hyphens or underscores, starting with a letter or digit", name)
	}
	return nil
}

// WriteCards writes cards to a file.
func WriteCards(path string, cards ...Card) error {
	return atomicfile.Write(path, atomicfile.Public, func(w io.Writer) error {
		for _, card := range cards {
			text := fmt.Appendf(nil, "%s\nname %s\nkey %s\nvertices %d\n", cardBanner, card.Name, transcript.FormatKey(card.Key), len(card.Labels))
			for _, label := range card.Labels {
				text = append(strconv.AppendQuote(text, label), '\n')
			}
			if _, err := w.Write(text); err != nil {
				return err
			}
		}
		return nil
	})
}

// ReadCards reads a file of one card or more.
func ReadCards(path string) ([]Card, error) {
	stored, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var cards []Card
	for text := (cardText{rest: string(stored)}); len(cards) == 0 || strings.TrimSpace(text.rest) != ""; {
		card, err := text.card()
		if err != nil {
			return nil, fmt.Errorf("%s, line %d: %w", path, text.line, err)
		}
		cards = append(cards, card)
	}
	return cards, nil
}

type cardText struct {
	rest string
	line int
}

// next forgives what mail does to a file: blank lines, carriage returns and stray spaces.
func (t *cardText) next() (line string) {
	for line == "" && t.rest != "" {
		line, t.rest, _ = strings.Cut(t.rest, "\n")
		line = strings.TrimSpace(line)
		t.line++
	}
	return line
}

func (t *cardText) field(name string) string { return strings.TrimPrefix(t.next(), name+" ") }

func (t *cardText) card() (card Card, err error) {
	if t.next() != cardBanner {
		return card, fmt.Errorf("expected %q; use the card.txt that 'node init' wrote", cardBanner)
	}
	card.Name = t.field("name")
	if err := CheckName(card.Name); err != nil {
		return card, err
	}
	if card.Key, err = transcript.ParseKey(t.field("key")); err != nil {
		return card, err
	}
	count, err := strconv.Atoi(t.field("vertices"))
	if err != nil || count < 1 {
		return card, errors.New(`expected "vertices" and their number, which is at least 1`)
	}
	card.Labels = make([]string, 0, min(count, len(t.rest)/len(`"a"`)))
	for i := range count {
		label, err := strconv.Unquote(t.next())
		if err != nil {
			return card, fmt.Errorf("expected label %d of %d, in quotes; the card is cut short or damaged", i+1, count)
		}
		if err := transcript.CheckLabel(label); err != nil {
			return card, err
		}
		if i > 0 && label <= card.Labels[i-1] {
			return card, fmt.Errorf("the label %.40q is repeated or out of bytewise order", label)
		}
		card.Labels = append(card.Labels, label)
	}
	return card, nil
}
