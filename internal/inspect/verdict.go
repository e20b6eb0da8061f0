// Package inspect turns transcripts into reports for people and programs.
package inspect

import (
	"errors"
	"io"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// The three results of verification.
const (
	Valid      = "valid"
	Incomplete = "incomplete"
	Invalid    = "invalid"
)

// AnyTranscript returns options that also read a light copy, and a protocol unknown to this build.
// Whoever uses them must say what was then not checked.
func AnyTranscript(protocols ...protocol.Definition) transcript.Options {
	return transcript.Options{Protocols: protocols, AllowUnknown: true, AllowLight: true}
}

// Verdict is the result of verifying a transcript. The figures describe its sound part.
type Verdict struct {
	Status string `json:"status"`
	Valid  bool   `json:"valid"`
	Error  string `json:"error,omitempty"`
	// BadRecord and BadOffset place the fault, or the point at which the file stops.
	BadRecord *int64 `json:"bad_record,omitempty"`
	BadOffset *int64 `json:"bad_offset,omitempty"`

	Protocol     string   `json:"protocol,omitempty"`
	Vertices     int      `json:"vertices"`
	Hosts        int      `json:"hosts"`
	DroppedHosts []string `json:"dropped_hosts,omitempty"`
	Rounds       int      `json:"rounds"`
	Run          string   `json:"run,omitempty"`
	CuratorKey   string   `json:"curator_key,omitempty"`
	VerifierKey  string   `json:"verifier_key,omitempty"` // the curator's key again, as the note package reads it
	Records      int64    `json:"records"`
	Root         string   `json:"root,omitempty"`
	Checkpoint   string   `json:"checkpoint,omitempty"`
	// RulesChecked is false for a protocol unknown to this build. Private is then only what the header claims.
	RulesChecked bool `json:"rules_checked"`
	// Light says that the file is a light node's copy, without most of the hosts' signatures.
	Light      bool   `json:"light,omitempty"`
	Pinned     bool   `json:"pinned"`
	Private    bool   `json:"private"`
	NotPrivate string `json:"not_private,omitempty"`

	members members
}

// NewVerdict describes a reader that has stopped with err, or at the end. The reader may be nil.
func NewVerdict(reader *transcript.Reader, options transcript.Options, err error) *Verdict {
	v := &Verdict{Status: Valid, Valid: err == nil, Pinned: options.CuratorKey != nil || options.Checkpoint != nil}
	if err != nil {
		v.Status, v.Error = Invalid, err.Error()
		if errors.Is(err, transcript.ErrIncomplete) {
			v.Status = Incomplete
		}
		if fault, ok := errors.AsType[*transcript.Error](err); ok {
			v.BadRecord, v.BadOffset = &fault.Record, &fault.Offset
		}
	}
	if reader == nil {
		return v
	}
	header, checkpoint := reader.Header(), reader.Checkpoint()
	v.Protocol, v.Vertices, v.Hosts, v.Rounds = header.Protocol, header.Vertices, len(header.Hosts), reader.Rounds()
	v.Run, v.CuratorKey, v.VerifierKey = checkpoint.Run.String(), transcript.FormatKey(header.CuratorKey), VerifierKey(header.CuratorKey)
	v.Records, v.Root, v.Checkpoint = checkpoint.Size, checkpoint.Root.String(), checkpoint.Note
	promise := cli.NewPromise(reader.Rules().Promise(), header.Private)
	v.RulesChecked, v.Light = reader.RulesChecked(), reader.Light()
	v.Private, v.NotPrivate = promise.Private, promise.NotPrivate
	v.members = membersOf(header)
	for i, host := range header.Hosts {
		if reader.Dropped(i) {
			v.DroppedHosts = append(v.DroppedHosts, host.Name)
		}
	}
	return v
}

func (v *Verdict) printUnchecked(w io.Writer) {
	if !v.RulesChecked {
		cli.Field(w, "UNKNOWN RULES", "This build does not know %s. It checked every hash and signature in the file, but did not check the rules, "+
			"and cannot say whether the run is private.", v.Protocol)
	}
	if v.Light {
		cli.Field(w, "LIGHT COPY", "It has every release and the curator's signatures, but lacks most of the hosts', so it has only "+
			"the curator's word for who released what. To check that too, verify the curator's transcript.")
	}
}

// Print writes the verdict on a valid transcript as text.
func (v *Verdict) Print(w io.Writer) {
	parties := "a trusted curator"
	if v.Hosts > 0 {
		parties = cli.Plural(v.Hosts, "host")
	}
	cli.Field(w, v.Status, "%s on %s vertices, %s, %s", v.Protocol, cli.Count(v.Vertices), parties, cli.Plural(v.Rounds, "round"))
	v.printUnchecked(w)
	cli.Field(w, "NOT PRIVATE", "%s", v.NotPrivate)
	var hosts []string
	for _, host := range v.DroppedHosts {
		hosts = append(hosts, v.members.called(host))
	}
	cli.Field(w, "dropped", "%s", strings.Join(hosts, ", "))
	cli.Field(w, "run", "%s", v.Run)
	cli.Field(w, "checkpoint", "%s records, root %s", cli.Count(v.Records), v.Root)
	cli.Field(w, "curator key", "%s", v.CuratorKey)
	unchecked := "That the noise was honest: no transcript can show it."
	if !v.Pinned {
		unchecked += " That this is the run you expect: pin it with --curator-key or --checkpoint."
	}
	cli.Field(w, "not checked", "%s", unchecked)
}
