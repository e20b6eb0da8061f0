package page

import (
	"fmt"
	"slices"
	"testing"

	"github.com/billboard/billboard/internal/event/api"
)

// A mishap befalls a tab, and returns the one in which its owner goes on.
type mishap func(*tab) *tab

var mishaps = map[string]mishap{
	"Member 1": func(page *tab) *tab {
		page.reload()
		return page
	},
	"Member 2": func(page *tab) *tab {
		page.close()
		return page.device.open(page.link)
	},
	"Member 3": func(page *tab) *tab {
		second := page.device.open(page.link).on("elsewhere")
		second.press("#take-over")
		page.on("elsewhere").close()
		return second
	},
	// This page stays, and must find the curator again by itself.
	"Member 4": func(page *tab) *tab { return page },
}

// A trial is an event in which, at every step, each member has their mishap and the curator is killed.
type trial struct {
	*event
	pages map[string]*tab
}

func (tr trial) upset() {
	tr.Helper()
	tr.stopCurator()
	tr.startCurator()
	for name, page := range tr.pages {
		tr.pages[name] = mishaps[name](page)
	}
}

func (tr trial) allOn(screen string) {
	tr.Helper()
	for _, page := range tr.pages {
		page.on(screen)
	}
}

// losing loses the posts of a round: two members' on the way there, and the others' replies on the way back.
func losing(round int) func(request) fate {
	return func(r request) fate {
		switch {
		case r.op != api.OpPost || r.post.Round != round:
			return pass
		case (int(r.from[len(r.from)-1])+round)%2 == 0:
			return loseRequest
		}
		return loseReply
	}
}

// upsetPost strikes once every member has tried to send the post of a round, and has heard nothing.
func (tr trial) upsetPost(round int) {
	tr.Helper()
	eventually(tr, func() string {
		for name, page := range tr.pages {
			if tr.posts(name)[round] == nil {
				return fmt.Sprintf("%s has not posted in round %d:\n%s", name, round, page.text())
			}
		}
		return ""
	})
	tr.pages["Member 4"].look(tr.pages["Member 4"].eval("document.querySelector('main').dataset.screen"))
	tr.upset()
	tr.setFate(losing(round + 1))
}

func TestNothingIsLostOrSentTwoWays(t *testing.T) {
	browser := startBrowser(t)
	t.Run("live", func(t *testing.T) { runTrial(device{t, browser.ctx}, true) })
	t.Run("over days", func(t *testing.T) { runTrial(device{t, browser.ctx}, false) })
}

func runTrial(browser device, live bool) {
	flags := []string{"--window", "24h"}
	if live {
		flags = append([]string{"--rounds", "1"}, unhurried...)
	}
	tr := trial{newEvent(browser.TB, members(4), slices.Concat(sure, flags)...), map[string]*tab{}}
	choices := map[string][]string{}
	for name := range mishaps {
		tr.pages[name] = browser.open(tr.links[name])
		choices[name] = slices.DeleteFunc(members(4), func(other string) bool { return other == name })
	}
	tr.allOn("invited")
	tr.upset()
	tr.setFate(losing(0))
	for _, page := range tr.pages {
		page.on("invited").press("#sign-up")
	}
	tr.upsetPost(0)
	for name, page := range tr.pages {
		page.on("choosing").tick(choices[name]...)
	}
	tr.upset()
	tr.pages["Member 1"].on("ready")

	desk := browser.open(tr.links[organiser])
	closeRound(desk, "4 of 4")
	desk.on("organiser-running").close()
	for _, page := range tr.pages {
		if !live {
			page.reload() // the second visit
		}
	}
	tr.upsetPost(1)
	if live {
		tr.upsetPost(2)
	}
	matches := results(tr.pages)
	for name, page := range tr.pages {
		page.has("#missed", 0)
		page.reload()
		if again := page.on("matched").names("#matches"); !slices.Equal(again, matches[name]) || len(again) == 0 {
			tr.Errorf("%s had the matches %q, and then %q", name, matches[name], again)
		}
	}
	tr.audit(choices, matches)
}
