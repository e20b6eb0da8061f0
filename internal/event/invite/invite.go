// Package invite makes an event: a key and a link for each member, and a curator's directory with the run's header.
package invite

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/internal/files/disk"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// Links are an event's secrets. The members' are in the roster's order.
type Links struct {
	Organiser api.Link
	Members   []api.Link
}

// The errors that Create wraps.
var (
	ErrExists   = errors.New("holds an event already")
	ErrTooShort = errors.New("the rounds are too short")
)

// Create writes the event to a directory, and leaves none of it behind if it fails. The links lead to the page's address,
// or to the curator's if that is empty. No time runs until a curator first serves the event.
func (e *Event) Create(dir, curatorURL, pageURL string) (links Links, err error) {
	curatorDir := filepath.Join(dir, CuratorDir)
	linksPath, organiserPath := filepath.Join(dir, LinksFile), filepath.Join(dir, OrganiserFile)
	for _, path := range []string{curatorDir, linksPath, organiserPath} {
		if _, err := os.Lstat(path); err == nil {
			return links, fmt.Errorf("%s %w, or a part of one (%s), and its links may have been sent; give another --dir",
				dir, ErrExists, filepath.Base(path))
		}
	}
	if err := disk.MkdirAll(dir, 0o700); err != nil {
		return links, fmt.Errorf("cannot make the directory %s: %w", dir, err)
	}
	defer func() {
		if err != nil {
			_, _, _ = os.RemoveAll(curatorDir), os.Remove(linksPath), os.Remove(organiserPath)
		}
	}()
	links = e.newLinks(curatorURL, cmp.Or(pageURL, curatorURL))
	if err := e.createRun(curatorDir, &links); err != nil {
		return links, err
	}
	if err := cmp.Or(e.checkWindows(curatorDir), writeSettings(curatorDir, links.Organiser)); err != nil {
		return links, err
	}
	if err := atomicfile.WriteBytes(organiserPath, atomicfile.Private, []byte(links.Organiser.Text()+"\n")); err != nil {
		return links, err
	}
	return links, atomicfile.Write(linksPath, atomicfile.Private, func(w io.Writer) error {
		return writeLinks(w, e.Roster, links.Members)
	})
}

func (e *Event) newLinks(curatorURL, pageURL string) (links Links) {
	links.Organiser = api.Link{Page: pageURL, Curator: curatorURL, Organiser: true, Seed: randomizer.NewKey()}
	for range e.Roster.Len() {
		links.Members = append(links.Members, api.Link{Page: pageURL, Curator: curatorURL, Seed: randomizer.NewKey()})
	}
	return links
}

func publicKey(link api.Link) ed25519.PublicKey { return link.Key().Public().(ed25519.PublicKey) }

// createRun writes the header, and puts its hash in the links. Hosts are numbered, so a curator's log holds no names.
func (e *Event) createRun(dir string, links *Links) error {
	cards := make([]hostcard.Card, e.Roster.Len())
	for v := range uint32(len(cards)) {
		cards[v] = hostcard.Card{
			Name: fmt.Sprintf("member-%d", v+1), Key: publicKey(links.Members[v]),
			Labels: []string{e.Roster.Label(v)}, Terms: e.termsOf(v),
		}
	}
	if _, err := curator.Init(dir, cards); err != nil {
		return err
	}
	coins := protocol.NewSeed()
	run, err := curator.Create(curator.Config{
		Dir: dir, Coins: coins, Event: e.Timetable, Log: hclog.NewNullLogger(),
		Spec: func(_ *graph.Roster, _ []int64, terms []protocol.HostTerms) (protocol.Spec, error) {
			spec := e.Plan.Spec(coins)
			if e.Plan.Discover {
				spec.Hosts = terms
			}
			return spec, nil
		},
	})
	links.Organiser.Run = run
	for i := range links.Members {
		links.Members[i].Run = run
	}
	return err
}

// checkWindows refuses rounds that every member would pay for and miss. A first post follows the longest silence,
// and another for taking in the choices.
func (e *Event) checkWindows(dir string) error {
	file, err := os.Open(filepath.Join(dir, ops.TranscriptFile))
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	reader, err := transcript.NewReader(file, transcript.Options{})
	if err != nil {
		return err
	}
	needed := (2*engine.LongestSilence(reader.Local(), e.Roster.Len(), []uint32{0}) + time.Second).Truncate(time.Second)
	if min(e.Timetable.Window, e.Timetable.SignUp) < needed {
		return fmt.Errorf("%w: a member's device needs %v to answer one; allow at least that, and far more for people",
			ErrTooShort, needed)
	}
	return nil
}
