package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/transcript"
)

// cluster is a split graph, ready for any number of unpaced runs by real processes on loopback.
type cluster struct {
	*bench
	home  string
	hosts int
}

func (b *bench) newCluster(spec string, hosts int) (cluster, error) {
	c := cluster{b, b.path(fmt.Sprintf("cluster-%d", hosts)), hosts}
	_, err := output(b.path("sim"), "split", "--generate", spec, "--hosts", strconv.Itoa(hosts), "--out", c.home)
	return c, err
}

// run costs the time until the last node has written its matches, the nodes' mean processor time, and the memory of the largest process.
func (c cluster) run(curatorFlags ...string) job {
	return func() (total cost, err error) {
		address, err := freeAddress()
		if err != nil {
			return total, err
		}
		commands := [][]string{append([]string{"curator", "--dir", filepath.Join(c.home, "curator"), "--listen", address, "--new-run"}, curatorFlags...)}
		for host := range c.hosts {
			commands = append(commands, []string{"node", "--dir", filepath.Join(c.home, sim.HostName(host)), "--curator", address, "--pace", "0", "--wait", "1m"})
		}
		began := time.Now()
		var processes []*process
		for _, command := range commands {
			p, err := start(c.path(command[0]), command[1:]...)
			if err != nil {
				return total, err
			}
			defer p.Process.Kill() //nolint:errcheck // fails only if it has exited
			processes = append(processes, p)
		}
		for i, p := range processes {
			used, err := p.finish()
			if err != nil {
				return total, err
			}
			total.seconds, total.megabytes = time.Since(began).Seconds(), max(total.megabytes, used.megabytes)
			if i > 0 {
				total.processor += used.processor / float64(c.hosts)
			}
		}
		return total, nil
	}
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

// traffic is the payload of a run, without gRPC's and TLS's framing.
type traffic struct {
	rounds        int
	opening, down float64 // bytes to each host: before round 0, and in all
	ends          []int64 // of each round, in the file
	up            float64 // bytes from a host, on average
}

func (c cluster) transcript() string { return filepath.Join(c.home, "curator", "transcript.bin") }

func (c cluster) lastTraffic() (t traffic, err error) {
	file, err := os.Open(c.transcript())
	if err != nil {
		return t, err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	reader, err := transcript.NewReader(file, transcript.Options{})
	if err != nil {
		return t, err
	}
	for t.opening = float64(reader.Offset()); !reader.Ended(); t.rounds++ {
		round, err := reader.Next()
		if err != nil {
			return t, err
		}
		t.ends = append(t.ends, reader.Offset())
		for _, entry := range round.Entries {
			if entry.Dropped {
				return t, errors.New("a host was dropped, so the run measures nothing")
			}
			t.up += float64(len(entry.Answer.Releases)+len(entry.Answer.Signature)) / float64(c.hosts)
		}
	}
	t.down = float64(reader.Offset())
	return t, nil
}

func (b *bench) cluster() error {
	graph, err := b.graphFile(largeGraph)
	if err != nil {
		return err
	}
	c, err := b.newCluster(largeGraph, 8)
	if err != nil {
		return err
	}
	costs, err := b.medians(b.fileToFile(graph, "rising", largeCap), c.run("--b", largeCap))
	if err != nil {
		return err
	}
	t, err := c.lastTraffic()
	if err != nil {
		return err
	}
	printHead("simulator", "8 node processes", "ratio", "a node's processor time", "over the simulator's",
		"largest process", "transcript", "of which roster", "sent by each host")
	fmt.Printf("| %.2f s | %.2f s | %.2f | %.2f s | %.2f | %.0f MB | %.2f MB | %.2f MB | %.0f kB |\n", costs[0].seconds, costs[1].seconds,
		costs[1].seconds/costs[0].seconds, costs[1].processor, costs[1].processor/costs[0].processor, costs[1].megabytes, t.down/1e6, t.opening/1e6, t.up/1e3)
	return nil
}

// rounds takes a short run from a long one, which leaves the cost of rounds without that of starting and decoding.
func (b *bench) rounds() error {
	printHead("hosts", "time per round", "to each host per round", "from each host per round")
	for _, hosts := range []int{4, 32, 200} {
		c, err := b.newCluster("powerlaw:n=10000,m=200000", hosts)
		if err != nil {
			return err
		}
		var short, long traffic
		measured := func(eta string, into *traffic) job {
			return func() (used cost, err error) {
				if used, err = c.run("--eta", eta)(); err == nil {
					*into, err = c.lastTraffic()
				}
				return used, err
			}
		}
		costs, err := b.medians(measured("0.5", &short), measured("0.05", &long))
		if err != nil {
			return err
		}
		rounds := float64(long.rounds)
		fmt.Printf("| %d | %.1f ms | %.0f B | %.0f B |\n", hosts,
			1000*(costs[1].seconds-costs[0].seconds)/float64(long.rounds-short.rounds), (long.down-long.opening)/rounds, long.up/rounds)
	}
	return nil
}
