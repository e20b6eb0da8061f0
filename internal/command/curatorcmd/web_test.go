package curatorcmd

import (
	"net"
	"testing"
)

func TestAnotherPortIsAMistakeOnlyWithoutAProxy(t *testing.T) {
	for _, c := range []struct {
		links       string
		port        int
		proxy, want bool
	}{
		{"http://localhost:21002/", 21003, false, true},
		{"http://localhost/", 8080, false, true},
		{"http://localhost:21002/", 21002, false, false},
		{"http://127.0.0.1/", 80, false, false},
		{"http://localhost:21002/", 21003, true, false},
		{"https://match.example.org/", 8443, false, false},
	} {
		flags := webFlags{behindProxy: c.proxy}
		if got := flags.misses(c.links, &net.TCPAddr{IP: net.IPv6loopback, Port: c.port}); got != c.want {
			t.Errorf("%+v gave %v", c, got)
		}
	}
}
