// Package clustertest tests the curator and the node from outside: together, against mocks of
// each other, and as real processes that are killed. It has no code but its tests.
//
// Three tests inject faults at random. BILLBOARD_FAULT_SEED picks the faults, though the order of events also depends
// on the scheduler, and these variables ask for more of them:
//
//   - TestPowerCuts cuts the power, kills a party, or fills its disk or makes it read-only, at any step on the
//     simulated disk of package powercut: BILLBOARD_POWER_CUTS=10000. A torn sector of checkpoint.txt may cost a node
//     its answers, but never its privacy.
//   - TestEveryPairingOfTimeoutAndPace pauses a host, cuts off the curator or restores a backup, on a simulated
//     clock: CI=true BILLBOARD_PAIRINGS=50. A run may instead be refused, at no cost.
//   - TestProcesses kills real processes, and stops a curator past its timeout: BILLBOARD_FAULTS=300.
package clustertest
