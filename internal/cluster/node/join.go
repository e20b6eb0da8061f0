package node

import (
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// join readies the directory and the lists for the run. It returns no host if the node only decodes.
func (n *node) join() (*protocol.Host, error) {
	header, run := n.reader.Header(), n.link.run
	n.result.Run = run.String()
	noise, resumable := readNoise(n.home.Path(NoiseFile), run)
	resumable = resumable && n.savedLists != nil && n.saved != nil
	n.result.DecodeOnly = n.whyDecodeOnly(resumable)
	epsilon := ledger.Amount(header.Settings.Get("epsilon"))
	if !resumable {
		if err := n.decide(epsilon); err != nil {
			return nil, err
		}
	}
	isNew := n.result.DecodeOnly == "" && !resumable
	if n.link.joined = true; isNew {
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
		return beganWithout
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
	work := "preparing"
	if n.saved.round > 0 {
		work = "replaying"
	}
	n.link.startWork(work, setupTime(n.pace, n.saved.round))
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
