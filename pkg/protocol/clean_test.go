package protocol

import (
	"slices"
	"testing"
)

// One flaw sends a list down the path that mends them all, so each must be tried in an otherwise tidy list.
func TestEachKindOfUntidinessIsCleanedAlone(t *testing.T) {
	for flaw, list := range map[string][]uint32{
		"a repeat": {1, 2, 2, 5}, "a loop": {1, 2, 3, 5}, "a stranger": {1, 2, 5, 6}, "disorder": {2, 1, 5}, "none": {1, 2, 5},
	} {
		if got := cleanList(3, list, 6); !slices.Equal(got, []uint32{1, 2, 5}) {
			t.Errorf("a list with %s became %v", flaw, got)
		}
	}
}
