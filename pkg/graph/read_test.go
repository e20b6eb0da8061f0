package graph_test

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
)

func allCases() []readCase {
	return slices.Concat(textCases, delimiterCases, commentCases, headerCases, shapeCases, formatCases, publishedCases,
		sheetCases, matrixCases, selectionCases, weightCases)
}

func TestPublicGraphsMatchTheirIndex(t *testing.T) {
	index := strings.Split(strings.TrimSpace(string(must(os.ReadFile(testenv.Graph(t, "INDEX.tsv"))))), "\n")
	for _, line := range index[1:] {
		fields := strings.Split(line, "\t")
		t.Run(fields[0], func(t *testing.T) {
			file := must(os.ReadFile(testenv.Graph(t, fields[0])))
			if testing.Short() && len(file) > 500_000 {
				t.Skip("large")
			}
			// No name is given, so the content alone must settle the format.
			g, _ := mustRead(t, string(file), graph.Options{Bipartite: strings.HasPrefix(fields[0], "movietweetings")})
			if got, want := fmt.Sprint(g.NumVertices(), g.NumEdges(), g.MaxDegree()), strings.Join(fields[1:4], " "); got != want {
				t.Errorf("got vertices, edges and degree %s, want %s", got, want)
			}
		})
	}
}

func TestReportCountsWhatWasFolded(t *testing.T) {
	_, r := mustRead(t, "1 2\n1 2\n2 1\n2 1\n1 2\n3 3\n2 3\n", graph.Options{})
	if got := [4]int{r.Records, r.Repeats, r.Reversed, r.Loops}; got != [4]int{7, 3, 1, 1} {
		t.Errorf("got %+v", r)
	}
}

func TestEveryCutOfAGzipFails(t *testing.T) {
	whole := gzipped(longPath(50))
	for size := range len(whole) {
		if g, _, err := graph.Read(strings.NewReader(whole[:size]), graph.Options{}); err == nil {
			t.Errorf("%d of %d bytes gave %d edges", size, len(whole), g.NumEdges())
		}
	}
}

func TestHowInputArrivesDoesNotMatter(t *testing.T) {
	for _, c := range allCases() {
		if c.err == "" {
			g, _, err := graph.Read(iotest.OneByteReader(strings.NewReader(c.text)), c.opts)
			if err != nil || describe(g) != c.want {
				t.Errorf("%s, a byte at a time: %v", c.name, err)
			}
		}
	}
}

// The file is long enough for the bulk reader, on several cores, with odd lines for it to hand back.
func TestBulkReadingAgreesWithNewInAnyLineOrder(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	for _, layout := range []string{"%s %s\n", "%s\t%s\r\n", "%s,%s,0.5\n"} {
		rng := rand.New(rand.NewPCG(1, 2))
		var lines, labels []string
		for range 80_000 {
			var ends [2]string
			for i := range ends {
				if ends[i] = strconv.Itoa(rng.IntN(1 << (5 + rng.IntN(22)))); rng.IntN(40_000) == 0 {
					ends[i] = []string{"0", "999999999", "-"}[rng.IntN(3)] + ends[i]
				}
			}
			lines, labels = append(lines, fmt.Sprintf(layout, ends[0], ends[1])), append(labels, ends[:]...)
		}
		rng.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
		if g, _ := mustRead(t, strings.Join(lines, ""), graph.Options{}); !sameGraph(g, graphOfPairs(labels)) {
			t.Errorf("lines like %q gave another graph", layout)
		}
	}
}

// Scan has no bulk reader, so it shows what each line means.
func TestBulkReadingOfWordsAgreesWithScan(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	odd := []string{"Zoë", "Zo\xeb", "\u00a0pad", "pad\u200b", `"q"`, "'q'", "a'b", "7", "007", "-x", "a#b", "\ufeffx", "source", strings.Repeat("long", 50)}
	for _, layout := range []string{"%s %s\n", "%s\t%s\r\n", "%s,%s,0.5\n", "%s x;%s y \n", "%s x;y %s\n"} {
		rng := rand.New(rand.NewPCG(1, 3))
		name := func() string {
			if rng.IntN(5000) == 0 {
				return odd[rng.IntN(len(odd))] + []string{"", "z"}[rng.IntN(2)]
			}
			return "user" + strconv.Itoa(rng.IntN(1<<(3+rng.IntN(12)))) + "@example.org"
		}
		var file strings.Builder
		for range 30_000 {
			fmt.Fprintf(&file, layout, name(), name())
		}
		var labels []string
		must(graph.Scan(strings.NewReader(file.String()), graph.Options{}, func(r graph.Record) error {
			labels = append(labels, r.U, r.V)
			return nil
		}))
		if g, _ := mustRead(t, file.String(), graph.Options{}); !sameGraph(g, graphOfPairs(labels)) {
			t.Errorf("lines like %q gave another graph", layout)
		}
	}
}

func graphOfPairs(labels []string) *graph.Graph {
	roster := rosterOf(slices.Compact(slices.Sorted(slices.Values(labels)))...)
	var edges []graph.Edge
	for pair := range slices.Chunk(labels, 2) {
		u, _ := roster.Find(pair[0])
		v, _ := roster.Find(pair[1])
		edges = append(edges, graph.Edge{U: u, V: v})
	}
	return must(graph.New(roster, edges))
}

func TestLargeDeclarationsAllocateNothing(t *testing.T) {
	for _, text := range []string{"p edge 1000000000000 1\ne 1 2\n", "p edge 99999999 2\ne 1 2\n", mtxBanner + "99999999 99999999 1999999999\n"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, _, err := graph.Read(strings.NewReader(text), graph.Options{})
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; err == nil || used > 1<<20 {
			t.Errorf("%q: error %v after %d bytes", text, err, used)
		}
	}
}

type endlessLine struct{}

func (endlessLine) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte("a"), 1<<16)), nil }

func TestEndlessLineIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("reads 64 MiB")
	}
	_, _, err := graph.Read(io.MultiReader(strings.NewReader("1 2\n"), endlessLine{}), graph.Options{})
	if err == nil || !strings.Contains(err.Error(), "line 2 is longer than the limit") {
		t.Errorf("got %v", err)
	}
}

func TestReadLists(t *testing.T) {
	roster := rosterOf("1", "2", "3", "4")
	for _, c := range []struct {
		text, want, own string
		unknown         int
	}{
		{"", "1|2|3|4", "[]", 0},
		{"# nothing\n", "1|2|3|4", "[]", 0},
		{"2\n", "1|2|3|4", "[1]", 0},
		{"2 1 3", "1-2|2-3|4", "[1]", 0},
		{"2 1 3\n4\n", "1-2|2-3|4", "[1 3]", 0},
		{"2 1\n2 9\n2 2\n2 1\n9 3\n", "1-2|3|4", "[1]", 2},
		{"2 1 0.5\n", "1-2|3|4", "[1]", 0},
		{"2 1 3\n2 4 3\n", "1-2|2-4|3", "[1]", 0},
		{"source,target\n4,1\n", "1-4|2|3", "[3]", 0},
	} {
		lists, report, err := graph.ReadLists(strings.NewReader(c.text), roster, graph.Options{})
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
		} else if describe(lists.Graph) != c.want || fmt.Sprint(lists.Own) != c.own || report.Unknown != c.unknown {
			t.Errorf("%q: got %s, own %v, %d unknown", c.text, describe(lists.Graph), lists.Own, report.Unknown)
		}
	}
}

// A refusal that depended on the roster would tell whoever wrote it about a host's edges.
func TestReadListsRefusesAlikeOnEveryRoster(t *testing.T) {
	for _, c := range allCases() {
		outcomes := map[string]bool{}
		for _, roster := range []*graph.Roster{rosterOf("z"), rosterOf("1", "2", "3", "a", "b", "liker", "liked"), rosterOf("(left) 1")} {
			c.opts.Roster = roster
			_, report, err := graph.ReadLists(strings.NewReader(c.text), roster, c.opts)
			outcomes[fmt.Sprint(report.Notices, err)] = true
		}
		if len(outcomes) > 1 {
			t.Errorf("%s: %v", c.name, outcomes)
		}
	}
}

func TestReadRoster(t *testing.T) {
	for text, want := range map[string]string{
		"b\na\n\nb\n":                           "a|b",
		"\ufeffid\r\n2\r\n1\r\n":                "1|2",
		"people\n2\n1\n":                        "1|2",
		"# staff\nA x\n#b\n":                    "#b|A x",
		"Lee, A\nRoe, B\n":                      "Lee, A|Roe, B",
		"name\n\"Lee, A\"\nZo\xeb\n":            "Lee, A|Zoë",
		"age,Name\n3,a\n4,b\n":                  "a|b",
		"a,\nb,\n,\n":                           "a|b",
		"Staff list\n\nlabel\na\n":              "a",
		"Staff,,\nid,name,dept\n1,a,x\n2,b,y\n": "1|2",
		"Staff list\nE-mail\na@x\n":             "a@x",
		"a\t3\nb\t4\n":                          "a|b",
		"node1\nnode2\n":                        "node1|node2",
		"label\nlabel\n":                        "label",
		gzipped("(right) 1\n(left) 1\n"):        "(left) 1|(right) 1",
	} {
		roster, _, err := graph.ReadRoster(strings.NewReader(text), graph.Options{})
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := strings.Join(roster.Labels(), "|"); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range allCases() {
		if len(c.text) < 500 {
			f.Add(c.text, uint8(0), uint8(0))
		}
	}
	formats := append([]string{""}, graph.Formats()...)
	f.Fuzz(func(t *testing.T, text string, choice, more uint8) {
		opts := graph.Options{Format: formats[int(choice&31)%len(formats)], Bipartite: choice&32 != 0}
		for i, flags := range [][]string{
			{"--weights", "3"}, {"--weights", "rank"}, {"--where", "weight>1"}, {"--where", "category=Yes"}, {"--mutual"},
			{"--columns", "1,2.."}, {"--list-separator", ","}, {"--no-edge", "-1"},
		} {
			if more>>i&1 != 0 {
				opts = withFlags(opts, flags)
			}
		}
		// A few bytes may rightly declare millions of vertices, which would only slow the search.
		scanOpts, records := opts, 0
		scanOpts.Vertices, scanOpts.Times, scanOpts.Slots, scanOpts.Lists = true, choice&64 != 0, choice&128 != 0, len(text)%2 != 0
		visit := func(graph.Record) error {
			if records++; records > 2000 {
				return io.ErrShortBuffer
			}
			return nil
		}
		_, _ = graph.Scan(iotest.HalfReader(strings.NewReader(text)), scanOpts, visit)
		_, _, _ = graph.ReadRoster(strings.NewReader(text), graph.Options{})
		_, _, _ = graph.ReadCaps(strings.NewReader(text), graph.Options{})
		opts.Vertices = true
		scanned, err := graph.Scan(strings.NewReader(text), opts, visit)
		if err != nil {
			return
		}
		g, report, err := graph.Read(strings.NewReader(text), opts)
		if err != nil {
			return
		}
		if r := report; r.Records != scanned.Records || r.Records != g.NumEdges()+r.Repeats+r.Reversed+r.Loops+r.OneWay {
			t.Fatalf("%+v does not add up to %d edges and %d scanned", r, g.NumEdges(), scanned.Records)
		}
		if _, err := graph.NewRoster(g.Roster().Labels()); err != nil || !slices.IsSorted(g.Roster().Labels()) {
			t.Fatalf("bad roster %q: %v", g.Roster().Labels(), err)
		}
		checkRoundTrip(t, g)
	})
}

// Small numbered lists can look like METIS, a matrix or an adjacency list by chance.
func TestSmallEdgeListsAreReadAsSuch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		n, delimiter, weighted := 3+rng.IntN(8), []string{" ", "\t", ","}[rng.IntN(3)], rng.IntN(2) == 0
		text := rows(1+rng.IntN(12), func(int) string {
			u := rng.IntN(n)
			cells := []string{strconv.Itoa(1 + u), strconv.Itoa(1 + (u+1+rng.IntN(n-1))%n)}
			if weighted {
				cells = append(cells, strconv.Itoa(1+rng.IntN(4)))
			}
			return strings.Join(cells, delimiter)
		})
		want, _ := mustRead(t, text, graph.Options{Format: "edgelist", Header: "no", Delimiter: delimiter})
		if g, _, err := graph.Read(strings.NewReader(text), graph.Options{}); err != nil || !sameGraph(g, want) {
			t.Errorf("%q was misread: %v", text, err)
		}
	}
}
