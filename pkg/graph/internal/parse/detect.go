package parse

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/cell"
	"github.com/billboard/billboard/pkg/graph/internal/reading"
	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

var (
	matrixMarketBanner = regexp.MustCompile(`(?i)^\s*%+\s*MatrixMarket(.*)`)
	konectBanner       = regexp.MustCompile(`^%\s*(sym|asym|bip)\b(.*)`)
	xmlStart           = regexp.MustCompile(`(?i)^<(\?xml|!--|!doctype|(\w+:)?graphml|(\w+:)?gexf)`)
	pajekStart         = regexp.MustCompile(`(?i)^(\*.*\n)*\*\s*(vertices|network|partition|description)\b`)
	gmlStart           = regexp.MustCompile(`(?i)^((creator|version|comment)\s+("[^"]*"|\S+)\s+)*graph\s*\[`)
	dimacsProblem      = regexp.MustCompile(`^p\s+[A-Za-z]\S*\s+\d+\s+\d+`)
	dimacsBare         = regexp.MustCompile(`^p\s+\d+\s+\d+\n[ea]\s+\d+\s+\d+`)
	dotStart           = regexp.MustCompile(`^(strict\s+)?(di)?graph\b[^{\n]*\s*\{\s*[^}'\s]`)
	jsonStart          = regexp.MustCompile(`^(\{\s*"|\[\s*\{)`)
	hyperedges         = regexp.MustCompile(`^([\w:]+ ?\([\w: ]+(,[\w: ]+)*\)[,.]\n){2}`)
	failedFetch        = regexp.MustCompile(`^[45]\d\d:? (Not Found|Forbidden|Too Many Requests)\s*$`)
	yamlItem           = regexp.MustCompile(`^\s*- \S|^\s+[^\s#].*:(\s|$)`)
	otherStart         = regexp.MustCompile(`(?i)^(\[\s*[\[(]|nodedef>|dl[\s,]+n\s*=|dl\s*\n|\*node data|\(tlp )`)
)

// detect names a format that announces itself. It returns "" for a table, whose shape decides later.
func (p *parser) detect() (string, error) {
	var top strings.Builder
	for _, l := range p.Content[:min(len(p.Content), 8)] {
		top.WriteString(l.Text[:min(len(l.Text), 1000)] + "\n")
	}
	_, matrixMarket := p.FindComment(matrixMarketBanner)
	_, konect := p.FindComment(konectBanner)
	afterRemarks := slices.IndexFunc(p.Content, func(l source.Line) bool { return l.Text[0] != 'c' })
	switch start := top.String(); {
	case p.Spelled():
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
	case afterRemarks >= 0 && dimacsProblem.MatchString(p.Content[afterRemarks].Text),
		afterRemarks >= 0 && afterRemarks+1 < len(p.Content) &&
			dimacsBare.MatchString(p.Content[afterRemarks].Text+"\n"+p.Content[afterRemarks+1].Text),
		afterRemarks < 0 && len(p.Content) > 0 && (p.Extension() == ".col" || p.Extension() == ".clq"):
		return "dimacs", nil
	case p.unsupported(start) != nil:
		return "", p.unsupported(start)
	case p.Extension() == ".lgl":
		return "lgl", nil
	case len(p.Content) == 0:
		return "", nil
	case p.Header == "" && p.Flags.Columns == nil && p.Comments == "" && p.looksLikeLGL():
		return "", reading.DoubtAt(p.Lines[0].Number,
			text.Excerpt(p.Lines[0].Text)+" could be a comment, or a vertex of an LGL file",
			reading.As("LGL, with each vertex above its neighbours", "--format",
				"lgl"), reading.As("comments in an edge list", "--format", "edgelist"))
	}
	return p.detectUnannounced()
}

// unsupported names what is plainly no graph, or in a format that is not read.
func (p *parser) unsupported(start string) error {
	switch {
	case strings.HasPrefix(strings.ToUpper(start), "BEGIN:VCARD"):
		return errors.New("these are vCards, which name people but no pairs; they can be a roster, " +
			"or the list of a host with one vertex")
	case failedFetch.MatchString(start):
		return fmt.Errorf("the file holds only %s, so the download failed; fetch it again",
			text.Excerpt(p.Content[0].Text))
	case strings.HasPrefix(start, "version https://git-lfs"):
		return errors.New("this is a Git LFS pointer, not the graph; fetch the file with git lfs pull")
	case dotStart.MatchString(start), otherStart.MatchString(start):
		return fmt.Errorf("a file that starts %s is in no supported format (DOT, GDF, "+
			"DL and nested lists are not); export it as an edge list, GML or GraphML", text.Excerpt(p.Content[0].Text))
	case p.Extension() == ".hgr" || hyperedges.MatchString(start):
		return errors.New("this is a hypergraph, whose edges may have more than two ends; " +
			"write out the pairs that you want as an edge list")
	case p.isYAML():
		return errors.New("this is YAML, which is read only with each list on one line, as in Ash: [north, " +
			"south]; write it so, or as an edge list")
	}
	return nil
}

// isYAML recognises a key above indented keys or above items, and items that start with a key.
func (p *parser) isYAML() bool {
	keyed := false
	for _, l := range p.Lines {
		if keyed && yamlItem.MatchString(l.Text) || strings.HasPrefix(l.Text, "- ") &&
			(strings.Contains(l.Text, ": ") || strings.HasPrefix(l.Text, "- [") || strings.HasPrefix(l.Text, "- - ")) {
			return true
		}
		if text := strings.TrimSpace(l.Text); text != "" && text[0] != '#' {
			keyed = strings.HasSuffix(text, ":") && l.Text[0] == text[0]
		}
	}
	return false
}

// detectUnannounced goes by the file's name, and by a first line of counts that fits the rest.
func (p *parser) detectUnannounced() (string, error) {
	content := p.Content
	first := strings.Fields(content[0].Text)
	counts := cell.All(first, cell.IsDigits)
	pairs := cell.All(content[1:], func(l source.Line) bool { return len(strings.Fields(l.Text)) == 2 })
	switch extension := p.Extension(); {
	case extension == ".adjlist" || extension == ".adj" && !counts:
		return "adjlist", nil
	case extension == ".gml":
		return "gml", nil
	case extension == ".graphml":
		return "graphml", nil
	case extension == ".sif" && p.Flags.Columns == nil:
		return "sif", nil
	case !counts || len(first) < 2 || len(first) > 4 || p.Header != "" || p.Flags.Columns != nil:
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
		return "", reading.DoubtAt(content[0].Number, "this reads both as a METIS file and as an edge list",
			reading.As("METIS, with a line for each vertex", "--format", "metis"), reading.As("an edge list",
				"--format", "edgelist"))
	default:
		return "metis", nil
	}
}
