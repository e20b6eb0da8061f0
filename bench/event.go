package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/event/member"
)

// event holds a live event of 500 members at the defaults, once, over loopback. The curator and one member are
// processes of their own. The others run the same driver in this process, with their stores in memory.
func (b *bench) event() error { return b.measureEvent(500, (*liveEvent).playMembers) }

// crowd is event for 10,000. All members but one are stand-ins, since each real one agrees a key with every other.
func (b *bench) crowd() error { return b.measureEvent(10_000, (*liveEvent).playStandIns) }

// eventChoices is how many names each member chooses: their neighbours in a ring.
const eventChoices = 10

type liveEvent struct {
	*bench
	home, address string
	links         []api.Link
	transport     metered
}

// metered counts the bytes of the bodies of requests and replies.
type metered struct {
	device.HTTP
	sent, read *atomic.Int64
}

func (m metered) Post(ctx context.Context, url string, body []byte) ([]byte, error) {
	reply, err := m.HTTP.Post(ctx, url, body)
	m.sent.Add(int64(len(body)))
	m.read.Add(int64(len(reply)))
	return reply, err
}

func (b *bench) measureEvent(members int, playOthers func(*liveEvent, context.Context) error) error {
	e := &liveEvent{bench: b, home: b.path(fmt.Sprintf("event-%d", members))}
	e.transport = metered{device.HTTP{Via: &http.Transport{MaxIdleConnsPerHost: members}}, new(atomic.Int64),
		new(atomic.Int64)}
	if err := e.invite(members); err != nil {
		return err
	}
	curator, err := start(b.path("billboard"), "curator", "--dir", filepath.Join(e.home, "curator"), "--web", e.address)
	if err != nil {
		return err
	}
	before := processorTime()
	one, err := e.play(playOthers)
	others := processorTime() - before
	err = errors.Join(err, curator.Process.Signal(os.Interrupt))
	served, curatorErr := curator.finish()
	stored, statErr := os.Stat(filepath.Join(e.home, "curator", "transcript.bin"))
	if err := errors.Join(err, curatorErr, statErr); err != nil {
		return err
	}
	printHead("members", "sign-up to matches", "transcript", "one member", "the curator", "the others together",
		"each of them sent", "and read")
	each := float64(members - 1)
	fmt.Printf("| %d | %.0f s | %.2f MB | %.2f s, %.0f MB | %.1f s, %.0f MB | %.0f s | %.0f kB | %.2f MB |\n",
		members, served.seconds, float64(stored.Size())/1e6, one.processor, one.megabytes, served.processor, served.megabytes,
		others.Seconds(), float64(e.transport.sent.Load())/each/1e3, float64(e.transport.read.Load())/each/1e6)
	return nil
}

func memberName(i int) string { return fmt.Sprintf("member %05d", i) }

func (e *liveEvent) choicesOf(i int) (names []string) {
	for step := 1; step <= eventChoices/2; step++ {
		names = append(names, memberName((i+step)%len(e.links)), memberName((i-step+len(e.links))%len(e.links)))
	}
	return names
}

// invite allows each round a long time, so that on a busy machine none is missed and the work is the same.
func (e *liveEvent) invite(members int) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	e.address = listener.Addr().String()
	var names strings.Builder
	for i := range members {
		fmt.Fprintln(&names, memberName(i))
	}
	if err := errors.Join(listener.Close(), os.WriteFile(e.home+".txt", []byte(names.String()), 0o600)); err != nil {
		return err
	}
	_, err = output(e.path("billboard"), "invite", "--members", e.home+".txt", "--header", "no", "--dir", e.home,
		"--url", "http://"+e.address, "--start-when-full", "--round-timeout", "30m")
	if err != nil {
		return err
	}
	return e.readLinks()
}

func (e *liveEvent) readLinks() error {
	text, err := os.ReadFile(filepath.Join(e.home, "links.csv"))
	if err != nil {
		return err
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	for i := 1; err == nil && i < len(rows); i++ {
		var link api.Link
		link, err = api.ParseLink(rows[i][1])
		e.links = append(e.links, link)
	}
	return err
}

// play returns what the first member's process took.
func (e *liveEvent) play(playOthers func(*liveEvent, context.Context) error) (cost, error) {
	link := filepath.Join(e.home, "first.txt")
	if err := os.WriteFile(link, []byte(e.links[0].Text()), 0o600); err != nil {
		return cost{}, err
	}
	join, err := start(e.path("billboard"), "join", "--link", link, "--dir", filepath.Join(e.home, "first"),
		"--choose", strings.Join(e.choicesOf(0), ","))
	if err != nil {
		return cost{}, err
	}
	if err := playOthers(e, context.Background()); err != nil {
		return cost{}, errors.Join(err, join.Process.Kill())
	}
	return join.finish()
}

func (e *liveEvent) playMembers(ctx context.Context) error {
	members, ctx := errgroup.WithContext(ctx)
	for i := 1; i < len(e.links); i++ {
		members.Go(func() error {
			m := member.New(member.Config{
				Link: e.links[i], Store: device.Memory{}, Transport: e.transport, Choices: e.choicesOf(i), Patience: time.Minute,
			})
			m.SignUp()
			state, err := m.Run(ctx)
			if err == nil && len(state.Missed) > 0 {
				err = fmt.Errorf("%s missed the rounds %v", memberName(i), state.Missed)
			}
			return err
		})
	}
	return members.Wait()
}
