package central

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/billboard/billboard/pkg/internal/setting"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

const paperEta = 0.5

// settingsOf takes names and values in turn, and leaves out those that are not set.
var settingsOf = setting.NonZero[protocol.Setting]

func checkBudget(epsilon randomizer.Rate, beta float64) error {
	return cmp.Or(setting.CheckStoredEpsilon(epsilon), setting.CheckBeta(beta))
}

// checkCalibration takes η with its default filled in.
func checkCalibration(calibration string, eta float64) error {
	switch {
	case calibration == protocol.Paper:
		return setting.CheckEta(eta, 1)
	case calibration != protocol.Tight:
		return fmt.Errorf("unknown calibration %.40q; choose %s or %s", calibration, protocol.Tight, protocol.Paper)
	case eta != 0:
		return errors.New("eta applies only at paper calibration; leave it unset")
	}
	return nil
}

func divideUp(a, b int64) int64 { return (a + b - 1) / b }
