package clustertest

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"

	"google.golang.org/grpc/test/bufconn"
)

// wires are a network in memory, on which a curator can be restarted and a host cut off. They suit a simulated clock.
type wires struct {
	mu       sync.Mutex
	listener *bufconn.Listener
	until    map[int]time.Time // by host
}

func (w *wires) listen() net.Listener {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.listener = bufconn.Listen(1 << 20)
	return w.listener
}

// stall holds back all that a host sends or is sent, for a span.
func (w *wires) stall(host int, span time.Duration) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.until == nil {
		w.until = map[int]time.Time{}
	}
	w.until[host] = time.Now().Add(span)
}

func (w *wires) stalled(host int) time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	return time.Until(w.until[host])
}

func (w *wires) dial(ctx context.Context, host int) (net.Conn, error) {
	w.mu.Lock()
	listener := w.listener
	w.mu.Unlock()
	if listener == nil || w.stalled(host) > 0 {
		return nil, errors.New("no route to the curator")
	}
	conn, err := listener.DialContext(ctx)
	if err != nil {
		return nil, err
	}
	return &stallingConn{Conn: conn, stalled: func() time.Duration { return w.stalled(host) }, closed: make(chan struct{})}, nil
}

type stallingConn struct {
	net.Conn
	stalled func() time.Duration
	closed  chan struct{}
	closing sync.Once
}

func (c *stallingConn) wait() {
	select {
	case <-time.After(c.stalled()):
	case <-c.closed:
	}
}

func (c *stallingConn) Read(p []byte) (int, error) {
	defer c.wait()
	return c.Conn.Read(p)
}

func (c *stallingConn) Write(p []byte) (int, error) {
	c.wait()
	return c.Conn.Write(p)
}

func (c *stallingConn) Close() error {
	c.closing.Do(func() { close(c.closed) })
	return c.Conn.Close()
}
