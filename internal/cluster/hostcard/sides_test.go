package hostcard

import "testing"

// Such a label could be taken for another host's, once a reader had removed its first side.
func TestALabelHasAtMostOneSide(t *testing.T) {
	for label, allowed := range map[string]bool{"(right) w": true, "(right) (right) w": false, "(left) (right) w": false} {
		if _, err := MergeDistinct([]Card{cardWith("one", "(left) u"), cardWith("two", label)}); (err == nil) != allowed {
			t.Errorf("%q: %v", label, err)
		}
	}
}
