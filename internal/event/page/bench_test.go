package page

import (
	"sync"
	"testing"

	"github.com/chromedp/cdproto/systeminfo"
	"github.com/chromedp/chromedp"

	"github.com/billboard/billboard/internal/event/api"
	simulated "github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/event/member"
)

const crowd = 500

// BenchmarkVisits gives the processor time of each visit to an event of 500, in the page's process, with all its threads.
// The member posts last, and so has the most to read. It needs CI=true and -benchtime=1x.
func BenchmarkVisits(b *testing.B) {
	b.Run("live", func(b *testing.B) {
		browser := startBrowser(b)
		e := newEvent(b, members(crowd), append([]string{"--b", "2"}, unhurried...)...)
		others := newOthers(e)
		others.visit(true)
		measure(b, browser, "s/event", func() {
			page := browser.open(e.links["Member 1"]).signUp().tick("Member 2")
			others.closeRound(0)
			others.visit(false)
			page.on("matched")
		})
	})
	b.Run("over days", func(b *testing.B) {
		browser := startBrowser(b)
		e := newEvent(b, members(crowd), "--b", "2", "--window", "24h")
		others, link := newOthers(e), e.links["Member 1"]
		var page *tab
		others.visit(true)
		measure(b, browser, "s/choose", func() { page = browser.open(link).signUp().tick("Member 2") })
		page.close()
		others.closeRound(0)
		others.visit(true)
		measure(b, browser, "s/send+result", func() { browser.open(link).on("matched") })
	})
}

func measure(b *testing.B, browser device, unit string, visit func()) {
	spent := func() map[int64]float64 {
		info, err := chromedp.CallBrowser(browser.ctx, systeminfo.GetProcessInfo, struct{}{})
		check(b, err)
		seconds := map[int64]float64{}
		for _, process := range info.ProcessInfo {
			if process.Type == "renderer" {
				seconds[process.ID] = process.CPUTime
			}
		}
		return seconds
	}
	before, most := spent(), 0.0
	visit()
	for id, seconds := range spent() {
		most = max(most, seconds-before[id])
	}
	b.ReportMetric(most, unit)
	b.ReportMetric(0, "ns/op")
}

// others are every member but the first. They run in this process, and reach the curator directly.
type others struct {
	*event
	stores map[string]simulated.Memory
}

func newOthers(e *event) others {
	o := others{e, map[string]simulated.Memory{}}
	for _, name := range members(crowd)[1:] {
		o.stores[name] = simulated.Memory{}
	}
	return o
}

func (o others) direct(name string) api.Link {
	link := o.link(name)
	o.locked(func() { link.Curator = o.curator })
	return link
}

func (o others) visit(once bool) {
	var visiting sync.WaitGroup
	for name, store := range o.stores {
		m := member.New(member.Config{
			Link: o.direct(name), Store: store, Transport: simulated.HTTP{}, Choices: []string{"Member 1"}, Once: once,
		})
		m.SignUp()
		visiting.Go(func() {
			if _, err := m.Run(o.Context()); err != nil {
				o.Errorf("%s: %v", name, err)
			}
		})
	}
	visiting.Wait()
}

func (o others) closeRound(round int) {
	_, err := api.NewClient(o.direct(organiser), simulated.HTTP{}).Call(o.Context(), api.OpClose, api.Steer{Round: round})
	check(o, err)
}
