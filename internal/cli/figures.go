package cli

import (
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/protocol"
)

// Figures are what a protocol reports. In JSON they are an object, with null for a value that is not finite.
type Figures []protocol.Figure

// MarshalJSON keeps their order.
func (f Figures) MarshalJSON() ([]byte, error) {
	members := make([]string, len(f))
	for i, figure := range f {
		name, _ := json.Marshal(figure.Name) // any string can be written
		value, err := json.Marshal(figure.Value)
		if err != nil {
			value = []byte("null")
		}
		members[i] = string(name) + ":" + string(value)
	}
	return []byte("{" + strings.Join(members, ",") + "}"), nil
}

// Print writes a row for each.
func (f Figures) Print(w io.Writer) {
	for _, figure := range f {
		Field(w, strings.ReplaceAll(figure.Name, "_", " "), "%s", Number(figure.Value))
	}
}

// Number writes a whole or a large number with separators, and any other to four digits.
func Number(x float64) string {
	if size := math.Abs(x); size < 1e15 && (size >= 1000 || x == math.Round(x)) {
		return Count(int64(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}
