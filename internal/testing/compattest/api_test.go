package compattest

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// TestEveryExportedNameIsKept covers what apidiff does not: the members of a type that has moved behind an
// alias, the fields of a struct that users write without names, and the tags that hold the protobuf schema.
func TestEveryExportedNameIsKept(t *testing.T) { eachRelease(t, testEveryExportedNameIsKept) }

func testEveryExportedNameIsKept(t *testing.T, released build) {
	was, is := released.api(), currentAPI()
	if !strings.Contains(was["proto/billboard/v1.Join.Offset"], "varint,1,") {
		t.Fatalf("the listing, of %d names, lacks the schema", len(was))
	}
	for _, name := range slices.Sorted(maps.Keys(was)) {
		if is[name] != was[name] {
			t.Errorf("%s was %q, and is %q", name, was[name], is[name])
		}
	}
}

var currentAPI = sync.OnceValue(func() map[string]string { return current.api() })

// api describes each exported name.
func (b build) api() map[string]string {
	exports := map[string]string{}
	args := []string{"list", "-export", "-deps", "-f", "{{.ImportPath}} {{.Export}}", "./pkg/...", "./proto/..."}
	if b.age >= sealedRelease {
		args = append(args, "./lab/...", "./cluster/...")
	}
	listing := must(output(b.source, exec.Command("go", args...)))
	for line := range strings.Lines(listing) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		exports[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	api := map[string]string{}
	for path := range exports {
		short, own := strings.CutPrefix(path, module+"/")
		if !own || strings.Contains(short, "internal/") {
			continue
		}
		scope := must(compiled.Import(path)).Scope()
		for _, name := range scope.Names() {
			if object := scope.Lookup(name); object.Exported() {
				describe(api, short+"."+name, object)
			}
		}
	}
	return api
}

func describe(api map[string]string, name string, object types.Object) {
	api[name] = spell(object.Type())
	if _, isType := object.(*types.TypeName); !isType {
		if constant, ok := object.(*types.Const); ok {
			api[name] += " = " + constant.Val().ExactString()
		}
		return
	}
	named := object.Type()
	if types.Comparable(named) {
		api[name+" (comparable)"] = "yes"
	}
	for receiver, of := range map[string]types.Type{".": named, ".*": types.NewPointer(named)} {
		for method := range types.NewMethodSet(of).Methods() {
			if method.Obj().Exported() {
				api[name+receiver+method.Obj().Name()] = spell(method.Type())
			}
		}
	}
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		describeFields(api, name, underlying)
	case *types.Interface:
		api[name+" (methods)"] = fmt.Sprint(underlying.NumMethods())
	default:
		api[name+" (underlying)"] = spell(underlying)
	}
}

func describeFields(api map[string]string, name string, fields *types.Struct) {
	const small = 3 // and so may be written without field names, unless it holds options
	var names []string
	for i := range fields.NumFields() {
		if field := fields.Field(i); field.Exported() {
			api[name+"."+field.Name()] = strings.TrimSpace(spell(field.Type()) + " " + fields.Tag(i))
			names = append(names, field.Name())
		}
	}
	if len(names) == fields.NumFields() && len(names) <= small && !strings.HasSuffix(name, "Options") {
		api[name+" (fields in order)"] = strings.Join(names, " ")
	}
}

// spell leaves out the names of parameters, and the packages of the project's own types, which may move.
func spell(t types.Type) string {
	switch t := t.(type) {
	case *types.Signature:
		return fmt.Sprint("func", spell(t.Params()), t.Variadic(), spell(t.Results()))
	case *types.Tuple:
		var parts []string
		for variable := range t.Variables() {
			parts = append(parts, spell(variable.Type()))
		}
		return "(" + strings.Join(parts, ", ") + ")"
	}
	return types.TypeString(t, func(p *types.Package) string {
		if strings.HasPrefix(p.Path(), module) {
			return ""
		}
		return p.Path()
	})
}

// The release's examples are programs written against it, with their expected output.
func TestReleasedExamplesStillRun(t *testing.T) { eachRelease(t, testReleasedExamplesStillRun) }

func testReleasedExamplesStillRun(t *testing.T, released build) {
	dir := t.TempDir()
	examples := must(filepath.Glob(filepath.Join(released.source, "pkg", "*", "example_test.go")))
	examples = append(examples, must(filepath.Glob(filepath.Join(released.source, "*", "example_test.go")))...)
	for _, example := range examples {
		from := filepath.Dir(example)
		to := filepath.Join(dir, filepath.Base(from))
		must(0, os.Mkdir(to, 0o700))
		must(0, os.Symlink(filepath.Join(from, "testdata"), filepath.Join(to, "testdata")))
		must(0, os.WriteFile(filepath.Join(to, "example_test.go"), must(os.ReadFile(example)), 0o600))
	}
	if kcore := filepath.Join(released.source, "examples", "kcore"); released.age >= sealedRelease {
		// This one is a whole protocol, which its tests simulate, audit and deploy.
		must(0, os.CopyFS(dir, os.DirFS(kcore)))
		must(0, os.Remove(filepath.Join(dir, "go.mod")))
	}
	must(output(dir, exec.Command("go", "mod", "init", "example.com/kcore")))
	must(output(dir, exec.Command("go", "work", "init", ".", current.source)))
	if _, err := output(dir, exec.Command("go", "test", "-vet=off", "-ldflags=-s -w", "./...")); err != nil || len(examples) == 0 {
		t.Errorf("%d examples: %v", len(examples), err)
	}
}
