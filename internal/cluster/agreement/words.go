package agreement

import (
	"fmt"
	"strings"

	"github.com/billboard/billboard/internal/cli/plain"
	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A refusal travels as a number and is put in words here, so no party prints another's text.
var reasons = map[Refusal]string{
	NoRefusal:        "was not heard from; its node must be started, or the curator given a longer --start-timeout",
	RefusedEpsilon:   "refused: ε is above its limit for one run; the curator can lower --epsilon, or the host raise it with 'billboard node budget --max-epsilon'",
	RefusedBudget:    "refused: too little of its budget is left; the host can raise it with 'billboard node budget --budget', or the curator lower --epsilon to what is left, if any",
	RefusedCard:      "refused: the run gives it other vertices or caps than its card does; the curator needs its latest card, and must not override its caps",
	RefusedPins:      "refused: it has not pinned the card of every host in the run; it needs each from its owner, for 'billboard node trust'",
	RefusedProtocol:  "refused: its node was not built with this protocol, or its --protocol leaves it out; agree on one with its owner",
	RefusedSize:      "refused: the run is larger than it allows; it can raise --max-rounds, --max-roster-mib, --max-transcript-mib or --max-posts-mib",
	RefusedHeader:    "refused: it could not verify the header; its node has said why, and may need a newer build",
	RefusedBusy:      "refused: it has paid for another run, which is unfinished; it can give that up with 'billboard node abandon'",
	RefusedState:     "refused: it has lost its ledger or a file of this run, and can only decode; its node has said which",
	RefusedUnstated:  "left without answering; its node is too old to give a reason here, but has printed one",
	RefusedWeights:   "refused: the run uses weights, and its lists have none; it can write them with 'billboard node import --weights'",
	RefusedTimeout:   "refused: its work would not fit the round timeout; the curator can raise --round-timeout or --window, or the host lower --pace",
	RefusedUnable:    "refused: its node cannot do something that the run needs, such as write to its directory; it has said what",
	RefusedDiscovery: "refused: the run's discovery is not what its card allows; the curator needs its latest card",
}

// Reason says what a host did and what would mend it, as a sentence that lacks only its subject.
func Reason(refusal Refusal) string {
	if reason, known := reasons[refusal]; known {
		return reason
	}
	return "refused, for a reason that this build does not know"
}

// Absentees gives a line for each host that a verdict lists. It trusts no number in the verdict.
func Absentees(verdict Verdict, hosts []transcript.Host) []string {
	var lines []string
	for _, absentee := range verdict.Absentees {
		if host := absentee.Host; uint64(host) < uint64(len(hosts)) && len(lines) < MaxAbsentees {
			lines = append(lines, hosts[host].Name+" "+Reason(absentee.Refusal))
		}
	}
	return lines
}

// Explain gives the error for a run that is called off. The caller says who has been charged.
func Explain(verdict Verdict, hosts []transcript.Host, charged string) error {
	return fmt.Errorf("the run is called off: it needs %d of its %d hosts, and %d accepted. %s\n  %s\n%s",
		verdict.Quorum, len(hosts), verdict.Accepted, charged, strings.Join(Absentees(verdict, hosts), "\n  "), nextStep(verdict))
}

func nextStep(verdict Verdict) string {
	const again = "Once that is mended, start the curator and every node again."
	if verdict.Accepted < 2 { // one host alone has nobody to match with but itself
		return again
	}
	return fmt.Sprintf("%s To run with only the hosts that accepted, give the curator --quorum %d.", again, verdict.Accepted)
}

// Terms gives what hosts agree to, as the pairs of a log line. The plan is nil unless the protocol is one of billboard's.
func Terms(header *transcript.Header, plan *protocol.Plan) []any {
	terms := []any{"protocol", header.Protocol, "epsilon", header.Settings.Get("epsilon")}
	switch {
	case plan == nil && len(header.Settings) > 1:
		return append(terms, "settings", ownSettings(header))
	case plan == nil:
		return terms
	case plan.CapsDiffer():
		return append(terms, "b", "differs by vertex")
	}
	return append(terms, "b", header.Settings.Get("b"))
}

// ownSettings lists those of an outside protocol, apart from ε.
func ownSettings(header *transcript.Header) string {
	var pairs []string
	for _, setting := range header.Settings {
		if setting.Name != "epsilon" {
			pairs = append(pairs, setting.Name+"="+setting.Value)
		}
	}
	return plain.Text(strings.Join(pairs, " "))
}
