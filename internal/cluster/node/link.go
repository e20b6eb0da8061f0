package node

import (
	"bytes"
	"crypto/ed25519"
	"fmt"
	"sync/atomic"

	"google.golang.org/grpc"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/cluster/wire"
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
