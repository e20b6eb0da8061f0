package member

import (
	"errors"
	"fmt"
	"strings"

	"github.com/billboard/billboard/internal/event/api"
)

// The pause is there to catch a curator that forks the history, so the curator's word cannot be what ends it.

// Confirm saves whether the member's fingerprint is the one that other members see. If it is not, they never post.
func (m *Member) Confirm(same bool) error {
	err := m.revise(func(r *record) error {
		if !m.state.MustConfirm || m.fixed {
			return errors.New("there is no fingerprint to confirm")
		}
		if r.Differs = !same; same {
			r.Confirmed = max(r.SignedUp, api.TimeOf(m.config.Clock.Now())+api.Time(m.state.SkewMS))
		}
		m.state.MustConfirm = r.Differs
		return nil
	})
	select {
	case m.compared <- struct{}{}:
	default:
	}
	return err
}

// awaitConfirmation returns nil when the record is worth another look. It makes no request meanwhile.
func (v *visit) awaitConfirmation(fingerprint string) error {
	if v.recorded().Differs {
		return ErrDiffers
	}
	v.update(func(s *State) { s.Phase, s.MustConfirm = Paused, v.record.Confirmed == 0 })
	bare := strings.NewReplacer("-", "", " ", "").Replace
	switch given := v.config.Fingerprint; {
	case given != "" && strings.EqualFold(bare(given), bare(fingerprint)):
		return v.Confirm(true)
	case given != "":
		return fmt.Errorf("%w, unless you mistyped it: yours is %s", ErrDiffers, fingerprint)
	case v.config.Once || v.config.Consent != nil:
		return errVisitOver
	}
	select {
	case <-v.compared:
		return nil
	case <-v.ctx.Done():
		return v.ctx.Err()
	}
}
