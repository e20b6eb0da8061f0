// Package curator serves one run: it publishes the header, gathers each round's answers and appends them.
// It knows no protocol by name, since package transcript applies the rules, and it never sees an edge.
package curator

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/wire"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// The usual timeouts.
const (
	DefaultStartTimeout = 10 * time.Minute
	DefaultRoundTimeout = time.Minute
)

// Config describes a curator.
type Config struct {
	Dir    string
	Listen string
	// Listener, if set, stands in for Listen.
	Listener net.Listener
	Metrics  string
	// Spec gives the run's protocol, settings and caps. Stated has the caps on the cards, by vertex: negative
	// where a card is silent, and nil if all are.
	Spec func(roster *graph.Roster, stated []int64) (protocol.Spec, error)
	// Protocols are all that the curator will run; nil stands for billboard's own.
	Protocols []protocol.Definition
	// Coins are used unless a run is resumed.
	Coins protocol.Seed
	// Light writes the records that light nodes need, which takes version 2 of the transcript.
	Light bool
	// Quorum is how many hosts must accept before any pays: a number, or [AllHosts]. With 0 the protocols that
	// came before quorums are played whoever accepts, and any other needs every host.
	Quorum int
	// StartTimeout is how long to wait for a quorum, and for every host to connect, after a start or a restart.
	StartTimeout time.Duration
	// RoundTimeout is how long a host has to answer, and at the end to fetch the transcript.
	RoundTimeout time.Duration
	// NewRun sets a finished run aside and starts another. An unfinished one is resumed all the same.
	NewRun     bool
	Stay       bool
	Reflection bool
	Log        hclog.Logger
}

// Curator is an open directory and a listening port.
type Curator struct {
	config   Config
	identity *identity.Identity
	listener net.Listener
	dir      *ops.Dir
	run      *run
	closers  []func()
}

// Open takes the directory and the ports, and starts or resumes the transcript.
func Open(config Config) (_ *Curator, err error) {
	c := &Curator{config: config}
	defer func() {
		if err != nil {
			c.close()
		}
	}()
	if c.identity, err = loadIdentity(config.Dir); err != nil {
		return nil, err
	}
	dir, err := ops.LockDir(config.Dir)
	if err != nil {
		return nil, err
	}
	c.dir, c.closers = dir, append(c.closers, dir.Unlock)
	header, err := config.header()
	if err != nil {
		return nil, err
	}
	quorum, err := config.quorum(&header)
	if err != nil {
		return nil, err
	}
	// The ports come before the transcript, so that a taken one leaves no run behind.
	if c.listener = config.Listener; c.listener == nil {
		if c.listener, err = wire.Listen("listen", config.Listen); err != nil {
			return nil, err
		}
	}
	c.closers = append(c.closers, func() { _ = c.listener.Close() })
	metrics := newMetrics()
	stopMetrics, err := metrics.registry.Serve(config.Metrics, config.Log)
	if err != nil {
		return nil, err
	}
	c.closers = append(c.closers, stopMetrics)
	store, err := openStore(dir, header, c.identity.Key(), config.NewRun, config.Log, config.Protocols...)
	if err != nil {
		return nil, err
	}
	c.closers = append(c.closers, func() { _ = store.file.Close() }) // every write has been synced
	c.run = newRun(store, quorum, metrics, config.Log)
	c.run.resumed = store.Header().Seed != header.Seed
	return c, nil
}

func loadIdentity(dir string) (*identity.Identity, error) {
	id, err := identity.Load(dir)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s is not a curator's directory; make one with 'curator init' or 'sim split'", dir)
	}
	return id, err
}

func (config Config) header() (transcript.Header, error) {
	header, stated, err := readStatedRoster(config.Dir)
	if err != nil {
		return header, err
	}
	if header.Spec, err = config.Spec(header.Roster, stated); err != nil {
		return header, err
	}
	if config.Protocols != nil && !slices.ContainsFunc(config.Protocols, func(d protocol.Definition) bool { return d.Name == header.Protocol }) {
		return header, fmt.Errorf("the protocol %.40q is not among those that this curator was given", header.Protocol)
	}
	header.Vertices, header.Seed, header.Private, header.Merged = header.Roster.Len(), config.Coins, true, config.Light
	return header, nil
}

func (config Config) quorum(header *transcript.Header) (int, error) {
	switch hosts := len(header.Hosts); {
	case config.Quorum > hosts:
		return 0, fmt.Errorf("the quorum is %d, but the roster has only %d; lower --quorum, or add the missing hosts' cards", config.Quorum, hosts)
	case config.Quorum == AllHosts, config.Quorum == 0 && !slices.Contains(protocol.Protocols(), header.Protocol):
		return hosts, nil
	}
	return config.Quorum, nil
}

func (c *Curator) close() {
	for i := len(c.closers) - 1; i >= 0; i-- {
		c.closers[i]()
	}
}

// Address returns where the curator listens.
func (c *Curator) Address() string { return c.listener.Addr().String() }

// Serve plays the run to its end, calls finished, and waits for the hosts to fetch it. It closes the curator.
func (c *Curator) Serve(ctx context.Context, finished func(Summary)) error {
	defer c.close()
	c.announce()
	stop := wire.Serve(c.newServer(), c.listener)
	err := c.host(ctx, finished)
	close(c.run.closing)
	stop(time.Second)
	return errors.Join(err, c.forgetUnpaid())
}

// forgetUnpaid removes a run that was called off at no cost, so that the next may have other parameters or hosts.
func (c *Curator) forgetUnpaid() error {
	c.run.mu.Lock()
	defer c.run.mu.Unlock()
	if !c.run.unpaid() {
		return nil
	}
	_ = c.run.store.file.Close() // Windows removes no open file
	return c.dir.Remove(ops.TranscriptFile)
}

func (c *Curator) host(ctx context.Context, finished func(Summary)) error {
	if err := c.run.play(ctx, c.config.StartTimeout, c.config.RoundTimeout); err != nil {
		return err
	}
	finished(c.run.summary())
	if c.config.Stay {
		c.config.Log.Info("the run is finished; serving it until stopped")
		<-ctx.Done()
	} else {
		c.run.linger(ctx, c.config.RoundTimeout)
	}
	return nil
}

func (c *Curator) announce() {
	header, log := c.run.header, c.config.Log
	var plan *protocol.Plan
	var warnings []string
	if board := c.run.store.Board(); board != nil {
		plan, warnings = board.Plan(), board.Plan().Warnings()
	}
	log.Info("listening", slices.Concat([]any{"address", c.Address(), "run", ops.ShortRun(c.run.id.String())}, agreement.Terms(header, plan),
		[]any{"vertices", header.Vertices, "hosts", len(header.Hosts), "rounds", c.run.totalRounds})...)
	for _, warning := range warnings {
		log.Warn(warning)
	}
	if c.run.vote.quorum == 0 && len(header.Hosts) > 1 && c.run.store.Rounds() == 0 {
		log.Warn("NO QUORUM: each host pays in full on joining, even if all the others refuse; give --quorum all, so that none pays unless all accept")
	}
}

func (c *Curator) newServer() *grpc.Server {
	service := newService(c.run)
	server := wire.NewServer(c.identity.TLS(func(peer ed25519.PublicKey) error {
		// The curator's own key is for its operator's probes, and cannot attend.
		if _, known := service.hosts[string(peer)]; known || peer.Equal(c.identity.Public()) {
			return nil
		}
		c.run.metrics.refusals.WithLabelValues(unknownKey).Inc()
		c.config.Log.Debug("refused a key that is not on the roster", "key", transcript.FormatKey(peer))
		return errors.New("the key is not on the roster")
	}))
	pb.RegisterCuratorServiceServer(server, service)
	pb.RegisterAgreementServiceServer(server, service)
	healthpb.RegisterHealthServer(server, health.NewServer())
	if c.config.Reflection {
		reflection.Register(server)
	}
	return server
}

// Probe asks the curator of a directory, at an address, whether it is serving.
func Probe(ctx context.Context, dir, address string) error {
	id, err := loadIdentity(dir)
	if err != nil {
		return err
	}
	conn, err := wire.Dial(address, id.TLS(func(peer ed25519.PublicKey) error {
		if !peer.Equal(id.Public()) {
			return errors.New("another curator is listening there")
		}
		return nil
	}), nil)
	if err != nil {
		return err
	}
	defer conn.Close() //nolint:errcheck // the reply is in
	if _, err := healthpb.NewHealthClient(conn).Check(ctx, &healthpb.HealthCheckRequest{}); err != nil {
		return fmt.Errorf("the curator is not serving at %s: %s", address, wire.Reason(err))
	}
	return nil
}
