package pagecmd

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/event/page"
)

func execute(args ...string) ([]byte, error) {
	var out bytes.Buffer
	cmd := Command()
	cmd.SetArgs(args)
	cmd.SetOut(&out)
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	err := cmd.Execute()
	return out.Bytes(), err
}

func TestThePageIsWrittenWithItsHash(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "site")
	var report struct {
		Hash  string
		Files []string
	}
	out, err := execute("--out", dir, "--json")
	if err != nil || json.Unmarshal(out, &report) != nil || !slices.Contains(report.Files, "index.html") {
		t.Fatalf("%v\n%s", err, out)
	}
	sums, err := os.ReadFile(filepath.Join(dir, page.SumsFile))
	if want := fmt.Sprintf("%x", sha256.Sum256(sums)); err != nil || report.Hash != want {
		t.Errorf("the hash is %s, and that of the list %s: %v", report.Hash, want, err)
	}
	if out, err := execute(); err != nil || !slices.Equal(strings.Fields(string(out)), []string{"hash", report.Hash}) {
		t.Errorf("with no directory: %v\n%s", err, out)
	}
	if _, err := execute("--out", filepath.Join(dir, "index.html")); !strings.Contains(fmt.Sprint(err), "give --out a directory") {
		t.Errorf("writing into a file gave %v", err)
	}
}
