package web

import (
	"hash/maphash"
	"net/http"
	"net/netip"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

// A member may play a whole event at once, and then make so many requests a second.
const (
	requestsPerSecond = 10
	requestsPerRound  = 4
	spareRequests     = 100
)

// A room full of members may share one address, and all load the page together. Each may do so twice at once.
const (
	kilobytesPerSecond = 2_000
	kilobytesPerMember = 6_000
	spareKilobytes     = 60_000
	// kilobytesPerRefusal is charged for a request that nobody invited has signed, which may have taken a verification.
	kilobytesPerRefusal = 100

	connectionsPerMember = 6
	spareConnections     = 1024
)

// addresses limits what is done for those who have not signed. Addresses share a fixed number of limiters,
// so many cannot fill the memory.
type addresses struct {
	seed     maphash.Seed
	limiters [1024]*rate.Limiter
}

func newAddresses(members int) *addresses {
	a := &addresses{seed: maphash.MakeSeed()}
	for i := range a.limiters {
		a.limiters[i] = rate.NewLimiter(kilobytesPerSecond, spareKilobytes+kilobytesPerMember*members)
	}
	return a
}

func (a *addresses) of(address netip.Addr) *rate.Limiter {
	return a.limiters[maphash.Comparable(a.seed, household(address).As16())%uint64(len(a.limiters))]
}

// household leaves out the part of an address that its holder can change at will.
func household(address netip.Addr) netip.Addr {
	if address = address.Unmap(); address.Is6() {
		return netip.PrefixFrom(address, 64).Masked().Addr()
	}
	return address
}

// metered charges a limiter for what is written, even into debt, which later requests must wait out.
type metered struct {
	http.ResponseWriter
	limiter *rate.Limiter
}

func (m metered) Write(p []byte) (int, error) {
	m.limiter.ReserveN(time.Now(), (len(p)+999)/1000) // rounded up, or a file would be free in many small ranges
	return m.ResponseWriter.Write(p)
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
