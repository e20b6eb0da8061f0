package viewer

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/inspect"
)

// Options say where to serve the page.
type Options struct {
	// Name is the transcript's, for the page's title.
	Name   string
	Listen string
	// URL, if set, is where browsers reach the listener, such as through a port mapping.
	URL string
	// Private says that the follower was given edges.
	Private bool
}

// Server serves the page for a transcript that may still be growing.
type Server struct {
	Options
	listener net.Listener
	address  url.URL
	// exposed says that other machines may be able to connect.
	exposed bool
}

// Listen opens the port. Private data is served only on loopback, and under a secret path, since
// every user of a machine can reach its loopback.
func Listen(options Options) (*Server, error) {
	local, err := net.ResolveTCPAddr("tcp", options.Listen)
	if err != nil {
		return nil, cli.Usagef("--listen is %q; give a host and a port, such as 127.0.0.1:8080", options.Listen)
	}
	s := &Server{Options: options, exposed: !local.IP.IsLoopback(), address: url.URL{Scheme: "http", Path: "/"}}
	if options.URL != "" {
		given, err := url.Parse(options.URL)
		if err != nil || given.Hostname() == "" || given.Scheme != "http" && given.Scheme != "https" || strings.Trim(given.Path, "/") != "" {
			return nil, cli.Usagef("--url is %q; give a scheme, a host and a port, such as http://localhost:8080", options.URL)
		}
		s.address.Scheme, s.address.Host = given.Scheme, given.Host
	}
	if options.Private {
		if s.exposed || options.URL != "" && !isLoopback(s.address.Hostname()) {
			return nil, cli.Usagef("the private side is served only on loopback; use an address such as 127.0.0.1:8080, " +
				"or leave out --adjacency and --graph")
		}
		s.address.Path = "/" + rand.Text() + "/"
	}
	if s.listener, err = net.ListenTCP("tcp", local); err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	if options.URL == "" {
		s.address.Host = browserAddress(s.listener.Addr().(*net.TCPAddr))
	}
	return s, nil
}

func browserAddress(bound *net.TCPAddr) string {
	if bound.IP.IsUnspecified() {
		return fmt.Sprintf("localhost:%d", bound.Port)
	}
	return bound.String()
}

func isLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// Address returns the page's URL.
func (s *Server) Address() string { return s.address.String() }

// Serve follows the transcript and answers browsers until the context ends.
func (s *Server) Serve(ctx context.Context, follower *inspect.Follower) error {
	server := &http.Server{Handler: s.guard(s.routes(follower)), ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return follower.Follow(ctx, func(*inspect.Run) {}) })
	group.Go(func() error {
		if err := server.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	<-ctx.Done()
	// Requests change nothing, so none is worth waiting for.
	return errors.Join(server.Close(), group.Wait())
}

// knows reports whether a request's Host is one of ours. Any other name may be a web page's own,
// rebound to this address. A literal address cannot be rebound.
func (s *Server) knows(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	_, notLiteral := netip.ParseAddr(host)
	return isLoopback(host) || strings.EqualFold(host, s.address.Hostname()) || s.exposed && notLiteral == nil
}

func (s *Server) guard(next http.Handler) http.Handler {
	contentPolicy := policy("'self'") + "; frame-ancestors 'none'"
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", contentPolicy)
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cache-Control", "no-store")
		switch {
		case !s.knows(r.Host):
			http.Error(w, "This viewer does not answer to that host name. Use the address that it printed, or start it with --url.", http.StatusForbidden)
		case !strings.HasPrefix(r.URL.Path, s.address.Path):
			http.Error(w, "Use the whole address that the viewer printed.", http.StatusNotFound)
		default:
			next.ServeHTTP(w, r)
		}
	})
}
