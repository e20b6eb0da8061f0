package compattest

import (
	"errors"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
)

var (
	subcommandLine = regexp.MustCompile(`(?m)^  ([a-z-]+) `)
	flagLine       = regexp.MustCompile(`(?m)^  (-\w, |    )(--[a-z-]+)( \S)?.*?( \(default ("[^"]*"|[^ :)]+)\))?$`)
)

type flag struct {
	shorthand, preset string
	takesValue        bool
}

func flagsIn(help string) map[string]flag {
	flags := map[string]flag{}
	for _, match := range flagLine.FindAllStringSubmatch(help, -1) {
		flags[match[2]] = flag{strings.Trim(match[1], " ,"), match[5], match[3] != ""}
	}
	return flags
}

func TestEveryCommandAndFlagIsKept(t *testing.T) { eachRelease(t, testEveryCommandAndFlagIsKept) }

func testEveryCommandAndFlagIsKept(t *testing.T, released build) {
	compared := 0
	var visit func(command string)
	visit = func(command string) {
		oldHelp, newHelp := released.run(t, "", command+" --help"), current.run(t, "", command+" --help-all")
		if !strings.Contains(newHelp, "Usage:\n  "+command+" ") {
			t.Errorf("%s is gone", command)
			return
		}
		now := flagsIn(newHelp)
		for name, was := range flagsIn(oldHelp) {
			compared++
			is, listed := now[name]
			switch {
			case !listed:
				t.Errorf("%s %s is gone", command, name)
			// A default that help now gives in words is left to the seeded runs.
			case is.takesValue != was.takesValue, was.shorthand != "" && is.shorthand != was.shorthand, was.preset != "" && is.preset != "" && is.preset != was.preset:
				t.Errorf("%s %s was %+v, and is %+v", command, name, was, is)
			}
		}
		_, section, _ := strings.Cut(oldHelp, "Available Commands:\n")
		section, _, _ = strings.Cut(section, "\n\n")
		for _, match := range subcommandLine.FindAllStringSubmatch(section, -1) {
			if match[1] != "help" && match[1] != "completion" {
				visit(command + " " + match[1])
			}
		}
	}
	for _, command := range commands {
		visit(command)
	}
	if t.Logf("compared %d flags", compared); compared == 0 {
		t.Error("the help was not understood")
	}
}

// Some keys appear only in outcomes that no run here reaches, so the source is compared too.
func TestEveryJSONKeyIsStillDeclared(t *testing.T) { eachRelease(t, testEveryJSONKeyIsStillDeclared) }

func testEveryJSONKeyIsStillDeclared(t *testing.T, released build) {
	is := current.jsonKeys()
	for key, file := range released.jsonKeys() {
		if is[key] == "" {
			t.Errorf("the key %q, of %s, is gone", key, file)
		}
	}
}

// jsonKeys gives, for each key, a file that declares it.
func (b build) jsonKeys() map[string]string {
	tag, keys, root := regexp.MustCompile(`json:"(\w+)`), map[string]string{}, os.DirFS(b.source)
	for _, top := range []string{"cmd", "internal", "pkg", "lab", "cluster"} {
		must(0, fs.WalkDir(root, top, func(name string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go") {
				for _, match := range tag.FindAllSubmatch(must(fs.ReadFile(root, name)), -1) {
					keys[string(match[1])] = name
				}
			}
			if errors.Is(err, fs.ErrNotExist) {
				return nil // the first release has no lab or cluster
			}
			return err
		}))
	}
	return keys
}
