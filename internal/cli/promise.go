package cli

import (
	"encoding/json"
	"io"

	"github.com/billboard/billboard/pkg/protocol"
)

// Promise is what a run guarantees, as every report and JSON object gives it.
type Promise struct {
	Private bool `json:"private"`
	// NotPrivate gives the reason, when Private is false.
	NotPrivate  string `json:"not_private,omitempty"`
	Protected   string `json:"protected"`
	Unprotected string `json:"unprotected"`
	Utility     string `json:"utility"`
}

// NewPromise withdraws a mechanism's promise of privacy unless the run's noise was secret.
func NewPromise(promise protocol.Promise, secretNoise bool) Promise {
	p := Promise{promise.Private && secretNoise, "", promise.Protected, promise.Unprotected, promise.Utility}
	switch {
	case !promise.Private:
		p.NotPrivate = "Its mechanism or its settings can leak the input, whatever the noise."
	case !secretNoise:
		p.NotPrivate = "The noise came from a seed, and anyone who knows or guesses it can remove the noise."
		p.Protected = "Nothing. With secret noise: " + p.Protected
	}
	return p
}

// Print writes the promise as rows of a report.
func (p Promise) Print(w io.Writer) {
	Field(w, "NOT PRIVATE", "%s", p.NotPrivate)
	Field(w, "protected", "%s", p.Protected)
	Field(w, "not protected", "%s", p.Unprotected)
	Field(w, "guaranteed", "%s", p.Utility)
}

// releasedAsText is a boolean setting that scripts already read as a string.
const releasedAsText = "items_from_data"

// SettingsJSON returns settings as the members of a JSON object, with numbers as exact numbers,
// and true and false as booleans.
func SettingsJSON(settings protocol.Settings) map[string]any {
	members := make(map[string]any, len(settings))
	for _, setting := range settings {
		members[setting.Name] = setting.Value
		if _, err := settings.Float(setting.Name); err == nil && json.Valid([]byte(setting.Value)) {
			members[setting.Name] = json.Number(setting.Value)
		} else if (setting.Value == "true" || setting.Value == "false") && setting.Name != releasedAsText {
			members[setting.Name] = setting.Value == "true"
		}
	}
	return members
}
