package parse

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph/core"
	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/collect"
	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

var (
	prefLibKinds = cell.Set("soc soi toc toi cat wmd")
	prefLibMark  = regexp.MustCompile(`^#\s*(DATA TYPE|NUMBER ALTERNATIVES)\s*:`)
	prefLibGroup = regexp.MustCompile(`^\s*(?:\{([\d\s,]*)\}|(\d+))\s*(?:,|$)`)
)

func (p *parser) isPrefLib() bool {
	line, _ := p.FindComment(prefLibMark)
	return line > 0 || prefLibKinds[strings.TrimPrefix(p.Extension(), ".")]
}

// A prefLib is a file of PrefLib's: "# KEY: value" lines, and then preferences or weighted pairs.
type prefLib struct {
	*parser
	metadata     map[string]source.Line
	kind         string
	alternatives int
	first        int  // the number of the first alternative
	named        bool // each alternative has a name of its own
	categories   []string
	voters       int // so far
}

// readPrefLib joins each voter to the alternatives that it ranks. The voters are the left side, numbered from 1.
func (p *parser) readPrefLib() error {
	f := prefLib{parser: p, metadata: map[string]source.Line{}, first: 1}
	for next, ok := p.In.Peek(0); ok && (len(trim(next.Text)) == 0 || trim(next.Text)[0] == '#'); next, ok = p.In.Peek(0) {
		key, value, _ := strings.Cut(strings.TrimPrefix(string(trim(next.Text)), "#"), ":")
		f.metadata[strings.ToUpper(strings.TrimSpace(key))] = source.Line{Text: strings.TrimSpace(value), Number: next.Number}
		p.In.Next()
	}
	if err := f.understand(); err != nil {
		return err
	}
	read, total, things, side := f.readPreferences, "NUMBER VOTERS", "voters", core.Right
	if f.kind == "wmd" {
		read, total, things, side = f.readPair, "NUMBER EDGES", "edges", core.NoSide
	}
	for p.In.Next() {
		if written := trim(p.In.Text); len(written) > 0 && written[0] != '#' {
			if err := read(written); err != nil {
				return err
			}
		}
	}
	if l, ok := f.metadata[total]; ok {
		declared, err := count(l.Number, l.Text, things, core.MaxEdges)
		if err == nil {
			err = p.checkCount(l.Number, declared, map[string]int{"voters": f.voters, "edges": p.Edges}[things], things)
		}
		if err != nil {
			return err
		}
	}
	for a := f.first; a < f.first+f.alternatives; a++ {
		if err := p.emit(collect.Record{Kind: collect.Vertex, Names: [][]byte{f.name(a)}, Side: side,
			Line: f.metadata["NUMBER ALTERNATIVES"].Number}); err != nil {
			return err
		}
	}
	return nil
}

// understand checks the metadata, and the flags against it.
func (f *prefLib) understand() (err error) {
	size, ok := f.metadata["NUMBER ALTERNATIVES"]
	if !ok {
		return errors.New("this PrefLib file has no line # NUMBER ALTERNATIVES, " +
			"so it is in the format of before 2022; download it again")
	}
	if f.alternatives, err = count(size.Number, size.Text, "alternatives", core.MaxVertices); err != nil {
		return err
	}
	if f.kind = strings.ToLower(cmp.Or(f.metadata["DATA TYPE"].Text,
		strings.TrimPrefix(f.Extension(), "."))); !prefLibKinds[f.kind] {
		return fmt.Errorf("PrefLib's data type %s is not supported; soc, soi, toc, toi, cat and wmd are",
			text.Excerpt(f.kind))
	}
	if _, ok := f.metadata["ALTERNATIVE NAME 0"]; ok {
		f.first = 0
	}
	names := map[string]bool{"": true}
	for a := range min(f.alternatives, len(f.metadata)) {
		names[f.metadata["ALTERNATIVE NAME "+strconv.Itoa(f.first+a)].Text] = true
	}
	f.named = len(names) == f.alternatives+1
	switch f.kind {
	case "wmd":
		if f.Bipartite {
			return errors.New("a wmd file numbers all its vertices together, so --bipartite does not apply")
		}
		return nil
	case "cat":
		return f.understandCategories()
	}
	if !f.Selecting() {
		f.Note("each voter was joined to all that it ranks; keep only the best with, say, --where 'rank<=3', " +
			"or weigh them with --weights rank")
	}
	return f.BindTo("rank")
}

func (f *prefLib) understandCategories() error {
	size := f.metadata["NUMBER CATEGORIES"]
	n, err := count(size.Number, size.Text, "categories", layout.MaxColumns)
	if err != nil {
		return err
	}
	var readings []reading.Offer
	for c := 1; c <= n; c++ {
		f.categories = append(f.categories, cmp.Or(f.metadata["CATEGORY NAME "+strconv.Itoa(c)].Text, strconv.Itoa(c)))
		if c > reading.MaxOffers || c > 1 && cell.IsNo(f.categories[c-1]) || len(readings) < c-1 {
			continue
		}
		condition := "category=" + strings.Join(f.categories, "|")
		if strings.ContainsAny(strings.Join(f.categories, ""), `|"'`) {
			condition = "rank<=" + strconv.Itoa(c)
		}
		readings = append(readings, reading.As("the edges are "+strings.Join(f.categories, " and "), "--where", condition))
	}
	if f.Where == nil && n > 1 {
		return reading.DoubtAt(size.Number, "not all of the categories "+text.Excerpt(strings.Join(f.categories,
			", "))+" may be edges", readings...)
	}
	return f.BindTo("rank", "category")
}

func (f *prefLib) name(a int) []byte {
	if f.named {
		return []byte(f.metadata["ALTERNATIVE NAME "+strconv.Itoa(a)].Text)
	}
	return strconv.AppendInt(nil, int64(a), 10)
}

func (f *prefLib) alternative(field []byte) ([]byte, error) {
	a, err := strconv.Atoi(string(trim(field)))
	if err != nil || a < f.first || a >= f.first+f.alternatives {
		return nil, f.errorf("%s is not the number of one of the %d alternatives", text.Excerpt(field), f.alternatives)
	}
	return f.name(a), nil
}

// readPair reads "source, destination, weight".
func (f *prefLib) readPair(written []byte) (err error) {
	cells := bytes.Split(written, []byte(","))
	if len(cells) != 3 {
		return f.errorf("expected a source, a destination and a weight, found %s", text.Excerpt(written))
	}
	for i := 0; i < 2 && err == nil; i++ {
		cells[i], err = f.alternative(cells[i])
	}
	if err != nil {
		return err
	}
	return f.emitValued(collect.Record{Kind: collect.Edge, Names: cells[:2]}, trim(cells[2]))
}

// readPreferences reads "voters: 1, {4, 3}, 2". A group's place is its rank, or its category.
func (f *prefLib) readPreferences(written []byte) error {
	before, rest, _ := bytes.Cut(written, []byte(":"))
	voters, err := count(f.In.Number, string(trim(before)), "voters", core.MaxVertices-f.voters)
	if err != nil {
		return err
	}
	names, ranks, rank := [][]byte{nil}, []int{0}, 0
	for len(trim(rest)) > 0 {
		match := prefLibGroup.FindSubmatch(rest)
		if match == nil {
			return f.errorf("expected an alternative or a group in braces, found %s; the file is cut off or damaged",
				text.Excerpt(rest))
		}
		rest, rank = rest[len(match[0]):], rank+1
		for field := range bytes.FieldsFuncSeq(slices.Concat(match[1], match[2]), func(r rune) bool { return r < '0' }) {
			name, err := f.alternative(field)
			if err != nil {
				return err
			}
			names, ranks = append(names, name), append(ranks, rank)
		}
	}
	if f.kind == "cat" && rank != len(f.categories) {
		return f.errorf("there are %d categories here, and the file declares %d", rank, len(f.categories))
	}
	if (f.kind == "soc" || f.kind == "toc") && len(names)-1 < f.alternatives {
		return f.errorf("a complete order has %d alternatives, and this has %d; the file is cut off or damaged",
			f.alternatives, len(names)-1)
	}
	// One short line can stand for any number of edges.
	if most := min(core.MaxEdges, 1<<25+1000*f.In.Number); voters*len(names) > most-f.Edges {
		return f.errorf("its %d voters would take the file past the limit of %d edges", voters, most)
	}
	for ; voters > 0 && err == nil; voters-- {
		f.voters++
		names[0] = strconv.AppendInt(nil, int64(f.voters), 10)
		err = f.emitEdges(collect.Record{Kind: collect.List, Names: slices.Clone(names), Side: core.Left},
			func(i, column int) string {
				if column == 1 {
					return f.categories[ranks[i]-1]
				}
				return strconv.Itoa(ranks[i])
			})
	}
	return err
}
