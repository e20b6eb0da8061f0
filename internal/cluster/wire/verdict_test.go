package wire

import (
	"reflect"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/agreement"
	pb "github.com/billboard/billboard/proto/billboard/v1"
)

func TestEveryRefusalOfTheSchemaHasWords(t *testing.T) {
	unknown := agreement.Reason(agreement.Refusal(len(pb.Refusal_name)))
	for number, name := range pb.Refusal_name {
		if agreement.Reason(agreement.Refusal(number)) == unknown {
			t.Errorf("%s has none", name)
		}
	}
}

func TestAVerdictCrossesTheWire(t *testing.T) {
	verdict := agreement.Verdict{
		Outcome: agreement.Late, Quorum: 3, Accepted: 2, RoundTimeout: time.Minute, Answered: true,
		Absentees: []agreement.Absentee{{Host: 1, Refusal: agreement.RefusedDiscovery}},
	}
	reply := Reply(verdict)
	if reply.GetOutcome() != pb.Outcome_OUTCOME_LATE || reply.GetAbsentees()[0].GetRefusal() != pb.Refusal_REFUSAL_DISCOVERY {
		t.Errorf("the numbers differ from the schema's: %v", reply)
	}
	if got := Verdict(reply); !reflect.DeepEqual(got, verdict) {
		t.Errorf("got %+v", got)
	}
}
