package audit

import "slices"

// Cases returns every case, in the order of the report.
func Cases() []Case {
	return slices.Concat(
		// one per line
		monitorCases(),
		localCases(),
		risingVariantCases(),
		sealedCases(),
		continualCases(),
		markingCases(),
		coverCases(),
		allocationCases(),
		explicitCases(),
	)
}
