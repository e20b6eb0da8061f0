package node

import (
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// Every reason to refuse a run is here. Each compares the header with the cards, the ledger or the flags, and none with the lists.

// explainHeader tells a header that the node will not take from a failure to get it.
func (n *node) explainHeader(err error) error {
	_, fromLink := errors.AsType[refusal](err)
	switch {
	case n.copy.read >= n.copy.limit:
		return declined{explainRead(err), n.link.run[:], pb.Refusal_REFUSAL_SIZE}
	case errors.Is(err, transcript.ErrUnknownProtocol):
		return declined{explainRead(err), n.link.run[:], pb.Refusal_REFUSAL_PROTOCOL}
	case fromLink:
		return explainRead(err)
	}
	return declined{explainRead(err), n.link.run[:], pb.Refusal_REFUSAL_HEADER}
}

// checkHeader refuses a run that is not meant for this node, even to decode.
func (n *node) checkHeader() error {
	header, local := n.reader.Header(), n.reader.Local()
	n.index = slices.IndexFunc(header.Hosts, func(host transcript.Host) bool { return host.Key.Equal(n.home.identity.Public()) })
	switch {
	case n.reader.Checkpoint().Run != n.link.run:
		return n.refuse(pb.Refusal_REFUSAL_HEADER, errors.New("the curator named one run and sent another"))
	case local == nil || n.index < 0:
		return n.refuse(pb.Refusal_REFUSAL_CARD, errors.New("this node is not among its hosts"))
	case !slices.ContainsFunc(n.Protocols, func(d protocol.Definition) bool { return d.Name == header.Protocol }):
		return n.refuse(pb.Refusal_REFUSAL_PROTOCOL, fmt.Errorf("its protocol, %s, is not among those that this node accepts; ask the curator for another, or add it to --protocol", header.Protocol))
	case n.epsilon.Set(header.Settings.Get("epsilon")) != nil:
		return n.refuse(pb.Refusal_REFUSAL_HEADER, errors.New(`its setting "epsilon" is not a decimal that a ledger can charge`))
	case !header.Private:
		return n.refuse(pb.Refusal_REFUSAL_HEADER, errors.New("its header says that it is not private"))
	case local.MaxRounds() > int(n.Bounds.Rounds):
		return n.refuse(pb.Refusal_REFUSAL_SIZE, fmt.Errorf("it has %d rounds, above the %d that --max-rounds allows", local.MaxRounds(), n.Bounds.Rounds))
	}
	n.lists.own = header.VerticesOf(n.index)
	isLabelled := func(v uint32, label string) bool { return header.Roster.Label(v) == label }
	if !slices.EqualFunc(n.lists.own, n.home.Card.Labels, isLabelled) {
		return n.refuse(pb.Refusal_REFUSAL_CARD, errors.New("it gives this host other vertices than those on its card; send the curator the card again"))
	}
	return nil
}

// checkCards refuses to answer a run that does not keep to this host's caps or, where hosts agree keys, to the pinned cards.
func (n *node) checkCards() error {
	header, capOf := n.reader.Header(), func(uint32) int64 { return hostcard.Unstated }
	if plan := n.plan(); plan != nil {
		capOf = plan.Cap
		if err := n.home.checkOwnCaps(header, capOf); err != nil {
			return n.refuse(pb.Refusal_REFUSAL_CARD, err)
		}
	}
	if n.reader.Local().Schedule().Phase != protocol.Keys {
		return nil
	}
	return n.refuse(pb.Refusal_REFUSAL_PINS, n.home.checkPins(header, capOf))
}

// checkMeans refuses a new run that the node could not pay for, or would pay for and then not finish well.
func (n *node) checkMeans() error {
	limits, reason := n.home.limits(n.Limits), pb.Refusal_REFUSAL_BUDGET
	if n.epsilon.Float64() > limits.MaxEpsilon.Float64() {
		reason = pb.Refusal_REFUSAL_EPSILON
	}
	if err := n.home.Ledger.Allow(n.epsilon, limits); err != nil {
		return n.refuse(reason, err)
	}
	plan := n.plan()
	if plan == nil {
		return nil
	}
	if !plan.Weights.IsZero() && !n.Source.Weighted() {
		return n.refuse(pb.Refusal_REFUSAL_WEIGHTS, fmt.Errorf("it has weights from %v to %v, and this node's lists have none; "+
			"name their column with 'billboard node import --weights COLUMN'", plan.Weights.Low, plan.Weights.High))
	}
	const perTag = 8
	signatures := int64(plan.Rounds) * int64(len(n.reader.Header().Hosts)) * ed25519.SignatureSize
	if n.reader.Light() {
		signatures = 0
	}
	if least := (n.reader.Offset() + signatures + perTag*plan.Tags()) >> 20; least >= int64(n.Bounds.TranscriptMiB) {
		return n.refuse(pb.Refusal_REFUSAL_SIZE, fmt.Errorf("its transcript will pass %d MiB, and --max-transcript-mib allows %d", least, n.Bounds.TranscriptMiB))
	}
	return nil
}
