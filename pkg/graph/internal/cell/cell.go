// Package cell says what the text of one cell can mean: a number, a date, an answer, a gap or a label.
package cell

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// All reports whether every item passes a test.
func All[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

// Set returns the set of some words. An underscore stands for a space.
func Set(words string) map[string]bool {
	set := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		set[strings.ReplaceAll(word, "_", " ")] = true
	}
	return set
}

// Normal reduces text to its letters and digits, in lower case.
func Normal(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

// IsDigits reports whether s is a whole number with no sign.
func IsDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// Number accepts what a spreadsheet would: 12, -0.5, 1e3, 0,5.
func Number(s string) (float64, bool) {
	if n, ok := text.Number([]byte(s)); ok {
		return float64(n), true
	}
	if s == "" || s[0] > '9' || strings.Trim(s, "0123456789+-.,eE") != "" {
		return 0, false
	}
	x, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	return x, err == nil
}

// IsNumber reports whether Number accepts s.
func IsNumber(s string) bool {
	_, ok := Number(s)
	return ok
}

// IsZero reports whether s is empty or the number 0.
func IsZero(s string) bool {
	x, ok := Number(s)
	return s == "" || ok && x == 0
}

// IsEpoch reports whether s is large enough to count seconds since 1970.
func IsEpoch(s string) bool {
	x, _ := Number(s)
	return x > 1e8
}

var (
	// Thousands matches what is a thousand times larger in some countries than in others.
	Thousands = regexp.MustCompile(`^-?[1-9]\d{0,2}[.,]\d{3}$`)
	// Clock matches a time of day.
	Clock = regexp.MustCompile(`^\d\d?:\d\d`)
	// Sentinel matches what people write in a matrix for a pair that is not allowed.
	Sentinel = regexp.MustCompile(`^-1$|^-?9{3,}$|^10{5,}$|^1[eE]\+?\d+$`)

	date    = regexp.MustCompile(`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./-]\d\d?[./-](\d{4}|\d\d \d\d?:\S+))(,?[T ].*)?$`)
	rounded = regexp.MustCompile(`^\d(?:[.,](\d+))?E\+([1-9]\d)$`)
	address = regexp.MustCompile(`^"?([^<>]*?)"?\s*<([^<>@\s]+@[^<>@\s]+)>$`)
	total   = regexp.MustCompile(`(?i)^(grand |sub-?)?totals?( (count|votes|responses|number|yes))?\s*([:=]?\s*\d*|\(\w+\))$`)
)

// IsDate reports whether s is a date, perhaps with a time.
func IsDate(s string) bool { return len(s) >= 8 && s[0] <= '9' && date.MatchString(s) }

// IsRounded reports whether s is what a spreadsheet leaves of a long id, such as 2.02412E+11.
func IsRounded(s string) bool {
	if len(s) < len("1E+11") || s[len(s)-3] != '+' {
		return false
	}
	match := rounded.FindStringSubmatch(s)
	if match == nil {
		return false
	}
	places, _ := strconv.Atoi(match[2])
	return len(match[1]) < places
}

// Address takes apart "Name <address>". It returns "" for any other label.
func Address(s string) (name, email string) {
	if !strings.HasSuffix(s, ">") {
		return "", ""
	}
	if match := address.FindStringSubmatch(s); match != nil {
		return match[1], match[2]
	}
	return "", ""
}

// NoResult stands for a workbook's formula that has never been calculated.
const NoResult = "#NO RESULT!"

var (
	failures   = Set("#N/A #REF! #VALUE! #DIV/0! #NAME? #NUM! #NULL! #SPILL! #ERROR! #NO_RESULT!")
	absences   = Set(`NA N/A n/a NaN nan NULL null None none - \N`)
	infinities = Set("inf infinity ∞")
	missing    = Set("na nan null none inf infinity")
	summaries  = Set("count sum average mean avg summe gesamt anzahl somme totale totaal votes")
	noChoices  = Set(`nopreference nopreferences nopref nochoice noopinion noanswer noneofthese noneoftheabove
		notapplicable dontcare idontcare dontmind idontmind nothingelse nootherchoice nofurtherchoice keinepräferenz
		pleaseselect selectone`)
)

// IsError reports whether s is a spreadsheet's error.
func IsError(s string) bool { return s != "" && s[0] == '#' && failures[s] }

// IsAbsent reports whether s is empty, or says so as R, pandas or a person would.
func IsAbsent(s string) bool { return s == "" || absences[s] }

// IsGap reports whether an entry is missing or infinite.
func IsGap(s string) bool {
	return IsAbsent(s) || s == "#N/A" || len(s) < 10 && infinities[strings.ToLower(strings.TrimLeft(s, "+-"))]
}

// IsMissing reports whether a word among numbers stands for a missing one.
func IsMissing(s string) bool {
	return s != "" && s[0]-'0' > 9 && len(s) <= len("infinity") && missing[Normal(s)]
}

// IsRule reports whether s is empty or only dashes, as under a heading.
func IsRule(s string) bool {
	return s == "" || (s[0] == '-' || s[0] == '=') && strings.Trim(s, "-=") == ""
}

// IsNoChoice reports whether a cell among choices names nothing.
func IsNoChoice(s string) bool {
	return IsAbsent(s) || IsRule(s) || s == "–" || s == "—" || noChoices[Normal(s)]
}

// IsTotal reports whether s heads a row or a column of totals.
func IsTotal(s string) bool { return len(s) >= len("total") && s[0] >= 'G' && total.MatchString(s) }

// IsSummary is IsTotal for words that could also be labels, such as "Count".
func IsSummary(s string) bool { return IsTotal(s) || summaries[Normal(s)] }

// Same ignores case, a final full stop, and how a letter or a number is written.
func Same(a, b string) bool {
	x, numeric := Number(a)
	if y, both := Number(b); numeric && both {
		return x == y
	}
	return strings.EqualFold(strings.TrimSuffix(norm.NFKC.String(a), "."), strings.TrimSuffix(norm.NFKC.String(b), "."))
}
