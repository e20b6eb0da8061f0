package clustertest

import (
	"context"
	"crypto/ed25519"
	"crypto/tls"
	"fmt"
	"os"
	"strings"
	"testing"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	reflectionpb "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/wire"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

func anyKey(ed25519.PublicKey) error { return nil }

func (c *cluster) dial(transport credentials.TransportCredentials) *grpc.ClientConn {
	conn := must(grpc.NewClient(c.address, grpc.WithTransportCredentials(transport), grpc.WithNoProxy(), grpc.WithStaticStreamWindowSize(1<<16)))
	c.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func (c *cluster) dialAs(id *identity.Identity) *grpc.ClientConn {
	return c.dial(credentials.NewTLS(id.TLS(anyKey)))
}

// say opens a stream and sends messages on it, reading nothing.
func (c *cluster) say(id *identity.Identity, requests ...*pb.AttendRequest) pb.CuratorService_AttendClient {
	ctx, cancel := context.WithTimeout(c.t.Context(), patience)
	c.t.Cleanup(cancel)
	stream := must(pb.NewCuratorServiceClient(c.dialAs(id)).Attend(ctx))
	for _, request := range requests {
		_ = stream.Send(request)
	}
	return stream
}

// verdict ends a stream and returns what the curator made of it.
func verdict(stream pb.CuratorService_AttendClient) (err error) {
	for err = stream.CloseSend(); err == nil; {
		_, err = stream.Recv()
	}
	return err
}

func join(offset uint64) *pb.AttendRequest {
	return &pb.AttendRequest{Body: &pb.AttendRequest_Join{Join: &pb.Join{Offset: offset}}}
}

func chunk(round int, answer transcript.Answer) *pb.AttendRequest {
	return &pb.AttendRequest{Body: &pb.AttendRequest_Answer{Answer: &pb.AnswerChunk{Round: uint64(round), Releases: answer.Releases, Signature: answer.Signature}}}
}

// signed answers the round that the curator's file has open, with flags for some vertices.
func (c *cluster) signed(host int, flagged ...uint32) *pb.AttendRequest {
	file := must(os.Open(c.transcriptPath()))
	defer file.Close() //nolint:errcheck // only read
	reader, _ := transcript.Verify(file, transcript.Options{})
	var releases []protocol.Release
	for _, v := range flagged {
		releases = append(releases, protocol.Release{Vertex: v, Kind: protocol.Flag, R: reader.Board().Schedule().Step})
	}
	return chunk(reader.Rounds(), must(transcript.SignAnswer(c.hostIdentity(host).Key(), reader.Checkpoint(), host, reader.Rounds(), releases)))
}

func (c *cluster) finishHonestly(served *party) {
	c.t.Helper()
	first, second := c.startNode(0), c.startNode(1)
	first.succeed()
	second.succeed()
	served.succeed()
	c.verify()
	c.wantSimulatorsReleases()
}

func TestCuratorRefusesStrangersAndCarriesOn(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	served := c.startCurator()
	oldTLS, noCertificate := c.hostIdentity(0).TLS(anyKey), c.hostIdentity(0).TLS(anyKey)
	oldTLS.MinVersion, oldTLS.MaxVersion, noCertificate.Certificates = tls.VersionTLS12, tls.VersionTLS12, nil
	stranger := must(identity.Ensure(t.TempDir()))
	borrowed := c.hostIdentity(0).TLS(anyKey)
	borrowed.Certificates[0].PrivateKey = stranger.Key()
	for name, conn := range map[string]*grpc.ClientConn{
		"plaintext":                            c.dial(insecure.NewCredentials()),
		"TLS 1.2":                              c.dial(credentials.NewTLS(oldTLS)),
		"no certificate":                       c.dial(credentials.NewTLS(noCertificate)),
		"a host's certificate without its key": c.dial(credentials.NewTLS(borrowed)),
		"an unknown key":                       c.dialAs(stranger),
	} {
		if _, err := pb.NewCuratorServiceClient(conn).Status(t.Context(), &pb.StatusRequest{}); status.Code(err) != codes.Unavailable {
			t.Errorf("%s: %v", name, err)
		}
	}
	if err := verdict(c.say(must(identity.Load(c.CuratorDir())), join(0))); status.Code(err) != codes.PermissionDenied {
		t.Errorf("attending with the curator's own key: %v", err)
	}

	unlisted := newSmallCluster(t, 1)
	check(identity.WriteCuratorKey(unlisted.HostDir(0), must(identity.ReadCuratorKey(c.CuratorDir()))))
	wantError(t, unlisted.startNode(0, func(config *node.Config) { config.Curator = c.address }).wait(), "does not know this node's key")
	c.finishHonestly(served)
}

func TestCuratorRefusesBadMessagesAndCarriesOn(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	metrics := freeAddress()
	served := c.startCurator(func(config *curator.Config) { config.Metrics = metrics })
	filler := func(size int) *pb.AttendRequest { return chunk(0, transcript.Answer{Releases: make([]byte, size)}) }
	early := c.signed(0)
	early.GetAnswer().Round++
	type messages = []*pb.AttendRequest
	for want, requests := range map[string]messages{
		"must be a join":               {c.signed(0)},
		"but this one has only":        {join(1 << 63)},
		"belongs to another host":      {join(0), c.signed(0, 1)},
		"its signature does not cover": {join(0), c.signed(1)},
		"not open yet":                 {join(0), early},
		"larger than max":              {join(0), filler(wire.MaxMessage + 1)},
		"longer than the 108 bytes":    {join(0), filler(100), filler(100)},
		"expected an answer":           {join(0), {Body: &pb.AttendRequest_Done{Done: &pb.Done{}}}},
	} {
		wantError(t, verdict(c.say(c.hostIdentity(0), requests...)), want)
	}
	eventually(t, "the refusals to be counted", func() bool {
		return strings.Contains(get(t, metrics, "/metrics"), `billboard_curator_refusals_total{reason="invalid"} 6`)
	})
	if got := get(t, metrics, "/healthz"); got != "ok\n" {
		t.Errorf("/healthz says %q", got)
	}
	c.finishHonestly(served)
}

func TestCuratorTakesARepeatButNoSecondAnswer(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	served := c.startCurator()
	first, second := c.signed(1, 1), c.signed(1, 3)
	try := func() {
		t.Helper()
		wantError(t, verdict(c.say(c.hostIdentity(1), join(0), first, first)), "EOF")
		if err := verdict(c.say(c.hostIdentity(1), join(0), second)); status.Code(err) != codes.AlreadyExists {
			t.Fatalf("a second answer: %v", err)
		}
	}
	try()
	c.say(c.hostIdentity(0), join(0), c.signed(0))
	client := pb.NewCuratorServiceClient(c.dialAs(c.hostIdentity(0)))
	eventually(t, "round 0 to close", func() bool { return must(client.Status(t.Context(), &pb.StatusRequest{})).GetRounds() == 1 })
	try()
	wantError(t, served.stop(), "stopped after 1 of 9 rounds")
	c.startCurator()
	try()

	file := must(os.Open(c.transcriptPath()))
	defer file.Close() //nolint:errcheck // only read
	entries := must(must(transcript.NewReader(file, transcript.Options{})).Next()).Entries
	if entries[0].Host != 0 || len(entries[1].Releases) != 1 || entries[1].Releases[0].Vertex != 1 {
		t.Errorf("the round is %+v, want host 0 first though it answered last, and host 1's first answer", entries)
	}
}

func TestAHostsNewStreamEndsItsOld(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	c.startCurator()
	old := c.say(c.hostIdentity(0), join(0))
	_, err := old.Recv()
	c.say(c.hostIdentity(0), join(0))
	for err == nil {
		_, err = old.Recv()
	}
	wantError(t, err, "another stream")
}

func TestAReaderThatNeverReadsStallsNeitherTheRunNorShutdown(t *testing.T) {
	t.Parallel()
	// The roster alone is far more than the stream's window and buffers hold.
	var labels []string
	for i := range 400 {
		labels = append(labels, fmt.Sprintf("%04000d", i))
	}
	g := must(graph.New(must(graph.NewRoster(labels)), nil))
	c := newCluster(t, g, 2, protocol.Params{Epsilon: epsilon("1"), Eta: 0.9})
	check(os.WriteFile(c.hostFile(0, node.ListsFile), []byte("# billboard lists v1\n"), 0o600))
	served := c.startCurator(func(config *curator.Config) { config.Stay = true })
	served.awaitLog("listening")
	deaf, honest := c.say(c.hostIdentity(1), join(0)), c.startNode(0)
	client := pb.NewCuratorServiceClient(c.dialAs(c.hostIdentity(1)))
	for round := range must(client.Status(t.Context(), &pb.StatusRequest{})).GetTotalRounds() {
		check(deaf.Send(c.signed(1)))
		eventually(t, "the round to close", func() bool { return must(client.Status(t.Context(), &pb.StatusRequest{})).GetRounds() > round })
	}
	honest.succeed()
	check(served.stop())
}

func TestHealthIsAlwaysServedAndReflectionOnlyOnRequest(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	wantError(t, curator.Probe(t.Context(), c.CuratorDir(), c.address), "not serving")
	for _, enabled := range []bool{false, true} {
		served := c.startCurator(func(config *curator.Config) { config.Reflection = enabled })
		check(curator.Probe(t.Context(), c.CuratorDir(), c.address))
		stream := must(reflectionpb.NewServerReflectionClient(c.dialAs(c.hostIdentity(0))).ServerReflectionInfo(t.Context()))
		_ = stream.Send(&reflectionpb.ServerReflectionRequest{MessageRequest: &reflectionpb.ServerReflectionRequest_ListServices{}})
		reply, err := stream.Recv()
		if listed := strings.Contains(reply.String(), "billboard.v1.CuratorService"); listed != enabled {
			t.Errorf("with reflection %v: %v, %v", enabled, reply, err)
		}
		check(stream.CloseSend())
		wantError(t, served.stop(), "resume")
	}
}
