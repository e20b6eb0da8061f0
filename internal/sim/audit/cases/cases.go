// Package cases holds what `sim audit` runs: each of billboard's mechanisms, and broken copies that it must catch.
package cases

import (
	"slices"

	"github.com/billboard/billboard/internal/sim/audit"
)

// All returns every case, in the order of the report.
func All() []audit.Case {
	return slices.Concat(
		// one per line
		monitorCases(),
		noiseCases(),
		localCases(),
		risingVariantCases(),
		sealedCases(),
		picksCases(),
		continualCases(),
		markingCases(),
		coverCases(),
		allocationCases(),
		explicitCases(),
	)
}
