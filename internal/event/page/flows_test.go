package page

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

// sure makes a match all but certain: in each test, none at all has a chance below one in a million.
var sure = []string{"--epsilon", "8", "--b", "5"}

// unhurried keeps a slow machine from missing a round of a live event.
var unhurried = []string{"--round-timeout", "10m"}

var fiveChoices = map[string][]string{
	"Member 1": {"Member 2", "Member 3", "Member 4", "Member 5"},
	"Member 2": {"Member 1"},
	"Member 3": {"Member 1", "Member 4", "Member 6"},
	"Member 4": {"Member 1", "Member 3", "Member 5"},
	"Member 5": {"Member 1", "Member 2", "Member 4"},
}

// signUpThree takes the first three members to the end of their ticking, each on a device of their own.
func signUpThree(browser device, e *event) map[string]*tab {
	pages := map[string]*tab{}
	for _, name := range members(3) {
		pages[name] = browser.another().open(e.links[name])
	}
	for name, page := range pages {
		page.signUp().tick(fiveChoices[name]...)
	}
	return pages
}

func results(pages map[string]*tab) map[string][]string {
	matches := map[string][]string{}
	for name, page := range pages {
		matches[name] = page.on("matched").names("#matches")
	}
	return matches
}

func TestALiveEvent(t *testing.T) {
	browser := startBrowser(t)
	flags := []string{"--title", "Coffee pairs", "--rounds", "4", "--pause"}
	e := newEvent(t, members(6), slices.Concat(sure, unhurried, flags)...)
	e.join("Member 4", fiveChoices["Member 4"], "--once")()
	e.join("Member 5", fiveChoices["Member 5"], "--once")()
	pages, desk := signUpThree(browser, e), browser.open(e.links[organiser])
	first := pages["Member 1"]
	first.look("choosing-live")
	first.press("#done")
	first.on("ready").look("ready-live")
	desk.shows("#attendance", "5 of 6")
	desk.look("organiser-sign-up")
	desk.press("#close")
	desk.look("organiser-question")
	desk.press("#confirm")

	fingerprint := first.on("compare").eval("document.querySelector('#fingerprint').textContent")
	first.look("compare")
	if digits := regexp.MustCompile(`[0-9a-f]`).FindAllString(fingerprint, -1); len(digits) < 128/4 {
		t.Errorf("the fingerprint is %q", fingerprint)
	}
	for _, page := range []*tab{first, pages["Member 2"]} {
		page.on("compare").shows("#fingerprint", fingerprint)
		page.press("#same")
		page.on("paused")
	}
	first.look("paused")
	browser.open(e.links["Member 6"]).on("late").look("late")
	desk.on("organiser-paused").look("organiser-paused")
	compared := []string{"--fingerprint", strings.Join(strings.Fields(fingerprint), "-")}
	fourth, fifth := e.join("Member 4", nil, compared...), e.join("Member 5", nil, compared...)
	desk.press("#resume")
	desk.shows("#attendance", "4 of 5")
	if len(e.posts("Member 3")) > 1 {
		t.Error("a page has posted before its owner compared the fingerprint")
	}
	pages["Member 3"].press("#same")

	matches := results(pages)
	matches["Member 4"], matches["Member 5"] = fourth(), fifth()
	first.look("matched")
	first.shows("#fingerprint", fingerprint)
	desk.on("organiser-ended").look("organiser-ended")
	desk.equals("new Set([...document.querySelectorAll('.row')].slice(0, 5).map(r => r.outerHTML.replace(/\\d/, ''))).size", 1)
	e.auditShapes("Member 1", "Member 2")
	e.audit(fiveChoices, matches)
}

// keepDownload keeps the calendar entry where a test can read it.
const keepDownload = `URL.createObjectURL = blob => { window.download = blob; return 'blob:'; };
	HTMLAnchorElement.prototype.click = () => {};`

func calendarStart(page *tab) time.Time {
	page.Helper()
	page.eval("(() => { %s })()", keepDownload)
	page.press("#calendar")
	entry := page.eval("download.text()")
	_, fragment, _ := strings.Cut(page.link, "#")
	if unfolded := strings.ReplaceAll(entry, "\r\n ", ""); strings.Contains(unfolded, fragment[3:12]) ||
		strings.Contains(unfolded, "Member") || !strings.Contains(unfolded, `SUMMARY:Tea\, cake\; talk`) {
		page.Errorf("the entry is\n%s", entry)
	}
	start, err := time.Parse("20060102T150405Z", regexp.MustCompile(`DTSTART:(\w+)\r\n`).FindStringSubmatch(entry)[1])
	check(page, err)
	return start
}

func TestAnEventOverDays(t *testing.T) {
	browser := startBrowser(t)
	begun := time.Now()
	e := newEvent(t, members(6), append([]string{"--title", "Tea, cake; talk", "--window", "24h"}, sure...)...)
	visit := func(name string) []string { return e.join(name, fiveChoices[name], "--once")() }
	pages, desk := signUpThree(browser, e), browser.open(e.links[organiser])
	first := pages["Member 1"]
	first.look("choosing-days")
	first.press("#done")
	first.on("ready").look("ready-days")
	if start := calendarStart(first).Add(-24 * time.Hour); start.Before(begun) || start.After(time.Now().Add(time.Minute)) {
		t.Errorf("the entry is for a day after %v, and the event began at %v", start, begun)
	}
	absent := browser.another().open(e.links["Member 6"]).signUp().tick("Member 3")
	absent.close()
	visit("Member 4")
	visit("Member 5")
	everyoneLeaves(pages)
	closeRound(desk, "6 of 6")

	desk.on("organiser-running")
	visit("Member 4")
	for name, page := range pages {
		pages[name] = page.device.open(page.link).on("come-back")
		if got := pages[name].names("#ticked"); !slices.Equal(got, fiveChoices[name]) {
			t.Errorf("%s is shown the ticks %q", name, got)
		}
	}
	pages["Member 1"].look("come-back")
	everyoneLeaves(pages)
	visit("Member 5")
	desk.shows("#attendance", "5 of 6")
	desk.look("organiser-running")
	closeRound(desk, "5 of 6")

	desk.on("organiser-ended")
	pages["Member 6"] = absent
	for name, page := range pages {
		pages[name] = page.device.open(page.link)
	}
	matches := results(pages)
	matches["Member 4"], matches["Member 5"] = visit("Member 4"), visit("Member 5")
	pages["Member 6"].has("#missed", 1)
	pages["Member 6"].look("absent")
	e.auditShapes("Member 1", "Member 2")
	e.audit(fiveChoices, matches)
}

func everyoneLeaves(pages map[string]*tab) {
	for _, page := range pages {
		page.close()
	}
}

// The page comes from another origin here, as the files that 'billboard page' writes, under a path of its own.
func TestMentorsSeeOnlyTheirOwnApplicants(t *testing.T) {
	browser, site := startBrowser(t), t.TempDir()
	_, err := Write(site)
	check(t, err)
	static := http.StripPrefix("/match", http.FileServer(http.Dir(site)))
	elsewhere := httptest.NewServer(withFreshProgram(t, "gzip", static))
	t.Cleanup(elsewhere.Close)
	e := newEvent(t, []string{"Student 1", "Student 2", "Student 3"}, slices.Concat(sure, unhurried, []string{
		"--right", nameFile(t, []string{"Mentor 1", "Mentor 2"}), "--open", "right", "--rounds", "2", "--start-when-full",
		"--page", elsewhere.URL + "/match/", "--title", "Mentoring",
	})...)
	choices := map[string][]string{"Student 1": {"Mentor 1"}, "Student 2": {"Mentor 1", "Mentor 2"}, "Student 3": {"Mentor 2"}}
	student, mentor := browser.open(e.links["Student 1"]).signUp(), browser.another().open(e.links["Mentor 1"])
	if got := student.names(".rows"); !slices.Equal(got, []string{"Mentor 1", "Mentor 2"}) {
		t.Errorf("a student can tick %q", got)
	}
	student.tick("Mentor 1").look("choosing-mentors")
	mentor.on("invited").look("invited-mentor")
	mentor.press("#sign-up")
	mentor.on("ready").has("bdi:not(header *)", 0)

	others := map[string]func() []string{}
	for _, name := range []string{"Student 2", "Student 3", "Mentor 2"} {
		others[name] = e.join(name, choices[name])
	}
	matches := results(map[string]*tab{"Student 1": student, "Mentor 1": mentor})
	for name, wait := range others {
		matches[name] = wait()
	}
	if got := mentor.names("#applicants"); !slices.Equal(got, []string{"Student 1", "Student 2"}) {
		t.Errorf("the mentor sees the applicants %q", got)
	}
	mentor.look("matched-mentor")
	if files := e.from(""); len(files) > 0 {
		t.Errorf("the curator was asked for %s", files[0].dump)
	}
	e.audit(choices, matches)
}
