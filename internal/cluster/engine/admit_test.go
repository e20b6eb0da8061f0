package engine

import (
	"errors"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/files/secretfile"
	graph "github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

func TestEachFaultOfAHeaderHasItsReason(t *testing.T) {
	type header = transcript.Header
	for name, test := range map[string]struct {
		want   agreement.Refusal
		header func(*header)
		host   func(*party)
	}{
		"not private":      {want: agreement.RefusedHeader, header: func(h *header) { h.Private = false }},
		"left out":         {want: agreement.RefusedCard, header: func(h *header) { h.Hosts[0].Key = make([]byte, 32) }},
		"another's vertex": {want: agreement.RefusedCard, header: func(h *header) { h.HostOf[2] = 0 }},
		"another cap":      {want: agreement.RefusedCard, host: func(p *party) { p.Card.Caps = []int64{6, 5} }},
		"another signer":   {want: agreement.RefusedHeader, host: func(p *party) { p.CuratorKey = p.Card.Key }},
		"another protocol": {want: agreement.RefusedProtocol, host: func(p *party) { p.Protocols = []protocol.Definition{} }},
		"only other protocols": {want: agreement.RefusedProtocol, host: func(p *party) {
			p.Protocols = slices.DeleteFunc(protocol.Definitions(), func(d protocol.Definition) bool { return d.Name == protocol.Rising })
		}},
		"left out, though invited": {want: agreement.RefusedCard, header: func(h *header) { h.Hosts[0].Key = make([]byte, 32) },
			host: func(p *party) { p.Run, p.Card.Labels = p.run(), nil }},
		"an empty card":                        {want: agreement.RefusedCard, host: func(p *party) { p.Card.Labels = nil }},
		"another card, though invited":         {want: agreement.RefusedCard, host: func(p *party) { p.Run, p.Card.Labels = p.run(), p.Card.Labels[:1] }},
		"another label, where it only decodes": {want: agreement.RefusedCard, host: func(p *party) { p.Card.Labels[1] = "ann9"; p.close() }},
		"another's vertex, where it only decodes": {want: agreement.RefusedCard, header: func(h *header) { h.HostOf[2] = 0 },
			host: func(p *party) { p.close() }},
		"another run than was named": {want: agreement.RefusedHeader, host: func(p *party) {
			p.intercept = func(effect Effect) (Event, bool) {
				if _, asks := effect.(Ask); asks {
					return Status{Run: transcript.RunID{1}}, true
				}
				_, fetches := effect.(Fetch)
				return Bytes{p.view(false)}, fetches
			}
		}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, 2, "ann", "bob")
			w.begin(paramsOf(protocol.Rising), func(h *header) {
				if test.header != nil {
					test.header(h)
				}
			})
			if test.host != nil {
				test.host(w.parties[0])
			}
			w.parties[0].wantRefusal(test.want)
		})
	}
}

func TestAnUnknownProtocolIsRefusedAsSuch(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	w.beginAs(protocol.Rising, func(board *protocol.Board) protocol.Rules { return bare{board} })
	w.parties[0].Protocols = nil
	w.parties[0].wantRefusal(agreement.RefusedProtocol)
}

func TestAnInvitedHostTakesItsTermsFromTheHeader(t *testing.T) {
	w := newWorld(t, 4, "ann", "bob", "cat")
	params := paramsOf(protocol.Picks)
	params.Discover, params.Weights = true, protocol.WeightRange{Low: 1, High: 5}
	for i, p := range w.parties {
		p.Card.Terms, p.lists.Weights = protocol.HostTerms{MaxList: 11}, map[[2]string]float64{}
		for own, list := range p.lists.Lists {
			for _, other := range list {
				p.lists.Weights[[2]string{own, other}] = 4
			}
		}
		if i == 1 {
			p.Card.Terms = protocol.HostTerms{Open: true}
		}
	}
	w.begin(params)
	for _, p := range w.parties[:2] {
		p.Run, p.Card.Labels, p.Card.Terms = w.run(), nil, protocol.HostTerms{}
	}
	w.finish()
	w.wantSound()
	want := fingerprint(must(must(transcript.NewReader(&w.file, transcript.Options{})).Next()).Checkpoint)
	for _, p := range w.parties {
		r := p.done.Result
		if len(p.matches) == 0 || p.weighted == (p.index == 1) || slices.ContainsFunc(p.matches, func(m protocol.Match) bool { return m.Weight != 4 }) {
			t.Errorf("%s has the matches %v", p.Card.Name, p.matches)
		}
		if r.Host != p.Card.Name || r.Rounds != w.writer.Rounds() || len(r.Own) != 4 || !r.Missable || r.Fingerprint != want {
			t.Errorf("%s reports %+v", p.Card.Name, r)
		}
	}
}

func TestAnotherRunsSecretDecodesNothing(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	w.begin(paramsOf(protocol.Sealed))
	ann := w.parties[0]
	ann.start()
	w.settle()
	ann.store[SecretFile] = secretfile.Encode(w.run(), randomizer.Secret{1})
	if w.finish(); !errors.Is(ann.done.Err, protocol.ErrNoSecret) || ann.store[RunListsFile] == nil {
		t.Errorf("the host ended with %v", ann.done.Err)
	}
}

func TestOnlyAnAgreedRunIsPaidFor(t *testing.T) {
	for _, outcome := range []agreement.Outcome{0, agreement.Waiting, agreement.CalledOff, 99} {
		w := newWorld(t, 2, "ann", "bob")
		w.begin(paramsOf(protocol.Rising))
		ann := w.parties[0]
		ann.intercept = func(effect Effect) (Event, bool) {
			_, accepts := effect.(Accept)
			return agreement.Verdict{Outcome: outcome}, accepts
		}
		ann.start()
		if w.settle(); ann.done == nil || len(ann.ledger().Charges) > 0 {
			t.Errorf("the host went on after outcome %d", outcome)
		}
	}
}

func TestListsByLabelHaveNoStrangersRepeatsOrLoops(t *testing.T) {
	lists := ByLabel{Lists: map[string][]string{"b": {"d", "stranger", "b", "c", "d"}}}
	neighbours, weights := lists.Number(must(graph.NewRoster([]string{"a", "b", "c", "d"})), []uint32{1})
	if entries := lists.Entries(must(graph.NewRoster([]string{"b"}))); !slices.Equal(neighbours(1), []uint32{2, 3}) || weights != nil || entries != 3 {
		t.Errorf("b has the list %v, and %d entries", neighbours(1), entries)
	}
}
