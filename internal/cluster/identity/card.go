package identity

import (
	"fmt"
	"io"
	"os"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/files/atomicfile"
)

// Card is [hostcard.Card].
type Card = hostcard.Card

// WriteCards writes cards to a file.
func WriteCards(path string, cards ...Card) error {
	return atomicfile.Write(path, atomicfile.Public, func(w io.Writer) error {
		for _, c := range cards {
			if _, err := w.Write(c.Text()); err != nil {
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
	cards, err := hostcard.Parse(stored)
	if err != nil {
		return nil, fmt.Errorf("%s, %w", path, err)
	}
	return cards, nil
}
