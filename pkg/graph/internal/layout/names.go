package layout

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
)

// What people call their columns, as reduced by stem.
var (
	sourceNames = cell.Set("source src from start origin orig sender tail citing caller follower subject quelle von " +
		"origen origem")
	targetNames = cell.Set("target tgt trg dst dest destination to end receiver recipient head cited callee object " +
		"followee followed following ziel nach cible destino")
	roleNames = cell.Set(`id name node vertex label user item movie film product customer buyer seller bidder author coauthor paper
		person people friend actor member group left right parent child employee manager student teacher mentor mentee school course
		worker job task donor patient doctor hospital applicant driver rider gene protein drug disease word first second ego alter
		neighbor neighbour neighbors neighbours partner contact email company player pupil reviewer submission project candidate supervisor tutor advisor participant team character hero comic airport city country account who
		session workshop volunteer`)
	itemNames = cell.Set("item movie film product book song artist paper course school job task group event tag " +
		"project topic submission session workshop shift")
	timeNames  = cell.Set("time timestamp ts t date datetime unixtime epoch when createdat created year day")
	otherNames = cell.Set("weight w value count rating score sign type kind label distance cost amount relation " +
		"interaction bid status note notes comment comments remark remarks reason description")
	remarkNames = cell.Set("note notes comment comments remark remarks")
	indexNames  = cell.Set("id index idx edge row no key unnamed0")
)

// stem reduces a heading to its letters and digits, without the words that any may carry:
// FromNodeId and node_from become "from".
func stem(name string) string {
	name = cell.Normal(name)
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
	header = header[:min(len(header), maxGuessed)]
	find := func(best string, names map[string]bool) int {
		if i := slices.IndexFunc(header, func(name string) bool { return stem(name) == best }); i >= 0 {
			return i
		}
		return slices.IndexFunc(header, func(name string) bool { return names[stem(name)] })
	}
	u, v = find("source", sourceNames), find("target", targetNames)
	if u >= 0 && v >= 0 && cell.Normal(header[u]) == stem(header[u]) && cell.Normal(header[v]) != stem(header[v]) {
		// Beside a plain "Source", a plain "Destination" outranks "Target Label".
		if plain := slices.IndexFunc(header, func(name string) bool {
			return targetNames[cell.Normal(name)] &&
				cell.Normal(name) != "end"
		}); plain >= 0 {
			v = plain
		}
	}
	return u, v, u >= 0 && v >= 0
}

// prefixedEnds finds columns such as source_city and target_city.
func prefixedEnds(header []string) (u, v int, ok bool) {
	for _, pair := range [][2]string{{"source", "target"}, {"src", "dst"}, {"from", "to"}} {
		for u, name := range header[:min(len(header), maxGuessed)] {
			rest, ok := strings.CutPrefix(cell.Normal(name), pair[0])
			if v := slices.IndexFunc(header, func(other string) bool {
				return ok &&
					cell.Normal(other) == pair[1]+rest
			}); v >= 0 {
				return u, v, true
			}
		}
	}
	return 0, 0, false
}

// pairedEnds finds two columns such as id1 and id2, or "Gene A" and "Gene B", and their shared stem.
func pairedEnds(header []string) (u, v int, shared string) {
	names := make([]string, min(len(header), maxGuessed))
	for i := range names {
		names[i] = cell.Normal(header[i])
	}
	for u, name := range names {
		for _, pair := range []string{"12", "ab", "uv", "ij"} {
			shared, ok := strings.CutSuffix(name, pair[:1])
			if v := slices.Index(names, shared+pair[1:]); ok && v >= 0 && len(shared) > 1 &&
				!endsInNumber(strings.TrimSuffix(shared, "0")) {
				return u, v, shared
			}
		}
	}
	return 0, 0, ""
}

// NamesEnds reports whether some words are a header that names an edge's ends.
func NamesEnds(words []string) bool {
	_, _, named := namedEnds(words)
	return named
}

// isColumnName reports whether a cell is a usual name for a column of any kind.
func isColumnName(heading string) bool {
	s := stem(heading)
	return len(s) > 1 && (sourceNames[s] || targetNames[s] || roleNames[s] || timeNames[s] || otherNames[s] || indexNames[s])
}

// isHeading is isColumnName for a cell that may not be a heading at all, where "No" is more likely an answer.
func isHeading(s string) bool { return isColumnName(s) && !cell.IsAnswer(s) }

// isFamiliar reports whether a heading is one that forms and spreadsheets often have.
func isFamiliar(heading string) bool {
	return isHeading(heading) || isPersonal(heading) || isAttributeName(heading) || isFact(heading)
}

// isAttributeName reports whether a heading, or its last word, is a usual name for a time, a weight or a remark.
func isAttributeName(heading string) bool {
	words, name := wordsOf(heading), cell.Normal(heading)
	if timeNames[name] || otherNames[name] || len(words) < 2 {
		return timeNames[name] || otherNames[name]
	}
	last := words[len(words)-1]
	return len(last) > 1 && last != "label" && (timeNames[last] || otherNames[last])
}

var camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)

func wordsOf(heading string) []string {
	return strings.FieldsFunc(strings.ToLower(heading),
		func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

var (
	// namingWords say how a column names something, and not what.
	namingWords = cell.Set(`name names id number no nr email e mail address adresse first last given family full sur surname
		firstname lastname forename username title your what is please enter the of preferred recipient vorname nachname nom
		prénom nombre correo courriel`)
	people = cell.Set(`student pupil reviewer bidder member participant participants mentor mentee applicant candidate person
		employee worker staff user team who volunteer respondent matric matriculation university pc supervisor tutor`)

	identifies = regexp.MustCompile(`(?i)name|mail|adress|address|nom|correo|courriel|recipient|^(first|last)$|\S ?(id|number)$`)
	givenName  = regexp.MustCompile(`(?i)(first|given|fore|vor)[ _]?name|^first$|prénom`)
	familyName = regexp.MustCompile(`(?i)(last|family|sur|nach)[ _]?name|^last$|^nom$`)
	personID   = regexp.MustCompile(`(?i)^(student|pupil|employee|staff|member)[ _]?(id|number|no\.?)$`)
	// bookkeeping matches the columns that survey tools add, and facts about a person that are no vertex.
	bookkeeping = regexp.MustCompile(`^(respondentid|responseid|collectorid|ipaddress|responsetype|progress|duration.*|finished|` +
		`location(lat|long)itude|distributionchannel|userlanguage|external(data)?reference|customdata\d*|networkid|totalpoints|` +
		`age|gpa|grade|rank|phone.*|topicscore|semester|yearof.*|average.*|.*consent.*|iagree.*|paid|why|anythingelse)$`)
)

// isFact reports whether a heading is one that a survey tool adds, or tells something about a person that is no vertex.
func isFact(heading string) bool {
	return bookkeeping.MatchString(cell.Normal(heading)) || IsCapHeading(heading) && capWords.MatchString(heading)
}

// otherAnswer matches the heading of the free text that goes with a question's options.
var otherAnswer = regexp.MustCompile(`(?i) - Text$|^Other \(please specify\)$`)

var capWords = regexp.MustCompile(`(?i)\b(cap|capacity|limit|quota|load|maximum)\b|^max[._ ]\S+s$`)

// ownerOf returns what a heading names, without the words for how: "paper" for "Paper ID", and "" for "Your name".
func ownerOf(heading string) string {
	words := wordsOf(camelCase.ReplaceAllString(heading, "$1 $2"))
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return namingWords[word] }), " ")
}

// isPersonal reports whether a heading names a person.
func isPersonal(heading string) bool {
	owner, lower := ownerOf(heading), strings.ToLower(heading)
	asks := strings.Contains(lower, "your") && len(owner) < 30 &&
		(strings.Contains(lower, "name") || strings.Contains(lower, "mail"))
	return people[owner] || asks || owner == "" && identifies.MatchString(heading)
}

// headsPerson is isPersonal for a cell that may not be a heading at all, where "First" is more likely a place.
func headsPerson(s string) bool { return isPersonal(s) && !cell.IsAnswer(s) }

func endsInNumber(heading string) bool { return heading != "" && heading[len(heading)-1]-'0' <= 9 }

var questionForm = regexp.MustCompile(`(?s)^(.*?)\s*\[(.+)\]$|^(.+?\?)\.(.+)$|^(.+?) - (?:Selected Choice - )?(.+)$`)

// splitQuestion takes apart "Question [Option]", "Question?.Option" and "Question - Option".
func splitQuestion(heading string) (question, option string) {
	match := questionForm.FindStringSubmatch(heading)
	if match == nil {
		return "", heading
	}
	return cmp.Or(match[1]+match[3]+match[5], " "), strings.TrimSpace(match[2] + match[4] + match[6])
}

// isQuestion tells "Rank the projects - Bees" from "9:00 - 10:00" and "P1 - Bees".
func isQuestion(heading string) bool {
	question, _ := splitQuestion(heading)
	return strings.Contains(question, "?") || strings.Count(question, " ") > 0 && !strings.ContainsAny(question, "0123456789")
}

var choiceWord = regexp.MustCompile(`(?i)(^|[^\pL])(choice|pref|wish|option|rank|pick|priority|wahl|wunsch|choix|v(oe|œ)u|` +
	`opci[oó]n|scelta|keuze)|(?-i:Choice)`)

// choiceColumns returns, in the order of preference, columns headed "Choice 1", "2nd choice" and
// so on. Of "Choice 1" and "Reason for choice 1", it takes the shorter.
func choiceColumns(header []string) (columns []int) {
	byPlace := map[int]int{}
	for c, name := range header[:min(len(header), maxGuessed)] {
		// "Rank the projects [Project 1]" is a column of a grid, and "Rank the projects [1st]" a choice.
		_, option := splitQuestion(name)
		if len(name) > 300 || !choiceWord.MatchString(name) ||
			option != name && cell.Place(option) > 0 && !cell.IsAnswer(option) && !choiceWord.MatchString(option) {
			continue
		}
		place := cmp.Or(cell.Place(option), cell.Place(name))
		if other, taken := byPlace[place]; !taken || len(name) < len(header[other]) {
			byPlace[place] = c
		}
	}
	for c, ok := byPlace[1]; ok; c, ok = byPlace[len(columns)+1] {
		columns = append(columns, c)
	}
	return columns
}
