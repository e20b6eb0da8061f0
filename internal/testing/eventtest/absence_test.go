package eventtest

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/pkg/transcript"
)

func TestThoseWhoStayedAwayAreNamed(t *testing.T) {
	simulate(t, invite.Options{}, []string{"Ann", "Bo", "Cy", "Di\u202e"}, func(w *world) {
		ann, bo := w.phone("Ann").join("Bo"), w.phone("Bo").join("Ann")
		w.phone("Cy").visit("Ann")
		time.Sleep(moment)
		w.organise(api.OpClose, 0)
		w.matches(ann)
		w.matches(bo)
		var missed []string
		for _, presence := range w.organise(api.OpOverview, 0).Overview.Members {
			if presence.Missed {
				missed = append(missed, presence.Name)
			}
		}
		w.expect("signed up, and missed a round", missed, "Cy")

		stored := must(os.ReadFile(filepath.Join(w.curatorDir(), ops.TranscriptFile)))
		reader := must(transcript.Verify(bytes.NewReader(stored), transcript.Options{}))
		verdict, text := inspect.NewVerdict(reader, transcript.Options{}, nil), new(strings.Builder)
		if verdict.Print(text); !strings.Contains(text.String(), `Di\u202e (member-4)`) {
			w.Errorf("the verdict is\n%s", text)
		}
		if encoded := must(json.Marshal(verdict)); !bytes.Contains(encoded, []byte(`"member-4"]`)) {
			w.Errorf("as JSON, the verdict is %s", encoded)
		}
	})
}
