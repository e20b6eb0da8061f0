package transcriptcmd

import (
	"crypto/ed25519"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/mod/sumdb/note"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/transcript"
)

func TestTheNotePackageOpensTheCheckpointWithTheKey(t *testing.T) {
	run := stored(t, inspecttest.Record(t, inspecttest.Options{}).Transcript)
	key := output(t, "checkpoint", run, "--key")
	verifier, err := note.NewVerifier(key)
	if err != nil {
		t.Fatal(err)
	}
	opened, err := note.Open([]byte(output(t, "checkpoint", run)), note.VerifierList(verifier))
	if err != nil || !strings.HasPrefix(opened.Text, "billboard/") {
		t.Errorf("opened %+v: %v", opened, err)
	}
	output(t, "verify", run, "--curator-key", stored(t, key))
	if _, _, err := execute("verify", run, "--curator-key", inspect.VerifierKey(make([]byte, ed25519.PublicKeySize))); err == nil {
		t.Error("another key is accepted")
	}
}

func TestOnlyASignedCheckpointShowsAFork(t *testing.T) {
	honest, forked := inspecttest.Record(t, inspecttest.Options{}), inspecttest.Record(t, inspecttest.Options{DropRound: 5})
	run := stored(t, honest.Transcript)
	earlier := output(t, "checkpoint", stored(t, honest.Transcript[:honest.Ends[9]]))
	other := output(t, "checkpoint", stored(t, forked.Transcript[:forked.Ends[9]]))
	body, signature, _ := strings.Cut(earlier, "\n\n")
	otherBody, _, _ := strings.Cut(other, "\n\n")
	parsed, err := transcript.ParseCheckpoint(earlier)
	if err != nil {
		t.Fatal(err)
	}
	const valid, fork, unsigned = "", "the history has forked", "does not bear the curator's signature"
	for name, c := range map[string]struct{ file, want string }{
		"earlier":                 {earlier, valid},
		"without the last break":  {strings.TrimSpace(earlier), valid},
		"as a node saves it":      {earlier + "billboard place v1\nround 9\n\n", valid},
		"cosigned by a witness":   {earlier + "— witness AAAAAAAAAAAA\n", valid},
		"of another history":      {other, fork},
		"with no signature":       {otherBody + "\n\n", unsigned},
		"true, with no signature": {body + "\n", unsigned},
		"with a borrowed one":     {otherBody + "\n\n" + signature, unsigned},
		"before a signed one":     {otherBody + "\n" + earlier, unsigned},
		"of an invented future":   {"billboard/" + parsed.Run.String() + "\n99999\n" + parsed.Root.String() + "\n\n" + signature, unsigned},
	} {
		_, _, err := execute("verify", run, "--checkpoint", stored(t, c.file))
		if (err == nil) != (c.want == valid) || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("a checkpoint %s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestALightCopyReadsAsTheTranscriptDoesAndSaysWhatItLacks(t *testing.T) {
	golden := filepath.Join(testenv.Root(), "pkg", "transcript", "core", "testdata")
	light, whole := filepath.Join(golden, "v2-light.bin"), filepath.Join(golden, "v2-merged.bin")
	for _, args := range [][]string{{"export"}, {"checkpoint"}, {"show", "--csv"}, {"show", "--round", "3"}} {
		if got, want := output(t, append(args, light)...), output(t, append(args, whole)...); got != want {
			t.Errorf("%v prints\n%s\nwant\n%s", args, got, want)
		}
	}
	saved := stored(t, output(t, "checkpoint", whole))
	for _, args := range [][]string{{"verify", "--checkpoint", saved}, {"show"}} {
		if !strings.Contains(output(t, append(args, light)...), "LIGHT COPY") || strings.Contains(output(t, append(args, whole)...), "LIGHT") {
			t.Errorf("%v does not tell a light copy from a transcript", args)
		}
	}
	requireFailure(t, "name the curator's transcript", "prove", light)
}
