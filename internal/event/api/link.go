// Package api is what passes between the people of an event and its curator: links, signed requests and replies.
// It has no network of its own, so that a browser can load it.
//
// Every request is an HTTP POST to the curator's address and an [Op]. Its body is a [Seal] and then a message in JSON,
// padded with spaces. The body of every reply, whatever its status code, is a [Reply] on one line, and then any bytes
// of the transcript.
package api

import (
	"bytes"
	"crypto/ed25519"
	"crypto/sha256"
	"encoding/base32"
	"errors"
	"regexp"
	"slices"
	"strings"

	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A Link lets one person into one run. It is as secret as a password until the event has ended.
//
// It is written as the page's address, '#', a tag and a text in base 32. The tag is "m1-" for a member and "o1-" for
// the organiser. The text holds the seed, the run, the curator's address if that is not the page's, and the first 5 bytes
// of the SHA-256 of the tag and those. Browsers send nothing that follows '#'.
type Link struct {
	// Page and Curator are addresses that end with '/'. They differ only if another party serves the page.
	Page, Curator string
	Organiser     bool
	Seed          [ed25519.SeedSize]byte
	Run           transcript.RunID
}

// The errors of [ParseLink]. None quotes the link.
var (
	ErrNoLink = errors.New("this is not a personal link, or its part after '#' is missing; " +
		"copy the whole link from your invitation")
	ErrCutOff    = errors.New("the link is cut off or mistyped; copy the whole link from your invitation")
	ErrNewerLink = errors.New("the link was made by a newer billboard; use that release")
)

const (
	memberTag, organiserTag = "m1-", "o1-"
	checksumSize            = 5
)

// Letters and digits alone survive mail programs, which drop punctuation from the end of an address.
var linkText = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)

var anyVersion = regexp.MustCompile(`^[a-z][1-9][0-9]*-`)

func checksum(tag string, content []byte) []byte {
	sum := sha256.Sum256(append([]byte(tag), content...))
	return sum[:checksumSize]
}

// Text writes the link out. It is not called String, so that no log or error prints a link by accident.
func (l Link) Text() string {
	tag, content := memberTag, slices.Concat(l.Seed[:], l.Run[:])
	if l.Organiser {
		tag = organiserTag
	}
	if l.Curator != l.Page {
		content = append(content, l.Curator...)
	}
	return l.Page + "#" + tag + linkText.EncodeToString(append(content, checksum(tag, content)...))
}

// String hides the key.
func (l Link) String() string { return l.Page + "#…" }

// ParseLink reads a link. It ignores white space, with which mail programs break long lines, and what they put round it.
func ParseLink(text string) (Link, error) {
	text = strings.Trim(strings.Join(strings.Fields(text), ""), "\ufeff<>\"'().,")
	address, fragment, _ := strings.Cut(text, "#")
	fragment = strings.ToLower(strings.ReplaceAll(fragment, "%20", ""))
	tag := anyVersion.FindString(fragment)
	switch {
	case fragment == "" || !strings.Contains(address, "://"):
		return Link{}, ErrNoLink
	case tag == "":
		return Link{}, ErrCutOff
	case tag != memberTag && tag != organiserTag:
		return Link{}, ErrNewerLink
	}
	link := Link{Page: directoryOf(address), Organiser: tag == organiserTag}
	content, err := linkText.DecodeString(fragment[len(tag):])
	fixed, end := len(link.Seed)+len(link.Run), len(content)-checksumSize
	if err != nil || end < fixed || !bytes.Equal(content[end:], checksum(tag, content[:end])) {
		return Link{}, ErrCutOff
	}
	copy(link.Run[:], content[copy(link.Seed[:], content):])
	if link.Curator = string(content[fixed:end]); link.Curator == "" {
		link.Curator = link.Page
	}
	return link, nil
}

// directoryOf drops a file's name, and any query that a mailing service has added.
func directoryOf(address string) string {
	address, _, _ = strings.Cut(address, "?")
	if strings.Count(address, "/") < len("///") {
		return address + "/"
	}
	return address[:strings.LastIndexByte(address, '/')+1]
}

// Key is the identity of the link's holder.
func (l Link) Key() ed25519.PrivateKey { return ed25519.NewKeyFromSeed(l.Seed[:]) }

// ID names the link's store on a device. It gives away no secret.
func (l Link) ID() string {
	sum := sha256.Sum256(slices.Concat(l.Run[:], l.Key()[ed25519.SeedSize:]))
	return linkText.EncodeToString(sum[:10])
}
