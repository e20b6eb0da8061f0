// Package curator serves one run: it publishes the header, gathers each round's answers and appends them.
// Package core does that, and this one gives it a directory, a roster and gRPC.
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
	"github.com/billboard/billboard/internal/cluster/curator/core"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/wire"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// DefaultStartTimeout is the usual [Config.StartTimeout].
const DefaultStartTimeout = 10 * time.Minute

// AllHosts is the [Config.Quorum] of a run that every host must accept.
const AllHosts = -1

// Summary describes a finished run.
type Summary = core.Summary

// Config describes a curator.
type Config struct {
	Dir    string
	Listen string
	// Listener, if set, stands in for Listen.
	Listener net.Listener
	// Transport, if set, serves the listener in place of gRPC, until stop is called.
	Transport func(run *core.Run, listener net.Listener) (stop func(), err error)
	Metrics   string
	// Spec gives the run's protocol, settings and caps. If it is nil, the directory's run is served as it is stored.
	// Stated has the caps on the cards, by vertex: negative where a card is silent, and nil if all are.
	// Terms has those of each card. A run with discovery takes them all as its Hosts, and can have no others.
	Spec func(roster *graph.Roster, stated []int64, terms []protocol.HostTerms) (protocol.Spec, error)
	// Protocols are all that the curator will run; nil stands for billboard's own.
	Protocols []protocol.Definition
	// Coins are used unless a run is resumed.
	Coins protocol.Seed
	// Light writes the records that light nodes need, which takes version 2 of the transcript.
	Light bool
	// Event has the windows, if the rounds are windows. Such a run has no quorum.
	Event transcript.Event
	// Quorum is how many hosts must accept before any pays: a number, or [AllHosts]. With 0 the protocols that
	// came before quorums are played whoever accepts, and any other needs every host.
	Quorum int
	// StartTimeout is how long to wait for a quorum, and for every host to connect, after a start or a restart.
	StartTimeout time.Duration
	// RoundTimeout is how long a host has to answer, and at the end to fetch the transcript.
	// With 0 it is a minute, or more if the largest host needs that.
	RoundTimeout time.Duration
	// DropMost goes on even when that gives up most of the live hosts at once.
	DropMost bool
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
	metrics  *metrics
	quorum   int
	run      *core.Run
	closers  []func()
}

// Open takes the directory and the ports, and starts or resumes the transcript.
func Open(config Config) (_ *Curator, err error) {
	c := &Curator{config: config, metrics: newMetrics()}
	defer func() {
		if err != nil {
			c.close()
		}
	}()
	run, err := c.prepare()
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
	stopMetrics, err := c.metrics.registry.Serve(config.Metrics, config.Log)
	if err != nil {
		return nil, err
	}
	c.closers = append(c.closers, stopMetrics)
	run.Observe = c.metrics.observe
	if c.run, err = core.Open(run); err != nil {
		return nil, err
	}
	c.closers = append(c.closers, c.run.Close)
	return c, nil
}

// Create writes the opening of the run that a later [Open] will resume, and returns its name. No time starts to run.
func Create(config Config) (transcript.RunID, error) {
	c := &Curator{config: config}
	defer c.close()
	run, err := c.prepare()
	if err != nil {
		return transcript.RunID{}, err
	}
	return core.Create(run)
}

// prepare locks the directory, and works out the run.
func (c *Curator) prepare() (run core.Config, err error) {
	config := c.config
	if c.identity, err = loadIdentity(config.Dir); err != nil {
		return run, err
	}
	run = core.Config{
		Key: c.identity.Key(), Protocols: config.Protocols, NewRun: config.NewRun, StartTimeout: config.StartTimeout,
		RoundTimeout: config.RoundTimeout, DropMost: config.DropMost, Log: config.Log,
	}
	if run.Dir, err = ops.LockDir(config.Dir); err != nil {
		return run, err
	}
	c.closers = append(c.closers, run.Dir.Unlock)
	if config.Spec == nil {
		return run, nil
	}
	header, err := config.header()
	if err != nil {
		return run, err
	}
	c.quorum, err = config.quorum(&header)
	run.Header, run.Quorum = &header, c.quorum
	return run, err
}

// Run is for another transport, which may call it until Serve returns.
func (c *Curator) Run() *core.Run { return c.run }

// Abandon sets the directory's run aside, finished or not, and returns where it went, or "" if there was none.
func Abandon(name string) (string, error) {
	if _, err := loadIdentity(name); err != nil {
		return "", err
	}
	dir, err := ops.LockDir(name)
	if err != nil {
		return "", err
	}
	defer dir.Unlock()
	return core.Abandon(dir)
}

func loadIdentity(dir string) (*identity.Identity, error) {
	id, err := identity.Load(dir)
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s is not a curator's directory; make one with 'curator init' or 'sim split'", dir)
	}
	return id, err
}

func (config Config) header() (transcript.Header, error) {
	cards, err := Cards(config.Dir)
	if err != nil {
		return transcript.Header{}, err
	}
	roster, err := hostcard.Merge(cards)
	if err != nil {
		return transcript.Header{}, err
	}
	header, terms := headerOf(cards, roster), hostcard.Terms(cards)
	if header.Spec, err = config.Spec(header.Roster, roster.Caps, terms); err != nil {
		return header, err
	}
	if err := checkTerms(header.Spec, cards); err != nil {
		return header, err
	}
	defines := func(d protocol.Definition) bool { return d.Name == header.Protocol }
	if config.Protocols != nil && !slices.ContainsFunc(config.Protocols, defines) {
		return header, fmt.Errorf("the protocol %.40q is not among those that this curator was given", header.Protocol)
	}
	header.Vertices, header.Seed, header.Private, header.Merged = header.Roster.Len(), config.Coins, true, config.Light
	header.Event = config.Event
	return header, nil
}

// checkTerms refuses a run that gives hosts other terms than their cards do, or leaves an open host with no way to a match.
func checkTerms(spec protocol.Spec, cards []identity.Card) error {
	if spec.Hosts != nil && !slices.Equal(spec.Hosts, hostcard.Terms(cards)) {
		return errors.New("a run with discovery takes each host's terms from its card")
	}
	open := slices.IndexFunc(cards, func(card identity.Card) bool { return card.Terms.Open })
	if open < 0 || spec.Hosts != nil || !protocol.IsBuiltIn(spec.Protocol) {
		return nil
	}
	return fmt.Errorf("%w with host %s, which is open, since this run of %s has no discovery; that takes %s, "+
		"and cards that are all open or give a longest list", protocol.ErrNobodyCanMatch,
		cards[open].Name, spec.Protocol, protocol.Picks)
}

func (config Config) quorum(header *transcript.Header) (int, error) {
	switch hosts := len(header.Hosts); {
	case header.Event.Window > 0 && config.Quorum != 0:
		return 0, errors.New("a run with windows has no quorum, since its hosts are never there together; leave out --quorum")
	case header.Event.Window > 0:
		return 0, nil
	case config.Quorum > hosts:
		return 0, fmt.Errorf("the quorum is %d, but the roster has only %d; lower --quorum, "+
			"or add the missing hosts' cards", config.Quorum, hosts)
	case config.Quorum == AllHosts, config.Quorum == 0 && protocol.FactsOf(header.Protocol).Format != transcript.Version:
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
	transport := c.config.Transport
	if transport == nil {
		transport = c.serveGRPC
	}
	stop, err := transport(c.run, c.listener)
	if err != nil {
		return err
	}
	err = c.host(ctx, finished)
	stop()
	return errors.Join(err, c.run.ForgetUnpaid())
}

func (c *Curator) serveGRPC(_ *core.Run, listener net.Listener) (func(), error) {
	serving, leave := context.WithCancel(context.Background())
	stop := wire.Serve(c.newServer(serving), listener)
	return func() {
		leave()
		stop(time.Second)
	}, nil
}

func (c *Curator) host(ctx context.Context, finished func(Summary)) error {
	if err := c.run.Play(ctx); err != nil {
		return err
	}
	finished(c.run.Summary())
	if c.config.Stay {
		c.config.Log.Info("the run is finished; serving it until stopped")
		<-ctx.Done()
	} else {
		c.run.Linger(ctx)
	}
	return c.run.Failure()
}

func (c *Curator) announce() {
	header, status, log := c.run.Header(), c.run.Status(), c.config.Log
	var plan *protocol.Plan
	if planned, ok := c.run.Rules().(interface{ Plan() *protocol.Plan }); ok {
		plan = planned.Plan()
	}
	log.Info("listening", slices.Concat(
		[]any{"address", c.Address(), "run", ops.ShortRun(status.Run.String())}, agreement.Terms(header, plan),
		[]any{"vertices", header.Vertices, "hosts", len(header.Hosts), "rounds", status.TotalRounds})...)
	if plan != nil {
		for _, warning := range plan.Warnings() {
			log.Warn(warning)
		}
	}
	switch {
	case !status.Closes.IsZero():
		log.Info("a round is open", "round", status.Rounds, "closes", status.Closes.Format(time.RFC3339))
	case c.quorum == 0 && len(header.Hosts) > 1 && status.Rounds == 0:
		log.Warn("NO QUORUM: each host pays in full on joining, even if all the others refuse; " +
			"give --quorum all, so that none pays unless all accept")
	}
}

func (c *Curator) newServer(serving context.Context) *grpc.Server {
	service := &service{run: c.run, metrics: c.metrics, log: c.config.Log, serving: serving, replaced: map[int]chan struct{}{}}
	server := wire.NewServer(c.identity.TLS(func(peer ed25519.PublicKey) error {
		// The curator's own key is for its operator's probes, and cannot attend.
		if _, known := c.run.Host(peer); known || peer.Equal(c.identity.Public()) {
			return nil
		}
		c.metrics.refusals.WithLabelValues(unknownKey).Inc()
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
