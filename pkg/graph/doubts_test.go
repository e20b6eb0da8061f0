package graph_test

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

// withFlags sets the options that a command's flags would.
func withFlags(o graph.Options, flags []string) graph.Options {
	for ; len(flags) > 0; flags = flags[1:] {
		if on := map[string]*bool{"--bipartite": &o.Bipartite, "--mutual": &o.Mutual, "--latest": &o.Latest}[flags[0]]; on != nil {
			*on = true
			continue
		}
		name, value := flags[0], flags[1]
		switch flags = flags[1:]; name {
		case "--columns":
			o.Columns = strings.Split(value, ",")
		case "--where":
			o.Where = append(o.Where, value)
		case "--no-edge":
			o.NoEdge = append(o.NoEdge, value)
		case "--skip", "--skip-last", "--header-rows":
			*map[string]*int{"--skip": &o.Skip, "--skip-last": &o.SkipLast, "--header-rows": &o.HeaderRows}[name] = must(strconv.Atoi(value))
		default:
			*map[string]*string{
				"--format": &o.Format, "--header": &o.Header, "--comments": &o.Comments, "--sheet": &o.Sheet,
				"--list-separator": &o.ListSeparator, "--weights": &o.Weights, "--delimiter": &o.Delimiter, "--hidden": &o.Hidden,
			}[name] = value
		}
	}
	return o
}

var shellWord = regexp.MustCompile(`'[^']*'|\S+`)

func shellWords(line string) []string {
	words := shellWord.FindAllString(line, -1)
	for i, word := range words {
		words[i] = strings.Trim(word, "'")
	}
	return words
}

// suggestions returns the flags of each reading that a refusal offers.
func suggestions(err error) (readings [][]string) {
	for line := range strings.Lines(fmt.Sprint(err)) {
		if strings.HasPrefix(line, "    --") {
			readings = append(readings, shellWords(line))
		}
	}
	return readings
}

// Each file must be refused, and following the refusal's readings in turn must give exactly these graphs.
func TestEverySuggestionLeadsToItsReading(t *testing.T) {
	for text, want := range map[string][]string{
		"shades,shaded\nOak,Elm\nElm,Ash\n": {"Ash-Elm|Elm-Oak", "Ash-Elm|Elm-Oak|shaded-shades"},
		"a b\n#b c\n":                       {"a-b", "#b-c|a-b"},
		"3 3\n2 3\n1 3\n1 2\n":              {triangle},
		"e 1 2\ne 2 3\n":                    {"L1-R2|L2-R3", path123, "1-e|2-e"},
		"# b\na 2\n# a\nc 1\n":              {"a-b|a-c", "1-c|2-a"},
		"0,1,1,2,2\n1,0,2,1,3\n":            {"0-1|1-2|2-3"},

		"a pp b\nb pp c d\ne\n":                                    {"a-b|b-c|b-d|e", "a-b|a-pp|b-c|b-d|b-pp|e"},
		"Al,p,q,r\nBo,q,r,p\n":                                     {"Al-p|Al-q|Al-r|Bo-p|Bo-q|Bo-r"},
		"game,player 1,player 2\nAl,p,q\nBo,q,r\n":                 {"Al-p|Al-q|Bo-q|Bo-r", "p-q|q-r"},
		"pupil,choice 1,choice 2\n1,1,2\n2,3,1\n":                  {"L1-R1|L1-R2|L2-R1|L2-R3"},
		"name\twants\nAl\tx,y\nBo\ty\n":                            {chosen, "Al-x,y|Bo-y"},
		"Club,\nwer,was\nAl,x;y\nBo,y\nCy,x;y\n":                   {chosen + "|Cy-x|Cy-y", "Al-x;y|Bo-y|Cy-x;y", chosen + "|Cy-x|Cy-y|was-wer", "Al-x;y|Bo-y|Cy-x;y|was-wer"},
		prefLib("cat", "1: 1,2,3\n2: {},{},{}\n"):                  {"L1-Ra|L2|L3|Rb|Rc", "L1-Ra|L1-Rb|L2|L3|Rc"},
		"worker,x,y\nAl,NA,2\nBo,3,4\n":                            {"LAl-Ry|LBo-Rx|LBo-Ry"},
		"worker,x,y\nAl,-1,2.5\nBo,3.5,-1\n":                       {"LAl-Ry|LBo-Rx"},
		",x,y\nAl,inf,2\nBo,3,inf\n":                               {"LAl-Ry|LBo-Rx"},
		"0,0,0,7\n0,0,2,0\n5,0,0,0\n":                              {"L1-R4|L2-R3|L3-R1|R2"},
		"0.5 1.5 0\n0 2.5 0\n0 0.5 1.5\n":                          {"L1-R1|L1-R2|L2-R2|L3-R2|L3-R3", path123},
		zipOf("a.txt", "1 2\n", "b b.txt", "2 3\n", "README", "x"): {"1-2", "2-3"},
	} {
		_, _, refusal := graph.Read(strings.NewReader(text), graph.Options{})
		var got []string
		for _, flags := range suggestions(refusal) {
			if g, _, err := graph.Read(strings.NewReader(text), withFlags(graph.Options{}, flags)); err != nil {
				got = append(got, err.Error())
			} else {
				got = append(got, describe(g))
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%.80q: %v\ngot  %q\nwant %q", text, refusal, got, want)
		}
	}
}

func TestOnlyTheChooserIsAHostsOwnVertex(t *testing.T) {
	roster := rosterOf("(left) a", "(left) b", "(right) x", "(right) y")
	for text, opts := range map[string]graph.Options{bidTable: where("Bid=yes"), "who,x,y\na,1,0\nb,0,0\n": asMatrix} {
		if lists, _, err := graph.ReadLists(strings.NewReader(text), roster, opts); err != nil || fmt.Sprint(lists.Own, lists.NumEdges()) != "[0 1] 1" {
			t.Errorf("%q: got own vertices %v, %v", text, lists.Own, err)
		}
	}
}

func TestScanSelectsAsReadDoes(t *testing.T) {
	var got []string
	opts := graph.Options{Mutual: true, Weights: "3", Where: []string{"3>0"}}
	must(graph.Scan(strings.NewReader("1 2 5\n2 3 1\n3 2 0\n2 1 4\n2 1 4\n"), opts, func(r graph.Record) error {
		got = append(got, fmt.Sprintf("line %d: %s-%s:%v", r.Line, r.U, r.V, r.Weight))
		return nil
	}))
	if want := []string{"line 4: 2-1:4"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
