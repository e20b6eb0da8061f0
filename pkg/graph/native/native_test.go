package native_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/graph/native"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var kinds = []struct {
	name     string
	label    func(v uint32) string
	weighted bool
}{
	{"numbers", func(v uint32) string { return fmt.Sprint(v) }, false},
	{"addresses", func(v uint32) string { return fmt.Sprintf("user%d@example.org", v) }, false},
	{"sides", func(v uint32) string { return graph.Side(1 + v%2).Label(fmt.Sprint(v)) }, false},
	{"weights", func(v uint32) string { return fmt.Sprint(v) }, true},
	{"odd", func(v uint32) string {
		return fmt.Sprintf([]string{"%d", "Zoë %d", "a\"%d", "#%d", "x\n%d", "w%d"}[v*v%997%6], v)
	}, true},
}

// listsOf relabels a generated graph, and writes every vertex's list.
func listsOf(spec string, label func(uint32) string, weighted bool) (*graph.Graph, []byte) {
	plain := must(graph.Generate(spec, 1))
	var labels []string
	var own []uint32
	for v := range uint32(plain.NumVertices()) {
		labels, own = append(labels, label(v)), append(own, v)
	}
	g := must(graph.New(must(graph.NewRoster(labels)), slices.Collect(plain.Edges())))
	if weighted {
		g = g.WithWeights(func(u, v uint32) float64 { return float64((u+v)%40) / 8 })
	}
	var file bytes.Buffer
	must(0, g.WriteLists(&file, own))
	return g, file.Bytes()
}

func TestLongListsReadBack(t *testing.T) {
	for _, kind := range kinds {
		g, file := listsOf("random:n=3000,m=20000", kind.label, kind.weighted)
		parsed := must(native.ParseLists(bytes.NewReader(file)))
		lists := parsed.On(g.Roster())
		if parsed.Weighted() != kind.weighted || len(lists.Own) != g.NumVertices() {
			t.Fatalf("%s: %d own vertices, weighted %v", kind.name, len(lists.Own), parsed.Weighted())
		}
		for _, v := range lists.Own {
			if !slices.Equal(lists.Neighbours(v), g.Neighbours(v)) || !slices.Equal(lists.Weights(v), g.Weights(v)) {
				t.Fatalf("%s: the list of %q differs", kind.name, g.Roster().Label(v))
			}
		}
	}
}

func TestOnlyExactLabelsCount(t *testing.T) {
	parsed := must(native.ParseLists(strings.NewReader("\ufeff# billboard lists v2\r\na\tB\t1\r\nx\ta\t2\r\na Zoe\u0308 3\r\n")))
	lists := parsed.On(must(graph.NewRoster([]string{"Zoë", "a", "b"})))
	if got := fmt.Sprint(lists.Own, lists.Neighbours(1), lists.Weights(1)); got != "[1] [0] [3]" {
		t.Errorf("got %s", got)
	}
}

func TestOtherFormatsAreToldFromFaults(t *testing.T) {
	for text, other := range map[string]bool{
		"": true, "a\tb\n": true, "\x1f\x8b\x00": true, "\n# billboard lists v1\n": true,
		"# billboard lists v3\n": false, "# billboard lists v1\na,b\n": false, "# billboard lists v2\na\tb\tinf\n": false,
		"# billboard graph v1: 3 vertices, 2 edges\na\tb\n": false,
	} {
		if _, err := native.ParseLists(strings.NewReader(text)); err == nil || errors.Is(err, native.ErrOtherFormat) != other {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

// BenchmarkLists reads and numbers the two million lines of a million edges.
func BenchmarkLists(b *testing.B) {
	for _, kind := range kinds[:4] {
		b.Run(kind.name, func(b *testing.B) {
			g, file := listsOf("powerlaw:n=100000,m=1000000", kind.label, kind.weighted)
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				must(native.ParseLists(bytes.NewReader(file))).On(g.Roster())
			}
		})
	}
}

func TestNumberAndEntriesAgreeWithOn(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		var labels, ownLabels []string
		var own []uint32
		for v := range uint32(9) {
			if labels = append(labels, fmt.Sprint(v)); random.IntN(2) == 0 {
				own, ownLabels = append(own, v), append(ownLabels, fmt.Sprint(v))
			}
		}
		// The lines come in any order, with repeats, loops and strangers.
		file := "# billboard lists v1\n"
		for range random.IntN(40) {
			file += fmt.Sprintf("%d\t%d\n", random.IntN(10), random.IntN(10))
		}
		parse := func() *native.Lists { return must(native.ParseLists(strings.NewReader(file))) }
		roster, parsed := must(graph.NewRoster(labels)), parse()
		bound, want, entries := parsed.Entries(must(graph.NewRoster(ownLabels))), parse().On(roster), 0
		got, _ := parsed.Number(roster, own)
		for _, v := range own {
			if entries += len(got(v)); !slices.Equal(got(v), want.Neighbours(v)) {
				t.Fatalf("%d of %v has %v, want %v, from\n%s", v, own, got(v), want.Neighbours(v), file)
			}
		}
		if bound < entries {
			t.Fatalf("%v have %d entries, above the bound of %d, from\n%s", own, entries, bound, file)
		}
	}
}

func TestEntriesAreExactForAWrittenFile(t *testing.T) {
	for _, kind := range kinds {
		g, _ := listsOf("random:n=30,m=100", kind.label, kind.weighted)
		var file bytes.Buffer
		own, want := []uint32{0, 1, 2, 3, 4, 5, 6, 7}, 0
		must(0, g.WriteLists(&file, own))
		for _, v := range own {
			want += g.Degree(v)
		}
		if got := must(native.ParseLists(&file)).Entries(must(graph.NewRoster(g.Roster().Labels()[:len(own)]))); got != want {
			t.Errorf("%s: %d entries, want %d", kind.name, got, want)
		}
	}
}
