package layout_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/graph/internal/layout"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
)

// flagsOf returns the flags that a table's layout prints as, or else those of each offer.
func flagsOf(t *testing.T, text string, given ...string) string {
	flags, _ := reading.Flags{}.With(given...)
	account := &reading.Account{Format: flags.Format}
	file, err := source.Open(strings.NewReader(text), flags, account)
	if err != nil || file.Look(func(string) bool { return true }, nil) != nil {
		t.Fatal(err)
	}
	table := file.Table()
	l, err := layout.Find(table, flags, nil, "", account)
	if doubt, ok := errors.AsType[*reading.Doubt](err); ok {
		offers := "offers"
		for _, offer := range doubt.Offers {
			offers += ": " + reading.Shell(offer.Flags...)
		}
		return offers
	} else if err != nil {
		t.Fatal(err)
	}
	return strings.TrimPrefix(reading.Shell(l.Flags(table)...), "--delimiter , ")
}

func TestLayoutsPrintAsFlags(t *testing.T) {
	for text, want := range map[string]string{
		"Club,,\nName,Choice 2,Choice 1\nAsh,p,q\nTotal,1,1\n": "--skip 1 --header yes --skip-last 1 --columns 1,3,2",
		"Name,Mon,Tue\nAsh,yes,no\nElm,no,yes\n":               "--format matrix --delimiter , --header yes --columns 1,2..3 --bipartite",
		"1 2\n2 1 3\n3 2\n":                                    "--format adjlist --delimiter space --header no",
		"pupil,choice 1,choice 2\n1,1,2\n2,3,1\n":              "offers: --columns 1,2..3 --bipartite",
	} {
		if got := flagsOf(t, text); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestAFlagIsNeverOverruled(t *testing.T) {
	const sheet = "Name,Choice 1,Choice 2\nAsh,p,q\nElm,q,r\nOak,r,p\n"
	for _, given := range []string{"--header no --columns 1,2", "--header yes --header-rows 2 --skip-last 1 --columns 3,1"} {
		if got := flagsOf(t, sheet, strings.Fields(given)...); got != given {
			t.Errorf("%s became %s", given, got)
		}
	}
	if _, ok := (reading.Flags{Header: "yes"}).With("--header", "no"); ok {
		t.Error("an offer may replace a flag that was given")
	}
}
