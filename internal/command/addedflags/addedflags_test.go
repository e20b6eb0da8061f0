package addedflags

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/addition"
	"github.com/billboard/billboard/pkg/protocol"
)

var two = []addition.Protocol{
	{Definition: protocol.Definition{Name: "a"}, Settings: []addition.Setting{{Name: "max_degree", Default: "9"}}},
	{Definition: protocol.Definition{Name: "b"}, Settings: []addition.Setting{{Name: "max_degree", Default: "7"}, {Name: "k"}}},
}

func cellsOf(line string, lists bool) string {
	args, cmd := strings.Fields(line), &cobra.Command{}
	choice := Choose(two, []string{protocol.Picks}, args, "")
	if len(choice.Chosen) == 0 {
		return "ours"
	}
	flags := choice.Register(cmd, lists)
	cmd.SetErr(io.Discard)
	if cmd.ParseFlags(args) != nil {
		return "refused"
	}
	cells, err := flags.Cells()
	if err != nil {
		return "refused"
	}
	text := ""
	for _, cell := range cells {
		text += fmt.Sprint(cell.Protocol.Name, cell.Settings)
	}
	return text
}

func TestFlagsBecomeSettings(t *testing.T) {
	for _, test := range []struct {
		line  string
		lists bool
		want  string
	}{
		{"", false, "a[{epsilon 1} {max_degree 9}]"},
		{"--protocol=b --k x --epsilon 0.50", false, "b[{epsilon 0.5} {max_degree 7} {k x}]"},
		{"--protocol a,b --k 1,2", true, "a[{epsilon 1} {max_degree 9}]b[{epsilon 1} {max_degree 7} {k 1}]b[{epsilon 1} {max_degree 7} {k 2}]"},
		{"--protocol picks --b 2", false, "ours"},
		{"--protocol b", false, "refused"},
		{"--protocol a,b --k 1", false, "refused"},
		{"--protocol a,picks", true, "refused"},
		{"--protocol c", false, "refused"},
		{"--k 1", false, "refused"},
		{"--epsilon 0", false, "refused"},
	} {
		if got := cellsOf(test.line, test.lists); got != test.want {
			t.Errorf("%q gives %s, want %s", test.line, got, test.want)
		}
	}
}

func TestASettingCannotTakeAnotherFlagsName(t *testing.T) {
	choice, cmd := &Choice{All: two, Chosen: two[1:]}, &cobra.Command{}
	cmd.Flags().Int("k", 0, "")
	if choice.Register(cmd, false); choice.Err == nil {
		t.Error("--k was registered twice, with no error")
	}
}
