package decode

import (
	"errors"
	"math"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// Confirms reports whether a run ends with a round that confirms its matches.
func Confirms(plan *protocol.Plan) bool { return plan.Protocol == protocol.Sealed && !plan.NoConfirm }

// Explain tells the story of an edge of the lists, with its weight if they have one.
func Explain(decoder *protocol.Decoder, lists graph.Lists, u, v uint32) []protocol.Fate {
	if !lists.Weighted() {
		return decoder.Explain(u, v, math.NaN())
	}
	return decoder.Explain(u, v, lists.Weight(u, v))
}

func (j *job) local(board *protocol.Board) (*Result, error) {
	switch plan := board.Plan(); {
	case Confirms(plan) && !board.Done():
		return nil, errors.New("no match of this run stands until its last round confirms it; wait for the end, " +
			"or see the claims so far with 'transcript show --vertex'")
	case plan.Protocol == protocol.Sealed && j.reader.Rounds() == 0:
		return nil, errors.New("the hosts have not released their keys yet, so there is nothing to decode; wait for round 0")
	}
	lists, err := j.ownLists()
	if err != nil {
		return nil, err
	}
	if err := CheckWeights(board.Plan(), lists, j.Lists); err != nil {
		return nil, err
	}
	decoder, err := j.Secrets.Decoder(j.reader, lists.Own)
	if err != nil {
		return nil, err
	}
	j.warnOfDrops(lists.Own)
	if Confirms(board.Plan()) {
		j.warnOfOtherLists(decoder, lists)
	}
	return ownResult(matches, lists, func(v uint32) []uint32 { return decoder.Decode(v, lists.Neighbours(v), lists.Weights(v)) }), nil
}

func (j *job) warnOfDrops(own []uint32) {
	header, warned := j.reader.Header(), map[uint32]bool{}
	for _, v := range own {
		if host := header.HostOf[v]; j.reader.Dropped(int(host)) && !warned[host] {
			warned[host] = true
			cli.Warn(j.Notes, "%s dropped out of this run, which cost its vertices matches; 'transcript show' says when", header.Hosts[host].Name)
		}
	}
}

// warnOfOtherLists looks for matches that these lists imply, but that their own host never claimed.
func (j *job) warnOfOtherLists(decoder *protocol.Decoder, lists graph.Lists) {
	unclaimed := 0
	for _, v := range lists.Own {
		if j.reader.Dropped(int(j.reader.Header().HostOf[v])) {
			continue
		}
		for _, u := range lists.Neighbours(v) {
			if fate := Explain(decoder, lists, v, u)[0]; fate.Outcome == protocol.Unconfirmed && fate.By == v {
				unclaimed++
			}
		}
	}
	if unclaimed > 0 {
		cli.Warn(j.Notes, "%s does not have the lists or the weights that the run used: their host has no tag for %s that would have matched. "+
			"Every match printed is real, but some may be missing", j.Lists, cli.Plural(unclaimed, "edge"))
	}
}
