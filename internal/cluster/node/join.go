package node

import (
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	"github.com/billboard/billboard/pkg/transcript"
)

// checkHeader refuses a run that is not meant for this node. It compares the header with the
// node's card, which is public, and never with its lists.
func (n *node) checkHeader() error {
	header, board := n.reader.Header(), n.reader.Board()
	n.index = slices.IndexFunc(header.Hosts, func(host transcript.Host) bool { return host.Key.Equal(n.home.identity.Public()) })
	var err error
	switch {
	case n.reader.Checkpoint().Run != n.link.run:
		err = errors.New("the curator named one run and sent another")
	case board == nil || n.index < 0:
		err = errors.New("this node is not among its hosts")
	case !header.Private:
		err = errors.New("its header says that it is not private")
	case board.Plan().Rounds > int(n.Bounds.Rounds):
		err = fmt.Errorf("it has %d rounds, above the %d that --max-rounds allows", board.Plan().Rounds, n.Bounds.Rounds)
	default:
		n.lists.own = header.VerticesOf(n.index)
		isLabelled := func(v uint32, label string) bool { return header.Roster.Label(v) == label }
		if !slices.EqualFunc(n.lists.own, n.home.card.Labels, isLabelled) {
			err = errors.New("it gives this host other vertices than those on its card; send the curator the card again")
		}
	}
	return refuseRun(err)
}

func refuseRun(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("refusing the run: %w", err)
}

// join readies the directory and the lists for the run. It returns no host if the node only decodes.
func (n *node) join() (*protocol.Host, error) {
	header, run := n.reader.Header(), n.link.run
	n.result.Run = run.String()
	noise, resumable := readNoise(n.home.Path(NoiseFile), run)
	resumable = resumable && n.savedLists != nil && n.saved != nil
	n.result.DecodeOnly = n.whyDecodeOnly(resumable)
	isNew, epsilon := n.result.DecodeOnly == "" && !resumable, ledger.Amount(header.Settings.Get("epsilon"))
	if isNew {
		if err := n.home.ledger.Allow(epsilon, n.home.limits(n.Limits)); err != nil {
			return nil, refuseRun(err)
		}
		n.metrics.spent.Add(epsilon.Float64())
	}
	if err := n.openFiles(); err != nil {
		return nil, err
	}
	n.startClock()

	// From here on the work depends on the edges, and is silent.
	if err := n.loadLists(); err != nil {
		return nil, err
	}
	if n.result.DecodeOnly != "" {
		return nil, n.home.eraseNoise()
	}
	if isNew {
		noise = n.NewNoise()
		if err := n.commit(noise, epsilon); err != nil {
			return nil, err
		}
	}
	return protocol.NewHost(n.reader.Board(), n.lists.own, n.lists.neighbours, noise)
}

// whyDecodeOnly returns "" if the node may answer.
func (n *node) whyDecodeOnly(resumable bool) string {
	switch {
	case n.home.ledger == nil:
		return "there is no ledger"
	case resumable:
		return ""
	case n.home.ledger.Charged(n.result.Run):
		return "it has taken part in this run already, and the run's noise key is gone"
	case n.saved != nil && n.saved.answer != noAnswer:
		return "it has answered this run, but the ledger does not record that"
	case n.begun || n.saved != nil && n.saved.round > 0:
		return "the run began without it"
	}
	return ""
}

// openFiles sets an earlier run aside, if this is another, and opens the copy and the checkpoint file.
func (n *node) openFiles() (err error) {
	if n.copy.file == nil {
		archive, err := n.home.setAside()
		if err != nil {
			return err
		}
		if archive != "" {
			n.Log.Info("set the previous run aside", "directory", archive)
		}
		if err := n.copy.create(n.home.Path(ops.TranscriptFile)); err != nil {
			return err
		}
	}
	var first *place
	if n.saved == nil {
		// Noise whose checkpoint is lost must go first, or the next start would take this place for its own.
		if err := n.home.eraseNoise(); err != nil {
			return err
		}
		first = placeOf(n.reader, noAnswer)
		n.saved = first
	}
	if n.places, err = openPlaceFile(n.home.Path(CheckpointFile), first); err != nil {
		return err
	}
	return n.copy.keep(n.reader.Offset())
}

// startClock says what the node will do, and fixes when it may next be heard from.
func (n *node) startClock() {
	header, plan := n.reader.Header(), n.reader.Board().Plan()
	n.pace = n.Config.pace(len(n.lists.own), plan.Vertices, plan.Rounds)
	log := n.Log.With("run", ops.ShortRun(n.result.Run), "host", n.result.Host)
	switch {
	case n.result.DecodeOnly != "":
		log.Warn("this node will only decode, and give no answers", "reason", n.result.DecodeOnly)
	case n.savedLists != nil:
		log.Info("resuming", "round", n.saved.round, "pace", n.pace.String())
	default:
		log.Info("joining", "protocol", header.Protocol, "epsilon", header.Settings.Get("epsilon"), "b", header.Settings.Get("b"),
			"vertices", len(n.lists.own), "rounds", plan.Rounds, "pace", n.pace.String())
	}
	n.metrics.totalRounds.Set(float64(plan.Rounds))
	n.link.keepQuiet(setupTime(n.pace, n.saved.round))
}

func (n *node) loadLists() (err error) {
	if n.savedLists != nil {
		n.lists, err = decodeLists(n.savedLists, n.lists.own, n.reader.Header().Vertices)
		return err
	}
	numbered, _ := n.listFile.On(n.reader.Header().Roster)
	n.lists.neighbours = numbered.Neighbours
	return nil
}

// commit saves what a replay needs, and then pays. A crash before the charge leaves files from
// which nothing was answered, and the next start replaces them.
func (n *node) commit(noise randomizer.Key, epsilon ledger.Amount) error {
	if err := writeNoise(n.home.Path(NoiseFile), n.link.run, noise); err != nil {
		return err
	}
	if err := n.lists.save(n.home.Path(RunListsFile), n.link.run); err != nil {
		return err
	}
	return n.home.ledger.Charge(n.result.Run, epsilon, n.home.limits(n.Limits))
}
