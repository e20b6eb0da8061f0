// Package wire holds the transport settings on which the curator and its nodes must agree.
package wire

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"
	"unicode"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"
)

const (
	// ChunkSize is the most transcript or answer that one message carries.
	ChunkSize = 256 << 10
	// MaxMessage is the most that either end reads. A longer one is refused from its length alone.
	MaxMessage = ChunkSize + 1<<10

	// A fixed window bounds what a peer can queue, and stops gRPC from probing for bandwidth every round.
	window         = 4 * ChunkSize
	maxHeaders     = 16 << 10
	maxStreams     = 8
	pingAfter      = 10 * time.Second
	pingTimeout    = 10 * time.Second
	handshakeLimit = 20 * time.Second
)

// Dial returns a node's end, which connects at its first call: through dial, unless that is nil.
func Dial(address string, config *tls.Config, dial func(context.Context, string) (net.Conn, error)) (*grpc.ClientConn, error) {
	// With passthrough the name is looked up at each attempt, so a curator may come back at a new address.
	// The target is a URL, in which the % of an IPv6 zone must be escaped.
	target := url.URL{Scheme: "passthrough", Path: "/" + address}
	return grpc.NewClient(target.String(),
		grpc.WithTransportCredentials(credentials.NewTLS(config)),
		grpc.WithNoProxy(),
		grpc.WithContextDialer(dial),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(MaxMessage)),
		grpc.WithMaxHeaderListSize(maxHeaders),
		grpc.WithStaticStreamWindowSize(window),
		grpc.WithStaticConnWindowSize(window),
		grpc.WithKeepaliveParams(keepalive.ClientParameters{Time: pingAfter, Timeout: pingTimeout}),
	)
}

// Reason gives the cause of a failed call without gRPC's wrapping, and safe to print: a peer may have written it.
func Reason(err error) string {
	reason := status.Convert(err).Message()
	if quoted, wrapped := strings.CutPrefix(reason, "connection error: desc = "); wrapped {
		reason = strings.TrimPrefix(strings.Trim(quoted, `"`), "transport: ")
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return unicode.ReplacementChar
	}, fmt.Sprintf("%.300s", reason))
}
