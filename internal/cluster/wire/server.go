package wire

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
)

// Listen opens the address that a flag names.
func Listen(flag, address string) (net.Listener, error) {
	listener, err := net.Listen("tcp", address)
	if cause, ok := errors.AsType[*net.OpError](err); ok {
		return nil, fmt.Errorf("cannot listen on %s: %w; stop what is using it, or choose another with --%s", address, cause.Err, flag)
	}
	return listener, err
}

// NewServer returns the curator's end.
func NewServer(config *tls.Config) *grpc.Server {
	return grpc.NewServer(
		grpc.Creds(credentials.NewTLS(config)),
		grpc.ConnectionTimeout(handshakeLimit),
		grpc.MaxRecvMsgSize(MaxMessage),
		grpc.MaxHeaderListSize(maxHeaders),
		grpc.MaxConcurrentStreams(maxStreams),
		grpc.StaticStreamWindowSize(window),
		grpc.StaticConnWindowSize(window),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: pingAfter, Timeout: pingTimeout}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: pingAfter / 2, PermitWithoutStream: true}),
	)
}

// Serve serves until stop is called, which gives replies a grace in which to leave and then cuts whatever is still open.
func Serve(server *grpc.Server, listener net.Listener) (stop func(grace time.Duration)) {
	tracked := &tracker{Listener: listener}
	go func() { _ = server.Serve(tracked) }() // it retries what can be retried, and returns when stopped
	return func(grace time.Duration) {
		cut := time.AfterFunc(grace, func() {
			// Stop itself would wait out the handshake of a peer that says nothing.
			for conn := range tracked.open.Range {
				_ = conn.(net.Conn).Close()
			}
			server.Stop()
		})
		defer cut.Stop()
		server.GracefulStop()
	}
}

// tracker is a listener that knows its open connections.
type tracker struct {
	net.Listener
	open sync.Map
}

func (t *tracker) Accept() (net.Conn, error) {
	conn, err := t.Listener.Accept()
	if err != nil {
		return nil, err
	}
	tracked := &trackedConn{conn, t}
	t.open.Store(tracked, nil)
	return tracked, nil
}

type trackedConn struct {
	net.Conn
	tracker *tracker
}

func (c *trackedConn) Close() error {
	c.tracker.open.Delete(c)
	return c.Conn.Close()
}
