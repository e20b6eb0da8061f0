package parse

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// The sample stops at whichever of these comes first.
const (
	sampleRows  = 2000
	sampleLines = 200_000
	sampleBytes = 8 << 20
)

type line struct {
	text   string
	number int
}

// A sample is the top of the input.
type sample struct {
	lines    []line // all but empty slots
	content  []line // those that are neither blank nor marked as comments
	complete bool   // there is nothing more
}

func (p *parser) takeSample() error {
	s, size, enough := &p.sample, 0, false
	for i := 0; len(s.content) < sampleRows && i < sampleLines && size < sampleBytes; i++ {
		if p.Live && enough && !p.in.Ready() {
			break
		}
		next, ok := p.in.Peek(i)
		if !ok {
			s.complete = true
			break
		}
		l := line{string(next.Text), next.Number}
		size += len(l.text)
		if i == 0 {
			if err := p.takeBanner(l); err != nil {
				return err
			}
		}
		trimmed := trim(next.Text)
		if p.Slots && string(trimmed) == "-" {
			if !enough { // it needs no layout, so it need not wait for one
				p.slotsSeen = l.number
				if err := p.emit(Record{Kind: Slot, Line: l.number}); err != nil {
					return err
				}
			}
			continue
		}
		s.lines = append(s.lines, l)
		if len(trimmed) > 0 && markOf(trimmed) == unmarked {
			s.content = append(s.content, line{string(trimmed), l.number})
			enough = enough || p.couldBeRecord(string(trimmed))
		}
	}
	if p.Live { // the lines before a failure are still due
		return nil
	}
	return p.in.Err()
}

// couldBeRecord reports whether a live stream's reader may be waiting for this line.
func (p *parser) couldBeRecord(text string) bool {
	words := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(" \t,;:|\""+p.Delimiter, r) })
	if _, _, named := namedEnds(words); p.Header != "no" && named || p.Header == "yes" && len(p.sample.content) == 1 {
		return false
	}
	if p.Known != nil && len(p.sample.content) == 1 && !slices.ContainsFunc(words, isNumber) &&
		!slices.ContainsFunc(splitter{delimiter: p.sampleDelimiter()}.strings(text), p.Known) {
		return false // a title or a header, or else an error that the next line will not change
	}
	return len(words) >= 2 || p.Lists || p.Format == "adjlist"
}

// extension returns the file name's ending, in lower case and without any for compression.
func (p *parser) extension() string {
	name := strings.ToLower(p.Name)
	if p.workbook {
		return ".csv"
	}
	return filepath.Ext(strings.TrimSuffix(strings.TrimSuffix(name, ".gz"), ".bz2"))
}

var (
	matrixMarketBanner = regexp.MustCompile(`(?i)^\s*%+\s*MatrixMarket(.*)`)
	konectBanner       = regexp.MustCompile(`^%\s*(sym|asym|bip)\b(.*)`)
	xmlStart           = regexp.MustCompile(`(?i)^<(\?xml|!--|!doctype|(\w+:)?graphml|(\w+:)?gexf|html)`)
	pajekStart         = regexp.MustCompile(`(?i)^(\*.*\n)*\*\s*(vertices|network|partition|description)\b`)
	gmlStart           = regexp.MustCompile(`(?i)^((creator|version|comment)\s+("[^"]*"|\S+)\s+)*graph\s*\[`)
	dimacsProblem      = regexp.MustCompile(`^p\s+[A-Za-z]\S*\s+\d+\s+\d+`)
	dimacsBare         = regexp.MustCompile(`^p\s+\d+\s+\d+\n[ea]\s+\d+\s+\d+`)
	dotStart           = regexp.MustCompile(`^(strict\s+)?(di)?graph\b[^{\n]*\s*\{\s*[^}'\s]`)
	jsonStart          = regexp.MustCompile(`^(\{\s*"|\[\s*\{)`)
	hyperedges         = regexp.MustCompile(`^([\w:]+ ?\([\w: ]+(,[\w: ]+)*\)[,.]\n){2}`)
	yamlItem           = regexp.MustCompile(`^\s*- \S|^\s+[^\s#].*:(\s|$)`)
	otherStart         = regexp.MustCompile(`(?i)^(\[\s*[\[(]|nodedef>|dl[\s,]+n\s*=|dl\s*\n|\*node data|\(tlp )`)
)

// detect names a format that announces itself. It returns "" for a table, whose shape decides later.
func (p *parser) detect() (string, error) {
	s := &p.sample
	var top strings.Builder
	for _, l := range s.content[:min(len(s.content), 8)] {
		top.WriteString(l.text[:min(len(l.text), 1000)] + "\n")
	}
	_, matrixMarket := p.findComment(matrixMarketBanner)
	_, konect := p.findComment(konectBanner)
	afterRemarks := slices.IndexFunc(s.content, func(l line) bool { return l.text[0] != 'c' })
	switch start := top.String(); {
	case p.result.Verbatim || p.Spelled():
		return "edgelist", nil
	case matrixMarket != nil:
		return "mtx", nil
	case konect != nil:
		return "konect", nil
	case p.isPrefLib():
		return "preflib", nil
	case xmlStart.MatchString(start):
		return "graphml", nil
	case jsonStart.MatchString(start):
		return "json", nil
	case pajekStart.MatchString(start):
		return "pajek", nil
	case gmlStart.MatchString(start):
		return "gml", nil
	case afterRemarks >= 0 && dimacsProblem.MatchString(s.content[afterRemarks].text),
		afterRemarks >= 0 && afterRemarks+1 < len(s.content) && dimacsBare.MatchString(s.content[afterRemarks].text+"\n"+s.content[afterRemarks+1].text),
		afterRemarks < 0 && len(s.content) > 0 && (p.extension() == ".col" || p.extension() == ".clq"):
		return "dimacs", nil
	case failedFetch.MatchString(start):
		return "", fmt.Errorf("the file holds only %s, so the download failed; fetch it again", excerpt(s.content[0].text))
	case strings.HasPrefix(start, "version https://git-lfs"):
		return "", errors.New("this is a Git LFS pointer, not the graph; fetch the file with git lfs pull")
	case dotStart.MatchString(start), otherStart.MatchString(start):
		return "", fmt.Errorf("a file that starts %s is in no supported format (DOT, GDF, DL and nested lists are not); export it as an edge list, GML or GraphML", excerpt(s.content[0].text))
	case p.extension() == ".hgr" || hyperedges.MatchString(start):
		return "", errors.New("this is a hypergraph, whose edges may have more than two ends; write out the pairs that you want as an edge list")
	case p.isYAML():
		return "", errors.New("this is YAML, which is read only with each list on one line, as in Ash: [north, south]; write it so, or as an edge list")
	case p.extension() == ".lgl":
		return "lgl", nil
	case len(s.content) == 0:
		return "", nil
	case p.Header == "" && p.Columns == nil && p.Comments == "" && p.looksLikeLGL():
		return "", doubtAt(s.lines[0].number, excerpt(s.lines[0].text)+" could be a comment, or a vertex of an LGL file",
			readAs("LGL, with each vertex above its neighbours", "--format", "lgl"), readAs("comments in an edge list", "--format", "edgelist"))
	}
	return p.detectUnannounced()
}

// isYAML recognises a key above indented keys or above items, and items that start with a key.
func (p *parser) isYAML() bool {
	keyed := false
	for _, l := range p.sample.lines {
		if keyed && yamlItem.MatchString(l.text) || strings.HasPrefix(l.text, "- ") && (strings.Contains(l.text, ": ") || strings.HasPrefix(l.text, "- [") || strings.HasPrefix(l.text, "- - ")) {
			return true
		}
		if text := strings.TrimSpace(l.text); text != "" && text[0] != '#' {
			keyed = strings.HasSuffix(text, ":") && l.text[0] == text[0]
		}
	}
	return false
}

// detectUnannounced goes by the file's name, and by a first line of counts that fits the rest.
func (p *parser) detectUnannounced() (string, error) {
	content := p.sample.content
	first := strings.Fields(content[0].text)
	counts := all(first, isDigits)
	pairs := all(content[1:], func(l line) bool { return len(strings.Fields(l.text)) == 2 })
	switch extension := p.extension(); {
	case extension == ".adjlist" || extension == ".adj" && !counts:
		return "adjlist", nil
	case extension == ".gml":
		return "gml", nil
	case extension == ".graphml":
		return "graphml", nil
	case extension == ".sif" && p.Columns == nil:
		return "sif", nil
	case !counts || len(first) < 2 || len(first) > 4 || p.Header != "" || p.Columns != nil:
		return "", nil
	case extension == ".mtx" && len(first) == 3 && (pairs || first[0] == first[1] && first[0] != "1"):
		return "mtx", nil
	case extension == ".metis" || extension == ".graph" && !pairs && len(first) == 2:
		return "metis", nil
	case p.Lists:
		return "", nil
	case len(first) == 3 && first[0] == first[1] && pairs && len(content) > 2 && extension != ".graph",
		len(first) == 3 && extension != ".graph" && p.fitsSizeLine(first, pairs):
		return "mtx", nil
	case !p.fitsMETIS(extension == ".graph"):
		return "", nil
	case pairs && len(first) == 2 && extension != ".graph":
		return "", doubtAt(content[0].number, "this reads both as a METIS file and as an edge list",
			readAs("METIS, with a line for each vertex", "--format", "metis"), readAs("an edge list", "--format", "edgelist"))
	default:
		return "metis", nil
	}
}

// findComment returns the first match among the lines above any content.
func (p *parser) findComment(pattern *regexp.Regexp) (number int, match []string) {
	for _, l := range p.sample.lines {
		if len(p.sample.content) > 0 && l.number >= p.sample.content[0].number {
			break
		}
		if match := pattern.FindStringSubmatch(l.text); match != nil {
			return l.number, match
		}
	}
	return 0, nil
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}
