package simcmd

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim"
)

// networkFlags deal a run to hosts, and describe the links between them.
type networkFlags struct {
	cmd     *cobra.Command
	hosts   hostCount
	network sim.Network
	missed  float64
}

// registerHosts adds the flags that bear on the size, apart from --drop.
func (f *networkFlags) registerHosts(cmd *cobra.Command) {
	f.cmd, f.hosts = cmd, 1
	cmd.Flags().Var(&f.hosts, "hosts", "deal the vertices to this many simulated hosts, or with 'all' give each its own, as --turns and --missed do")
	cmd.Flags().Float64Var(&f.network.OneSided, "one-sided", 0, "the `chance` that each entry of a list is missing")
	cmd.Flags().Float64Var(&f.missed, "missed", 0, "picks: the `chance` that each host misses each round of picks")
}

func (f *networkFlags) register(cmd *cobra.Command) {
	f.registerHosts(cmd)
	flags, n := cmd.Flags(), &f.network
	flags.Float64Var(&n.Drop, "drop", 0, "the `chance` that each host drops out, in a random round")
	flags.BoolVar(&n.Light, "light", false, "hosts read merged releases, and not each other's signed answers")
	flags.BoolVar(&n.KnownRoster, "known-roster", false, "hosts already hold the roster, and do not fetch it")
	flags.DurationVar(&n.Latency, "latency", 0, "the one-way delay between a host and the curator, such as 40ms")
	flags.DurationVar(&n.Jitter, "jitter", 0, "the most that a message takes on top of --latency")
	flags.Var((*bitRate)(&n.Bandwidth), "bandwidth", "each host's link, such as 20Mbit or 2MB, a second (default: no limit)")
	flags.Var((*bitRate)(&n.CuratorBandwidth), "curator-bandwidth", "the curator's link, which all hosts share (default: no limit)")
	flags.DurationVar(&n.Pace, "pace", 0, "how long a host takes over each answer")
	flags.DurationVar(&n.RoundTimeout, "round-timeout", time.Minute, "how long the curator waits before it drops a host")
}

func (f *networkFlags) check() error {
	switch n := f.network; {
	case f.hosts < 1:
		return cli.Usagef("--hosts is %d; it must be at least 1, or all", f.hosts)
	case !(n.Drop >= 0 && n.Drop <= 1 && n.OneSided >= 0 && n.OneSided <= 1 && f.missed >= 0 && f.missed <= 1):
		return cli.Usagef("--drop, --missed and --one-sided are chances, from 0 to 1")
	case min(n.Latency, n.Jitter, n.Pace, n.RoundTimeout) < 0:
		return cli.Usagef("--latency, --jitter, --pace and --round-timeout cannot be negative")
	}
	return nil
}

// apply gives a request its hosts and, if any of the flags was given, its network.
func (f *networkFlags) apply(request *sim.Request, vertices int) {
	given := f.cmd.Flags().Changed
	request.Missed = f.missed
	if f.hosts == allHosts {
		request.Hosts = vertices
	} else if given("hosts") {
		request.Hosts = int(f.hosts)
	}
	links := []string{"one-sided", "drop", "light", "known-roster", "latency", "jitter", "bandwidth", "curator-bandwidth", "pace", "round-timeout"}
	if slices.ContainsFunc(links, given) || given("hosts") && sim.IsLocal(request.Params.Protocol) {
		request.Network = &f.network
	}
}

type hostCount int

const allHosts = math.MaxInt

func (h *hostCount) Type() string   { return "int" }
func (h *hostCount) String() string { return strconv.Itoa(int(*h)) }

func (h *hostCount) Set(text string) error {
	count, err := strconv.ParseInt(text, 0, 0)
	if text == "all" {
		count, err = allHosts, nil
	}
	if err != nil {
		return errors.New("it must be a whole number, or all")
	}
	*h = hostCount(count)
	return nil
}

// A bitRate is in bits a second. It needs a unit, since a bare number might be bits or bytes.
type bitRate float64

var ratePattern = regexp.MustCompile(`^([0-9.]+) ?([kKmMgG]?)(bit|bit/s|bps|b/s|b|B|B/s|Bps)$`)

func (*bitRate) Type() string     { return "rate" }
func (r *bitRate) String() string { return strconv.FormatFloat(float64(*r), 'g', -1, 64) }

func (r *bitRate) Set(text string) error {
	errRate := errors.New("give a rate above 0 with its unit, such as 20Mbit or 2.5MB")
	parts := ratePattern.FindStringSubmatch(text)
	if parts == nil {
		return errRate
	}
	rate, err := strconv.ParseFloat(parts[1], 64)
	if err != nil || rate < 1e-9 {
		return errRate
	}
	if rate *= map[string]float64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[strings.ToLower(parts[2])]; parts[3][0] == 'B' {
		rate *= 8
	}
	*r = bitRate(rate)
	return nil
}
