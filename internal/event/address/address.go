// Package address checks the web addresses of an event.
package address

import (
	"fmt"
	"net/netip"
	"net/url"
	"strings"
)

// Parse checks the address of a page or a curator, and returns it as a link holds it.
// Over plain HTTP anyone on the way could change the page, so that is only for this machine.
func Parse(text string) (string, error) {
	address, err := url.Parse(text)
	switch {
	case err != nil || address.Hostname() == "" || address.Scheme != "https" && address.Scheme != "http":
		return "", fmt.Errorf("%.80q is not a web address, such as https://match.example.org", text)
	case address.User != nil || strings.ContainsAny(text, "?#"):
		return "", fmt.Errorf("%.80q must have no password, '?' or '#'", text)
	case address.Scheme == "http" && !IsLocal(address.Hostname()):
		return "", fmt.Errorf("%.80q uses plain HTTP, which is only for localhost; use https", text)
	}
	return strings.TrimSuffix(address.String(), "/") + "/", nil
}

// IsLocal reports whether a host's name or address stands for this machine alone.
func IsLocal(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}
