package edges_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/edges"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
)

type records []string

func (list *records) Record(r *collect.Record) error {
	*list = append(*list, fmt.Sprintf("%s", r.Names[:1+r.Joined()]))
	return nil
}

// One table gives whatever each layout says.
func TestEdgesFollowFromTheLayoutAndEveryCellIsCounted(t *testing.T) {
	const text = "Title,,,\nwho,age,p,q\nAsh,9,1,no preference\nElm,8,0,2\nOak,,3,\nTotal,17,4,2\n"
	for _, c := range []struct {
		shape        layout.Shape
		targets      []int
		want, unused string
	}{
		{layout.Choices, []int{2, 3}, "[[Ash 1] [Elm 0 2] [Oak 3]]", `column 2:2 the value "no preference":1`},
		{layout.Grid, []int{2, 3}, "[[Ash p] [Elm q] [Oak p]]", `column 2:2 the entry "0":1 the entry "no preference":1`},
		{layout.Pairs, []int{2}, "[[Ash 1] [Elm 0] [Oak 3]]", "column 2:2 column 4:2"},
	} {
		var got records
		e, _ := edges.NewEmitter(reading.Flags{}, &got)
		file, err := source.Open(strings.NewReader(text), e.Flags, e.Account)
		if err != nil || file.Look(func(string) bool { return true }, nil) != nil {
			t.Fatal(err)
		}
		err = e.Read(file.Table(), layout.Layout{
			Shape: c.shape, Titles: 1, Header: layout.Header{End: 2}, Footer: 1, Who: []int{0}, Targets: c.targets, Names: []string{"p", "q"},
			Email: layout.None, Time: layout.None, Nodes: layout.None, Side: layout.None, UsualWidth: 4, Bipartite: true,
		}, edges.Hooks{})
		unused := "map[" + c.unused + " titles above the table:1 totals and remarks below the table:4]"
		if err != nil || fmt.Sprint(got) != c.want || fmt.Sprint(e.Unused) != unused {
			t.Errorf("shape %d: got %v and the unused %v, %v", c.shape, got, e.Unused, err)
		}
	}
}
