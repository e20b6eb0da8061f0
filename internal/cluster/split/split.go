// Package split lays a graph out as a demonstration cluster: a directory for the curator and one for each host.
package split

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/files/disk"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// DemoLimits leave room to experiment. They guard little, but whoever splits a graph has seen all of it.
var DemoLimits = ledger.Limits{MaxEpsilon: "20", Budget: "1000"}

// Layout says where and how to split.
type Layout struct {
	Dir   string
	Hosts int
	// Lists, if any field is set, also puts terms for discovery on the cards.
	Lists sim.Lists
	// Caps, if set, has each vertex's cap or [hostcard.Unstated], to go on its host's card.
	Caps []int64
	// Limits go into ledgers that do not exist yet.
	Limits ledger.Limits
	// Force replaces another graph's lists and roster, and sets its runs aside. Keys and ledgers stay.
	Force bool
	// Abandon sets any run aside, finished or not, even if the split is the same.
	Abandon bool
}

// CuratorDir returns the curator's directory.
func (l Layout) CuratorDir() string { return filepath.Join(l.Dir, "curator") }

// HostDir returns a host's directory, counting from 0.
func (l Layout) HostDir(host int) string { return filepath.Join(l.Dir, sim.HostName(host)) }

// Write deals the vertices to the hosts as the simulator does, and has each host pin every card.
// If the directories already hold exactly this split, it changes nothing and says so.
func (l Layout) Write(g *graph.Graph) (unchanged bool, err error) {
	setups, err := l.setups(g)
	if err != nil {
		return false, err
	}
	complete, different := l.compare(setups)
	switch {
	case different && !l.Force:
		return false, fmt.Errorf("%s holds a split of another graph, or with other hosts or caps; choose another --out, "+
			"or add --force to replace its lists and roster (keys, ledgers and transcripts are kept)", l.Dir)
	case different || l.Abandon:
		if err := l.abandonRuns(); err != nil {
			return false, err
		}
	case complete:
		return true, nil
	}
	return false, l.initAll(setups)
}

func (l Layout) setups(g *graph.Graph) ([]offline.Setup, error) {
	hostOf, terms, err := l.Lists.Deal(g.Roster(), l.Hosts)
	if err != nil {
		return nil, err
	}
	held := l.Lists.Held(g, hostOf)
	if l.Lists == (sim.Lists{}) {
		clear(terms)
	} else if err := sim.CheckFit(held, hostOf, terms); err != nil {
		return nil, err
	}
	own := make([][]uint32, l.Hosts)
	for v, host := range hostOf {
		own[host] = append(own[host], uint32(v))
	}
	setups := make([]offline.Setup, l.Hosts)
	for host, vertices := range own {
		setups[host] = offline.Setup{Name: sim.HostName(host), Limits: l.Limits, Terms: terms[host]}
		if !terms[host].Open {
			setups[host].Lists = func(w io.Writer) error { return l.knownTo(vertices, g, held).WriteLists(w, vertices) }
		}
		for _, v := range vertices {
			setups[host].Labels = append(setups[host].Labels, g.Roster().Label(v))
			if l.Caps != nil {
				setups[host].Caps = append(setups[host].Caps, l.Caps[v])
			}
		}
	}
	return setups, nil
}

// knownTo returns a graph in which a host's vertices have just the neighbours that they list.
func (l Layout) knownTo(vertices []uint32, g *graph.Graph, held protocol.Lists) *graph.Graph {
	if l.Lists.Listings == nil {
		return g
	}
	var edges []graph.Edge
	weights := map[graph.Edge][]float64{}
	for _, v := range vertices {
		for i, u := range held.Neighbours(v) {
			pair := graph.Edge{U: min(u, v), V: max(u, v)}
			edges = append(edges, pair)
			if l.Lists.Listings.Weighted() {
				weights[pair] = append(weights[pair], held.Weights(v)[i])
			}
		}
	}
	known, _ := graph.New(g.Roster(), edges) // the lists are on the roster
	if !l.Lists.Listings.Weighted() {
		return known
	}
	// A pair within the host has a weight from each end, and a list file holds their mean.
	return known.WithWeights(func(u, v uint32) float64 {
		given := weights[graph.Edge{U: u, V: v}]
		return (given[0] + given[len(given)-1]) / 2
	})
}

func (l Layout) initAll(setups []offline.Setup) error {
	curatorKey, err := curator.Init(l.CuratorDir(), nil)
	if err != nil {
		return err
	}
	cards := make([]identity.Card, l.Hosts)
	for host, setup := range setups {
		// Another split's pins would claim this one's vertices.
		if err := disk.Remove(l.pinsFile(host)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if setup.Lists == nil {
			if err := disk.Remove(filepath.Join(l.HostDir(host), node.ListsFile)); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		setup.CuratorKey = curatorKey
		if cards[host], err = offline.Init(l.HostDir(host), setup); err != nil {
			return err
		}
	}
	for host := range cards {
		if err := identity.WriteCards(l.pinsFile(host), cards...); err != nil {
			return err
		}
	}
	_, err = curator.Init(l.CuratorDir(), cards)
	return err
}

func (l Layout) pinsFile(host int) string { return filepath.Join(l.HostDir(host), node.PinsFile) }

// compare reports whether every part of this split is there, and whether anything there is of another.
func (l Layout) compare(setups []offline.Setup) (complete, different bool) {
	fits := func(card identity.Card, setup offline.Setup) bool {
		return card.Equal(identity.Card{Name: setup.Name, Key: card.Key, Labels: setup.Labels, Caps: setup.Caps, Terms: setup.Terms})
	}
	roster, err := identity.ReadCards(filepath.Join(l.CuratorDir(), curator.RosterFile))
	complete = err == nil
	if complete && !slices.EqualFunc(roster, setups, fits) {
		return false, true
	}
	for host, setup := range setups {
		same, err := holds(filepath.Join(l.HostDir(host), node.ListsFile), setup.Lists)
		if !same && !errors.Is(err, fs.ErrNotExist) {
			return false, true
		}
		id, err := identity.Load(l.HostDir(host))
		_, pinsErr := os.Stat(l.pinsFile(host))
		complete = complete && same && err == nil && pinsErr == nil && id.Public().Equal(roster[host].Key)
	}
	return complete, false
}

// holds reports whether a file is exactly what write writes. An open host has nothing to write.
func holds(path string, write func(io.Writer) error) (bool, error) {
	if write == nil {
		return true, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return false, err
	}
	defer file.Close() //nolint:errcheck // only read
	stored, wanted := sha256.New(), sha256.New()
	_, err = io.Copy(stored, file)
	err = errors.Join(err, write(wanted))
	return err == nil && bytes.Equal(stored.Sum(nil), wanted.Sum(nil)), err
}

func (l Layout) abandonRuns() (err error) {
	has := func(dir, file string) bool {
		_, err := os.Stat(filepath.Join(dir, file))
		return err == nil
	}
	if has(l.CuratorDir(), identity.KeyFile) {
		_, err = curator.Abandon(l.CuratorDir())
	}
	for host := 0; host < l.Hosts && err == nil; host++ {
		if has(l.HostDir(host), identity.CardFile) {
			_, err = offline.Abandon(l.HostDir(host))
		}
	}
	return err
}
