package inspect

import (
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/central"
	"github.com/billboard/billboard/pkg/continual"
	"github.com/billboard/billboard/pkg/protocol"
)

func TestEveryMechanismIsExplained(t *testing.T) {
	for _, name := range slices.Concat(protocol.LocalProtocols(), central.Mechanisms(), continual.Mechanisms()) {
		if mechanisms[name] == "" {
			t.Errorf("%s has no explanation", name)
		}
	}
}

func TestVariantsAreDescribedAsWhatTheyAre(t *testing.T) {
	paper := protocol.Settings{{Name: "calibration", Value: "paper"}}
	for want, spec := range map[string]protocol.Spec{
		"Bidders come in a public order": {Protocol: central.Allocation},
		"In each pass":                   {Protocol: central.Allocation, Settings: protocol.Settings{{Name: "passes", Value: "3"}}},
		"runs sequential":                {Protocol: central.Marking, Settings: paper},
		"degree above Λ":                 {Protocol: central.Cover, Settings: paper},
	} {
		if got := about(spec); !strings.Contains(got, want) {
			t.Errorf("%v is described as %q", spec, got)
		}
	}
}
