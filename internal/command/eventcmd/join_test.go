package eventcmd

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/member"
	"github.com/billboard/billboard/internal/event/web"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// serveOverDays serves an event over HTTPS, at an ε that all but assures a match.
func serveOverDays(t *testing.T, names ...string) invite.Links {
	// This server only lends its certificate, and a client that trusts it.
	lender, usual := httptest.NewTLSServer(nil), http.DefaultTransport
	lender.Close()
	http.DefaultTransport = lender.Client().Transport
	dir, listener := t.TempDir(), must(net.Listen("tcp", "127.0.0.1:0"))
	options := invite.Options{Params: protocol.Params{Epsilon: must(randomizer.ParseEpsilon("40"))}, Window: time.Hour}
	links := must(must(invite.Plan(must(graph.NewRoster(names)), options)).Create(dir,
		"https://"+listener.Addr().String()+"/", ""))
	config := web.Config{
		Dir: filepath.Join(dir, invite.CuratorDir), Listener: listener, Certificate: &lender.TLS.Certificates[0], Log: hclog.NewNullLogger(),
	}
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		if err := web.Serve(ctx, config, func(curator.Summary) {}); ctx.Err() == nil {
			t.Errorf("the curator stopped by itself: %v", err)
		}
	}()
	t.Cleanup(func() {
		stop()
		<-stopped
		http.DefaultTransport = usual
	})
	return links
}

func execute(command string, link api.Link, args ...string) (stdout []byte, stderr string, err error) {
	return executeForText(command, link, append(args, "--json")...)
}

func executeForText(command string, link api.Link, args ...string) (stdout []byte, stderr string, err error) {
	var out, errOut bytes.Buffer
	cmd := joinCommand()
	if command == "organise" {
		cmd = organiseCommand()
	}
	cmd.SetArgs(append(args, "--link", "-"))
	cmd.SetIn(strings.NewReader(link.Text()))
	cmd.SetOut(&out)
	cmd.SetErr(&errOut)
	cmd.SilenceUsage = true
	err = cmd.Execute()
	return out.Bytes(), errOut.String(), err
}

func TestJoinOverDays(t *testing.T) {
	testenv.Heavy(t)
	links, dir := serveOverDays(t, "Lee, Ann", "Zoë"), t.TempDir()
	ann, zoe := links.Members[0], links.Members[1]
	visit := func(link api.Link, args ...string) (result outcome, warnings string) {
		t.Helper()
		out, warnings, err := execute("join", link, append(args, "--dir", dir)...)
		if json.Unmarshal(out, &result) != nil || (err != nil) != (result.Phase == member.Failed) {
			t.Fatalf("%v\n%s%s", err, out, warnings)
		}
		return result, warnings
	}
	for _, args := range [][]string{{"--budget", "40"}, {"--choose", "Zoë"}, {"--choose", "Zoë", "--budget", "39"}} {
		if result, _ := visit(ann, args...); result.Phase != member.Failed || result.Spent != "0" {
			t.Errorf("%q gave %+v", args, result)
		}
	}
	result, warnings := visit(ann, "--once", "--choose", "zoe", "--budget", "40")
	if result.Phase != member.Choosing || result.ComeBackBy.Sub(result.ComeBack) != time.Hour ||
		!strings.Contains(warnings, "mean Zoë?") {
		t.Errorf("a misspelt name gave %+v\n%s", result, warnings)
	}
	visit(ann, "--offline", "--choose", "Zoe\u0308")
	visit(zoe, "--once", "--choose", `"Lee, Ann"`, "--budget", "80")
	if _, _, err := execute("organise", links.Organiser, "--close", "0"); err != nil {
		t.Fatal(err)
	}
	if result, _ := visit(ann, "--once"); result.Phase != member.Waiting || result.Matches != nil {
		t.Errorf("the second visit gave %+v", result)
	}
	if result, _ := visit(zoe); !slices.Equal(result.Matches, []string{"Lee, Ann"}) || result.Spent != "80" {
		t.Errorf("the end is %+v", result)
	}
}

func TestAnOldCommandDoesNotUndoACorrection(t *testing.T) {
	testenv.Heavy(t)
	links, dir := serveOverDays(t, "Ann", "Bo", "Cy"), t.TempDir()
	visit := func(args []string, wanted ...string) string {
		t.Helper()
		out, warnings, err := executeForText("join", links.Members[0], append(args, "--dir", dir, "--budget", "40")...)
		said := strings.Join(strings.Fields(warnings+string(out)), " ")
		for _, want := range wanted {
			if err != nil || !strings.Contains(said, want) {
				t.Fatalf("%q gave %v, and did not say %q:\n%s%s", args, err, want, warnings, out)
			}
		}
		return said
	}
	command, misspelt := "join --link - --dir "+shellWord(dir), []string{"--once", "--choose", "Bob"}
	visit(misspelt, "LEFT OUT", command+" --offline --choose NAMES", command+" --once")
	visit([]string{"--offline", "--choose", "ann"}, "you are Ann, and cannot choose yourself")
	visit([]string{"--offline", "--choose", "bo"}, `"bo" is taken for Bo`, "chosen Bo", command+" --once")
	if _, _, err := execute("join", links.Members[1], "--once", "--choose", "Ann", "--budget", "40", "--dir", t.TempDir()); err != nil {
		t.Fatal(err)
	}
	if _, _, err := execute("organise", links.Organiser, "--close", "0"); err != nil {
		t.Fatal(err)
	}
	if said := visit(misspelt, "KEPT: Bo", "now fixed, and are: Bo", "chosen Bo"); strings.Contains(said, "--offline") {
		t.Errorf("a correction is advised after the post: %s", said)
	}
	if said := visit([]string{"--offline", "--choose", "bo"}); strings.Contains(said, "warning") {
		t.Errorf("the same choices gave: %s", said)
	}
	visit([]string{"--offline", "--choose", "Cy"}, "stay as they were: Bo")
}

func TestASingleVisitSaysAtOnceThatItIsTrying(t *testing.T) {
	var out strings.Builder
	(&narrator{out: &out, curator: "http://localhost/"}).show(member.State{Phase: member.Loading, Offline: true})
	if !strings.Contains(out.String(), "will try for 10s") {
		t.Errorf("it said %q", &out)
	}
}

func TestTheOrganiserIsToldWhoHasNoChance(t *testing.T) {
	overview := &api.Overview{Live: true, Members: []api.Presence{
		{Name: "Ann", SignedUp: true, Here: true}, {Name: "Bo", SignedUp: true}, {Name: "Cy", Awaited: true},
	}}
	says := func(at api.Point, want string) {
		var out strings.Builder
		if printAttendance(&out, at, overview); !strings.Contains(strings.Join(strings.Fields(out.String()), " "), want) {
			t.Errorf("%q is not in:\n%s", want, &out)
		}
	}
	says(api.Point{}, "waiting for Cy Closing sign-up now leaves out 1 member. not here Bo 1 member signed up, but")
	says(api.Point{Round: 1, Paused: true}, "2 of 3 confirmed You cannot see who has.")
	overview.Members[1].Missed, overview.Members[2].Awaited = true, false
	says(api.Point{Round: 14, Ended: true}, "2 of 3 missed a round Bo")
}

// A warning would come too late, since nothing stands between it and the charge.
func TestJoinKeepsToABudgetUnlessGivenAnother(t *testing.T) {
	links := serveOverDays(t, "Ann", "Bo")
	var result outcome
	out, _, err := execute("join", links.Members[0], "--choose", "Bo", "--once", "--dir", t.TempDir())
	if json.Unmarshal(out, &result) != nil || result.Failure != member.OverBudget || result.Spent != "0" ||
		!strings.Contains(fmt.Sprint(err), "total to 40, above your budget of 4; raise that with --budget") {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestNamesAreListedWithoutSigningUp(t *testing.T) {
	links, dir := serveOverDays(t, "Ann", "Bo", "Cy"), t.TempDir()
	var listed struct{ Names []string }
	out, _, err := execute("join", links.Members[1], "--names", "--dir", dir)
	if err != nil || json.Unmarshal(out, &listed) != nil || !slices.Equal(listed.Names, []string{"Ann", "Cy"}) {
		t.Errorf("%v\n%s", err, out)
	}
	var overview api.Overview
	out, _, err = execute("organise", links.Organiser)
	if err != nil || json.Unmarshal(out, &overview) != nil || overview.Members[1].SignedUp {
		t.Errorf("%v\n%s", err, out)
	}
}
