package identity

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

func TestCards(t *testing.T) {
	path := filepath.Join(t.TempDir(), "roster.txt")
	cards := []Card{
		{"north", make([]byte, 32), []string{"\x1b[2J", " two\nlines ", "\"", "Zoë", cardBanner}},
		{"south", []byte(strings.Repeat("k", 32)), []string{"7"}},
	}
	if err := WriteCards(path, cards...); err != nil {
		t.Fatal(err)
	}
	stored, _ := os.ReadFile(path)
	testenv.Golden(t, "cards-v1.txt", stored)
	read := func(text string) ([]Card, error) {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		return ReadCards(path)
	}
	text := string(stored)
	for _, sent := range []string{text, strings.ReplaceAll(text, "\n", " \r\n\r\n")} {
		if got, err := read(sent); err != nil || !reflect.DeepEqual(got, cards) {
			t.Errorf("read %q, %v", got, err)
		}
	}
	for damaged, want := range map[string]string{
		"":                                  "expected \"billboard card v1\"",
		strings.TrimSuffix(text, "\"7\"\n"): "cut short",
		strings.Replace(text, "vertices 1", "vertices 999999999999", 1): "label 2 of",
		strings.Replace(text, "north", "../north", 1):                   "line 2: the host name",
		strings.Replace(text, "ed25519:", "rsa:", 1):                    "line 3: not a public key",
		strings.Replace(text, "Zoë", strings.Repeat("Z", 4097), 1):      "longer than the 4096 bytes",
		strings.Replace(text, "Zoë", "!", 1):                            "line 8: the label",
	} {
		if _, err := read(damaged); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
