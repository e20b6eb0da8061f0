package node

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hashicorp/go-hclog"
)

func TestASilenceIsNeverShortened(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := link{node: &node{Config: Config{Log: hclog.NewNullLogger()}, metrics: newMetrics()}, ctx: t.Context()}
		began := time.Now()
		l.startWork("replaying", time.Hour)
		// A curator that hangs up must not see the node come back any sooner.
		if err := errors.Join(l.lost(errors.New("hung up")), l.endSilence()); err != nil || time.Since(began) != time.Hour {
			t.Errorf("the silence lasted %v: %v", time.Since(began), err)
		}
	})
}
