package reading

import "fmt"

// An Account says how the input was taken. graph.Report documents the fields that they share.
type Account struct {
	Format                         string
	Notices, Layout, Rows, Columns []string
	Unused                         map[string]int
	Filtered, Merged               int
	Verbatim                       bool // the file is one of ours, so names that look alike are meant to differ
	Weighted                       bool

	noted map[string]bool
}

// Note records one notice of each kind.
func (a *Account) Note(format string, args ...any) {
	if a.noted == nil {
		a.noted = map[string]bool{}
	}
	if !a.noted[format] {
		a.noted[format] = true
		a.Notices = append(a.Notices, fmt.Sprintf(format, args...))
	}
}

// Leave counts cells that are not used.
func (a *Account) Leave(what string, cells int) {
	const mostReasons = 100
	if a.Unused == nil {
		a.Unused = map[string]int{}
	}
	if len(a.Unused) >= mostReasons && a.Unused[what] == 0 {
		what = "others"
	}
	if cells > 0 {
		a.Unused[what] += cells
	}
}
