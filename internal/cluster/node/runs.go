package node

import (
	"errors"
	"fmt"
	"time"

	"google.golang.org/grpc"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/wire"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

var errAbandoned = errors.New("the curator has given the run up, so it has no matches, and its charge stands; start the node again for the next")

// status waits for the curator, and asks how its run stands.
func (l *link) status() (reply *pb.StatusResponse, err error) {
	err = l.persist(func(conn grpc.ClientConnInterface) (err error) {
		reply, err = pb.NewCuratorServiceClient(conn).Status(l.ctx, &pb.StatusRequest{})
		if err == nil && len(reply.GetRun()) != len(transcript.RunID{}) {
			return finalf("the curator names no run")
		}
		return err
	})
	return reply, err
}

// awaitRun waits for the curator to serve a run that the node has a use for.
func (l *link) awaitRun() (engine.Event, error) {
	last, _ := l.home.LatestRun()
	for began, first := time.Now(), true; ; first = false {
		status, err := l.status()
		if err != nil {
			return nil, err
		}
		if run := transcript.RunID(status.GetRun()); !l.NewRun || run.String() != last || !l.home.Has(MatchesFile) {
			l.asked = true
			return engine.Status{Run: run, Begun: status.GetRounds() > 0, RoundTimeout: wire.Milliseconds(status.GetRoundTimeoutMs())}, nil
		}
		if l.Patience > 0 && time.Since(began) >= l.Patience {
			return nil, fmt.Errorf("the curator still serves run %s, which this node has finished; "+
				"start the curator with --new-run, or raise --wait", ops.ShortRun(last))
		}
		if first {
			l.Log.Info("waiting for a new run, as the curator still serves the last", "run", ops.ShortRun(last))
		}
		l.hangUp()
		if err := sleep(l.ctx, pollEvery); err != nil {
			return nil, err
		}
	}
}

// otherRun asks a curator that has changed runs what became of this one, and attends it if it was finished.
func (l *link) otherRun(conn grpc.ClientConnInterface, offered []byte) error {
	if l.asked && l.joined.Reader == nil {
		return l.errWithdrawn()
	}
	status, err := pb.NewCuratorServiceClient(conn).Status(l.ctx, &pb.StatusRequest{Run: l.wanted.Run[:]})
	switch earlier := agreement.Earlier(status.GetEarlier()); {
	case err != nil:
		return err
	case earlier == agreement.Abandoned:
		return final{errAbandoned}
	case earlier == agreement.Finished && !l.earlier:
		l.earlier, l.latest = true, nil
		return l.attend(conn)
	}
	busy := &engine.Refusal{Reason: agreement.RefusedBusy, Err: fmt.Errorf("the curator offers another run while run %s is unfinished; "+
		"have it resume that one, or give it up with 'billboard node abandon'", ops.ShortRun(l.wanted.Run.String()))}
	copy(busy.Run[:], offered)
	return final{busy}
}

func (l *link) errWithdrawn() error {
	return finalf("the curator has withdrawn run %s for another; nothing was charged, so start the node again", ops.ShortRun(l.wanted.Run.String()))
}
