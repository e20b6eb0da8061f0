package node

import (
	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// join readies the directory and the lists for the run. It returns no player if the node only decodes.
func (n *node) join() (protocol.Player, error) {
	run := n.link.run
	n.result.Run = run.String()
	noise, resumable := readNoise(n.home.Path(NoiseFile), run)
	resumable = resumable && n.savedLists != nil && n.saved != nil
	n.result.DecodeOnly = n.whyDecodeOnly(resumable)
	if n.result.DecodeOnly == "" {
		if err := n.checkCards(); err != nil {
			return nil, err
		}
	}
	if !resumable {
		if err := n.decide(); err != nil {
			return nil, err
		}
	}
	isNew := n.result.DecodeOnly == "" && !resumable
	if n.link.joined = true; isNew {
		n.metrics.spent.Add(n.epsilon.Float64())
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
	}
	// Joining first keeps a protocol that cannot start from being paid for.
	player, err := n.reader.Local().Join(protocol.Lists{Vertices: n.lists.own, Neighbours: n.lists.neighbours, Weights: n.lists.weights}, noise)
	if err != nil {
		return nil, err
	}
	if err := n.saveSecret(noise); err != nil || !isNew {
		return player, err
	}
	return player, n.commit(noise)
}

// whyDecodeOnly returns "" if the node may answer.
func (n *node) whyDecodeOnly(resumable bool) string {
	switch {
	case n.home.Ledger == nil:
		return "there is no ledger"
	case resumable:
		return ""
	case n.home.Ledger.Charged(n.result.Run):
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
		archive, err := n.home.SetAside()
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
	header, rounds := n.reader.Header(), n.reader.Local().MaxRounds()
	n.times = newTimetable(n.pace(len(n.lists.own), header.Vertices, rounds), n.plan(), len(header.Hosts), n.lists.own)
	log := n.Log.With("run", ops.ShortRun(n.result.Run), "host", n.result.Host)
	switch {
	case n.result.DecodeOnly != "":
		log.Warn("this node will only decode, and give no answers", "reason", n.result.DecodeOnly)
	case n.savedLists != nil:
		log.Info("resuming", "round", n.saved.round, "pace", n.times.pace.String())
	default:
		log.Info("joining", append(agreement.Terms(header, n.plan()), "vertices", len(n.lists.own), "rounds", rounds, "pace", n.times.pace.String())...)
	}
	n.metrics.totalRounds.Set(float64(rounds))
	n.workOutRates()
	work := "preparing"
	if n.saved.round > 0 {
		work = "replaying"
	}
	n.link.startWork(work, n.times.upTo(n.saved.round))
}

// workOutRates fills the plan's cache. That is public work, but slow, and a curator could use many different caps
// to make it overrun the round that would otherwise do it.
func (n *node) workOutRates() {
	plan := n.plan()
	if plan == nil || plan.Protocol != protocol.Sealed {
		return
	}
	type class struct {
		cap  int64
		side graph.Side
	}
	done := map[class]bool{}
	for _, v := range n.lists.own {
		if c := (class{plan.Cap(v), n.reader.Header().Roster.Side(v)}); c.cap > 0 && !done[c] {
			done[c] = true
			plan.Rates(v)
		}
	}
}

func (n *node) loadLists() (err error) {
	if n.savedLists != nil {
		n.lists, err = n.savedLists.decode(n.lists.own, n.reader.Header().Vertices)
		return err
	}
	n.lists.neighbours, n.lists.weights = n.Source.Number(n.reader.Header().Roster, n.lists.own)
	return nil
}

// plan is nil unless the protocol is one of billboard's.
func (n *node) plan() *protocol.Plan {
	if board := n.reader.Board(); board != nil {
		return board.Plan()
	}
	return nil
}

// saveSecret keeps what decodes sealed apart from the noise, which is erased sooner. A resumed run writes
// it again, which mends a lost file.
func (n *node) saveSecret(noise randomizer.Key) error {
	if n.reader.Header().Protocol != protocol.Sealed {
		return nil
	}
	return secretfile.Write(n.home.Path(SecretFile), n.link.run, noise.Secret())
}

// commit saves what a replay needs, and then pays. A crash before the charge leaves files from
// which nothing was answered, and the next start replaces them.
func (n *node) commit(noise randomizer.Key) error {
	if err := writeNoise(n.home.Path(NoiseFile), n.link.run, noise); err != nil {
		return err
	}
	if err := n.lists.save(n.home.Path(RunListsFile), n.link.run); err != nil {
		return err
	}
	return n.home.Ledger.Charge(n.result.Run, n.epsilon, n.home.limits(n.Limits))
}
