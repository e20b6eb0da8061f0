package web

import (
	"context"
	"crypto/tls"
	"net"
	"net/netip"
	"slices"
	"sync"
)

// A pool is a listener that keeps a limited number of connections. When it is full it closes the oldest of whoever
// holds the most, so nobody can take them all. A connection is its address's until a caller has signed a request on it.
type pool struct {
	net.Listener
	most int

	mu   sync.Mutex
	open int
	// held has the connections of each netip.Addr and each *caller, oldest first.
	held map[any][]*pooled
}

type pooled struct {
	net.Conn
	pool   *pool
	holder any // nil once it is closed
}

func newPool(listener net.Listener, most int) *pool {
	return &pool{Listener: listener, most: most, held: map[any][]*pooled{}}
}

func (p *pool) Accept() (net.Conn, error) {
	conn, err := p.Listener.Accept()
	if err != nil {
		return nil, err
	}
	peer, _ := netip.ParseAddrPort(conn.RemoteAddr().String()) // those without an address count as one
	c := &pooled{Conn: conn, pool: p}
	p.mu.Lock()
	p.assign(c, household(peer.Addr()))
	surplus := p.surplus()
	p.mu.Unlock()
	if surplus != nil {
		_ = surplus.Close() // its client can connect again
	}
	return c, nil
}

// assign gives a connection to a holder, or to none. It needs the lock.
func (p *pool) assign(c *pooled, holder any) {
	if c.holder != nil {
		p.open--
		p.held[c.holder] = slices.DeleteFunc(p.held[c.holder], func(other *pooled) bool { return other == c })
		if len(p.held[c.holder]) == 0 {
			delete(p.held, c.holder)
		}
	}
	if c.holder = holder; holder != nil {
		p.open++
		p.held[holder] = append(p.held[holder], c)
	}
}

// surplus returns the connection to close, if the pool is over its limit. It needs the lock.
func (p *pool) surplus() (oldest *pooled) {
	if p.open <= p.most {
		return nil
	}
	largest := 0
	for holder, conns := range p.held {
		size := len(conns)
		if _, signed := holder.(*caller); !signed {
			size += connectionsPerMember // so a member's fair share goes last
		}
		if size > largest {
			largest, oldest = size, conns[0]
		}
	}
	return oldest
}

func (c *pooled) Close() error {
	c.pool.mu.Lock()
	c.pool.assign(c, nil)
	c.pool.mu.Unlock()
	return c.Conn.Close()
}

type connectionKey struct{}

func withConnection(ctx context.Context, conn net.Conn) context.Context {
	if secure, ok := conn.(*tls.Conn); ok {
		conn = secure.NetConn()
	}
	return context.WithValue(ctx, connectionKey{}, conn)
}

// claim gives a request's connection to the caller who signed it.
func claim(ctx context.Context, holder *caller) {
	c, ok := ctx.Value(connectionKey{}).(*pooled)
	if !ok {
		return
	}
	c.pool.mu.Lock()
	defer c.pool.mu.Unlock()
	if c.holder != nil {
		c.pool.assign(c, holder)
	}
}
