package parse

import (
	"bytes"
	"errors"
	"html"
	"regexp"
	"strings"

	"github.com/billboard/billboard/pkg/graph/internal/source"
	"github.com/billboard/billboard/pkg/graph/internal/text"
)

// maxString bounds a quoted string.
const maxString = 8 << 20

// entity insists on the semicolon, so that a bare & in a label stays as it is.
var entity = regexp.MustCompile(`&#?\w+;`)

type gml struct {
	*parser
	document
	rest   []byte // of the current line
	graphs int
}

// readGML reads nested lists of keys and values: graph [ node [ id 1 ] edge [ source 1 target 2 ] ].
func (p *parser) readGML() error {
	g := gml{parser: p}
	if _, err := g.readList("", 0); err != nil {
		return err
	}
	if g.graphs == 0 {
		return errors.New(`found no "graph [" in this GML file; if the format is wrong, name it with --format`)
	}
	return p.emitDocument(&g.document, true)
}

// readList reads up to the bracket that closes the list at path, and returns its plain values.
func (g *gml) readList(path string, depth int) (map[string]string, error) {
	if depth > source.MaxDepth {
		return nil, g.errorf("lists are nested deeper than the limit of %d", source.MaxDepth)
	}
	opened, values := g.In.Number, map[string]string{}
	for {
		key, kind := g.token()
		switch {
		case kind == endToken && depth == 0, kind == ']' && depth > 0:
			return values, nil
		case kind == endToken:
			return nil, text.ErrorAt(opened, "this [ is never closed; the file is cut off")
		case kind != wordToken:
			return nil, g.errorf("expected a GML key, found %s", text.Excerpt(key))
		}
		key = strings.ToLower(key)
		switch value, kind := g.token(); kind {
		case '[':
			if err := g.readChild(path+"/"+key[:min(len(key), 16)], depth+1); err != nil {
				return nil, err
			}
		case wordToken, '"':
			values[key] = value
		default:
			return nil, g.errorf("%s has no value; the file is cut off or damaged", text.Excerpt(key))
		}
	}
}

func (g *gml) readChild(path string, depth int) error {
	line := g.In.Number
	if path == "/graph" {
		if g.graphs++; g.graphs > 1 {
			return g.errorf("a second graph starts here; save each in a file of its own")
		}
	}
	values, err := g.readList(path, depth)
	switch {
	case err != nil:
		return err
	case path == "/graph/node":
		i, err := g.addNode(values["id"], line)
		if err != nil {
			return err
		}
		g.nodes[i].describe(values)
	case path == "/graph/edge":
		return g.addLink(g.parser, values["source"], values["target"], link{line: line}, values)
	case path == "/graph" && values["directed"] == "1":
		for i := range g.links {
			g.links[i].directed = true
		}
	}
	return nil
}

// A token's kind is one of these, or its bracket or quote.
const (
	endToken  = 0
	wordToken = 'w'
)

func (g *gml) token() (text string, kind byte) {
	for g.rest = trim(g.rest); len(g.rest) == 0 || g.rest[0] == '#' || g.rest[0] == '`'; g.rest = trim(g.In.Text) {
		if !g.In.Next() {
			return "", endToken
		}
	}
	size := 1
	switch kind = g.rest[0]; kind {
	case '"':
		return g.quotedToken()
	case '[', ']':
	default:
		if kind, size = wordToken, bytes.IndexAny(g.rest, " \t[]\""); size < 0 {
			size = len(g.rest)
		}
	}
	text, g.rest = string(g.rest[:size]), g.rest[size:]
	return text, kind
}

func (g *gml) quotedToken() (string, byte) {
	var text []byte
	for g.rest = g.rest[1:]; len(text) < maxString; {
		part, rest, closed := bytes.Cut(g.rest, []byte(`"`))
		text, g.rest = append(text, part...), rest
		switch {
		case closed && bytes.HasSuffix(part, []byte(`\`)) && bytes.Count(rest, []byte(`"`))%2 == 1:
			text[len(text)-1] = '"' // GML has no escapes, but some writers use them
		case closed:
			return entity.ReplaceAllStringFunc(string(text), html.UnescapeString), '"'
		case !g.In.Next():
			return "", endToken
		default:
			text, g.rest = append(text, '\n'), g.In.Text
		}
	}
	return "", endToken
}
