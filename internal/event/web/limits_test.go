package web

import (
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"testing"
)

func TestOnlyAProxysOwnEntryIsBelieved(t *testing.T) {
	request := httptest.NewRequest(http.MethodGet, "/", nil)
	request.RemoteAddr = net.JoinHostPort("127.0.0.1", "1")
	request.Header["X-Forwarded-For"] = []string{"192.0.2.1", "192.0.2.2, 192.0.2.3"}
	for behindProxy, want := range map[bool]string{false: "127.0.0.1", true: "192.0.2.3"} {
		if got := (&server{config: Config{BehindProxy: behindProxy}}).addressOf(request); got != netip.MustParseAddr(want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
