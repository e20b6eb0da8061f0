// Package clustertest tests the curator and the node from outside: together, against mocks of
// each other, and as real processes that are killed. It has no code but its tests.
package clustertest
