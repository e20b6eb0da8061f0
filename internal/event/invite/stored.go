package invite

import (
	"crypto/ed25519"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/billboard/billboard/internal/cli/plain"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/member"
	"github.com/billboard/billboard/internal/files/atomicfile"
	graph "github.com/billboard/billboard/pkg/graph/core"
)

// What an event's directory holds. Only CuratorDir goes to whoever serves it.
const (
	LinksFile     = "links.csv"
	OrganiserFile = "organiser.txt"
	CuratorDir    = "curator"
	// SettingsFile is in CuratorDir.
	SettingsFile = "event.json"
)

const settingsVersion = 1

// Settings are what a curator needs of an event besides the run's header. None is a secret.
type Settings struct {
	Version int    `json:"version"`
	Run     string `json:"run"`
	// URL is where the links expect the curator.
	URL       string            `json:"url"`
	Organiser ed25519.PublicKey `json:"organiser"`
}

// ErrNoEvent is wrapped by the error for a directory that has no [SettingsFile].
var ErrNoEvent = errors.New("holds no event")

// ReadSettings reads those of a curator's directory.
func ReadSettings(dir string) (settings Settings, err error) {
	path := filepath.Join(dir, SettingsFile)
	stored, err := os.ReadFile(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return settings, fmt.Errorf("%s %w; give the directory called %s that 'billboard invite' made", dir,
			ErrNoEvent, CuratorDir)
	case err != nil:
		return settings, err
	case json.Unmarshal(stored, &settings) == nil && settings.Version > settingsVersion:
		return settings, fmt.Errorf("%s was written by a newer billboard; serve it with that release", path)
	case settings.Version != settingsVersion || len(settings.Organiser) != ed25519.PublicKeySize:
		return settings, fmt.Errorf("%s is damaged; copy it again from the organiser's directory", path)
	}
	return settings, nil
}

func writeSettings(dir string, organiser api.Link) error {
	settings := Settings{settingsVersion, organiser.Run.String(), organiser.Curator, publicKey(organiser)}
	stored, _ := json.MarshalIndent(settings, "", "  ") // it holds only text, bytes and a number
	return atomicfile.WriteBytes(filepath.Join(dir, SettingsFile), atomicfile.Public, append(stored, '\n'))
}

// writeLinks adds a third column where there are sides, which may share names.
func writeLinks(w io.Writer, roster *graph.Roster, links []api.Link) error {
	columns := 2
	if roster.Bipartite() {
		columns++
	}
	rows := [][]string{[]string{"member", "link", "side"}[:columns]}
	for v := range uint32(roster.Len()) {
		rows = append(rows, []string{plain.Cell(roster.Name(v)), links[v].Text(), member.SideName(roster.Side(v))}[:columns])
	}
	return csv.NewWriter(w).WriteAll(rows)
}
