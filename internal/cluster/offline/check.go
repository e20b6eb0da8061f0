package offline

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/pkg/graph"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

// A running node never complains of an edge, since that would reveal it. So all checks that depend
// on edges are here and in import.go, for its owner to make offline.

// Findings say what a run would make of a list file. They are as private as the lists.
type Findings struct {
	graph.Report
	// Warning is what a run would say of the file's layout, if anything.
	Warning string
	// Roster names where the other hosts' vertices came from. Without one, every neighbour is taken on trust.
	Roster string

	// Usable counts the distinct edges that a run would use, and Examples holds the first few, own vertex first.
	Usable   int
	Examples []Example
	// Joined counts the vertices on each side that have a usable edge, and Own those of them that are the host's.
	Joined [graph.Right + 1]int
	Own    int
	// Weighted edges range from Lightest to Heaviest.
	Weighted           bool
	Lightest, Heaviest float64
	// Unlisted holds the host's vertices that have no usable edge.
	Unlisted []string

	// A run would ignore these edges: with no end on this host's card, with both on one side, and
	// from one of its vertices to a stranger.
	Foreign, SameSide, ToStrangers int
	// Excepted counts the edges that --except left out.
	Excepted int
	// Strangers are the labels of the file that are not on the roster.
	Strangers []string
	// Lookalikes pairs some of those with the roster's label that differs only in case or spacing.
	Lookalikes [][2]string
	// Separator, if set, splits one of them into several of the roster's names.
	Separator string

	// declaresOwn is true if the file names a vertex of the host, even if with no edge.
	declaresOwn bool
}

// Example is one edge, as understood.
type Example struct {
	Own, Neighbour string
	Weight         float64
}

// Fault says why a run on these lists would be wasted, if it plainly would.
func (f *Findings) Fault() error {
	switch {
	case f.Usable > 0, f.Records+f.Filtered == 0 && f.declaresOwn:
		return nil
	case f.ToStrangers > 0:
		return fmt.Errorf("no neighbour in the lists is on the roster (%s), so a run would match nobody; "+
			"see that the lists name people as the other hosts' cards do, and that no card is missing", f.Roster)
	case f.Excepted > 0:
		return errors.New("--except has left no edge, so a run would match nobody; --allow-empty accepts that")
	case f.OneWay > 0:
		return errors.New("--mutual has left no edge, so a run would match nobody; it needs the first column to be this host's vertex that chose the other, " +
			"so if that is the second, add --columns 2,1")
	case f.SameSide > 0:
		return errors.New("every edge joins two vertices of one side, so a run would match nobody; see that each host gave 'node init' the right --side")
	}
	return errors.New("no row has an edge of any of this host's vertices, so a run would match nobody; " +
		"choose with --columns the two that name people as the card does. 'node import' also works out which side each is, " +
		"and with --allow-empty it accepts a host that truly has no edges. One whose vertices take whoever applies needs no lists, " +
		"but a card from 'billboard node init --open'")
}

// CheckRequest names the files to check. Each may be left empty.
type CheckRequest struct {
	// Lists is the list file, if it is not the directory's, and Reading says how to read it.
	Lists   string
	Reading graph.Options
	// Roster is a file of cards or of labels. Failing that, the roster is Transcript's, or that of
	// the pinned cards, or that of the directory's last run.
	Roster, Transcript string
}

// Check reads a list file as a run would.
func Check(dir string, request CheckRequest) (*Findings, error) {
	h, err := node.ReadHome(dir)
	if err != nil {
		return nil, err
	}
	if h.Card.Terms.Open {
		return nil, fmt.Errorf("%w, so there is nothing to check", ErrOpen)
	}
	known, err := findRoster(h, request)
	if err != nil {
		return nil, err
	}
	file, err := readListFile(cmp.Or(request.Lists, h.Path(node.ListsFile)), request.Reading)
	if err != nil {
		return nil, err
	}
	warning := layoutWarning(file, request.Reading)
	lists, report, err := known.number(file)
	if err != nil {
		return nil, err
	}
	findings := known.examine(lists)
	findings.Report, findings.Warning = report, warning
	return findings, checkTerms(h.Card, lists.Graph, known.ownOn(lists.Roster()))
}

// knownVertices are those that a host expects in its next run.
type knownVertices struct {
	own, all *graph.Roster
	// source is empty if all is only the host's own.
	source string
}

func findRoster(h *node.Home, request CheckRequest) (known knownVertices, err error) {
	if known.own, err = graph.NewSortedRoster(h.Card.Labels); err != nil {
		return known, err
	}
	switch {
	case request.Roster != "":
		known.source = request.Roster
		known.all, err = readRosterFile(h, request.Roster)
	case request.Transcript != "":
		known.source = request.Transcript
		known.all, err = rosterOf(request.Transcript)
	default:
		return defaultRoster(h, known.own)
	}
	if err == nil && !holdsAll(known.all, h.Card.Labels) {
		err = fmt.Errorf("%s lacks some of the vertices on this host's card, so it is not the roster of a run that this node would join", known.source)
	}
	return known, err
}

func defaultRoster(h *node.Home, own *graph.Roster) (knownVertices, error) {
	pins, err := node.ReadPins(h.Dir, h.Card)
	if err != nil {
		return knownVertices{}, err
	}
	if len(hostcard.WithOwn(h.Card, pins)) > 1 {
		merged, err := node.MergePins(h.Card, pins)
		return knownVertices{own, merged.Roster, "the pinned cards"}, err
	}
	// The last run's roster is of no use if it is unreadable, or from before a change of members.
	if last, err := rosterOf(h.Path(ops.TranscriptFile)); err == nil && holdsAll(last, h.Card.Labels) {
		return knownVertices{own, last, "the last run's"}, nil
	}
	return knownVertices{own: own, all: own}, nil
}

func has(roster *graph.Roster, label string) bool {
	_, found := roster.Find(label)
	return found
}

func holdsAll(roster *graph.Roster, labels []string) bool {
	return !slices.ContainsFunc(labels, func(label string) bool { return !has(roster, label) })
}

func readRosterFile(h *node.Home, path string) (*graph.Roster, error) {
	stored, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if !hostcard.IsCard(stored) {
		roster, _, err := graph.ReadRoster(bytes.NewReader(stored), graph.Options{Name: path})
		return roster, err
	}
	cards, err := identity.ReadCards(path)
	if err != nil {
		return nil, err
	}
	if place := identity.Find(cards, h.Card.Name); place >= 0 && !cards[place].Equal(h.Card) {
		return nil, fmt.Errorf("%s has an old card of this host, whose new one %s; send the curator the card again", path, identity.Changes(cards[place], h.Card))
	}
	merged, err := node.MergePins(h.Card, cards)
	return merged.Roster, err
}

func rosterOf(path string) (*graph.Roster, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	reader, err := transcript.NewReader(file, transcript.Options{AllowUnknown: true})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return reader.Header().Roster, nil
}

// number lays a file on the known vertices and the strangers that it names, so that no edge is lost.
func (k knownVertices) number(file *graph.ParsedLists) (graph.Lists, graph.Report, error) {
	labels := k.all.Labels()
	for _, name := range file.Unknown(k.all) {
		if side, _ := hostcard.SplitSide(name); side == graph.NoSide && k.all.Bipartite() {
			labels = append(labels, graph.Left.Label(name), graph.Right.Label(name))
		} else {
			labels = append(labels, name)
		}
	}
	roster, err := rosterOfAll(labels)
	if err != nil {
		return graph.Lists{}, graph.Report{}, err
	}
	lists, report := file.OnOwn(roster, k.ownOn(roster))
	return lists, report, nil
}

// ownOn numbers the host's vertices by a roster that has them all.
func (k knownVertices) ownOn(roster *graph.Roster) []uint32 {
	own := make([]uint32, k.own.Len())
	for i := range own {
		own[i], _ = roster.Find(k.own.Label(uint32(i)))
	}
	return own
}

func rosterOfAll(labels []string) (*graph.Roster, error) {
	slices.Sort(labels)
	return graph.NewSortedRoster(slices.Compact(labels))
}

// examine sorts the edges into those that a run would use and those that it would ignore.
func (k knownVertices) examine(lists graph.Lists) *Findings {
	f, roster := &Findings{Roster: k.source, Weighted: lists.Weighted()}, lists.Roster()
	own, stranger, listed := make([]bool, roster.Len()), make([]bool, roster.Len()), make([]bool, roster.Len())
	for v := range uint32(roster.Len()) {
		own[v], stranger[v] = has(k.own, roster.Label(v)), k.source != "" && !has(k.all, roster.Label(v))
		if stranger[v] && lists.Degree(v) > 0 {
			f.Strangers = append(f.Strangers, roster.Label(v))
		}
	}
	for edge := range lists.Edges() {
		u, v := edge.U, edge.V
		if !own[u] {
			u, v = v, u
		}
		switch {
		case !own[u]:
			f.Foreign++
		case stranger[v]:
			f.ToStrangers++
		case roster.Bipartite() && roster.Side(u) == roster.Side(v):
			f.SameSide++
		default:
			listed[u], listed[v] = true, true
			f.addUsable(Example{roster.Label(u), roster.Label(v), lists.Weight(u, v)})
		}
	}
	for v := range own {
		if listed[v] {
			f.Joined[roster.Side(uint32(v))]++
		} else if own[v] {
			f.Unlisted = append(f.Unlisted, roster.Label(uint32(v)))
		}
	}
	f.Own = k.own.Len() - len(f.Unlisted)
	f.declaresOwn = slices.ContainsFunc(lists.Own, func(v uint32) bool { return own[v] })
	f.Lookalikes, f.Separator = lookalikes(f.Strangers, k.all), separator(f.Strangers, k.all)
	return f
}

func (f *Findings) addUsable(edge Example) {
	const examples = 3
	if f.Usable++; f.Usable == 1 {
		f.Lightest, f.Heaviest = edge.Weight, edge.Weight
	}
	if f.Usable <= examples {
		f.Examples = append(f.Examples, edge)
	}
	f.Lightest, f.Heaviest = min(f.Lightest, edge.Weight), max(f.Heaviest, edge.Weight)
}

func lookalikes(strangers []string, roster *graph.Roster) (pairs [][2]string) {
	plain := func(label string) string { return strings.ToLower(strings.Join(strings.Fields(label), "")) }
	byPlain := map[string]string{}
	for _, label := range strangers {
		byPlain[plain(label)] = label
	}
	for v := 0; v < roster.Len() && len(strangers) > 0; v++ {
		label := roster.Label(uint32(v))
		if stranger, found := byPlain[plain(label)]; found {
			pairs = append(pairs, [2]string{stranger, label})
		}
	}
	return pairs
}

// separator finds a cell that holds a whole list, and returns what stands between its names.
func separator(strangers []string, roster *graph.Roster) string {
	unknown := func(name string) bool {
		return !slices.ContainsFunc([]graph.Side{graph.NoSide, graph.Left, graph.Right}, func(side graph.Side) bool {
			_, found := roster.Find(side.Label(strings.TrimSpace(name)))
			return found
		})
	}
	for _, label := range strangers {
		for _, between := range []string{",", ";", "|", "/"} {
			if names := strings.Split(label, between); len(names) > 1 && !slices.ContainsFunc(names, unknown) {
				return between
			}
		}
	}
	return ""
}
