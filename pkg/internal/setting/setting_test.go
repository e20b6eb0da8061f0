package setting_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func TestSettingsAreReadAsTheyWereListed(t *testing.T) {
	epsilon, _ := randomizer.ParseEpsilon("0.25")
	values := []any{"epsilon", epsilon, "b", int64(setting.MaxCap), "beta", 1e-7, "passes", 0, "open", true, "shut", false}
	var stored []string
	for _, s := range setting.List[protocol.Setting](values...) {
		stored = append(stored, s.Value)
	}
	if want := []string{"0.25", "1000000000000000000", "1e-07", "0", "true", "false"}; !slices.Equal(stored, want) {
		t.Errorf("stored %q, want %q", stored, want)
	}

	short := protocol.Settings(setting.NonZero[protocol.Setting](values...))
	r := setting.NewReader(short)
	got := []any{"epsilon", r.Epsilon(), "b", r.Int("b"), "beta", r.Float("beta"), "passes", int(r.Int("passes")), "open", r.Bool("open"), "shut", r.Bool("shut")}
	if len(short) != 4 || !slices.Equal(got, values) || r.Err() != nil {
		t.Errorf("read %v from %v: %v", got, short, r.Err())
	}
}

func TestAReaderNamesTheFirstFault(t *testing.T) {
	r := setting.NewReader(protocol.Settings{{Name: "b", Value: "many"}})
	r.Int("b")
	r.Epsilon()
	if err := r.Err(); err == nil || !strings.Contains(err.Error(), `setting b is "many"`) {
		t.Errorf("got %v", err)
	}
}

func TestLimits(t *testing.T) {
	third, _ := randomizer.NewRate(1, 3)
	for i, err := range []error{
		setting.CheckBeta(1e-100), setting.CheckBeta(0.999), setting.CheckEta(0.001, 1), setting.CheckEta(1, 1),
		setting.CheckEpsilon(third), setting.CheckOptional("b", 0, 5), setting.CheckOptional("b", 5, 5), setting.CheckCapOrBenchmark(0, 1),
	} {
		if err != nil {
			t.Errorf("value %d is refused: %v", i, err)
		}
	}
	for want, err := range map[string]error{
		"beta is NaN":    setting.CheckBeta(math.NaN()),
		"beta is 1e-101": setting.CheckBeta(1e-101),
		"beta is 1;":     setting.CheckBeta(1),
		"eta is 1;":      setting.CheckEta(1, 0.999),
		"eta is 0.0505":  setting.CheckEta(0.0505, 1),
		"not set":        setting.CheckStoredEpsilon(randomizer.Rate{}),
		"at least 1e-09": setting.CheckEpsilon(third.Scale(1, 1e9)),
		"not a decimal":  setting.CheckStoredEpsilon(third),
		"1 to 10^18":     setting.CheckOptional("b", -1, setting.MaxCap),
		"give only one":  setting.CheckCapOrBenchmark(1, 1),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
