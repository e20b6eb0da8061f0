package clustertest

import (
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/billboard/billboard/internal/cluster/node"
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
		f.Add([]uint8{0, 0, 1, 4, 5, 6}[at], must(proto.Marshal(record)))
	}
	f.Fuzz(func(t *testing.T, at uint8, stored []byte) {
		var change pb.Record
		if proto.Unmarshal(stored, &change) != nil {
			return
		}
		m := newMockCurator(newSmallCluster(t, 2))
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
		if status := must(node.ReadStatus(m.HostDir(0))); status.Spent.Float64() > status.Ledger.MaxEpsilon.Float64() {
			t.Errorf("the node spent %s", status.Spent)
		}
	})
}
