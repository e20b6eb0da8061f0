package secretfile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/randomizer"
)

const golden = "testdata/secrets-v1.txt"

func TestVersion1ReadsAndWrites(t *testing.T) {
	run, secrets, err := Read(golden)
	if err != nil || run != [32]byte{1} || !slices.Equal(secrets, []randomizer.Secret{{2}, {31: 0xab}}) {
		t.Fatalf("run %x, %d secrets: %v", run, len(secrets), err)
	}
	path := filepath.Join(t.TempDir(), "secrets")
	if err := Write(path, run, secrets...); err != nil {
		t.Fatal(err)
	}
	want, _ := os.ReadFile(golden)
	if got, _ := os.ReadFile(path); string(got) != string(want) {
		t.Errorf("wrote\n%s", got)
	}
}

func TestDamageIsNamedButNotQuoted(t *testing.T) {
	whole, _ := os.ReadFile(golden)
	for text, want := range map[string]string{"": "not a file of secrets", string(whole[:len(whole)-3]): "line 4", banner + "0\nrun 00\n00": "not a file"} {
		path := filepath.Join(t.TempDir(), "secrets")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, _, err := Read(path); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "0000000000") {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
