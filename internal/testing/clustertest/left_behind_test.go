package clustertest

import (
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/node"
)

// leaveBehind starts a run of sealed, and cuts the last hosts off for an hour, once they have paid.
func leaveBehind(t *testing.T, lost int) (c *cluster, served *party, hosts []*party) {
	c = newSealedCluster(t, 3)
	c.wires = &wires{}
	served = c.startCurator(func(config *curator.Config) { config.RoundTimeout, config.DropMost = 10*time.Second, true })
	for host := range c.Hosts {
		hosts = append(hosts, c.startNode(host, func(config *node.Config) { config.Pace = pace }))
	}
	time.Sleep(60 * pace)
	for host := c.Hosts - lost; host < c.Hosts; host++ {
		c.wantCharges(host, 1)
		c.wires.stall(host, time.Hour)
	}
	return c, served, hosts
}

func (c *cluster) startNextRun() *party {
	c.randomness.Coins[0]++
	return c.startCurator(func(config *curator.Config) { config.NewRun = true })
}

func TestANodeWhoseRunEndedWithoutItJoinsTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, served, hosts := leaveBehind(t, 1)
		first := hosts[0].succeed()
		served.succeed()
		wantError(t, hosts[2].stop(), "resume")
		time.Sleep(time.Hour)

		c.runNodes(c.startNextRun())
		if c.wantCharges(2, 2); c.verify() == 0 {
			t.Error("nothing was matched")
		}
		if summary := c.read(2, "runs/"+first.Run[:12]+"/"+node.SummaryFile); !strings.Contains(summary, "missed round 1, and was dropped") {
			t.Errorf("the first run's summary does not say why it has no matches:\n%s", summary)
		}
	})
}

func TestANodeThatWaitedThroughItsRunEndsItAndPaysForNoOther(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, served, hosts := leaveBehind(t, 1)
		first := hosts[0].succeed()
		served.succeed()
		time.Sleep(time.Hour)
		served = c.startNextRun()
		if result := hosts[2].succeed(); result.Run != first.Run || result.DroppedIn == nil || result.Failure != nil {
			t.Errorf("the node reports %+v", result)
		}
		c.wantCharges(2, 1)
		c.runNodes(served) // which has not been called off
	})
}

func TestANodeLearnsThatItsRunWasAbandoned(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, served, hosts := leaveBehind(t, 0)
		for _, p := range append(hosts, served) {
			wantError(t, p.stop(), "resume")
		}
		must(curator.Abandon(c.CuratorDir()))
		c.runNodes(c.startNextRun())
		c.verify()
		c.wantCharges(0, 2)
	})
}

func TestARunThatLostMostOfItsHostsIsAFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		_, _, hosts := leaveBehind(t, 2)
		if result := hosts[0].succeed(); !errors.Is(result.Failure, node.ErrMostDropped) {
			t.Errorf("the node reports %+v", result)
		}
	})
}
