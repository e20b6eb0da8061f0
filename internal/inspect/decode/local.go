package decode

import (
	"errors"
	"math"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/transcript"
)

// Explain tells the story of an edge of the lists, with its weight if they have one.
func Explain(stories protocol.Stories, lists graph.Lists, u, v uint32) []protocol.Fate {
	if !lists.Weighted() {
		return stories.Explain(u, v, math.NaN())
	}
	return stories.Explain(u, v, lists.Weight(u, v))
}

// CheckWeights refuses lists without weights where the run needs them. Where picks name the matches,
// only the stories of the other edges do.
func CheckWeights(reader *transcript.Reader, lists graph.Lists, source string, forStories bool) error {
	if lists.Weighted() || lists.NumEdges() == 0 || !reader.Rules().(protocol.Matcher).Weighted(lists.Own) {
		return nil
	}
	if planned, ok := reader.Rules().(interface{ Plan() *protocol.Plan }); ok {
		plan := planned.Plan()
		delays := plan.Delay(plan.Weights.Low) != plan.Delay(plan.Weights.High)
		if !delays && (!forStories || !protocol.FactsOf(plan.Protocol).Picking) {
			return nil
		}
	}
	settings := reader.Header().Settings
	return cli.Usagef("this run has weights from %s to %s, and decoding needs each edge's; name their column of %s with "+
		"--weights, as for the run", settings.Get("weight_low"), settings.Get("weight_high"), source)
}

func (j *job) matcher() (*Result, error) {
	worded, ok := j.reader.Rules().(protocol.Worded)
	provisional := ok && worded.Words().Provisional
	switch {
	case provisional && !j.reader.Ended():
		return nil, errors.New("no match of this run stands until its last round confirms it; wait for the end, " +
			"or see the claims so far with 'transcript show --vertex'")
	case j.Secrets.path != "" && j.keys.keys == nil:
		return nil, errors.New("the hosts have not released their keys yet, so there is nothing to decode; wait for round 0")
	}
	lists, err := j.ownLists()
	if err != nil {
		return nil, err
	}
	if err := CheckWeights(j.reader, lists, j.Lists, false); err != nil {
		return nil, err
	}
	found, err := j.keys.Matches(lists, lists.Own)
	if err != nil {
		return nil, err
	}
	j.warnOfDrops(lists.Own)
	if provisional || j.reader.Header().Spec.Hosts != nil {
		stories, err := j.keys.Stories(lists, nil)
		if err != nil {
			return nil, err
		}
		if provisional {
			j.warnOfOtherLists(stories, lists)
		} else if lists, err = WithApplicants(lists, stories); err != nil {
			return nil, err
		}
	}
	return ownResult(matches, lists, func(v uint32) (partners []uint32) {
		for ; len(found) > 0 && found[0].U == v; found = found[1:] {
			partners = append(partners, found[0].V)
		}
		return partners
	}), nil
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
func (j *job) warnOfOtherLists(stories protocol.Stories, lists graph.Lists) {
	unclaimed := 0
	for _, v := range lists.Own {
		if j.reader.Dropped(int(j.reader.Header().HostOf[v])) {
			continue
		}
		for _, u := range lists.Neighbours(v) {
			if fate := Explain(stories, lists, v, u)[0]; fate.Outcome == protocol.Unconfirmed && fate.By == v {
				unclaimed++
			}
		}
	}
	if unclaimed > 0 {
		cli.Warn(j.Notes, "%s does not have the lists or the weights that the run used: their host has no tag for %s that would have matched. "+
			"Every match printed is real, but some may be missing", j.Lists, cli.Plural(unclaimed, "edge"))
	}
}
