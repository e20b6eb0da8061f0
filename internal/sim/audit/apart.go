package audit

import (
	"errors"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// actsApart reports whether, in every sampled run with two vertices on each host, a host's draws can be dealt out to
// its vertices so that each, on a host of its own, gives the same answers.
func (o Outside) actsApart(noise randomizer.Noise, samples int) (bool, error) {
	lone, loneErr := o.layout(1)
	paired, pairedErr := o.layout(2)
	if err := errors.Join(loneErr, pairedErr); err != nil {
		return false, err
	}
	for range samples {
		lists := randomGraph(noise, o.Spec.Vertices)
		run, err := paired.record(lists, noise)
		if err != nil {
			return false, err
		}
		for v, host := range paired.setup.HostOf {
			if !lone.repeats(run, v, lists, run.taps[host], noise) {
				return false, nil
			}
		}
	}
	return true, nil
}

// repeats reports whether v, alone on a host, gives its recorded answers with draws that it takes out of a tap.
func (l *layout) repeats(run *recording, v int, lists []Set, from *tap, filler randomizer.Noise) bool {
	apart := &recording{rounds: run.rounds}
	for _, releases := range run.rounds {
		answers := make([][]protocol.Release, len(l.hosts))
		answers[v] = slices.DeleteFunc(slices.Clone(releases), func(r protocol.Release) bool { return int(r.Vertex) != v })
		apart.answers = append(apart.answers, answers)
	}
	round, found := 0, true
	missed, err := l.replay(apart, v, lists, func(d draw) int64 {
		i := slices.IndexFunc(from.made, func(made madeDraw) bool { return made.round == round && made.equal(d) })
		if i < 0 {
			found = false
			return d.from(filler)
		}
		value := from.made[i].value
		from.made = slices.Delete(from.made, i, i+1)
		return value
	}, func() bool {
		round++
		return found
	})
	return err == nil && found && missed.side == 0
}
