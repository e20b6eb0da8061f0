package inspect

import (
	"cmp"
	"slices"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// The statuses of an [Answer].
const (
	answered = "answered"
	dropped  = "dropped" // missed this round, and takes no further part
	absent   = "absent"  // was dropped earlier
	missed   = "missed"  // missed this round, and may come back
	excused  = "excused" // owed no answer to this round
)

// Answer is what one host did in a round.
type Answer struct {
	Host string `json:"host"`
	// Status is one of those above.
	Status   string `json:"status"`
	Releases int    `json:"releases"`
	Record   int64  `json:"record,omitempty"`
	// Turn, in a round that is played in turns, is 1 for an answer made with none of the round's others at hand,
	// and one more for each checkpoint of the round that its host had read.
	Turn int `json:"turn,omitempty"`
}

// Drop is a host that was dropped for missing a round, and how many active vertices stopped with it.
type Drop struct {
	Host     string `json:"host"`
	Round    int    `json:"round"`
	Vertices int    `json:"vertices"`
	index    int    // in the header
}

// Miss is a host that missed rounds which allow it.
type Miss struct {
	Host   string `json:"host"`
	Rounds []int  `json:"rounds"`
}

// attendance is who answered which round.
type attendance struct {
	drops []Drop
	// missable has every host's answer to each round that may be missed. Those of other rounds follow from the drops.
	missable map[int][]Answer
	// traits are those of the open round, and owing says who owes it an answer, if it may be missed.
	traits protocol.Traits
	owing  []bool
}

// expect looks at the open round before it is read.
func (a *attendance) expect(reader *transcript.Reader) {
	a.traits, a.owing = reader.Traits(), a.owing[:0]
	if !a.traits.Missable || reader.Ended() {
		return
	}
	turns, asks := reader.Rules().(protocol.Turns)
	for host, own := range reader.Header().VerticesByHost() {
		a.owing = append(a.owing, !reader.Dropped(host) && (!asks || turns.Owes(own)))
	}
}

func (a *attendance) note(header *transcript.Header, round *transcript.Round) {
	number := round.Schedule.Round
	for _, entry := range round.Entries {
		if entry.Dropped {
			a.drops = append(a.drops, Drop{header.Hosts[entry.Host].Name, number, len(entry.Releases), entry.Host})
		}
	}
	if !a.traits.Missable {
		return
	}
	answers := a.byDrops(header, number)
	for _, entry := range round.Entries {
		answer := &answers[entry.Host]
		switch answer.Record = entry.Record; {
		case entry.Missed && a.owing[entry.Host]:
			answer.Status = missed
		case entry.Missed:
			answer.Status = excused
		case a.traits.InTurns:
			answer.Turn = entry.Turn + 1
		}
	}
	a.missable[number] = answers
}

// byDrops returns the answers to a round as they would be if every host that was not dropped gave one.
func (a *attendance) byDrops(header *transcript.Header, round int) []Answer {
	answers := make([]Answer, len(header.Hosts))
	for i, host := range header.Hosts {
		answers[i] = Answer{Host: host.Name, Status: answered}
	}
	for _, drop := range a.drops {
		if drop.Round == round {
			answers[drop.index].Status = dropped
		} else if drop.Round < round {
			answers[drop.index].Status = absent
		}
	}
	return answers
}

func (a *attendance) droppedIn(host uint32, round int) bool {
	return slices.ContainsFunc(a.drops, func(d Drop) bool { return d.index == int(host) && d.Round == round })
}

func (a *attendance) missesOf(host int) (rounds []int) {
	for round, answers := range a.missable {
		if answers[host].Status == missed {
			rounds = append(rounds, round)
		}
	}
	slices.Sort(rounds)
	return rounds
}

func (r *Run) misses() (misses []Miss) {
	for i, host := range r.header.Hosts {
		if rounds := r.missesOf(i); rounds != nil {
			misses = append(misses, Miss{host.Name, rounds})
		}
	}
	return misses
}

// answers lists those to a round by host or, if it was played in turns, in that order and then the missing ones.
func (r *Run) answers(round int) []Answer {
	if !r.hosted() {
		return nil
	}
	answers := slices.Clone(r.missable[round])
	if answers == nil {
		answers = r.byDrops(r.header, round)
		record := r.rounds[round].firstRecord
		for i := range answers {
			if answers[i].Status != absent {
				answers[i].Record = record
				record++
			}
		}
	}
	for _, release := range r.releasesIn(round, round) {
		answers[r.header.HostOf[release.Vertex]].Releases++
	}
	if slices.ContainsFunc(answers, func(a Answer) bool { return a.Turn > 0 }) {
		slices.SortStableFunc(answers, func(a, b Answer) int { return cmp.Compare(a.Record, b.Record) })
	}
	return answers
}

// Turnout counts the hosts that owe an answer to the open round, which is played in turns, and those that have given it.
type Turnout struct {
	Owing  int `json:"owing"`
	Posted int `json:"posted"`
}

func (r *Run) turnout() *Turnout {
	if !r.traits.InTurns || r.reader.Ended() {
		return nil
	}
	turnout := &Turnout{}
	for host, owes := range r.owing {
		if _, posted := r.reader.Posted(host); owes && posted {
			turnout.Posted++
		}
		if owes {
			turnout.Owing++
		}
	}
	return turnout
}
