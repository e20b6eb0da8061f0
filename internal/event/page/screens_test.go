package page

import (
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/storage"
	"github.com/chromedp/chromedp"

	"github.com/billboard/billboard/internal/cluster/engine"
	"github.com/billboard/billboard/internal/event/api"
)

func TestEachTroubleIsExplained(t *testing.T) {
	browser := startBrowser(t)
	e := newEvent(t, members(3), "--title", "Coffee pairs")
	link := e.links["Member 1"]
	browser.open(e.url).on("no-link").look("no-link")
	browser.open(link[:len(link)-9]).on("cut-off").look("cut-off")
	stranger, other := e.link("Member 1"), e.link("Member 1")
	stranger.Seed[0]++
	other.Run[0]++
	browser.open(stranger.Text()).on("not-invited").look("not-invited")
	browser.open(other.Text()).on("other-event").look("other-event")

	browser.open(link, "delete Navigator.prototype.locks").on("unsupported").look("unsupported")

	page := browser.open(link).signUp().tick("Member 2")
	browser.another().open(link).on("used").look("used")

	e.stopCurator()
	page.has("#connection p", 1)
	page.tick("Member 3").look("offline")
	e.startCurator()
	page.has("#connection p", 0)

	damaged := browser.open(e.links["Member 2"]).signUp()
	damaged.eval("import('./store.js').then(({Store}) => new Store(%q).erase(%q))", e.link("Member 2").ID(), engine.NoiseFile)
	damaged.reload()
	damaged.on("read-only").look("read-only")

	second := browser.open(link).on("elsewhere")
	second.look("elsewhere")
	page.close()
	if got := second.on("ready").names("#ticked"); !slices.Equal(got, []string{"Member 2", "Member 3"}) {
		t.Errorf("the second tab has the ticks %q", got)
	}

	_, err := chromedp.Call(second.ctx, storage.ClearDataForOrigin,
		storage.ClearDataForOriginParams{Origin: strings.TrimSuffix(e.url, "/"), StorageTypes: "indexeddb"})
	check(t, err)
	second.press("#change")
	second.press(".rows li:first-child input")
	second.on("used")
	if posts := e.posts("Member 1"); len(posts) != 1 || len(posts[0]) != 1 {
		t.Errorf("the link has made the posts %v", posts)
	}
}

func TestADeviceThatCannotSaveLeavesTheLinkUnused(t *testing.T) {
	browser := startBrowser(t)
	e := newEvent(t, members(2))
	page := browser.open(e.links["Member 1"]).on("invited")
	_, err := chromedp.Call(page.ctx, storage.OverrideQuotaForOrigin,
		storage.OverrideQuotaForOriginParams{Origin: strings.TrimSuffix(e.url, "/"), QuotaSize: new(1.0)})
	check(t, err)
	page.press("#sign-up")
	page.on("no-storage").look("no-storage")
	if posts := e.posts("Member 1"); len(posts) > 0 {
		t.Errorf("it has sent %v", posts)
	}
	browser.another().open(page.link).signUp()
}

func TestTheInvitationGivesTheCostAndWarns(t *testing.T) {
	browser := startBrowser(t)
	e := newEvent(t, members(12), "--title", "Coffee pairs", "--b", "2")
	kept := browser.another().open(e.links["Member 3"], "navigator.storage.persist = async () => true").on("invited")
	kept.has(".warning", 0)
	kept.shows("main", "74%")
	kept.shows("main", "48 times in 100")
	kept.look("invited")
	kept.signUp().tick("Member 2", "Member 5").look("choosing")

	for i, name := range members(12)[8:] {
		page := browser.open(e.links[name]).on("invited")
		page.equals("document.querySelector('#total').textContent", i+1)
		page.has("#costly", 0)
		page.signUp().close()
	}
	page := browser.open(e.links["Member 5"], "navigator.storage.persist = async () => false").on("invited")
	page.has("#costly, #forgetful", 2)
	page.press("summary")
	page.look("invited-warned")
}

func TestALowLimitIsShownBeforeSignUp(t *testing.T) {
	browser := startBrowser(t)
	page := browser.open(newEvent(t, members(4), "--max-list", "2").links["Member 1"]).on("invited")
	page.shows(".lead", "Tick up to 2 people")
	page.has("#tight", 1)
	page.look("invited-limited")
}

func TestWhoeverSignsUpLastStillHasTimeToTick(t *testing.T) {
	browser := startBrowser(t)
	e := newEvent(t, members(2), append([]string{"--start-when-full"}, unhurried...)...)
	e.locked(func() { e.slow = 0 })
	e.join("Member 2", []string{"Member 1"}, "--once")()
	page := browser.open(e.links["Member 1"]).signUp()
	page.equals(`/^[012]:\d\d$/.test(document.querySelector('#countdown [role=timer]')?.textContent)`, true)
	page.tick("Member 2").look("countdown")
	page.press("#done")
	page.on("ready").look("ready-countdown")
	if slices.ContainsFunc(e.from("Member 1"), func(r request) bool { return r.op == api.OpPost && r.post.Round > 0 }) {
		t.Error("pressing Done sent a post")
	}
}

func TestAMemberWhoseFingerprintDiffersSendsNothing(t *testing.T) {
	browser := startBrowser(t)
	e := newEvent(t, members(2), "--start-when-full", "--pause")
	page := browser.open(e.links["Member 1"]).signUp().tick("Member 2")
	e.join("Member 2", []string{"Member 1"}, "--once")()
	page.on("compare").press("#doubt")
	page.look("compare-doubt")
	page.press("#leave")
	page.on("differs").look("differs")
	page.reload()
	page.on("differs")
	if posts := e.posts("Member 1"); len(posts) != 1 {
		t.Errorf("it has sent %v", posts)
	}
}

func TestNamesStayTextAndTenThousandStayFew(t *testing.T) {
	browser := startBrowser(t)
	markup, long := `<img src=x onerror="alert(1)">`, "Member "+strings.Repeat("w", 120)
	odd := []string{markup, long, "Member \u202egpj.exe", "عضو 1", "Mémber Ångström"}
	e := newEvent(t, append(members(10_000), odd...), "--title", "<b>Tea</b> \u202e& cake", "--max-list", "5")
	page := browser.open(e.links["Member 1"]).signUp()
	page.equals("document.title", `<b>Tea</b> \u202e& cake`)
	page.has(".row", 100)
	page.press("#more")
	page.has(".row", 200)
	page.equals("document.activeElement === document.querySelectorAll('.row input')[100]", true)

	shown := []string{markup, long, `Member \u202egpj.exe`, "عضو 1", "Mémber Ångström"}
	for i, search := range []string{"<IMG", "www", "exe", "عضو", "angstrom member"} {
		page.search(search)
		page.has(".row", 1)
		page.tick(shown[i])
	}
	page.search("9999")
	page.press(".row input")
	page.has("#tally[data-state=full]", 1)
	page.has(".row :checked", 0)
	page.search("")
	page.press("#narrow")
	page.has(".row :checked", len(odd))
	page.has("main img, header b", 0)
	page.look("odd-names")
}
