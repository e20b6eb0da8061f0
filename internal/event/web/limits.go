package web

import (
	"hash/maphash"
	"net/http"
	"net/netip"
	"strings"

	"golang.org/x/time/rate"
)

// A member may play a whole event at once, and then make so many requests a second.
const (
	requestsPerSecond = 10
	requestsPerRound  = 4
	spareRequests     = 100
)

// A room full of members may share one address, and all load the page together.
const (
	filesPerSecond = 20
	filesPerMember = 20
	spareFiles     = 500

	connectionsPerMember = 6
	spareConnections     = 1024
)

// addresses limits requests for the page. Addresses share a fixed number of limiters, so many cannot fill the memory.
type addresses struct {
	seed     maphash.Seed
	limiters [1024]*rate.Limiter
}

func newAddresses(members int) *addresses {
	a := &addresses{seed: maphash.MakeSeed()}
	for i := range a.limiters {
		a.limiters[i] = rate.NewLimiter(filesPerSecond, spareFiles+filesPerMember*members)
	}
	return a
}

func (a *addresses) allow(address netip.Addr) bool {
	if address.Is6() {
		address = netip.PrefixFrom(address, 64).Masked().Addr() // what one household is given
	}
	return a.limiters[maphash.Comparable(a.seed, address.As16())%uint64(len(a.limiters))].Allow()
}

// addressOf believes only the entry that the proxy itself has added.
func (s *server) addressOf(r *http.Request) netip.Addr {
	if s.config.BehindProxy {
		forwarded := strings.Join(r.Header.Values("X-Forwarded-For"), ",")
		if address, err := netip.ParseAddr(strings.TrimSpace(forwarded[strings.LastIndexByte(forwarded, ',')+1:])); err == nil {
			return address.Unmap()
		}
	}
	peer, _ := netip.ParseAddrPort(r.RemoteAddr) // those without an address share a limiter
	return peer.Addr().Unmap()
}
