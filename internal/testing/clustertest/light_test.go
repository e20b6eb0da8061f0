package clustertest

import (
	"bytes"
	"context"
	"fmt"
	"math/bits"
	"net"
	"os"
	"slices"
	"sync/atomic"
	"testing"

	"golang.org/x/mod/sumdb/tlog"
	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript/core"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

var forms = map[string]bool{"whole": false, "light": true}

// copyOf returns what a host should hold of a transcript. It makes a light copy from the format's description and
// package tlog alone, checks no rule, and passes on whatever follows the last whole record.
func (c *cluster) copyOf(host int, file []byte) []byte {
	if !c.light || host != 0 {
		return file
	}
	var hashes []tlog.Hash
	tree := tlog.HashReaderFunc(func(indexes []int64) (found []tlog.Hash, _ error) {
		for _, index := range indexes {
			found = append(found, hashes[index])
		}
		return found, nil
	})
	light, rest := []byte(core.LightMagic), file[len(magic):]
	var entries []byte // of the round so far
	for next, first := int64(0), int64(0); ; next++ {
		stored, n := protowire.ConsumeBytes(rest)
		var record pb.Record
		if len(stored) == 0 || proto.Unmarshal(stored, &record) != nil {
			return slices.Concat(light, entries, rest)
		}
		hashes = append(hashes, must(tlog.StoredHashes(next, stored, tree))...)
		if record.GetAnswer() != nil || record.GetDrop() != nil || record.GetMiss() != nil {
			entries, rest = append(entries, rest[:n]...), rest[n:]
			continue
		}
		if record.GetMerged() != nil && entries != nil {
			var roots []byte
			for first < next {
				level := min(bits.TrailingZeros64(uint64(first)), bits.Len64(uint64(next-first))-1)
				roots, first = append(roots, hashes[tlog.StoredHashIndex(level, first>>level)][:]...), first+1<<level
			}
			entries = protowire.AppendBytes(nil, must(proto.Marshal(&pb.Record{Body: &pb.Record_Skip{Skip: roots}})))
		}
		light, entries, rest, first = slices.Concat(light, entries, rest[:n]), nil, rest[n:], next+1
	}
}

func TestLightAndWholeNodesShareARun(t *testing.T) {
	for _, name := range protocol.LocalProtocols() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newCluster(t, must(graph.Generate("random:n=20,m=150", 1)), 5, protocol.Params{Protocol: name, Epsilon: epsilon("8"), B: 9, Eta: 0.5})
			if c.light = true; name == protocol.Picks {
				c.params.Eta = 0
			}
			c.run()
			if c.verify(); name != protocol.Sealed && name != protocol.Picks {
				c.wantSimulatorsReleases()
			}
		})
	}
}

func TestALightNodeReadsAllOfARunThatHasNoLightCopy(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 1)
	c.startCurator()
	host := c.startNode(0, func(config *node.Config) { config.Light = true })
	host.succeed()
	host.awaitLog("the curator needs --light")
	c.verify()
}

func TestARunIsResumedInTheFormInWhichItBegan(t *testing.T) {
	for form, light := range forms {
		t.Run(form, func(t *testing.T) {
			t.Parallel()
			c := newSmallCluster(t, 2)
			c.light = true
			as := func(light bool) func(*node.Config) { return func(config *node.Config) { config.Light = light } }
			served, first := c.startCurator(), c.startNode(0, as(light))
			eventually(t, "the charge", func() bool { return must(offline.ReadStatus(c.HostDir(0))).Spent != "0" })
			wantError(t, first.stop(), "resume")
			wantError(t, served.stop(), "resume")
			wantError(t, c.startCurator(func(config *curator.Config) { config.Light = false }).wait(), "--light=true, not false")

			served, first = c.startCurator(), c.startNode(0, as(!light))
			c.startNode(1).succeed()
			first.succeed()
			served.succeed()
			c.light = light
			c.verify()
		})
	}
}

func TestLightNodeRefusesARound(t *testing.T) {
	// Round 1 has level 7. In round 0 the other host flagged vertex 1.
	flags := func(steps ...int64) func(*pb.Merged) {
		return func(m *pb.Merged) {
			m.Releases = &pb.Releases{VertexSteps: steps, Kinds: slices.Repeat([]pb.Kind{pb.Kind_KIND_FLAG}, len(steps)), Values: slices.Repeat([]int64{7}, len(steps))}
		}
	}
	for _, test := range []struct {
		name, want string
		edit       func(*pb.Merged)
	}{
		{"control", "", func(*pb.Merged) {}},
		{"release for the node's vertex", "other releases for this host", flags(18)},
		{"release repeated", "releases twice", flags(3, 0)},
		{"release repeated from an earlier round", "no longer active", flags(1)},
		{"drop of no host", "the drop of host 2", func(m *pb.Merged) { m.Dropped = []uint32{2} }},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			c := newSmallCluster(t, 2)
			c.light = true
			m := newMockCurator(c)
			host, s := m.startNode(0), m.serve()
			m.commit(s.answer(), protocol.Release{Vertex: 1, Kind: protocol.Flag, R: 8})
			verified := m.copyOf(0, m.file.Bytes())
			m.commit(s.send(m.file.Bytes()).answer())
			s.send(m.forge(func(r []*pb.Record) []*pb.Record { test.edit(r[len(r)-3].GetMerged()); return r }))
			if test.want == "" {
				s.finish()
				host.succeed()
				return
			}
			s.wantNoAnswer()
			wantError(t, host.wait(), test.want)
			if !bytes.Equal(must(os.ReadFile(m.hostFile(0, ops.TranscriptFile))), verified) {
				t.Error("the node's copy is not just what it had verified")
			}
		})
	}
}

func TestLightNodeRefusesARoundWithoutItsReleases(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	c.light = true
	m := newMockCurator(c)
	host, s := m.startNode(0), m.serve()
	answer := s.answer()
	for ; len(answer.Releases) == 0; answer = s.send(m.file.Bytes()).answer() {
		m.commit(answer)
	}
	m.commit(answer)
	s.send(m.forge(func(r []*pb.Record) []*pb.Record { r[len(r)-3].GetMerged().Releases = nil; return r })).wantNoAnswer()
	wantError(t, host.wait(), "other releases for this host")
}

// The node must stop at the fork whether or not the curator has guessed what it would release on the way there.
func TestLightNodeReplaysOnlyAConfirmedHistory(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	c.light = true
	r := startMidRun(c)
	r.restart(ops.TranscriptFile)
	guess := r.forge(func(records []*pb.Record) []*pb.Record {
		first := records[slices.IndexFunc(records, func(record *pb.Record) bool { return record.GetMerged() != nil })]
		first.GetMerged().Releases = &pb.Releases{VertexSteps: []int64{18}, Kinds: []pb.Kind{pb.Kind_KIND_FLAG}, Values: []int64{8}}
		return records
	})
	r.accept(1 << 20).send(guess).wantNoAnswer()
	wantError(t, r.host.wait(), "the history has forked")

	// Nothing of that history was kept, so the true one can still be resumed.
	r.host = r.startNode(0)
	r.serve().wantNoAnswer()
	r.wantResumed()
}

func TestAWholeNodeRefusesALightCopy(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 2)
	c.light = true
	m := newMockCurator(c)
	host := m.startNode(0, func(config *node.Config) { config.Light = false })
	m.accept(m.file.Len()).send(m.copyOf(0, m.file.Bytes())).wantNoAnswer()
	wantError(t, host.wait(), "a light node's copy")
}

type countingConn struct {
	net.Conn
	read *atomic.Int64
}

func (c countingConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.read.Add(int64(n))
	return n, err
}

// countingReads adds up the bytes that nodes take from the network, with the framing of TLS and gRPC.
func countingReads(read *atomic.Int64) func(*node.Config) {
	return func(config *node.Config) {
		config.Dial = func(ctx context.Context, address string) (net.Conn, error) {
			conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
			return countingConn{conn, read}, err
		}
	}
}

func TestANodeDoesNotFetchARosterThatItHolds(t *testing.T) {
	t.Parallel()
	const vertices, roster = 400, 400 * 2000
	var labels []string
	for i := range vertices {
		labels = append(labels, fmt.Sprintf("%02000d", i))
	}
	g := must(graph.New(must(graph.NewRoster(labels)), []graph.Edge{{U: 0, V: 1}}))
	c := newCluster(t, g, 2, protocol.Params{Epsilon: epsilon("1"), B: 90, Eta: 0.9}, slices.Repeat([]int64{80, -1, -1, 70}, vertices/4)...)
	fetches := func(from string, want int64) {
		t.Helper()
		var read atomic.Int64
		c.randomness.Coins[0]++
		c.runNodes(c.startCurator(func(config *curator.Config) { config.NewRun = true }), countingReads(&read))
		if c.verify(); read.Load()/roster != want || read.Load()%roster > roster/10 {
			t.Errorf("with %s the nodes read %d bytes, want %d rosters of %d", from, read.Load(), want, roster)
		}
	}
	fetches("pinned cards", 0)
	for host := range c.Hosts {
		check(os.Remove(c.hostFile(host, node.PinsFile)))
	}
	c.light = true
	fetches("an earlier run", 0)
	must(offline.Abandon(c.HostDir(0)))
	fetches("one host that has neither", 1)
	c.params.B++
	fetches("other caps", 2)
}
