// Package reading holds what the stages of a reader share: the flags, the account of how the input was taken, and
// the refusal that offers other flags.
package reading

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Flags mirrors graph.Options, which documents the fields that they share.
type Flags struct {
	Name, Format, Encoding, Delimiter, Header, Comments string
	TimeColumn, Weights, ListSeparator, Sheet, Hidden   string

	Columns, Where, NoEdge                  []string
	Skip, SkipLast, HeaderRows              int
	Bipartite, Mutual, Latest, Times, Slots bool

	Lists    bool // a host's lists are expected, perhaps of only a few vertices
	Live     bool // look no further ahead than what has already arrived
	OneSided bool // the roster has no sides
	// Spell returns the roster's spelling of a name, or "" if it has none. It is nil without a roster.
	Spell func(name string) string
}

// Known reports whether there is a roster, and a name is on it.
func (f Flags) Known(name string) bool { return f.Spell != nil && name != "" && f.Spell(name) != "" }

// Spelled reports whether the flags give a table's whole layout, so that none of it is guessed.
func (f Flags) Spelled() bool {
	edges := f.Format == "edgelist" || f.Format == "csv"
	return f.Delimiter != "" && f.Header != "" &&
		(f.Format == "adjlist" || edges && f.Header == "no" || f.Columns != nil && (edges || f.Format == ""))
}

// With returns the flags as they would be with more on the command line. It reports false if those would overrule
// one that is given.
func (f Flags) With(args ...string) (_ Flags, ok bool) {
	for ok = true; len(args) > 0; args = args[1:] {
		name := args[0]
		if name == "--bipartite" {
			f.Bipartite = true
			continue
		}
		switch args = args[1:]; name {
		case "--columns":
			ok, f.Columns = ok && f.Columns == nil, strings.Split(args[0], ",")
		case "--where":
			f.Where = append(slices.Clip(f.Where), args[0])
		case "--no-edge":
			f.NoEdge = append(slices.Clip(f.NoEdge), args[0])
		case "--skip", "--skip-last", "--header-rows":
			*map[string]*int{"--skip": &f.Skip, "--skip-last": &f.SkipLast,
				"--header-rows": &f.HeaderRows}[name], _ = strconv.Atoi(args[0])
		default:
			field := map[string]*string{
				"--format": &f.Format, "--header": &f.Header, "--comments": &f.Comments, "--sheet": &f.Sheet,
				"--list-separator": &f.ListSeparator,
			}[name]
			ok, *field = ok && (cmp.Or(*field, args[0]) == args[0] || *field == "csv"), args[0]
		}
	}
	return f, ok
}

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Shell writes arguments so that a POSIX shell gives them back.
func Shell(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
