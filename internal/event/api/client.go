package api

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"time"
)

// A Transport carries requests.
type Transport interface {
	// Post sends a body by HTTP POST, with no cookie or referrer, and returns the body of the reply whatever its
	// status code. It follows no redirect, reads at most [MaxReply] bytes, and gives up when the context ends.
	// A transport that keeps connections open also has a method HangUp, which closes them.
	Post(ctx context.Context, url string, body []byte) ([]byte, error)
}

// ErrUnreachable is wrapped by the error for a failure that may pass, after which the same call may be made again.
var ErrUnreachable = errors.New("cannot reach the curator")

// A Client signs the requests of one link. It is not safe for concurrent use.
type Client struct {
	link      Link
	key       ed25519.PrivateKey
	transport Transport
	nonce     [NonceSize]byte
}

// NewClient returns a client that has sent nothing yet.
func NewClient(link Link, transport Transport) *Client {
	return &Client{link: link, key: link.Key(), transport: transport}
}

// Call sends a message, or nil, padded to [MessageSize]. Its error is a [Refusal] or wraps [ErrUnreachable].
// A reply that comes without an error has a status.
func (c *Client) Call(ctx context.Context, op Op, message any) (Reply, error) {
	return c.CallPadded(ctx, op, message, MessageSize)
}

// CallPadded is Call for a message that is padded to another size.
func (c *Client) CallPadded(ctx context.Context, op Op, message any, size int) (Reply, error) {
	encoded, _ := json.Marshal(message) // the messages hold only numbers, text and bytes
	encoded = append(encoded, bytes.Repeat([]byte(" "), max(0, size-len(encoded)))...)
	// The first request only earns a nonce, and another device with the same link may use that up.
	const attempts = 4
	for attempt := 1; ; attempt++ {
		reply, err := c.exchange(ctx, op, encoded)
		switch {
		case err != nil:
			return Reply{}, fmt.Errorf("%w: %w", ErrUnreachable, err)
		case reply.Refusal == "":
			return reply, nil
		case reply.Refusal == Stale && attempt < attempts:
		case reply.Refusal == Stale || reply.Refusal == TooFast || reply.Refusal == Halted:
			return reply, fmt.Errorf("%w: %w", ErrUnreachable, reply.Refusal)
		default:
			return reply, reply.Refusal
		}
	}
}

func (c *Client) exchange(ctx context.Context, op Op, message []byte) (reply Reply, err error) {
	// A connection that dies in silence must not hold a member for ever.
	ctx, cancel := context.WithTimeout(ctx, LongestHold+35*time.Second)
	defer cancel()
	body, err := c.transport.Post(ctx, c.link.Curator+string(op), Sign(c.key, c.link.Run, c.nonce, op, message))
	if err != nil {
		return reply, err
	}
	line, data, _ := bytes.Cut(body, []byte("\n"))
	if json.Unmarshal(line, &reply) != nil || !reply.Refusal.known() && (reply.Refusal != "" || reply.Status == nil) {
		return reply, errors.New("something else answered at its address")
	}
	if len(reply.Nonce) == NonceSize {
		c.nonce = [NonceSize]byte(reply.Nonce)
	}
	reply.Data = data
	return reply, nil
}
