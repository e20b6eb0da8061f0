package member

import (
	"slices"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/files/secretfile"
	"github.com/billboard/billboard/pkg/protocol"
)

func (v *visit) deliver(effect engine.Deliver) error {
	matches, err := effect.Decode()
	if err != nil {
		return err
	}
	if !v.fixed && !v.event.Open && !v.event.ruledOutBy(effect.Result.Missed) {
		return ErrLost // the lists that were sent are gone, and without them no match would be found
	}
	end := &result{Event: v.event, Fingerprint: effect.Result.Fingerprint, Matches: []string{}, Missed: effect.Result.Missed}
	for match := range matches {
		end.Matches = append(end.Matches, v.reader.Header().Roster.Name(match.V))
	}
	if v.event.Open && effect.Result.DroppedIn == nil {
		if end.Applicants, err = v.applicants(); err != nil {
			return err
		}
	}
	return v.revise(func(r *record) error {
		v.fixed, *r = true, record{SignedUp: r.SignedUp, Result: end}
		return nil
	})
}

func (v *visit) applicants() (names []string, err error) {
	stored, err := v.load(engine.SecretFile)
	if err != nil {
		return nil, err
	}
	_, secrets, err := secretfile.Decode(stored)
	if err != nil {
		return nil, ErrLost
	}
	decoder, err := protocol.NewDecoder(v.reader.Board(), secrets...)
	if err != nil {
		return nil, err
	}
	others, _ := decoder.Applicants(v.vertex)
	for _, u := range others {
		names = append(names, v.reader.Header().Roster.Name(u))
	}
	return names, nil
}

func (v *visit) showResult() error {
	return v.count(func(s *State) {
		end := v.record.Result
		*s = State{
			Phase: Matched, ReadOnly: s.ReadOnly, Event: end.Event, Round: end.Event.Rounds, Fingerprint: end.Fingerprint,
			Matches: end.Matches, Applicants: end.Applicants,
			Missed: end.Missed, Absent: len(end.Matches) == 0 && end.Event.ruledOutBy(end.Missed),
		}
	})
}

// ruledOutBy reports whether a member who missed these rounds could not have been matched.
func (e *Event) ruledOutBy(missed []int) bool {
	first := 1
	if e.Discovers {
		first++
	}
	missedPicks, _ := slices.BinarySearch(missed, first)
	return len(missed)-missedPicks == e.Rounds-first || e.Discovers && !e.Open && slices.Contains(missed, 1)
}
