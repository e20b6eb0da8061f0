package node

import (
	"errors"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/wire"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// accept tells the curator that this host would play, and waits until the run is settled.
func (l *link) accept(effect engine.Accept) (engine.Event, error) {
	if l.Once && effect.Header.Event.Window == 0 {
		err := errors.New("refusing the run: it has no windows, so a node that left with --once would pay and be dropped; " +
			"leave --once out, or ask the curator for --window")
		return nil, &engine.Refusal{Run: effect.Run, Reason: agreement.RefusedTimeout, Err: err}
	}
	l.wanted.Run = effect.Run
	reply, err := l.awaitVerdict()
	if err != nil {
		return nil, err
	}
	verdict, hosts := wire.Verdict(reply), effect.Header.Hosts
	l.quorum = verdict.Quorum
	switch verdict.Outcome {
	case agreement.CalledOff:
		return nil, agreement.Explain(verdict, hosts, "This node was not charged.")
	case agreement.Agreed:
		for _, line := range agreement.Absentees(verdict, hosts) {
			l.Log.Warn("the run goes ahead without a host", "reason", line)
		}
		if verdict.Quorum == 0 && len(hosts) > 1 && effect.Header.Event.Window == 0 {
			l.Log.Warn("the curator has no quorum, so this node pays even if all the others refuse; ask it for --quorum all")
		}
	}
	return verdict, nil
}

func (l *link) awaitVerdict() (*pb.DecideResponse, error) {
	for {
		var verdicts pb.AgreementService_DecideClient
		var verdict *pb.DecideResponse
		err := l.persist(func(conn grpc.ClientConnInterface) (err error) {
			if verdicts, err = pb.NewAgreementServiceClient(conn).Decide(l.ctx, &pb.DecideRequest{Run: l.wanted.Run[:]}); err == nil {
				verdict, err = verdicts.Recv()
			}
			switch status.Code(err) {
			case codes.Unimplemented: // a curator from before quorums, which plays whoever comes
				verdict, err = &pb.DecideResponse{Outcome: pb.Outcome_OUTCOME_AGREED}, nil
			case codes.NotFound:
				err = l.errWithdrawn()
			}
			return err
		})
		if err != nil || verdict.GetOutcome() != pb.Outcome_OUTCOME_WAITING {
			return verdict, err
		}
		l.Log.Info("accepted the run, and waiting for other hosts to; nothing is charged until then", "quorum", verdict.GetQuorum())
		if verdict, err = verdicts.Recv(); err == nil {
			return verdict, nil
		}
		if err := l.lost(err); err != nil {
			return nil, err
		}
	}
}

// refuse makes one attempt. A curator that misses it waits for this host as for any that is absent.
func (l *link) refuse(effect engine.Refuse) {
	if l.ctx.Err() != nil || l.conn == nil && effect.Reason != agreement.RefusedBusy {
		return
	}
	err := l.try(func(conn grpc.ClientConnInterface) error {
		request := &pb.DecideRequest{Run: effect.Run[:], Refusal: pb.Refusal(effect.Reason)}
		replies, err := pb.NewAgreementServiceClient(conn).Decide(l.ctx, request)
		if err == nil {
			_, err = replies.Recv()
		}
		if errors.Is(err, io.EOF) || status.Code(err) == codes.Unimplemented {
			return nil
		}
		return err
	}, tellLimit)
	if err != nil {
		l.Log.Warn("could not tell the curator of the refusal", "reason", wire.Reason(err))
	}
}
