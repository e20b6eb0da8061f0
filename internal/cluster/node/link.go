package node

import (
	"bytes"
	"crypto/ed25519"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	"github.com/billboard/billboard/internal/cluster/agreement"
	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/wire"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// link carries out the engine's effects on the curator, however often the connection breaks.
type link struct {
	*node

	wanted     engine.Fetch
	offset     int64 // of the next byte to arrive
	length     int64 // of the transcript, when the curator last said
	headerOnly bool
	// asked is set if the curator named the run, attended once it has served that as its current one, and earlier
	// once it has moved on from it.
	asked, attended, earlier bool
	// latest is the last answer, which is sent again on each new connection.
	latest []*pb.AttendRequest
	// held is one more than the last round whose answer the curator has acknowledged.
	held   int
	quorum int

	conn   *grpc.ClientConn
	stream pb.CuratorService_AttendClient
	// stranger is set by a handshake with some other key than the curator's.
	stranger atomic.Pointer[ed25519.PublicKey]
}

// visitOver ends a visit with [Config.Once].
type visitOver struct{ closes time.Time }

func (visitOver) Error() string { return "there is nothing more to do for now" }

func endVisit(status *pb.StatusResponse) (over visitOver) {
	if status.GetClosesUnixMs() > 0 {
		over.closes = time.UnixMilli(status.GetClosesUnixMs())
	}
	return over
}

var errAbandoned = errors.New("the curator has given the run up, so it has no matches, and its charge stands; start the node again for the next")

func (l *link) carryOut(effect engine.Effect) (engine.Event, error) {
	switch e := effect.(type) {
	case engine.Ask:
		return l.awaitRun()
	case engine.Fetch:
		return l.fetch(e)
	case engine.Look:
		return l.look(e)
	case engine.Accept:
		return l.accept(e)
	case engine.Refuse:
		l.refuse(e)
	case engine.Send:
		l.send(e)
	case engine.HangUp:
		l.hangUp()
	case engine.Leave:
		l.leave(e)
		l.stopMetrics()
	default:
		return nil, fmt.Errorf("a bug in billboard: the node cannot carry out %T", effect)
	}
	return nil, nil
}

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

// want goes on from another offset, if need be, on a new stream. The curator then ends the old one.
func (l *link) want(fetch engine.Fetch) {
	if l.wanted = fetch; l.offset != fetch.Offset {
		l.offset, l.stream = fetch.Offset, nil
	}
}

func (l *link) fetch(fetch engine.Fetch) (engine.Event, error) {
	if l.want(fetch); fetch.Offset == 0 {
		if opening, err := l.knownOpening(); len(opening) > 0 || err != nil {
			return engine.Bytes{Data: opening}, err
		}
	}
	chunk, err := l.receive()
	return engine.Bytes{Data: chunk}, err
}

// receive blocks until the curator has more of the transcript.
func (l *link) receive() ([]byte, error) {
	for {
		if l.stream == nil {
			if err := l.persist(l.attend); err != nil {
				return nil, err
			}
		}
		if err := l.endVisitIfIdle(); err != nil {
			return nil, err
		} else if l.stream == nil {
			continue
		}
		reply, err := l.stream.Recv()
		if err != nil {
			if err := l.lost(err); err != nil {
				return nil, err
			}
		}
		if receipt, ok := reply.GetBody().(*pb.AttendResponse_Held); ok && l.latest != nil && receipt.Held == l.latest[0].GetAnswer().GetRound() {
			l.latest, l.held = nil, int(receipt.Held)+1
		}
		if chunk := reply.GetChunk(); len(chunk) > 0 {
			l.offset += int64(len(chunk))
			return chunk, nil
		}
	}
}

// endVisitIfIdle returns [visitOver] once a visitor has read everything, and the curator holds its post.
func (l *link) endVisitIfIdle() error {
	reader := l.joined.Reader
	if !l.Once || reader == nil || reader.Header().Event.Window == 0 || l.latest != nil || l.offset < l.length {
		return nil
	}
	if err := sleep(l.ctx, closingTime); err != nil {
		return err
	}
	status, err := l.measure()
	if err != nil || l.offset < l.length {
		return err
	}
	return endVisit(status)
}

// measure asks how long the transcript is now. A stream cannot say, since it may have been stalled.
func (l *link) measure() (*pb.StatusResponse, error) {
	status, err := l.status()
	if length := status.GetLength(); err == nil && !bytes.Equal(status.GetRun(), l.wanted.Run[:]) {
		l.length = l.offset + 1 // the next stream will show what became of the run
	} else if err == nil && l.wanted.Light {
		l.length = int64(status.GetLightLength())
	} else {
		l.length = int64(length)
	}
	return status, err
}

// look waits while the organiser holds the open round back.
func (l *link) look(look engine.Look) (engine.Event, error) {
	l.want(look.Fetch)
	for first := true; ; first = false {
		status, err := l.measure()
		switch {
		case err != nil || !status.GetPaused() || l.length > l.offset:
			return engine.Head{Length: l.length}, err
		case l.Once:
			return nil, endVisit(status)
		case first:
			l.Log.Info("the run is paused, for hosts to compare its fingerprint", "fingerprint", look.Fingerprint)
		}
		if err := sleep(l.ctx, pollEvery); err != nil {
			return nil, err
		}
	}
}

func (l *link) attend(conn grpc.ClientConnInterface) error {
	stream, err := pb.NewCuratorServiceClient(conn).Attend(l.ctx)
	if err != nil {
		return err
	}
	join := &pb.Join{
		Offset: uint64(l.offset), Decides: true, Light: l.wanted.Light, HeaderOnly: l.headerOnly,
		Checkpoint: []byte(l.wanted.Note), CatchingUp: l.wanted.CatchingUp, Receipts: l.Once,
	}
	if l.earlier {
		join.Run = l.wanted.Run[:]
	}
	// Here and below, why a Send failed comes out of the next Recv.
	_ = stream.Send(&pb.AttendRequest{Body: &pb.AttendRequest_Join{Join: join}})
	reply, err := stream.Recv()
	if err != nil {
		return err
	}
	if offered := reply.GetWelcome().GetRun(); !bytes.Equal(offered, l.wanted.Run[:]) {
		return l.otherRun(conn, offered)
	}
	if err := l.checkLength(reply.GetWelcome().GetLength()); err != nil {
		return err
	}
	l.stream, l.length, l.attended = stream, int64(reply.GetWelcome().GetLength()), l.attended || !l.earlier
	l.metrics.connected.Set(1)
	l.flush()
	return nil
}

// checkLength only spares a long wait. The engine answers no history short of its checkpoint, whatever the curator says.
func (l *link) checkLength(length uint64) error {
	switch known := max(l.offset, l.wanted.Seen); {
	case length >= uint64(known):
		return nil
	case l.wanted.Light && l.offset < l.wanted.Seen:
		return finalf("the curator has rewound the history, or this node began the run without --light and has lost its copy; " +
			"if so, start it without --light")
	default:
		return finalf("the curator has rewound the history: it has %d bytes of a transcript of which it once sent %d; "+
			"have it restore the rest, or give the run up with 'node abandon'", length, known)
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

// send sends an answer now if there is a connection, and on every later one.
func (l *link) send(send engine.Send) {
	l.latest = nil
	for rest, last := send.Answer.Releases, false; !last && !l.earlier; {
		chunk := &pb.AnswerChunk{Round: uint64(send.Round), Releases: rest[:min(len(rest), wire.ChunkSize)]}
		rest = rest[len(chunk.Releases):]
		if last = len(rest) == 0; last {
			chunk.Signature = send.Answer.Signature
		}
		l.latest = append(l.latest, &pb.AttendRequest{Body: &pb.AttendRequest_Answer{Answer: chunk}})
	}
	if l.stream != nil {
		l.flush()
	}
	l.metrics.rounds.Set(float64(send.Round + 1))
}

func (l *link) flush() {
	for _, request := range l.latest {
		_ = l.stream.Send(request)
	}
}

// leave tells the curator, if it is still there, that it need not wait for this host, and hangs up.
func (l *link) leave(leave engine.Leave) {
	defer l.hangUp()
	l.want(leave.Fetch)
	l.latest = nil
	_ = l.try(func(conn grpc.ClientConnInterface) (err error) {
		if l.stream == nil {
			if err := l.attend(conn); err != nil {
				return err
			}
		}
		_ = l.stream.Send(&pb.AttendRequest{Body: &pb.AttendRequest_Done{Done: &pb.Done{}}})
		for err = l.stream.CloseSend(); err == nil; {
			_, err = l.stream.Recv()
		}
		return err
	}, farewellLimit)
}
