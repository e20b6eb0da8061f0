package viewer

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
)

// unpacked returns an exported page with its data in the clear.
func unpacked(t *testing.T, run *inspect.Run) string {
	var page strings.Builder
	_, err := Export(&page, run, "run.bin")
	check(t, err)
	packed, err := base64.RawURLEncoding.DecodeString(regexp.MustCompile(`data-gzip="([^"]*)"`).FindStringSubmatch(page.String())[1])
	check(t, err)
	compressed, err := gzip.NewReader(bytes.NewReader(packed))
	check(t, err)
	data, err := io.ReadAll(compressed)
	check(t, err)
	return page.String() + string(data)
}

func TestAnExportedPageHoldsNoSecret(t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Market(t))
	page := unpacked(t, recording.Read(t, recording.Edges()))
	key, _ := recording.Board.HostKey(0)
	if !strings.Contains(page, hex.EncodeToString(key[:])) || !strings.Contains(page, `"outcome":"matched"`) {
		t.Fatal("the page lacks a public key or a match, so a secret could be missed too")
	}
	for _, secret := range recording.Secrets {
		start := [12]byte(secret[:])
		array, err := json.Marshal(start)
		check(t, err)
		for _, spelling := range []string{
			string(start[:]), hex.EncodeToString(start[:]), base64.StdEncoding.EncodeToString(start[:]),
			base64.URLEncoding.EncodeToString(start[:]), strings.Trim(string(array), "[]"), "run.secrets",
		} {
			if strings.Contains(page, spelling) {
				t.Errorf("the page holds %q", spelling)
			}
		}
	}
	if public := unpacked(t, recording.Read(t, nil)); strings.Contains(public, `"private_side"`) || strings.Contains(public, `"neighbour"`) {
		t.Error("a page made without edges has a private side")
	}
}
