package agreement

import (
	"fmt"
	"strings"

	"github.com/billboard/billboard/pkg/protocol"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// A refusal travels as a number and is put in words here, so no party prints another's text.
var reasons = map[pb.Refusal]string{
	pb.Refusal_REFUSAL_UNSPECIFIED: "was not heard from; its node must be started, or the curator given a longer --start-timeout",
	pb.Refusal_REFUSAL_EPSILON:     "refused: ε is above its limit for one run; the curator can lower --epsilon, or the host raise it with 'billboard node budget --max-epsilon'",
	pb.Refusal_REFUSAL_BUDGET:      "refused: too little of its budget is left; the host can raise it with 'billboard node budget --budget', or the curator lower --epsilon to what is left, if any",
	pb.Refusal_REFUSAL_CARD:        "refused: the run gives it other vertices or caps than its card does; the curator needs its latest card, and must not override its caps",
	pb.Refusal_REFUSAL_PINS:        "refused: it has not pinned the card of every host in the run; it needs each from its owner, for 'billboard node trust'",
	pb.Refusal_REFUSAL_PROTOCOL:    "refused: its node was not built with this protocol, or its --protocol leaves it out; agree on one with its owner",
	pb.Refusal_REFUSAL_SIZE:        "refused: the run is larger than it allows; it can raise --max-rounds, --max-roster-mib or --max-transcript-mib",
	pb.Refusal_REFUSAL_HEADER:      "refused: it could not verify the header; its node has said why, and may need a newer build",
	pb.Refusal_REFUSAL_BUSY:        "refused: it has paid for another run, which is unfinished; it can give that up with 'billboard node abandon'",
	pb.Refusal_REFUSAL_STATE:       "refused: it has lost its ledger or a file of this run, and can only decode; its node has said which",
	pb.Refusal_REFUSAL_UNSTATED:    "left without answering; its node is too old to give a reason here, but has printed one",
	pb.Refusal_REFUSAL_WEIGHTS:     "refused: the run uses weights, and its lists have none; it can write them with 'billboard node import --weights'",
}

// Reason says what a host did and what would mend it, as a sentence that lacks only its subject.
func Reason(refusal pb.Refusal) string {
	if reason, known := reasons[refusal]; known {
		return reason
	}
	return "refused, for a reason that this build does not know"
}

// Absentees gives a line for each host that a verdict lists. It trusts no number in the verdict.
func Absentees(verdict *pb.DecideResponse, hosts []transcript.Host) []string {
	var lines []string
	for _, absentee := range verdict.GetAbsentees() {
		if host := absentee.GetHost(); uint64(host) < uint64(len(hosts)) && len(lines) < MaxAbsentees {
			lines = append(lines, hosts[host].Name+" "+Reason(absentee.GetRefusal()))
		}
	}
	return lines
}

// CalledOff explains such a verdict. The caller says who has been charged.
func CalledOff(verdict *pb.DecideResponse, hosts []transcript.Host, charged string) error {
	return fmt.Errorf("the run is called off: it needs %d of its %d hosts, and %d accepted. %s\n  %s\n%s",
		verdict.GetQuorum(), len(hosts), verdict.GetAccepted(), charged, strings.Join(Absentees(verdict, hosts), "\n  "), nextStep(verdict))
}

func nextStep(verdict *pb.DecideResponse) string {
	const again = "Once that is mended, start the curator and every node again."
	if verdict.GetAccepted() < 2 { // one host alone has nobody to match with but itself
		return again
	}
	return fmt.Sprintf("%s To run with only the hosts that accepted, give the curator --quorum %d.", again, verdict.GetAccepted())
}

// Terms gives what hosts agree to, as the pairs of a log line. The plan is nil unless the protocol is one of billboard's.
func Terms(header *transcript.Header, plan *protocol.Plan) []any {
	terms := []any{"protocol", header.Protocol, "epsilon", header.Settings.Get("epsilon")}
	switch {
	case plan == nil:
		return terms
	case plan.CapsDiffer():
		return append(terms, "b", "differs by vertex")
	}
	return append(terms, "b", header.Settings.Get("b"))
}
