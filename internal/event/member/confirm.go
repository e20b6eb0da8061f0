package member

import (
	"errors"
	"fmt"
	"strings"

	"github.com/billboard/billboard/internal/cluster/engine"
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
			r.Fingerprint = m.state.Fingerprint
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

// checkFingerprint refuses any round 0 but the one that the member has confirmed, or that other members see.
func (v *visit) checkFingerprint(own string) error {
	bare := strings.NewReplacer("-", "", " ", "").Replace
	switch confirmed, given := v.recorded().Fingerprint, v.config.Fingerprint; {
	case confirmed != "" && confirmed != own:
		return fmt.Errorf("%w: its fingerprint is %s, and you confirmed %s", engine.ErrTranscript, own, confirmed)
	case given != "" && !v.fixed && !strings.EqualFold(bare(given), bare(own)):
		return fmt.Errorf("%w, unless you mistyped it: yours is %s", ErrDiffers, own)
	}
	return nil
}

// awaitConfirmation returns nil when the record is worth another look. It makes no request meanwhile.
func (v *visit) awaitConfirmation() error {
	if v.recorded().Differs {
		return ErrDiffers
	}
	// With round 0 stored, a reload shows the fingerprint that the member may already have compared.
	if err := v.flush(engine.CopyFile); err != nil {
		return err
	}
	v.update(func(s *State) { s.Phase, s.MustConfirm = Paused, v.record.Confirmed == 0 })
	switch {
	case v.config.Fingerprint != "":
		return v.Confirm(true) // it has been checked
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
