package api

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
)

func examples() []Link {
	member := Link{Page: "https://example.org/coffee/", Curator: "https://example.org/coffee/"}
	for i := range member.Seed {
		member.Seed[i], member.Run[i] = byte(i), byte(255-i)
	}
	organiser, elsewhere := member, member
	organiser.Organiser, elsewhere.Page = true, "https://example.net/"
	return []Link{member, organiser, elsewhere}
}

// Links are stored in people's mail, and their IDs name what devices have stored, so this file never changes.
func TestLinksOfVersion1(t *testing.T) {
	var written strings.Builder
	for _, link := range examples() {
		fmt.Fprintln(&written, link.Text(), link.ID())
		if read, err := ParseLink(link.Text()); err != nil || read != link {
			t.Errorf("%s is read as %s: %v", link.Text(), read.Text(), err)
		}
	}
	if stored, err := os.ReadFile("testdata/links-v1.txt"); string(stored) != written.String() {
		t.Errorf("the links are now\n%s%v", &written, err)
	}
}

func TestEveryCutOrMistypedLinkIsRecognised(t *testing.T) {
	for _, link := range examples() {
		text := link.Text()
		for i := len(link.Page) + len("#m"); i < len(text); i++ {
			if _, err := ParseLink(text[:i]); !errors.Is(err, ErrCutOff) {
				t.Errorf("cut to %d bytes: %v", i, err)
			}
			// The last letter has spare bits, so a change to it may leave the link as it was.
			if read, err := ParseLink(text[:i] + string(text[i]^2) + text[i+1:]); err == nil && read != link {
				t.Errorf("a mistake at byte %d gives another link", i)
			}
		}
	}
}

func TestWhatMailDoesToALink(t *testing.T) {
	link := examples()[0]
	text := link.Text()
	address, fragment, _ := strings.Cut(text, "#")
	for changed, want := range map[string]error{
		"<" + text + ">.\r\n":                       nil,
		text[:60] + "\r\n " + text[60:]:             nil,
		text[:60] + "%20" + text[60:]:               nil,
		address + "index.html?from=a/b#" + fragment: nil,
		address + "#" + strings.ToUpper(fragment):   nil,
		address:                        ErrNoLink,
		"#" + fragment:                 ErrNoLink,
		address + "#m2" + fragment[2:]: ErrNewerLink,
		address + "#o1" + fragment[2:]: ErrCutOff,
	} {
		if read, err := ParseLink(changed); !errors.Is(err, want) || err == nil && read != link {
			t.Errorf("%q: got %s and %v, want %v", changed, read.Text(), err, want)
		}
	}
}

func TestPrintingALinkHidesItsKey(t *testing.T) {
	if printed := fmt.Sprintf("%v %+v", examples()[0], examples()[:1]); strings.ContainsAny(printed, "0123456789") {
		t.Error(printed)
	}
}

func TestEveryByteOfARequestIsCovered(t *testing.T) {
	link := examples()[0]
	body := Sign(link.Key(), link.Run, [NonceSize]byte{1}, OpRead, []byte("{}"))
	passes := func(method string, op Op) bool {
		seal, ok := ParseSeal(body[:SealSize])
		return ok && seal.Covers(method, op, body[SealSize:])
	}
	if !passes(Method, OpRead) || passes("PUT", OpRead) || passes(Method, OpPost) {
		t.Error("the signature does not hold for this method and path alone")
	}
	for i := range body {
		if body[i]++; passes(Method, OpRead) {
			t.Errorf("byte %d can be changed", i)
		}
		body[i]--
	}
}
