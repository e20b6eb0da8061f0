package cell

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// What people write for an answer, in lower case.
var (
	refusals = Set(`no n false conflict conflicted coi declined decline rejected reject refused blocked veto never
		unselected unchecked unavailable unwilling nein non ✗ ✘ ❌ ✖ ❎ ☐`)
	acceptances = Set(`yes y true x maybe eager willing accepted accept ok (ok) (yes) selected checked available
		interested very_interested somewhat_interested if_need_be ifneedbe in_a_pinch ja oui ✓ ✔ ✅ ☑ ☒ √`)
	negation = regexp.MustCompile(`^(not|no|cannot|can['’]t|do not|don['’]t|conflict of) `)
)

func answerForm(s string) string { return strings.ToLower(strings.TrimSuffix(s, "\ufe0f")) }

// IsYes reports whether s is a tick or a word of consent.
func IsYes(s string) bool { return acceptances[answerForm(s)] }

// IsNo reports whether s is a cross or a refusal, such as "conflict" or "Not selected".
func IsNo(s string) bool {
	s = answerForm(s)
	return refusals[s] || strings.Contains(s, " ") && negation.MatchString(s)
}

// IsConflict reports whether s speaks of a conflict of interest.
func IsConflict(s string) bool {
	return strings.Contains(strings.ToLower(s), "conflict") || strings.EqualFold(s, "coi")
}

// IsAnswer reports whether s is a yes, a no or a place.
func IsAnswer(s string) bool { return IsYes(s) || IsNo(s) || placeAlone.MatchString(s) }

// IsEntry reports whether a grid can hold s with no flag to explain it.
func IsEntry(s string) bool { return IsNumber(s) || IsGap(s) || IsAnswer(s) }

const ordinals = "first|second|third|fourth|fifth|sixth|seventh|eighth|ninth|tenth|eleventh|twelfth|thirteenth|" +
	"fourteenth|fifteenth|sixteenth|seventeenth|eighteenth|nineteenth|twentieth"

var (
	ordinal    = regexp.MustCompile(`(?i)\d+(st|nd|rd|th)\b|` + ordinals)
	digits     = regexp.MustCompile(`\d+`)
	placeAlone = regexp.MustCompile(`(?i)^((\d+(st|nd|rd|th)|` + ordinals + `)( (choice|preference|pick|priority))?|` +
		`(choice|preference|priority|rank) ?#?\d+)$`)
	rating = regexp.MustCompile(`^(-?\d+)\s*[-–=:(]?\s*\pL`)
)

// Place returns the place that some text mentions, as in "Q3: second choice" or "Choice 2", or else 0.
func Place(s string) int {
	word := ordinal.FindString(s)
	if i := slices.Index(strings.Split(ordinals, "|"), strings.ToLower(word)); i >= 0 {
		return i + 1
	}
	if word == "" {
		word = s
	}
	place, _ := strconv.Atoi(digits.FindString(word))
	return place
}

// Score is Number that also reads an answer such as "2nd choice" or "4 - keen".
func Score(s string) (float64, bool) {
	if x, ok := Number(s); ok {
		return x, true
	}
	if placeAlone.MatchString(s) {
		return float64(Place(s)), true
	}
	if match := rating.FindStringSubmatch(s); match != nil && strings.Contains(s, " ") {
		return Number(match[1])
	}
	return 0, false
}
