package node

import (
	"testing"
	"time"
)

func TestASilenceIsNeverShortened(t *testing.T) {
	var l link
	l.keepQuiet(time.Hour)
	until := l.quietTo
	if l.keepQuiet(firstBackoff); l.quietTo != until || time.Until(until) < time.Minute {
		t.Errorf("quiet until %v, and then until %v", until, l.quietTo)
	}
}
