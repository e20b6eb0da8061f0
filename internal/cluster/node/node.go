// Package node is one host: it holds its own vertices' lists, answers the curator's rounds, and decodes.
//
// It trusts the curator with nothing. Two rules shape the code, and docs/threat-model.md argues them:
// the node never gives two answers to one round, whatever crashes; and nothing that it sends, logs
// or refuses depends on an edge, except through its releases.
package node

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// Config describes a node.
type Config struct {
	Dir     string
	Curator string
	Metrics string
	// Lists names the list file, if it is not the directory's, and Reading says how to read it.
	Lists   string
	Reading graph.Options
	// Source, if set, stands in for the list file.
	Source Source
	// Protocols are all that the node will run; nil stands for billboard's own.
	Protocols []protocol.Definition
	// Limits override the ledger's, where set.
	Limits ledger.Limits
	Bounds Bounds
	// Pace is the fixed time given to each round's private work: [AutoPace], or 0 for none.
	Pace time.Duration
	// Patience is how long to go on trying to reach the curator, or 0 for ever.
	Patience time.Duration
	// Light asks for the light copy of the transcript. A run is resumed in the form in which it was begun.
	Light bool
	// NewRun waits for another run if the curator still serves the one whose matches the directory holds.
	NewRun bool
	// NewNoise and Dial are for tests, and stand in for [randomizer.NewKey] and the network.
	NewNoise func() randomizer.Key
	Dial     func(ctx context.Context, address string) (net.Conn, error)
	Log      hclog.Logger
}

// Bounds keep a curator from exhausting the node's time, memory or disk.
type Bounds struct{ Rounds, RosterMiB, TranscriptMiB uint32 }

// DefaultBounds admit about twenty million vertices, or half a million in sequential.
var DefaultBounds = Bounds{Rounds: 1_000_000, RosterMiB: 256, TranscriptMiB: 4096}

// Result says how a run went for this host. What it shows as JSON depends on no edge.
type Result struct {
	Run    string `json:"run"`
	Host   string `json:"host"`
	Rounds int    `json:"rounds"`
	// DecodeOnly says why the node gave no answers this time, if it gave none.
	DecodeOnly string `json:"decode_only,omitempty"`
	// DroppedIn is the round whose deadline the host missed, if it missed one.
	DroppedIn *int `json:"dropped_in,omitempty"`
	// Dropped names every host that refused the run or missed a round.
	Dropped []string `json:"dropped"`
	// Spent and Budget are empty if there is no ledger.
	Spent  ledger.Amount `json:"spent,omitempty"`
	Budget ledger.Amount `json:"budget,omitempty"`
	// Matches and Summary are paths, and empty unless the protocol is one of billboard's.
	Matches string `json:"matches"`
	Summary string `json:"summary,omitempty"`
	// Confirmed says that a match needs both ends' hosts to have answered the last round.
	Confirmed bool `json:"confirmed,omitempty"`

	// Reader has read the whole transcript.
	Reader *transcript.Reader `json:"-"`
	// Decoded holds the matches, or is nil if an earlier process wrote them.
	Decoded []graph.Edge `json:"-"`
}

// node is one process's attendance at one run.
type node struct {
	Config
	home    *Home
	metrics *metrics
	link    *link
	copy    verifiedCopy
	places  placeFile
	result  Result

	// Known before the header. The lists come from the run's own copy, or else from the Source.
	savedLists *savedLists
	saved      *place // nil unless the directory has a place in this run
	begun      bool   // the curator says that round 0 is over

	// Known after it.
	reader  *transcript.Reader
	index   int // in the header's hosts
	lists   lists
	epsilon ledger.Amount
	times   timetable
}

// Run takes part in the curator's run, or resumes the directory's, and writes the matches.
func Run(ctx context.Context, config Config) (*Result, error) {
	h, err := OpenHome(config.Dir)
	if err != nil {
		return nil, err
	}
	defer h.Unlock()
	n := &node{Config: config, home: h, metrics: newMetrics(), result: Result{Host: h.Card.Name}}
	if n.NewNoise == nil {
		n.NewNoise = randomizer.NewKey
	}
	if n.Protocols == nil {
		n.Protocols = protocol.Definitions()
	}
	if err := n.attend(ctx); ctx.Err() != nil && err != nil {
		return nil, errors.New("stopped before the end of the run; start the node again to resume")
	} else if err != nil {
		return nil, err
	}
	// Decoding takes time that depends on the edges, so by now nothing is connected or served.
	if err := n.decode(); err != nil {
		return nil, err
	}
	return &n.result, nil
}

func (n *node) attend(ctx context.Context) error {
	stopMetrics, err := n.metrics.registry.Serve(n.Metrics, n.Log)
	if err != nil {
		return err
	}
	defer stopMetrics()
	if n.Pace == 0 {
		n.Log.Warn("--pace is 0: how long this node takes to answer can reveal its edges to the curator")
	}
	n.noteSpending()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	n.link = &link{node: n, ctx: ctx}
	defer n.link.hangUp()
	defer n.copy.close()
	defer func() { _ = n.places.Close() }() // every write has been synced

	if err := n.takePart(); err != nil {
		if n.link.joined {
			// Hanging up at once would show how long the private work took to fail. A stop cuts the wait short.
			_ = n.link.endSilence()
		}
		return n.link.announceRefusal(err)
	}
	n.link.farewell(cancel)
	return nil
}

func (n *node) takePart() error {
	if err := n.findRun(); err != nil {
		return err
	}
	if err := n.readHeader(); err != nil {
		return err
	}
	player, err := n.join()
	if err != nil {
		return err
	}
	if err := n.follow(player); err != nil {
		return err
	}
	return n.finish()
}

// findRun settles which run this is: the directory's, if that is unfinished, and otherwise the curator's.
func (n *node) findRun() error {
	own := len(n.home.Card.Labels)
	n.link.startWork("reading the lists", setupPaces*n.pace(own, own, math.MaxInt))
	if saved := readSavedLists(n.home.Path(RunListsFile)); saved != nil && (n.home.Ledger == nil || n.home.Ledger.Charged(saved.run.String())) {
		n.link.run, n.link.joined, n.savedLists = saved.run, true, saved
		return n.link.endSilence()
	}
	if n.Source == nil {
		file, err := ReadListFile(cmp.Or(n.Lists, n.home.Path(ListsFile)), n.Reading)
		if err != nil {
			return err
		}
		if warning := LayoutWarning(file, n.Reading); warning != "" {
			n.Log.Warn(warning)
		}
		n.Source = fileSource{file}
	}
	status, err := n.awaitRun()
	if err != nil {
		return err
	}
	n.link.run, n.begun = transcript.RunID(status.GetRun()), status.GetRounds() > 0
	return nil
}

// awaitRun waits for the curator to serve a run that the node has a use for.
func (n *node) awaitRun() (*pb.StatusResponse, error) {
	last := readPlace(n.home.Path(CheckpointFile))
	for began, first := time.Now(), true; ; first = false {
		status, err := n.link.status()
		if err != nil || !n.NewRun || last == nil || transcript.RunID(status.GetRun()) != last.Run || !n.home.Has(MatchesFile) {
			return status, err
		}
		short := ops.ShortRun(last.Run.String())
		if n.Patience > 0 && time.Since(began) >= n.Patience {
			return nil, fmt.Errorf("the curator still serves run %s, which this node has finished; start the curator with --new-run, or raise --wait", short)
		}
		if first {
			n.Log.Info("waiting for a new run, as the curator still serves the last", "run", short)
		}
		n.link.hangUp()
		n.link.keepQuiet(pollEvery)
	}
}

// readHeader reads up to the first checkpoint, from the node's own copy if it has one of this run.
func (n *node) readHeader() (err error) {
	options := transcript.Options{CuratorKey: n.home.curatorKey, OnlySignaturesOf: n.home.identity.Public(), Protocols: n.Protocols, AllowLight: true}
	if saved := readPlace(n.home.Path(CheckpointFile)); saved != nil && saved.Run == n.link.run {
		n.saved, n.link.seen, options.Checkpoint = saved, saved.offset, &saved.Checkpoint
	}
	if n.saved != nil || n.savedLists != nil {
		if err := n.copy.reopen(n.home.Path(ops.TranscriptFile), n.link.run, options); err != nil {
			return err
		}
	}
	n.link.offset, n.copy.remote = n.copy.kept, n.link
	n.copy.limit, n.copy.flag = int64(n.Bounds.RosterMiB)<<20, "max-roster-mib"
	if n.link.light = n.copy.light; n.copy.kept == 0 {
		n.link.light = n.Light
		if n.copy.remote, err = n.skipKnownRoster(); err != nil {
			return n.explainHeader(err)
		}
	}
	options.AllowLight = n.link.light
	if n.reader, err = transcript.NewReader(&n.copy, options); err != nil {
		return n.explainHeader(err)
	}
	n.copy.limit, n.copy.flag = int64(n.Bounds.TranscriptMiB)<<20, "max-transcript-mib"
	if n.Light && !n.reader.Header().Merged {
		n.Log.Warn("this run has no light copy, so the node reads all of it; the curator needs --light")
	}
	if err := n.checkHeader(); err != nil {
		return err
	}
	return n.catchUp(options)
}

// finish makes the whole transcript durable, after which the node needs neither the curator nor its noise.
func (n *node) finish() error {
	if err := cannotSave(n.copy.file.Sync()); err != nil {
		return err
	}
	if err := n.home.eraseNoise(); err != nil {
		return err
	}
	n.result.Rounds, n.result.Reader = n.reader.Rounds(), n.reader
	n.result.Dropped = []string{}
	for i, host := range n.reader.Header().Hosts {
		if n.reader.Dropped(i) {
			n.result.Dropped = append(n.result.Dropped, host.Name)
		}
	}
	n.noteSpending()
	return n.places.save(placeOf(n.reader, noAnswer))
}

func (n *node) noteSpending() {
	if n.home.Ledger != nil {
		n.result.Spent, n.result.Budget = n.home.Ledger.Spent(), n.home.limits(n.Limits).Budget
		n.metrics.spent.Set(n.result.Spent.Float64())
		n.metrics.budget.Set(n.result.Budget.Float64())
	}
}
