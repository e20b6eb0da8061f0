package viewer

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
	"github.com/billboard/billboard/internal/testing/chromium"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// rowsOnShow is the page's ROWS_ON_SHOW.
const rowsOnShow = 10

func TestPage(t *testing.T) {
	browser := chromium.Start(t, chromedp.WindowSize(1280, 900))
	for name, test := range map[string]func(context.Context, *testing.T){
		"steps by keyboard and pointer": testStepping,
		"finds a vertex":                testSearch,
		"follows a live run":            testLive,
		"shows drop-outs and damage":    testFaults,
		"keeps labels as text":          testEscaping,
		"draws the private side":        testPrivateSide,
		"tells one vertex's story":      testVertexStory,
		"explains sealed":               testSealed,
		"explains picks":                testPicks,
		"shows an unknown protocol":     testUnknown,
		"works as an exported file":     testExported,
		"says what an export left out":  testLeftOut,
	} {
		t.Run(name, func(t *testing.T) { test(browser, t) })
	}
}

// exportTo returns the address of an exported page.
func exportTo(t *testing.T, run *inspect.Run, name string, limit budget) string {
	var page bytes.Buffer
	_, err := export(&page, run, name, limit)
	check(t, err)
	path := filepath.Join(t.TempDir(), "run.html")
	check(t, os.WriteFile(path, page.Bytes(), 0o600))
	return "file://" + filepath.ToSlash(path)
}

func roundOf(t *testing.T, run *inspect.Run, number int) *inspect.Round {
	round, err := run.Round(number, inspect.Page{})
	check(t, err)
	return round
}

func (b tab) onRound(round int) {
	b.Helper()
	b.shows("#round h2", "Round %d ·", round)
}

func testStepping(browser context.Context, t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Options{})
	run, b := recording.Read(t, nil), openTab(browser, t, serve(t, recording.Transcript, nil).Address())
	last, busy := run.Rounds()-1, *roundOf(t, run, 1).NextRelease
	b.shows("#status", "Verified")
	b.shows("#notices", "This run is not private.")
	b.shows("#promise", "no vertex has more than 8 matches")
	b.onRound(last)
	b.press(kb.ArrowLeft + kb.ArrowLeft)
	b.onRound(last - 2)
	b.press(kb.Home + kb.ArrowLeft + kb.ArrowRight)
	b.onRound(1)
	b.counts("#round [data-kind=answered]", inspecttest.Hosts)
	b.press(kb.ArrowRight, chromedp.KeyModifiers(chromedp.ModifierShift))
	b.onRound(busy)
	b.counts("#round tbody tr", roundOf(t, run, busy).Releases.Total)
	b.equals("location.hash.split('&')[0]", fmt.Sprint("#round=", busy))
	b.do(chromedp.Reload())
	b.onRound(busy)
	b.shows("#timeline-legend", "nothing was released: rounds 0 to %d", busy-1)
	b.equals(fmt.Sprintf("timelineX(%d) / timelineWidth < .15", busy), true)
	b.click("#timeline")
	b.equals("timelineX(state.round) < timelineWidth / 2 + 1 && timelineX(state.round + 1) > timelineWidth / 2 - 1", true)
	b.press(kb.Home + "p")
	b.equals(fmt.Sprint("state.round > ", busy), true)
	b.press(kb.End)
	b.onRound(last)

	b.counts(".private, #drawing, [data-kind=matched]", 0)
	b.do(chromedp.EmulateViewport(360, 700))
	b.equals("document.documentElement.scrollWidth", 360)
}

func testSearch(browser context.Context, t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Options{})
	run, b := recording.Read(t, nil), openTab(browser, t, serve(t, recording.Transcript, nil).Address())
	b.shows("#status", "Verified")
	b.search("x")
	b.shows("#results", "No label contains that.")
	b.press(kb.Backspace + "5")
	b.counts("#results [role=option]", searchResults)
	b.press(kb.ArrowDown + kb.Enter)
	b.shows("#vertex", "15 · number")

	flag := run.Vertex(run.Notable(1)[0], inspect.Page{}).Releases.Items[0]
	b.search(flag.Vertex + kb.Enter)
	b.shows("#vertex", "As of round %d", flag.Round)
	b.click("#vertex tbody button")
	b.onRound(flag.Round)
}

func testLive(browser context.Context, t *testing.T) {
	recording, s := inspecttest.Record(t, inspecttest.Options{}), serve(t, nil, nil)
	b := openTab(browser, t, s.Address())
	growTo := func(rounds int) { check(t, os.WriteFile(s.path, recording.Transcript[:recording.Ends[rounds]], 0o600)) }
	b.shows("h1", "Waiting for the transcript")
	growTo(0)
	b.shows("#round", "No round is complete.")
	growTo(4)
	b.onRound(3)
	b.shows("#status", "Live")
	check(t, os.Chtimes(s.path, time.Time{}, time.Now().Add(-time.Hour)))
	b.shows("#status", "Waiting for round 4")
	growTo(9)
	b.onRound(8)

	// A reader who has stepped back is left there.
	b.press(kb.ArrowLeft)
	growTo(len(recording.Ends) - 1)
	b.shows("#status", "Verified")
	b.onRound(7)

	check(t, os.WriteFile(s.path, inspecttest.Record(t, inspecttest.Options{Protocol: protocol.Parallel}).Transcript, 0o600))
	b.shows("h1", "parallel")
	s.stop()
	b.shows("#notices", "stopped answering")
}

func testFaults(browser context.Context, t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Options{DropRound: 5}).Damaged(9)
	s := serve(t, recording.Transcript, nil)
	b := openTab(browser, t, s.Address())
	b.shows("#status", "Damaged")
	b.shows("#notices", "(byte %d, round 9)", recording.Ends[9])
	b.shows("#timeline", "breaks here")
	b.onRound(8)
	b.shows("#round [data-kind=absent]", "host-2")
	b.click("#notices button")
	b.onRound(5)
	b.shows("#round .chips [data-kind=dropped]", "host-2")

	check(t, os.WriteFile(s.path, []byte("0 1\n"), 0o600))
	b.shows("#notices", "not a transcript")
}

func testEscaping(browser context.Context, t *testing.T) {
	shown := map[string]string{
		"</script><script>window.ran=1</script>": "", "<img src=x onerror=window.ran=1>": "", `"&amp;#=1+1`: "", "__proto__": "",
		"\x1b[31mred": `\u001b[31mred`, "\u202eabc": `\u202eabc`,
	}
	var labels []string
	var edges []graph.Edge
	for label := range shown {
		labels, edges = append(labels, label), append(edges, graph.Edge{V: uint32(len(labels))})
	}
	roster, err := graph.NewRoster(labels)
	check(t, err)
	g, err := graph.New(roster, edges)
	check(t, err)
	recording := inspecttest.Record(t, inspecttest.Options{Protocol: protocol.Sequential, Graph: g})
	exported := exportTo(t, recording.Read(t, recording.Edges()), "<img src=x>.bin", exportBudget)
	for _, address := range []string{serve(t, recording.Transcript, recording.Edges()).Address(), exported} {
		b := openTab(browser, t, address)
		b.shows("#status", "Verified")
		for label, text := range shown {
			b.equals(fmt.Sprintf("chooseVertex(%q, false)", label), "undefined")
			if text == "" {
				text = label
			}
			b.shows("#vertex bdi", "%s", text)
			b.shows("#drawing", "%s", text)
		}
		b.search("<")
		b.shows("#results", "<img src=x onerror")
		b.counts("img, main script", 0)
		b.equals("window.ran", "undefined")
	}
}

func testPrivateSide(browser context.Context, t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Options{})
	run, b := recording.Read(t, recording.Edges()), openTab(browser, t, serve(t, recording.Transcript, recording.Edges()).Address())
	b.shows("#private-notice", "holds private data")
	b.shows("#status", "Verified")
	b.counts("#drawing line", recording.Graph.NumEdges())
	b.counts("#drawing line:is(.matched, .fresh)", len(recording.Board.Matches(recording.Graph)))
	b.press(strings.Repeat(kb.ArrowLeft, 4))
	earlier := roundOf(t, run, run.Rounds()-5).PrivateSide
	b.counts("#drawing line.fresh", earlier.Matches.Total)
	b.counts("#drawing line:is(.matched, .fresh)", earlier.Matched)

	side := run.Summary().PrivateSide
	b.shows("#size", "optimum%d100.0%%", *side.Optimum)
	b.shows("#size", "greedy%d", *side.Greedy)
	b.counts("#match-counts rect", side.MostMatches+1)
	b.equals(`[...document.querySelectorAll('#timeline text')].filter(text => {
		const {y, height} = text.getBBox(), cursor = document.querySelector('.cursor');
		return /peak/.test(text.textContent) && cursor.isPointInStroke({x: 0, y: y + height / 2});
	}).length`, 0)
}

func testVertexStory(browser context.Context, t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Options{})
	run, b := recording.Read(t, recording.Edges()), openTab(browser, t, serve(t, recording.Transcript, recording.Edges()).Address())
	v := run.Notable(1)[0]
	flag := run.Vertex(v, inspect.Page{}).Releases.Items[0]
	b.shows("#count", "flag in round %d", flag.Round)
	b.shows("#count", "threshold %d", recording.Board.Plan().Threshold)
	b.counts("#neighbourhood line", recording.Graph.Degree(v))
	b.counts("#neighbourhood [data-kind=matched]", len(recording.Board.Decode(v, recording.Graph.Neighbours(v))))
	b.shows("#vertex-private .pager", "1 to 10 of %d", recording.Graph.Degree(v))
	b.click("#vertex-private [data-turn=Last]")
	b.shows("#vertex-private", "raised its flag in round")

	b.click("#vertex tbody button")
	b.shows("#count-reading", "round %d: count", flag.Round)
	b.shows("#vertex-private .now", "lost")
	b.press(kb.Home)
	b.equals("document.querySelectorAll('#neighbourhood [data-kind=pending]').length > 10", true)
}

func testSealed(browser context.Context, t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Market(t))
	b := openTab(browser, t, serve(t, recording.Transcript, recording.Edges()).Address())
	b.shows("#status", "Verified")
	b.shows("#round h2", "confirmation")
	b.shows("#matching-title", "%d of", len(recording.Decoder.Matches(recording.Graph)))
	for _, topic := range []string{"Keys", "Confirmation", "Sides", "Caps", "Weights"} {
		b.shows("#guide", "%s", topic)
	}
	b.shows("#size", "greedy by weight")
	b.counts("#match-counts svg", 2)
	b.shows("#vertex-private thead", "Weight")
	b.press(kb.Home)
	key, _ := recording.Board.HostKey(0)
	b.shows("#round tbody", "%x", key)
	b.do(chromedp.EmulateViewport(360, 700))
	b.equals("document.documentElement.scrollWidth", 360)
}

func testPicks(browser context.Context, t *testing.T) {
	recording, matches := inspecttest.RecordPicks(t, false)
	b := openTab(browser, t, serve(t, recording.Transcript, recording.Edges()).Address())
	b.shows("#status", "Verified")
	b.shows("#who h2", "%d pairs", len(matches))
	b.equals("byId('who').getBoundingClientRect().top < innerHeight / 2", true)
	b.shows("#why", "not returned")
	b.click("#who tbody button")
	b.equals("state.shownVertex.vertex === state.overview.matches.items[0].vertex", true)
	b.shows("#vertex-private", "each picked the other")
	b.equals("byId('vertex-count').offsetParent", "null")
	for _, topic := range []string{"Discovery", "Turns", "Missed rounds"} {
		b.shows("#guide", "%s", topic)
	}
	b.shows("#round", "Answers, in turn")
	b.counts("#round code", 0)
	b.click("#notices button")
	b.onRound(recording.Read(t, nil).Summary().Misses[0].Rounds[0])
	b.shows("#round [data-kind=missed]", "missed this round")
	b.do(chromedp.EmulateViewport(360, 700))
	b.equals("document.documentElement.scrollWidth", 360)
}

func testUnknown(browser context.Context, t *testing.T) {
	b := openTab(browser, t, serve(t, inspecttest.RecordForeign(t).Transcript, nil).Address())
	b.shows("#status", "Rules not checked")
	b.shows("#timeline-legend", "tally × 5")
	b.shows("#round tbody", "tally%d", inspecttest.ForeignValue)
	b.equals("byId('promise').hidden", true)
}

func largeRecording(t *testing.T) *inspecttest.Recording {
	g, err := graph.Generate("random:n=700,m=2500", 1)
	check(t, err)
	return inspecttest.Record(t, inspecttest.Options{Protocol: protocol.Parallel, Graph: g})
}

func testExported(browser context.Context, t *testing.T) {
	recording := largeRecording(t)
	b := openTab(browser, t, exportTo(t, recording.Read(t, nil), "run.bin", exportBudget)+"#round=1")
	b.onRound(1)
	b.counts("#round tbody tr", rowsOnShow)
	b.equals("[...document.querySelectorAll('.rows')].some(box => box.scrollHeight > box.clientHeight)", false)
	b.click("#round [data-turn=Next]")
	b.shows("#round .pager", "11 to 20 of")
	releases := roundOf(t, recording.Read(t, nil), 1).Releases
	b.click("#round [data-turn=Last]")
	b.shows("#round .pager", "to %[1]d of %[1]d", releases.Total)
	b.shows("#round tbody tr:last-child button", "%s", releases.Items[releases.Total-1].Vertex)
	b.search("699" + kb.Enter)
	b.shows("#vertex", "699 · number")
	b.counts(".private", 0)
	b.equals("performance.getEntriesByType('resource').length", 0)

	b = openTab(browser, t, exportTo(t, recording.Read(t, recording.Edges()), "run.bin", exportBudget))
	b.shows("#private-notice", "This file holds private data.")
	b.shows("title", "holds private data")
	b.shows("#round-private", "too large to draw")
	b.counts("#neighbourhood line", recording.Graph.MaxDegree())
}

func testLeftOut(browser context.Context, t *testing.T) {
	b := openTab(browser, t, exportTo(t, largeRecording(t).Read(t, nil), "run.bin", budget{entries: 4, bytes: 20_000}))
	b.shows("#notices", "the details of 696 of the 700 vertices")
	b.shows("#notices", "the ends of the long lists")
	b.press(kb.Home)
	b.shows("#round", "not in the exported page")
}
