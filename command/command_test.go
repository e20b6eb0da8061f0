package command

import (
	"errors"
	"testing"

	"github.com/billboard/billboard/pkg/protocol"
)

func TestARunWithAnotherBuildsSettingIsRefused(t *testing.T) {
	errOpened := errors.New("opened")
	p := Protocol{Settings: []Setting{{Name: "bound"}}}
	p.Definition.Open = func(protocol.Setup) (protocol.Rules, error) { return nil, errOpened }
	for name, opens := range map[string]bool{"bound": true, "share": false} {
		settings := protocol.Settings{{Name: "epsilon", Value: "1"}, {Name: name, Value: "2"}}
		if _, err := p.open(protocol.Setup{Spec: protocol.Spec{Settings: settings}}); err == nil || errors.Is(err, errOpened) != opens {
			t.Errorf("with the setting %s: got %v", name, err)
		}
	}
}
