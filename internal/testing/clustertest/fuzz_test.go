package clustertest

import (
	"os"
	"slices"
	"testing"

	"google.golang.org/grpc/test/bufconn"
	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/files/disk"
	"github.com/billboard/billboard/internal/testing/powercut"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

// FuzzNode gives a node a curator that replaces one record of the first two checkpoints with any other,
// and signs the result. The node must not panic, pay without limit, or answer without having paid.
func FuzzNode(f *testing.F) {
	for at, record := range []*pb.Record{
		{Body: &pb.Record_Header{Header: &pb.Header{Vertices: 1 << 27}}},
		{Body: &pb.Record_Header{Header: &pb.Header{Settings: []*pb.Setting{{Name: "epsilon", Value: "1000"}}}}},
		{Body: &pb.Record_Labels{Labels: &pb.Labels{Labels: []string{"z"}, Hosts: []uint32{7}}}},
		{Body: &pb.Record_Drop{Drop: &pb.Drop{}}},
		{Body: &pb.Record_Answer{Answer: &pb.Answer{Host: 1, Releases: []byte("\x0a\x01\x02\x12\x01\x01\x1a\x01\x10")}}},
		{Body: &pb.Record_End{End: &pb.End{Rounds: 1}}},
	} {
		for _, sealed := range []bool{false, true} {
			f.Add(sealed, []uint8{0, 0, 1, 4, 5, 6}[at], must(proto.Marshal(record)))
		}
	}
	clusters := map[bool]func(*testing.T) *cluster{false: reusable(newSmallCluster(f, 2)), true: reusable(newSealedCluster(f, 2))}
	f.Fuzz(func(t *testing.T, sealed bool, at uint8, stored []byte) {
		var change pb.Record
		if proto.Unmarshal(stored, &change) != nil {
			return
		}
		m := newMockCurator(clusters[sealed](t))
		m.commitWithoutNode()
		file := m.forge(func(records []*pb.Record) []*pb.Record {
			proto.Merge(records[int(at)%len(records)], &change)
			return records
		})
		host := m.startNode(0)
		s := m.accept(len(file)).send(append(file, 0)) // no record starts with a zero, so the node stops there
		for request := s.receive(); request != nil; request = s.receive() {
			m.wantCharges(0, 1)
		}
		if host.wait() == nil {
			t.Error("the node accepted an unfinished run")
		}
		if status := must(offline.ReadStatus(m.HostDir(0))); status.Spent.Float64() > status.Ledger.MaxEpsilon.Float64() {
			t.Errorf("the node spent %s", status.Spent)
		}
	})
}

// reusable makes an input cheap: the cluster is set up once, and needs no port and no sync. Each
// call of the result returns it with host 0 as it was at first.
func reusable(c *cluster) func(*testing.T) *cluster {
	dir := c.HostDir(0)
	c.t.Cleanup(disk.Mount(dir, powercut.Unsynced{}))
	original, unspent := must(os.ReadDir(dir)), must(os.ReadFile(c.hostFile(0, node.LedgerFile)))
	return func(t *testing.T) *cluster {
		for _, entry := range must(os.ReadDir(dir)) {
			if !slices.ContainsFunc(original, func(kept os.DirEntry) bool { return kept.Name() == entry.Name() }) {
				check(os.RemoveAll(c.hostFile(0, entry.Name())))
			}
		}
		check(os.WriteFile(c.hostFile(0, node.LedgerFile), unspent, 0o600))
		fresh := *c
		fresh.t, fresh.memory = t, bufconn.Listen(1<<16)
		return &fresh
	}
}
