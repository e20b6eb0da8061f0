package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph"
)

func capsOn(text string, opts graph.Options, roster *graph.Roster) string {
	caps, _, err := graph.ReadCaps(strings.NewReader(text), opts)
	if err != nil {
		return err.Error()
	}
	each, err := caps.On(roster)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(each)
}

var capsCases = map[string]string{
	"a 3\nb 0\n":                           "[3 0 -1]",
	"b 1\na 2\nb 1\n":                      "[2 1 -1]",
	"\ufeffwho;how many\r\na;3,0\r\n;\r\n": "[3 -1 -1]",
	"capacity,dept,id\n3,x,a\n4,y,b\n":     "[3 4 -1]",
	"Mentors,\n,\nmentor,cap\na,3\nb,4\n":  "[3 4 -1]",
	"Our mentors\nmentor cap\na 3\nb 4\n":  "[3 4 -1]",
	",,\n,name,max load\n,a,3\n":           "[3 -1 -1]",
	"# caps\nc d 7\n":                      "[-1 -1 7]",
	"a 3\nb -1\n":                          `line 2: the cap of "b" is "-1"`,
	"a,2.5\n":                              "whole number",
	"a;1.000\n":                            "plain digits",
	"a,\nb,2\n":                            `the cap of "a" is ""`,
	"a\nb 2\n":                             `the cap of "a" is ""`,
	"a,ten\nb,2\n":                         `the cap of "a" is "ten"`,
	"a,1,2\n":                              "more than a label and a cap",
	"name,age,size\na,1,2\n":               "call one column cap",
	"a 1\nb 2\na 3\n":                      "3 here and 1 on line 1",
	"a 1\nx 2\ny 2\n":                      `not on the roster: "x" (line 2), "y" (line 3)`,
	"label,cap\n":                          "no caps",
}

func TestCaps(t *testing.T) {
	for text, want := range capsCases {
		if got := capsOn(text, graph.Options{}, rosterOf("a", "b", "c d")); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	if got := capsOn("name,age,size\na,1,2\n", graph.Options{Columns: []string{"name", "size"}}, rosterOf("a")); got != "[2]" {
		t.Errorf("named columns gave %s", got)
	}
}

func TestCapsOnTwoSides(t *testing.T) {
	roster := rosterOf("(left) 1", "(left) a", "(right) 1", "(right) b")
	for text, want := range map[string]string{
		"a,1\nb,2\n":                         "[-1 1 -1 2]",
		"(left) 1 5\n(right) 1 6\n":          "[5 -1 6 -1]",
		"side,id,cap\nLeft,1,5\nright,1,6\n": "[5 -1 6 -1]",
		"1,5\n":                              "both sides have",
		"a,1\n(left) a,2\n":                  "keep one",
	} {
		if got := capsOn(text, graph.Options{}, roster); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	caps, _, _ := graph.ReadCaps(strings.NewReader("1,5\n"), graph.Options{})
	if got := fmt.Sprint(must(caps.OnSide(roster, graph.Right))); got != "[-1 -1 5 -1]" {
		t.Errorf("on the right: got %s", got)
	}
}

func TestCapsOfVerticesWithNoEdgesCanBeLeftOut(t *testing.T) {
	caps, _, _ := graph.ReadCaps(strings.NewReader("a,1\nB,2\nz,3\n"), graph.Options{})
	roster := rosterOf("a", "b")
	within, notice := caps.Within(roster)
	if got := fmt.Sprint(must(within.On(roster))); got != "[1 -1]" || !strings.HasSuffix(notice, `"B", "z"; "B" may be meant for "b"`) {
		t.Errorf("got %s and the notice %q", got, notice)
	}
	within, _ = caps.Within(rosterOf("q"))
	if _, err := within.On(rosterOf("q")); err == nil {
		t.Error("caps for another graph altogether were accepted")
	}
}
