package engine

import (
	"crypto/fips140"
	"os"
	"os/exec"
	"testing"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

func (p *party) wantAcceptance() {
	p.t.Helper()
	p.waiting = true
	p.start()
	p.proceed()
	if _, accepts := p.effect.(Accept); !accepts {
		p.t.Errorf("the host came to %T, and ended with %+v", p.effect, p.done)
	}
}

// long has so many rounds that two hosts' signatures fill one MiB.
type long struct{ *protocol.Board }

func (long) MaxRounds() int                   { return 1 << 13 }
func (long) Load(int, []uint32) protocol.Load { return protocol.Load{} }

func TestTheSignaturesThatAHostMustStoreCountTowardsItsBound(t *testing.T) {
	for name, test := range map[string]struct {
		protocol               string
		light, bare, isRefused bool
	}{
		"a whole copy":                  {protocol: protocol.Rising, isRefused: true},
		"a light copy":                  {protocol: protocol.Rising, light: true},
		"a light copy of missed rounds": {protocol: protocol.Picks, light: true, isRefused: true},
		"a run that may end sooner":     {protocol: protocol.Rising, bare: true},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, 2, "ann", "bob")
			ann := w.parties[0]
			ann.Light, ann.Bounds.TranscriptMiB = test.light, 1
			w.beginAs(test.protocol, func(board *protocol.Board) protocol.Rules {
				if test.bare {
					return bare{long{board}}
				}
				return long{board}
			})
			if test.isRefused {
				ann.wantRefusal(agreement.RefusedSize)
				ann.Bounds.TranscriptMiB++
			}
			ann.wantAcceptance()
		})
	}
}

func TestAnEpsilonThatCannotBeChargedIsRefused(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	board := protocol.NewBoard(must(protocol.NewPlan(4, paramsOf(protocol.Rising))), protocol.Seed{})
	w.own = []protocol.Definition{{Name: "outside", Open: func(protocol.Setup) (protocol.Rules, error) { return bare{board}, nil }}}
	w.begin(paramsOf(protocol.Rising), func(header *transcript.Header) {
		header.Protocol, header.Settings = "outside", protocol.Settings{{Name: "epsilon", Value: "1e3"}}
	})
	w.parties[0].Protocols = w.own
	w.parties[0].wantRefusal(agreement.RefusedHeader)
}

func TestWithoutKeyAgreementOnlyPublicCoinsAreAccepted(t *testing.T) {
	if !fips140.Enforced() { // which only a new process can change
		strict := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		strict.Env = append(os.Environ(), "GODEBUG=fips140=only")
		if output, err := strict.CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, output)
		}
		return
	}
	w := newWorld(t, 2, "ann", "bob")
	w.begin(paramsOf(protocol.Sealed))
	w.parties[0].wantRefusal(agreement.RefusedUnable)
	w.begin(paramsOf(protocol.Rising))
	w.parties[0].wantAcceptance()
}

func TestACardBindsARunInWhatThatRunHas(t *testing.T) {
	w := newWorld(t, 2, "ann", "bob")
	ann := w.parties[0]
	ann.Card.Caps = []int64{6, 6}
	w.begin(paramsOf(protocol.Rising))
	ann.wantAcceptance()

	// A protocol with no matches has no caps, but may have discovery.
	w.beginAs(protocol.Rising, func(board *protocol.Board) protocol.Rules { return bare{board} })
	ann.wantAcceptance()
	params := paramsOf(protocol.Picks)
	params.Discover, ann.Card.Caps, ann.Card.Terms.MaxList, w.parties[1].Card.Terms.MaxList = true, nil, 3, 3
	w.beginOutside(params, func(board *protocol.Board) protocol.Rules { return bare{board} })
	ann.Card.Terms.MaxList++
	ann.wantRefusal(agreement.RefusedCard)
}
