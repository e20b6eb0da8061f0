package node

import (
	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

func (n *node) noteJoining(news engine.Joining) {
	n.joined, n.result.DecodeOnly = news, news.DecodeOnly
	header, rounds := news.Reader.Header(), news.Reader.Local().MaxRounds()
	if n.Light && !header.Merged {
		n.Log.Warn("this run has no light copy, so the node reads all of it; the curator needs --light")
	}
	log := n.Log.With("run", ops.ShortRun(news.Reader.Checkpoint().Run.String()), "host", n.home.Card.Name)
	switch {
	case news.DecodeOnly != "":
		log.Warn("this node will only decode, and give no answers", "reason", news.DecodeOnly)
	case news.Cost == "":
		log.Info("resuming", "round", news.Round, "pace", news.Pace.String())
	default:
		// The charge comes in the middle of private work, so its moment must not show.
		n.metrics.spent.Add(news.Cost.Float64())
		terms := agreement.Terms(header, planOf(news.Reader))
		log.Info("joining", append(terms, "vertices", len(n.home.Card.Labels), "rounds", rounds, "pace", news.Pace.String())...)
	}
	n.metrics.totalRounds.Set(float64(rounds))
}

func planOf(reader *transcript.Reader) *protocol.Plan {
	if board := reader.Board(); board != nil {
		return board.Plan()
	}
	return nil
}

func (n *node) noteRetired(news engine.Retired) {
	n.link.latest = nil
	if news.DecodeOnly != "" {
		n.result.DecodeOnly = news.DecodeOnly
		n.Log.Warn("this node will only decode, and its ledger has the run's charge", "reason", news.DecodeOnly, "round", news.Round)
		return
	}
	n.result.DroppedIn = &news.Round
	n.metrics.dropped.Set(1)
	n.Log.Warn("this host was dropped, and will only decode", "round", news.Round)
}
