package identity

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
)

func TestCards(t *testing.T) {
	path := filepath.Join(t.TempDir(), "roster.txt")
	cards := []Card{
		{Name: "north", Key: make([]byte, 32), Labels: []string{"\x1b[2J", " two\nlines ", "\"", "Zoë", "billboard card v1"}},
		{Name: "south", Key: []byte(strings.Repeat("k", 32)), Labels: []string{"7"}},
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
			t.Errorf("read %v, %v", got, err)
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

func TestOnlyACardWithCapsIsVersionTwo(t *testing.T) {
	path := filepath.Join(t.TempDir(), "roster.txt")
	cards := []Card{
		{Name: "mentors", Key: make([]byte, 32), Labels: []string{"(right) \" 7", "(right) ann", "(right) bo"}, Caps: []int64{0, hostcard.Unstated, 12}},
		{Name: "students", Key: []byte(strings.Repeat("k", 32)), Labels: []string{"(left) ann"}, Caps: []int64{hostcard.Unstated}},
	}
	if err := WriteCards(path, cards...); err != nil {
		t.Fatal(err)
	}
	stored, _ := os.ReadFile(path)
	testenv.Golden(t, "cards-v2.txt", stored)
	cards[1].Caps = nil
	if got, err := ReadCards(path); err != nil || !reflect.DeepEqual(got, cards) {
		t.Errorf("read %v, %v", got, err)
	}
	if roster, err := hostcard.Merge(cards); err != nil || !roster.Bipartite() || !reflect.DeepEqual(roster.Caps, []int64{hostcard.Unstated, 0, hostcard.Unstated, 12}) {
		t.Errorf("merged to %v, %v", roster, err)
	}
	for _, damage := range [][3]string{{" 12", " -1", "the cap"}, {" 12", " 1.5", "the cap"}, {"v2", "v1", "label 1 of 3"}, {"v2", "v4", "newer billboard"}} {
		if err := os.WriteFile(path, []byte(strings.Replace(string(stored), damage[0], damage[1], 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadCards(path); err == nil || !strings.Contains(err.Error(), damage[2]) {
			t.Errorf("%q: %v", damage, err)
		}
	}
}

func TestOnlyACardWithTermsIsVersionThree(t *testing.T) {
	key := make([]byte, 32)
	cards := []Card{
		{Name: "papers", Key: key, Labels: []string{"(right) 7"}, Caps: []int64{3}, Terms: protocol.HostTerms{Open: true}},
		{Name: "reviewers", Key: key, Labels: []string{"(left) ann"}, Terms: protocol.HostTerms{MaxList: 20}},
	}
	stored := string(cards[0].Text()) + string(cards[1].Text())
	testenv.Golden(t, "cards-v3.txt", []byte(stored))
	if got, err := hostcard.Parse([]byte(stored)); err != nil || !reflect.DeepEqual(got, cards) {
		t.Errorf("read %v, %v", got, err)
	}
	for _, damage := range [][2]string{{"open\n", ""}, {"max-list 20", "20"}, {" 20", " 0"}, {" 20", " 1000001"}, {"v3", "v2"}} {
		if _, err := hostcard.Parse([]byte(strings.Replace(stored, damage[0], damage[1], 1))); err == nil {
			t.Errorf("%q is accepted", damage)
		}
	}
	whole := hostcard.Fingerprint(cards)
	if cards[0], cards[1] = cards[1], cards[0]; hostcard.Fingerprint(cards) != whole {
		t.Error("a roster's fingerprint depends on its order")
	}
	if cards[0].Terms.MaxList++; hostcard.Fingerprint(cards) == whole {
		t.Error("a roster's fingerprint does not cover the terms")
	}
}

// FuzzCards checks that a card which is read has one text, on which its fingerprint rests.
func FuzzCards(f *testing.F) {
	for _, version := range []string{"1", "2", "3"} {
		stored, _ := os.ReadFile("testdata/cards-v" + version + ".txt")
		f.Add(stored)
	}
	f.Fuzz(func(t *testing.T, stored []byte) {
		cards, _ := hostcard.Parse(stored)
		for _, card := range cards {
			again, err := hostcard.Parse(card.Text())
			if err != nil || !again[0].Equal(card) || again[0].Terms != card.Terms {
				t.Errorf("%+v became %+v: %v", card, again, err)
			}
		}
	})
}
