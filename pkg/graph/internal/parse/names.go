package parse

import (
	"slices"
	"strings"
	"unicode"
)

func wordSet(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[word] = true
	}
	return set
}

// What people call their columns, as reduced by stem.
var (
	sourceNames = wordSet("source src from start origin orig sender tail citing caller follower subject quelle von origen origem")
	targetNames = wordSet("target tgt trg dst dest destination to end receiver recipient head cited callee object followee followed following ziel nach cible destino")
	roleNames   = wordSet(`id name node vertex label user item movie film product customer buyer seller bidder author coauthor paper
		person people friend actor member group left right parent child employee manager student teacher mentor mentee school course
		worker job task donor patient doctor hospital applicant driver rider gene protein drug disease word first second ego alter
		neighbor neighbour neighbors neighbours partner contact email company player pupil reviewer submission project candidate supervisor tutor advisor participant team character hero comic airport city country account`)
	itemNames  = wordSet("item movie film product book song artist paper course school job task group event tag project topic")
	timeNames  = wordSet("time timestamp ts t date datetime unixtime epoch when createdat created year day")
	otherNames = wordSet("weight w value count rating score sign type kind label distance cost amount relation interaction bid status note notes comment comments remark remarks reason description")
	indexNames = wordSet("id index idx edge row no key unnamed0")
)

// normalName reduces a column name to its letters and digits, in lower case.
func normalName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// stem also drops words that any column name may carry: FromNodeId and node_from become "from".
func stem(name string) string {
	name = normalName(name)
	for _, filler := range []string{"ids", "id", "name", "label", "node", "vertex", "user", "airport", "station"} {
		if rest := strings.TrimSuffix(name, filler); rest != "" {
			name = rest
		}
	}
	for _, filler := range []string{"node", "vertex", "user", "id"} {
		if rest := strings.TrimPrefix(name, filler); sourceNames[rest] || targetNames[rest] {
			return rest
		}
	}
	return name
}

// namedEnds finds the columns that a header calls source and target, or the like.
// Those two names outrank others such as "start" and "end", which may be times.
func namedEnds(header []string) (u, v int, ok bool) {
	header = header[:min(len(header), 200)]
	find := func(best string, names map[string]bool) int {
		if i := slices.IndexFunc(header, func(name string) bool { return stem(name) == best }); i >= 0 {
			return i
		}
		return slices.IndexFunc(header, func(name string) bool { return names[stem(name)] })
	}
	u, v = find("source", sourceNames), find("target", targetNames)
	if u >= 0 && v >= 0 && normalName(header[u]) == stem(header[u]) && normalName(header[v]) != stem(header[v]) {
		// Beside a plain "Source", a plain "Destination" outranks "Target Label".
		if plain := slices.IndexFunc(header, func(name string) bool { return targetNames[normalName(name)] && normalName(name) != "end" }); plain >= 0 {
			v = plain
		}
	}
	return u, v, u >= 0 && v >= 0
}

// prefixedEnds finds columns such as source_city and target_city.
func prefixedEnds(header []string) (u, v int, ok bool) {
	for _, pair := range [][2]string{{"source", "target"}, {"src", "dst"}, {"from", "to"}} {
		for u, name := range header[:min(len(header), 200)] {
			rest, ok := strings.CutPrefix(normalName(name), pair[0])
			if v := slices.IndexFunc(header, func(other string) bool { return ok && normalName(other) == pair[1]+rest }); v >= 0 {
				return u, v, true
			}
		}
	}
	return 0, 0, false
}

// pairedEnds finds two columns such as id1 and id2, or "Gene A" and "Gene B", and their shared stem.
func pairedEnds(header []string) (u, v int, shared string) {
	names := make([]string, min(len(header), 200))
	for i := range names {
		names[i] = normalName(header[i])
	}
	for u, name := range names {
		for _, pair := range []string{"12", "ab", "uv", "ij"} {
			shared, ok := strings.CutSuffix(name, pair[:1])
			if v := slices.Index(names, shared+pair[1:]); ok && v >= 0 && len(shared) > 1 && !isDigits(shared) {
				return u, v, shared
			}
		}
	}
	return 0, 0, ""
}

// isColumnName reports whether a cell is a usual name for a column of any kind.
func isColumnName(cell string) bool {
	s := stem(cell)
	return len(s) > 1 && (sourceNames[s] || targetNames[s] || roleNames[s] || timeNames[s] || otherNames[s] || indexNames[s])
}

// isAttributeName reports whether a heading, or its last word, is a usual name for a time, a weight or a remark.
func isAttributeName(heading string) bool {
	words := strings.FieldsFunc(strings.ToLower(heading), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	name := normalName(heading)
	if timeNames[name] || otherNames[name] || len(words) < 2 {
		return timeNames[name] || otherNames[name]
	}
	last := words[len(words)-1]
	return len(last) > 1 && last != "label" && (timeNames[last] || otherNames[last])
}
