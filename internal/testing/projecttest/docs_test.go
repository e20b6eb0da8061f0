package projecttest

import (
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/testing/testenv"
)

var (
	link        = regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN -]`)
	testName    = regexp.MustCompile("`(Test\\w+)`")
)

func anchors(page string) (all []string) {
	for _, match := range heading.FindAllStringSubmatch(page, -1) {
		all = append(all, strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(match[1]), ""), " ", "-"))
	}
	return all
}

func TestEveryLinkLeadsSomewhere(t *testing.T) {
	pages := files(t, ".md")
	for name, page := range pages {
		for _, match := range link.FindAllStringSubmatch(page, -1) {
			target := name
			if match[1] != "" {
				target = path.Join(path.Dir(name), match[1])
			}
			if _, err := os.Stat(filepath.Join(testenv.Root(), target)); err != nil || match[2] != "" && !slices.Contains(anchors(pages[target]), match[2]) {
				t.Errorf("%s links to %s", name, match[0][1:])
			}
		}
		if strings.HasPrefix(name, "docs/") && !strings.Contains(pages["README.md"], "("+name+")") {
			t.Errorf("the README does not list %s", name)
		}
	}
}

func TestEveryTestThatTheDocsNameExists(t *testing.T) {
	tests := strings.Join(slices.Collect(maps.Values(files(t, "_test.go"))), "\n")
	for name, page := range files(t, ".md") {
		for _, match := range testName.FindAllStringSubmatch(page, -1) {
			if !strings.Contains(tests, "func "+match[1]+"(") {
				t.Errorf("%s names %s", name, match[1])
			}
		}
	}
}

func TestTheWorkedExampleIsTheGoldenTrace(t *testing.T) {
	lines := strings.Split(strings.TrimSpace(files(t, ".trace")["pkg/protocol/testdata/rising.trace"]), "\n")
	if rounds := strings.Join(lines[1:len(lines)-1], "\n"); !strings.Contains(files(t, ".md")["docs/proofs/protocols.md"], rounds) {
		t.Errorf("docs/proofs/protocols.md lacks\n%s", rounds)
	}
}
