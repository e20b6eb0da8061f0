package curatorcmd

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/wire"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/internal/event/address"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/web"
)

// webFlags say how an event is served.
type webFlags struct {
	address, cert, key string
	behindProxy        bool
}

func (w *webFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&w.address, "web", "", "serve the directory's event to browsers and 'billboard join' at this `address`")
	flags.StringVar(&w.cert, "cert", "", "with --web: the `file` of the certificate chain, in PEM")
	flags.StringVar(&w.key, "key", "", "with --web: the `file` of the certificate's private key")
	flags.BoolVar(&w.behindProxy, "behind-proxy", false,
		"with --web: only a proxy that adds HTTPS and X-Forwarded-For can reach the address")
}

// checkNoEvent is for a command without --web.
func (o *options) checkNoEvent() error {
	if o.web != (webFlags{}) {
		return cli.Usagef("--cert, --key and --behind-proxy go with --web")
	}
	if settings, err := invite.ReadSettings(o.Dir); err == nil {
		return cli.Usagef("%s holds an event, whose links lead to %s; serve it with --web ADDRESS", o.Dir, settings.URL)
	}
	return nil
}

func (o *options) serveEvent(cmd *cobra.Command) error {
	if err := errors.Join(checkEventFlags(cmd), o.web.check()); err != nil {
		return err
	}
	return o.serve.Run(cmd, func(ctx context.Context, log hclog.Logger) (err error) {
		config := web.Config{Dir: o.Dir, BehindProxy: o.web.behindProxy, Metrics: o.serve.Metrics, Log: log}
		if config.Certificate, err = o.web.certificate(); err != nil {
			return err
		}
		if config.Listener, err = wire.Listen("web", o.web.address); err != nil {
			return err
		}
		if settings, err := invite.ReadSettings(o.Dir); err == nil && o.web.misses(settings.URL, config.Listener.Addr()) {
			log.Warn("the links lead to another port, so they will not open unless you forward it; give --web their port",
				"links", settings.URL, "web", config.Listener.Addr().String())
		}
		return web.Serve(ctx, config, func(summary curator.Summary) { o.print(cmd.OutOrStdout(), summary) })
	})
}

// checkEventFlags refuses the flags that could have no effect. It allows --listen, which an image sets in its environment.
func checkEventFlags(cmd *cobra.Command) (err error) {
	allowed := []string{"dir", "web", "cert", "key", "behind-proxy", "listen", "stay", "json", "metrics",
		"log-level", "log-json"}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains(allowed, flag.Name) {
			err = cli.Usagef("--%s does not go with --web, since the links fix an event's settings; for others, "+
				"run 'billboard invite' again", flag.Name)
		}
	})
	return err
}

func (w *webFlags) check() error {
	if err := serveflags.CheckAddress("web", w.address); err != nil {
		return err
	}
	switch host, port, _ := net.SplitHostPort(w.address); {
	case (w.cert == "") != (w.key == ""):
		return cli.Usagef("give --cert and --key together")
	case w.cert == "" && !w.behindProxy && !address.IsLocal(host):
		return cli.Usagef("other machines could reach %s, and plain HTTP is only for localhost; give --cert and --key, "+
			"or --behind-proxy, or use --web 127.0.0.1:%s", w.address, port)
	}
	return nil
}

// misses reports whether links to this machine name another port. Before any other host there may be a proxy.
func (w *webFlags) misses(links string, served net.Addr) bool {
	parsed, err := url.Parse(links)
	if err != nil || w.behindProxy || !address.IsLocal(parsed.Hostname()) {
		return false
	}
	_, port, _ := net.SplitHostPort(served.String())
	return port != cmp.Or(parsed.Port(), map[string]string{"http": "80", "https": "443"}[parsed.Scheme])
}

func (w *webFlags) certificate() (*tls.Certificate, error) {
	if w.cert == "" {
		return nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(w.cert, w.key)
	if err != nil {
		return nil, fmt.Errorf("cannot use --cert and --key: %w; give the PEM files of a certificate and of its own key", err)
	}
	return &certificate, nil
}
