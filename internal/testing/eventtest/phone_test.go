package eventtest

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"testing/synctest"
	"time"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/event/member"
)

// A phone is a store and a transport that record what is done with them, and can be made to fail.
type phone struct {
	w     *world
	link  api.Link
	files device.Memory
	// step, if set, is called before and after each write and each request. An error stands for that step's failure.
	step func(request bool) error
	// others are the ledgers of the device's other links.
	others [][]byte

	mu       sync.Mutex
	requests []request
	states   []member.State
}

type request struct {
	at          time.Time
	op          api.Op
	body, reply []byte
}

func (w *world) phone(label string) *phone {
	return &phone{w: w, link: w.link(label), files: device.Memory{}}
}

func (p *phone) around(request bool, action func() error) error {
	if p.step == nil {
		return action()
	}
	if err := p.step(request); err != nil {
		return err
	}
	return errors.Join(action(), p.step(request))
}

func (p *phone) Load(file string) ([]byte, error) { return p.files.Load(file) }

func (p *phone) LoadAll(file string) ([][]byte, error) {
	own, err := p.files.LoadAll(file)
	return append(own, p.others...), err
}

func (p *phone) Save(file string, data []byte) error {
	return p.around(false, func() error { return p.files.Save(file, data) })
}

func (p *phone) Erase(file string) error {
	return p.around(false, func() error { return p.files.Erase(file) })
}

func (p *phone) Post(ctx context.Context, url string, body []byte) (reply []byte, err error) {
	err = p.around(true, func() (err error) {
		p.mu.Lock()
		index := len(p.requests)
		p.requests = append(p.requests, request{at: time.Now(), op: api.Op(strings.TrimPrefix(url, curatorURL)), body: body})
		p.mu.Unlock()
		reply, err = device.HTTP{Via: p.w.http}.Post(ctx, url, body)
		p.mu.Lock()
		defer p.mu.Unlock()
		p.requests[index].reply = reply
		return err
	})
	return reply, err
}

func (p *phone) config() member.Config {
	return member.Config{Link: p.link, Store: p, Transport: p, Show: func(s member.State) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.states = append(p.states, s)
	}}
}

// state is the latest, once nothing more can happen without time passing.
func (p *phone) state() member.State {
	synctest.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.states[len(p.states)-1]
}

// A tab is a member that is running.
type tab struct {
	*member.Member
	cancel context.CancelFunc
	done   chan struct{}
	last   member.State
	err    error
}

func (p *phone) start(config member.Config) *tab {
	ctx, cancel := context.WithCancel(p.w.Context())
	t := &tab{Member: member.New(config), cancel: cancel, done: make(chan struct{})}
	go func() {
		defer close(t.done)
		t.last, t.err = t.Run(ctx)
	}()
	return t
}

// open is a person opening the page.
func (p *phone) open() *tab {
	config := p.config()
	config.TimeToChoose = member.DefaultTimeToChoose
	return p.start(config)
}

// join signs up with choices that are known beforehand, and stays to the end.
func (p *phone) join(choices ...string) *tab {
	config := p.config()
	config.Choices = choices
	t := p.start(config)
	t.SignUp()
	return t
}

// try makes one visit.
func (p *phone) try(choices ...string) (member.State, error) {
	config := p.config()
	config.Choices, config.Once = choices, true
	t := p.start(config)
	t.SignUp()
	<-t.done
	synctest.Wait()
	return t.last, t.err
}

func (p *phone) visit(choices ...string) member.State {
	p.w.Helper()
	state, err := p.try(choices...)
	if err != nil {
		p.w.Fatal(err)
	}
	return state
}

func (t *tab) close() {
	t.cancel()
	<-t.done
}

// matches waits for the end.
func (w *world) matches(t *tab) []string {
	w.Helper()
	select {
	case <-t.done:
	case <-time.After(time.Hour):
		t.close()
	}
	if t.err != nil || t.last.Phase != member.Matched {
		w.Fatalf("ended in the phase %s, in round %d: %v", t.last.Phase, t.last.Round, t.err)
	}
	return t.last.Matches
}

// posts returns the different posts that have left the phone, by round.
func (p *phone) posts() map[int]map[string]bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	posts := map[int]map[string]bool{}
	for _, r := range p.requests {
		var post api.Post
		if r.op != api.OpPost || json.Unmarshal(r.body[api.SealSize:], &post) != nil {
			continue
		}
		if posts[post.Round] == nil {
			posts[post.Round] = map[string]bool{}
		}
		posts[post.Round][string(post.Releases)+string(post.Signature)] = true
	}
	return posts
}

// checkFinished requires one post at most for each round, one charge, and no secret left.
func (p *phone) checkFinished() {
	p.w.Helper()
	for round, posts := range p.posts() {
		if len(posts) > 1 {
			p.w.Errorf("%d different posts were sent for round %d", len(posts), round)
		}
	}
	if charges := must(ledger.Parse(p.files[engine.LedgerFile])).Charges; len(charges) != 1 {
		p.w.Errorf("the charges are %v", charges)
	}
	for _, file := range []string{engine.NoiseFile, engine.SecretFile, engine.RunListsFile} {
		if p.files[file] != nil {
			p.w.Errorf("%s is left", file)
		}
	}
}

func (w *world) expectFailure(state member.State, want member.Failure) {
	w.Helper()
	if state.Phase != member.Failed || state.Failure != want {
		w.Errorf("got %s %s (%s), want the failure %s", state.Phase, state.Failure, state.Detail, want)
	}
}
