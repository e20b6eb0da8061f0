package main

import (
	_ "embed"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// switches is the code that rewritten files call, without its package clause.
//
//go:embed switches.go.txt
var switches string

// swaps gives an operator's function in switches, and what its mutant has instead.
var swaps = map[token.Token]struct{ function, instead string }{
	token.LSS: {"mutantLess", "<="}, token.LEQ: {"mutantAtMost", "<"},
	token.GTR: {"mutantMore", ">="}, token.GEQ: {"mutantAtLeast", ">"},
	token.ADD: {"mutantAdd", "-"}, token.SUB: {"mutantSubtract", "+"},
	token.MUL: {"mutantMultiply", "+"}, token.QUO: {"mutantDivide", "*"},
}

// A schema is a package rewritten to hold all its mutants at once, each behind a switch, so that one build serves them all.
type schema struct {
	files map[string]string // by path
	// names has the mutants by number. A name has no line number, so that it outlasts changes elsewhere.
	names []string
}

func newSchema(root string, t target) (*schema, error) {
	mode := packages.NeedName | packages.NeedSyntax | packages.NeedTypes | packages.NeedTypesInfo
	loaded, err := packages.Load(&packages.Config{Mode: mode, Dir: root}, "./"+t.dir)
	if err != nil {
		return nil, err
	}
	pkg := loaded[0]
	if len(pkg.Errors) > 0 {
		return nil, pkg.Errors[0]
	}
	s := &schema{files: map[string]string{filepath.Join(root, t.dir, "mutant_switches.go"): "package " + pkg.Name + "\n" + switches}}
	for _, syntax := range pkg.Syntax {
		file := pkg.Fset.File(syntax.Pos())
		if !t.covers(file.Name()) {
			continue
		}
		source, err := os.ReadFile(file.Name())
		if err != nil {
			return nil, err
		}
		r := rewriter{schema: s, info: pkg.TypesInfo, file: file, source: source}
		s.files[file.Name()] = r.rewrite(syntax)
	}
	return s, nil
}

// rewriter puts the switches into one file. Every line keeps its number.
type rewriter struct {
	*schema
	info   *types.Info
	file   *token.File
	source []byte
	// pieces has what becomes of each byte of the source, and scope names the declaration that is being rewritten.
	pieces []struct{ before, text, after string }
	scope  string
}

func (r *rewriter) rewrite(syntax *ast.File) string {
	r.pieces = slices.Grow(r.pieces, len(r.source))[:len(r.source)]
	for i := range r.source {
		r.pieces[i].text = string(r.source[i : i+1])
	}
	for _, declaration := range syntax.Decls {
		r.scope = filepath.Base(r.file.Name())
		if function, ok := declaration.(*ast.FuncDecl); ok {
			r.scope += " " + function.Name.Name
		}
		ast.PreorderStack(declaration, []ast.Node{syntax}, func(node ast.Node, stack []ast.Node) bool {
			return r.visit(node, stack[len(stack)-1])
		})
	}
	var text strings.Builder
	for _, piece := range r.pieces {
		text.WriteString(piece.before + piece.text + piece.after)
	}
	return text.String()
}

// visit reports whether there may be mutants inside the node.
func (r *rewriter) visit(node, parent ast.Node) bool {
	if isDroppable(node, parent) {
		r.wrap(node, fmt.Sprintf("if !mutantOn(%d) { ", r.add(node, "nothing")), " }")
	}
	expr, ok := node.(ast.Expr)
	if !ok || !r.info.Types[expr].IsValue() {
		declaration, ok := node.(*ast.GenDecl)
		return !ok || declaration.Tok != token.CONST
	}
	if r.has(expr, types.IsBoolean) {
		for _, value := range forcedValues(expr, parent) {
			r.wrap(expr, fmt.Sprintf("mutantPick(%d, ", r.add(expr, value)), ", "+value+")")
		}
	}
	if r.info.Types[expr].Value != nil {
		return false
	}
	switch e := expr.(type) {
	case *ast.BinaryExpr:
		if swap, ok := swaps[e.Op]; ok && (r.has(e, types.IsBoolean) || r.has(e, types.IsNumeric)) {
			r.wrap(e, fmt.Sprintf("%s(%d, ", swap.function, r.add(e, swap.instead)), ")")
			r.replace(e.OpPos, e.Op.String(), ",")
		}
	case *ast.CallExpr:
		if name := r.text(e.Fun); (name == "min" || name == "max") && len(e.Args) == 2 {
			r.replace(e.Pos(), name+"(", fmt.Sprintf("mutantM%s(%d, %d, ", name[1:], r.add(e, "the first"), r.add(e, "the second")))
		}
	}
	return true
}

// isDroppable leaves out returns, since the condition that leads to an early one has mutants already.
func isDroppable(node, parent ast.Node) bool {
	switch parent.(type) {
	case *ast.BlockStmt, *ast.CaseClause:
	default:
		return false
	}
	switch statement := node.(type) {
	case *ast.AssignStmt:
		return statement.Tok != token.DEFINE
	case *ast.ExprStmt, *ast.IncDecStmt, *ast.DeferStmt:
		return true
	}
	return false
}

// forcedValues returns the constants that stand in for a boolean. Between them they drop each condition, and each part of one.
func forcedValues(expr ast.Expr, parent ast.Node) []string {
	neutral := map[token.Token][]string{token.LAND: {"true"}, token.LOR: {"false"}}
	isCondition := false
	switch p := parent.(type) {
	case *ast.BinaryExpr:
		return neutral[p.Op]
	case *ast.ParenExpr, *ast.UnaryExpr, *ast.ExprStmt:
		return nil
	case *ast.ForStmt:
		return []string{"false"}
	case *ast.IfStmt, *ast.CaseClause:
		isCondition = true
	}
	switch e := ast.Unparen(expr).(type) {
	case *ast.BinaryExpr:
		if only, ok := map[token.Token]string{token.LAND: "false", token.LOR: "true"}[e.Op]; ok {
			return []string{only} // the other is weaker than dropping a part
		}
	case *ast.UnaryExpr, *ast.CallExpr:
	default:
		if opposite, ok := map[string]string{"true": "false", "false": "true"}[types.ExprString(e)]; ok {
			return []string{opposite}
		} else if !isCondition {
			return nil
		}
	}
	return []string{"true", "false"}
}

func (r *rewriter) has(expr ast.Expr, kind types.BasicInfo) bool {
	basic, ok := r.info.TypeOf(expr).Underlying().(*types.Basic)
	return ok && basic.Info()&kind != 0
}

func (r *rewriter) text(node ast.Node) string {
	return strings.Join(strings.Fields(string(r.source[r.file.Offset(node.Pos()):r.file.Offset(node.End())])), " ")
}

// add names a mutant, and returns its number.
func (r *rewriter) add(node ast.Node, instead string) int {
	first := fmt.Sprintf("%s: %.80s → %s", r.scope, r.text(node), instead)
	name := first
	for n := 2; slices.Contains(r.names, name); n++ {
		name = fmt.Sprintf("%s (%d)", first, n)
	}
	r.names = append(r.names, name)
	return len(r.names) - 1
}

// wrap must be called for an outer node before an inner one.
func (r *rewriter) wrap(node ast.Node, before, after string) {
	first, last := &r.pieces[r.file.Offset(node.Pos())], &r.pieces[r.file.Offset(node.End())-1]
	first.before += before
	last.after = after + last.after
}

func (r *rewriter) replace(at token.Pos, old, text string) {
	pieces := r.pieces[r.file.Offset(at):][:len(old)]
	for i := range pieces {
		pieces[i].text = ""
	}
	pieces[0].text = text
}
