package wire

import (
	"math"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// Verdict reads a curator's reply.
func Verdict(reply *pb.DecideResponse) agreement.Verdict {
	verdict := agreement.Verdict{
		Outcome: agreement.Outcome(reply.GetOutcome()), Quorum: int(reply.GetQuorum()), Accepted: int(reply.GetAccepted()),
		RoundTimeout: Milliseconds(reply.GetRoundTimeoutMs()), Answered: reply.GetAnswered(),
	}
	for _, sent := range reply.GetAbsentees() {
		absentee := agreement.Absentee{Host: int(sent.GetHost()), Refusal: agreement.Refusal(sent.GetRefusal())}
		verdict.Absentees = append(verdict.Absentees, absentee)
	}
	return verdict
}

// Reply is the inverse of [Verdict].
func Reply(verdict agreement.Verdict) *pb.DecideResponse {
	reply := &pb.DecideResponse{
		Outcome: pb.Outcome(verdict.Outcome), Quorum: uint32(verdict.Quorum), Accepted: uint32(verdict.Accepted),
		RoundTimeoutMs: InMilliseconds(verdict.RoundTimeout), Answered: verdict.Answered,
	}
	for _, absentee := range verdict.Absentees {
		sent := &pb.Absentee{Host: uint32(absentee.Host), Refusal: pb.Refusal(absentee.Refusal)}
		reply.Absentees = append(reply.Absentees, sent)
	}
	return reply
}

// Milliseconds reads a span of time that a peer has sent, which cannot overflow.
func Milliseconds(ms uint64) time.Duration {
	return time.Duration(min(ms, uint64(math.MaxInt64/time.Millisecond))) * time.Millisecond
}

// InMilliseconds rounds up, since 0 would say that there is no limit.
func InMilliseconds(span time.Duration) uint64 {
	return uint64(span/time.Millisecond + min(span%time.Millisecond, 1))
}
