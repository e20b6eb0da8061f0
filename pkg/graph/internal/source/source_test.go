package source_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
)

func TestATableHasTrueValuesAndItsSampleAgrees(t *testing.T) {
	for text, want := range map[string]string{
		"a; b \n\n;;\n=\"007\";\"c;d\"\n":      `1["a" "b"] 4["007" "c;d"]`,
		"id,\"two\nlines\"\n1,2\n":             `1["id" "two\nlines"] 3["1" "2"]`,
		"sep=|\na,b|c\n":                       `2["a,b" "c"]`,
		"vertex,match\n'@a,''=b\n# 1,c;'+d\n":  `1["vertex" "match"] 2["@a" "'=b"] 3["# 1" "c;+d"]`,
		"from,to\n'@a,b\n":                     `1["from" "to"] 2["'@a" "b"]`,
		"\xff\xfea\x00\t\x00b\x00\r\x00\n\x00": `1["a" "b"]`,
	} {
		file, err := source.Open(strings.NewReader(text), reading.Flags{}, &reading.Account{})
		if err != nil || file.Look(func(string) bool { return true }, nil) != nil {
			t.Fatalf("%q: %v", text, err)
		}
		var sampled, read []string
		table := file.Table()
		for _, r := range table.Sample {
			sampled = append(sampled, fmt.Sprintf("%d%q", r.Line, r.Cells))
		}
		for r, ok := table.Next(); ok; r, ok = table.Next() {
			read = append(read, fmt.Sprintf("%d%q", r.Line, r.Cells))
		}
		if strings.Join(sampled, " ") != want || strings.Join(read, " ") != want || table.Err() != nil {
			t.Errorf("%q: sampled %v, and read %v, %v", text, sampled, read, table.Err())
		}
	}
}
