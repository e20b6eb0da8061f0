// Package hostcard holds what a host says of itself in public, and makes a roster of such cards. It has no I/O.
package hostcard

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A card is text, with its labels quoted as in Go and in bytewise order. A roster is cards, end to end.
//
//	billboard card v2
//	name firm
//	key ed25519:…
//	vertices 2
//	"(right) m1@firm.example" 3
//	"(right) m2@firm.example"
//
// A card is written as the earliest version that holds it. Version 2 lets a cap follow a label, and
// version 3 has a line, after the key, with the host's terms for discovery: "open", or "max-list" and a number.
const (
	bannerPrefix  = "billboard card v"
	latestVersion = 3
)

// MaxList is the most listings for each vertex that a card may state.
const MaxList = 1_000_000

// Unstated stands for the cap of a vertex whose card leaves it to the run.
const Unstated = -1

// Card is all that a host tells the curator, and all of it is public. A roster file is cards, end to end.
type Card struct {
	Name string
	Key  ed25519.PublicKey
	// Labels are the host's vertices, in bytewise order. Each begins with its side, if it has one.
	Labels []string
	// Caps has a cap or [Unstated] for each label, or is nil.
	Caps []int64
	// Terms are zero unless the host can take part in discovery.
	Terms protocol.HostTerms
}

// CheckTerms refuses terms that a card cannot hold.
func CheckTerms(terms protocol.HostTerms) error {
	if terms.Open && terms.MaxList != 0 {
		return errors.New("an open host has no lists, so it states no length for them")
	}
	if terms.MaxList < 0 || terms.MaxList > MaxList {
		return fmt.Errorf("the length of the lists is %d; it must be from 1 to %d", terms.MaxList, MaxList)
	}
	return nil
}

// Terms returns each card's.
func Terms(cards []Card) []protocol.HostTerms {
	terms := make([]protocol.HostTerms, len(cards))
	for i, card := range cards {
		terms[i] = card.Terms
	}
	return terms
}

// Cap returns the cap of the card's i-th vertex, or [Unstated].
func (c Card) Cap(i int) int64 {
	if c.Caps == nil {
		return Unstated
	}
	return c.Caps[i]
}

// StatesCaps reports whether any vertex has a cap on the card.
func (c Card) StatesCaps() bool {
	return slices.ContainsFunc(c.Caps, func(limit int64) bool { return limit != Unstated })
}

// Equal reports whether two cards say the same.
func (c Card) Equal(other Card) bool { return bytes.Equal(c.Text(), other.Text()) }

// Fingerprint is 128 bits of the card's SHA-256, for two people to compare aloud.
func (c Card) Fingerprint() string { return fingerprint(c.Text()) }

// Fingerprint is that of a whole roster, whatever the order of its cards.
func Fingerprint(cards []Card) string {
	text := []byte("billboard roster\n")
	for _, card := range slices.SortedFunc(slices.Values(cards), func(a, b Card) int { return strings.Compare(a.Name, b.Name) }) {
		text = append(text, card.Text()...)
	}
	return fingerprint(text)
}

func fingerprint(text []byte) string {
	sum := sha256.Sum256(text)
	return fmt.Sprintf("%x-%x-%x-%x", sum[:4], sum[4:8], sum[8:12], sum[12:16])
}

// Text returns the card as it is stored.
func (c Card) Text() []byte {
	version, terms := 1, ""
	switch {
	case c.Terms.Open:
		version, terms = 3, "open\n"
	case c.Terms.MaxList > 0:
		version, terms = 3, fmt.Sprintf("max-list %d\n", c.Terms.MaxList)
	case c.StatesCaps():
		version = 2
	}
	text := fmt.Appendf(nil, "%s%d\nname %s\nkey %s\n%svertices %d\n",
		bannerPrefix, version, c.Name, transcript.FormatKey(c.Key), terms, len(c.Labels))
	for i, label := range c.Labels {
		if text = strconv.AppendQuote(text, label); c.Cap(i) != Unstated {
			text = strconv.AppendInt(append(text, ' '), c.Cap(i), 10)
		}
		text = append(text, '\n')
	}
	return text
}

var hostName = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)

// CheckName refuses a host name that would be awkward in a log, a metric or a file name.
func CheckName(name string) error {
	if !hostName.MatchString(name) {
		return fmt.Errorf("the host name %.70q must be 1 to 64 letters, digits, dots, hyphens or underscores, starting with a letter or digit", name)
	}
	return nil
}

// Parse reads one card or more. Its errors begin with the number of a line.
func Parse(stored []byte) ([]Card, error) {
	var cards []Card
	for text := (cardText{rest: string(stored)}); len(cards) == 0 || strings.TrimSpace(text.rest) != ""; {
		card, err := text.card()
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", text.line, err)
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
	version, err := t.version()
	if err != nil {
		return card, err
	}
	card.Name = t.field("name")
	if err := CheckName(card.Name); err != nil {
		return card, err
	}
	if card.Key, err = transcript.ParseKey(t.field("key")); err != nil {
		return card, err
	}
	if version >= 3 {
		if card.Terms, err = t.terms(); err != nil {
			return card, err
		}
	}
	if card, err = t.vertices(card, version); version >= 3 && !card.StatesCaps() {
		card.Caps = nil
	}
	return card, err
}

func (t *cardText) version() (int, error) {
	number, isCard := strings.CutPrefix(t.next(), bannerPrefix)
	version, err := strconv.Atoi(number)
	switch {
	case !isCard || err != nil || version < 1 || number != strconv.Itoa(version):
		return 0, fmt.Errorf("expected %q or a later version; use the card.txt that 'node init' wrote", bannerPrefix+"1")
	case version > latestVersion:
		return 0, fmt.Errorf("the card is of version %d, and this build reads up to %d; use a newer billboard", version, latestVersion)
	}
	return version, nil
}

func (t *cardText) terms() (terms protocol.HostTerms, err error) {
	line := t.next()
	if line == "open" {
		return protocol.HostTerms{Open: true}, nil
	}
	number, stated := strings.CutPrefix(line, "max-list ")
	if terms.MaxList, err = strconv.Atoi(number); !stated || err != nil || terms.MaxList < 1 {
		return terms, errors.New(`expected "open", or "max-list" and a number of at least 1`)
	}
	return terms, CheckTerms(terms)
}

func (t *cardText) vertices(card Card, version int) (Card, error) {
	count, err := strconv.Atoi(t.field("vertices"))
	if err != nil || count < 1 {
		return card, errors.New(`expected "vertices" and their number, which is at least 1`)
	}
	card.Labels = make([]string, 0, min(count, len(t.rest)/len(`"a"`)))
	for i := range count {
		line := t.next()
		if version >= 2 {
			var limit int64
			if line, limit, err = cutCap(line); err != nil {
				return card, err
			}
			card.Caps = append(card.Caps, limit)
		}
		label, err := strconv.Unquote(line)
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

// cutCap splits a line into its quoted label and the cap that may follow.
func cutCap(line string) (label string, limit int64, err error) {
	if label, _ = strconv.QuotedPrefix(line); label == "" || label == line {
		return line, Unstated, nil // the caller judges the label
	}
	field := strings.TrimSpace(line[len(label):])
	number, err := strconv.ParseUint(field, 10, 63)
	if err != nil {
		return "", 0, fmt.Errorf("the cap %.40q is not a whole number of 0 or more", field)
	}
	return label, int64(number), nil
}

// IsCard reports whether a file's contents begin as a card of any version does.
func IsCard(contents []byte) bool {
	return bytes.HasPrefix(bytes.TrimSpace(contents), []byte(bannerPrefix))
}
