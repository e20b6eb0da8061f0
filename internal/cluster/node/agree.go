package node

import (
	"errors"
	"fmt"
	"io"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/wire"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

const beganWithout = "the run began without it"

// declined is the refusal of a run. Only the reason goes to the curator, and the text stays with the node's owner.
type declined struct {
	error
	run    []byte
	reason pb.Refusal
}

// refuse passes nil on.
func (n *node) refuse(reason pb.Refusal, err error) error {
	if err == nil {
		return nil
	}
	return declined{fmt.Errorf("refusing the run: %w", err), n.link.run[:], reason}
}

// decide accepts or refuses a run that the node cannot resume. It comes before any file changes, so
// a run that is refused or called off leaves the ledger, and the last run's matches, as they were.
func (n *node) decide() error {
	if n.result.DecodeOnly != "" {
		if !n.begun && n.savedLists == nil {
			n.link.tell(n.link.run[:], pb.Refusal_REFUSAL_STATE)
		}
		return nil
	}
	if err := n.checkMeans(); err != nil {
		return err
	}
	verdict, err := n.link.accept()
	if err != nil {
		return err
	}
	hosts := n.reader.Header().Hosts
	switch verdict.GetOutcome() {
	case pb.Outcome_OUTCOME_AGREED:
		for _, line := range agreement.Absentees(wire.Verdict(verdict), hosts) {
			n.Log.Warn("the run goes ahead without a host", "reason", line)
		}
		if verdict.GetQuorum() == 0 && len(hosts) > 1 {
			n.Log.Warn("the curator has no quorum, so this node pays even if all the others refuse; ask it for --quorum all")
		}
	case pb.Outcome_OUTCOME_LATE:
		n.result.DecodeOnly = beganWithout
	case pb.Outcome_OUTCOME_CALLED_OFF:
		return agreement.Explain(wire.Verdict(verdict), hosts, "This node was not charged.")
	default:
		return errors.New("the curator settled the run in a way that this build does not know; nothing was charged, so use a newer billboard")
	}
	return nil
}

// accept tells the curator that this host would play, and waits until the run is settled.
func (l *link) accept() (*pb.DecideResponse, error) {
	for {
		var verdicts pb.AgreementService_DecideClient
		var verdict *pb.DecideResponse
		err := l.persist(func(conn grpc.ClientConnInterface) (err error) {
			if verdicts, err = pb.NewAgreementServiceClient(conn).Decide(l.ctx, &pb.DecideRequest{Run: l.run[:]}); err == nil {
				verdict, err = verdicts.Recv()
			}
			switch status.Code(err) {
			case codes.Unimplemented: // a curator from before quorums, which plays whoever comes
				verdict, err = &pb.DecideResponse{Outcome: pb.Outcome_OUTCOME_AGREED}, nil
			case codes.NotFound:
				err = l.otherRun(nil)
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

// otherRun is the error for a curator that has changed runs.
func (l *link) otherRun(offered []byte) error {
	short := ops.ShortRun(l.run.String())
	if !l.joined {
		return refusef("the curator has withdrawn run %s for another; nothing was charged, so start the node again", short)
	}
	err := fmt.Errorf("the curator offers another run while run %s is unfinished; have it resume that one, or give it up with 'billboard node abandon'", short)
	return refusal{declined{err, offered, pb.Refusal_REFUSAL_BUSY}}
}

// announceRefusal gives the curator the reason, if an error is the refusal of a run. It returns the error.
func (l *link) announceRefusal(err error) error {
	if refused, ok := errors.AsType[declined](err); ok && l.ctx.Err() == nil && (l.conn != nil || refused.reason == pb.Refusal_REFUSAL_BUSY) {
		l.tell(refused.run, refused.reason)
	}
	return err
}

// tell makes one attempt. A curator that misses it waits for this host as for any that is absent.
func (l *link) tell(run []byte, reason pb.Refusal) {
	if l.endSilence() != nil {
		return
	}
	err := l.try(func(conn grpc.ClientConnInterface) error {
		replies, err := pb.NewAgreementServiceClient(conn).Decide(l.ctx, &pb.DecideRequest{Run: run, Refusal: reason})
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
