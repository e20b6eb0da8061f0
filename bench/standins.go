package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// playStandIns has every member but the first post what the curator cannot tell from a real post. They never flag, so
// the transcript is as long as it can be. They share one reader, so the curator is spared sending each a copy.
func (e *liveEvent) playStandIns(ctx context.Context) error {
	clients := make([]*api.Client, len(e.links))
	for i, link := range e.links {
		clients[i] = api.NewClient(link, e.transport)
	}
	reader, err := transcript.NewReader(&download{ctx: ctx, client: clients[1]}, transcript.Options{})
	for err == nil && !reader.Ended() {
		var posts errgroup.Group
		posts.SetLimit(256)
		for i := 1; i < len(clients); i++ {
			answer, err := reader.Sign(e.links[i].Key(), i, standInPost(reader, uint32(i)))
			if err != nil {
				return errors.Join(err, posts.Wait())
			}
			post := api.Post{Round: reader.Rounds(), Releases: answer.Releases, Signature: answer.Signature}
			size := reader.MaxAnswerSize(i)
			posts.Go(func() error {
				_, err := clients[i].CallPadded(ctx, api.OpPost, post, api.PostSize(size))
				return err
			})
		}
		if err = posts.Wait(); err == nil {
			_, err = reader.Next()
		}
	}
	return err
}

func standInPost(reader *transcript.Reader, v uint32) (releases []protocol.Release) {
	agreement := randomizer.NewKey().Secret().Agreement()
	kind, words := protocol.Pick, make([]uint64, reader.Board().Cap(v))
	switch reader.Rounds() {
	case 0:
		key := agreement.Public()
		return protocol.AppendPayload(nil, v, protocol.Key, key[:])
	case 1:
		kind, words = protocol.Block, make([]uint64, 2*reader.Header().Spec.Hosts[v].MaxList)
	}
	agreement.Fill([32]byte{}, words)
	slices.Sort(words)
	for _, word := range words {
		releases = append(releases, protocol.Release{Vertex: v, Kind: kind, R: int64(word)})
	}
	return releases
}

// download is the transcript, as a member reads it.
type download struct {
	ctx    context.Context
	client *api.Client
	offset int64
	unread []byte
}

func (d *download) Read(p []byte) (int, error) {
	for len(d.unread) == 0 {
		reply, err := d.client.Call(d.ctx, api.OpRead, api.Read{Offset: &d.offset})
		if err != nil && (!errors.Is(err, api.ErrUnreachable) || d.offset > 0) {
			return 0, err
		}
		if d.unread, d.offset = reply.Data, d.offset+int64(len(reply.Data)); len(d.unread) == 0 {
			time.Sleep(250 * time.Millisecond)
		}
	}
	n := copy(p, d.unread)
	d.unread = d.unread[n:]
	return n, nil
}
