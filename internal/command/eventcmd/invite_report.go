package eventcmd

import (
	"cmp"
	"fmt"
	"io"
	"net"
	"net/url"
	"path/filepath"
	"strings"
	"time"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/internal/event/member"
	"github.com/billboard/billboard/pkg/graph"
)

// invitation is what 'invite' prints.
type invitation struct {
	Run        string         `json:"run"`
	Members    int            `json:"members"`
	Settings   map[string]any `json:"settings"`
	Live       bool           `json:"live"`
	Rounds     int            `json:"rounds"`
	MaxList    int            `json:"max_list,omitempty"`
	LoneChance float64        `json:"lone_chance"`
	Links      string         `json:"links"`
	Curator    string         `json:"curator"`
	// Organiser is the organiser's link.
	Organiser string   `json:"organiser"`
	Warnings  []string `json:"warnings"`

	dir, url string
}

func (o *inviteOptions) newReport(event *invite.Event, links invite.Links, chance float64) invitation {
	return invitation{
		Run: links.Organiser.Run.String(), Members: event.Roster.Len(), Settings: cli.SettingsJSON(event.Plan.Settings()),
		Live: event.Live(), Rounds: event.Plan.Rounds, MaxList: event.MaxList, LoneChance: chance,
		Links: filepath.Join(o.dir, invite.LinksFile), Curator: filepath.Join(o.dir, invite.CuratorDir),
		Organiser: links.Organiser.Text(), Warnings: o.warnings(event), dir: o.dir, url: o.url,
	}
}

func (o *inviteOptions) warnings(event *invite.Event) []string {
	warnings := append([]string{}, event.Plan.Warnings()...)
	// The result is read some time after the end, so a day is allowed for that.
	if longest := event.Longest(); longest+24*time.Hour > invite.StorageLasts {
		warnings = append(warnings,
			fmt.Sprintf("this event can last %.1f days, and some browsers delete what a page has stored after 7, "+
				"so that a member loses their matches; invite again with a shorter --window or --sign-up, "+
				"or have members use 'billboard join'",
				longest.Hours()/24))
	}
	if ledger.Amount(event.Plan.Settings().Get("epsilon")).Above(member.WarnAbove) {
		warnings = append(warnings, fmt.Sprintf("ε = %s hides little, so the page will warn every member of it, "+
			"and 'billboard join' will need a larger --budget", o.epsilon))
	}
	if strings.Count(o.page, "/") > len("///") {
		warnings = append(warnings, "every other page of that site can read what this one stores, choices and keys included; "+
			"if others can add pages there, invite again with a host name of its own")
	}
	if o.MaxList > 0 && event.MaxList == 0 {
		warnings = append(warnings,
			"--max-list has no effect without discovery, so lists may be of any length; --discover adds it, and a round")
	}
	return warnings
}

func (r invitation) print(out io.Writer, event *invite.Event) {
	cli.Field(out, "event", "%s", cli.Text(event.Timetable.Title))
	printMembers(out, event)
	cli.Field(out, "timetable", "%s", timetable(event))
	pair := "Two people who choose only each other"
	if event.Open != graph.NoSide {
		pair = "A lone applicant and the one person whom they choose"
	}
	cli.Field(out, "chance", "%s are matched %.0f%% of the time at ε = %s, so no match is not a refusal. "+
		"A larger cap or ε raises that.", pair, 100*r.LoneChance, event.Plan.Settings().Get("epsilon"))
	cli.Field(out, "PUBLIC", "The curator and all members can see the names, the caps, and who comes when. "+
		"Whoever a member chooses can find that out; what is protected is whom else they chose.")
	cli.Field(out, "links", "%s. Send each member their own, and then delete the file: "+
		"until the event ends, whoever has a link can act in that name.", cli.Text(r.Links))
	fmt.Fprintf(out, "\nServe it, which opens sign-up:\n  %s\n", serveCommand(r.Curator, r.url))
	fmt.Fprintf(out, "\nThen follow and steer it from your own link, which is also in %s:\n  %s\n",
		cli.Text(filepath.Join(r.dir, invite.OrganiserFile)), r.Organiser)
}

func printMembers(out io.Writer, event *invite.Event) {
	const shown = 4
	var members [3][]string
	var least, most [3]int64
	for v := range uint32(event.Roster.Len()) {
		side, limit := event.Roster.Side(v), event.Plan.Cap(v)
		members[side] = append(members[side], event.Roster.Name(v))
		least[side], most[side] = min(cmp.Or(least[side], limit), limit), max(most[side], limit)
	}
	for side, all := range members {
		if len(all) == 0 {
			continue
		}
		sample := names(all[:min(shown, len(all))])
		caps, lists := fmt.Sprintf("a cap of %d", most[side]), "any number of names"
		if len(all) > shown {
			sample += ", …"
		}
		if least[side] < most[side] {
			caps = fmt.Sprintf("a cap from %d to %d", least[side], most[side])
		}
		if event.Open != graph.NoSide && event.Open == graph.Side(side) {
			lists = "nobody, taking whoever applies"
		} else if event.MaxList > 0 {
			lists = "up to " + cli.Plural(event.MaxList, "name")
		}
		cli.Field(out, cmp.Or(member.SideName(graph.Side(side)), "members"), "%s (%s). Each has %s, and chooses %s.",
			cli.Count(len(all)), sample, caps, lists)
	}
}

func timetable(event *invite.Event) string {
	times := event.Timetable
	text := fmt.Sprintf("Sign-up closes after %s, or when you close it", span(times.SignUp))
	if !times.WaitsOut {
		text += ", or when all have signed up"
	}
	if times.Pause {
		text += ". The event then pauses until you resume it"
	}
	rounds := cli.Plural(event.Plan.Rounds-1, "round")
	if event.Live() {
		return fmt.Sprintf("Live. %s. Members keep the page open for %s, which take about a minute in all.", text, rounds)
	}
	return fmt.Sprintf("Over days. %s. With %s of %s after that, members visit %d times: to choose, "+
		"to send in each round, and for the result.",
		text, rounds, span(times.Window), event.Plan.Rounds+1)
}

// serveCommand suggests how to serve an address that has been checked.
func serveCommand(dir, address string) string {
	parsed, _ := url.Parse(address)
	command := fmt.Sprintf("billboard curator --dir %s --web ", shellWord(dir))
	switch {
	case parsed.Path != "/":
		return command + "127.0.0.1:8080 --behind-proxy   # which must take " + parsed.EscapedPath() + " off each path"
	case parsed.Scheme == "http":
		return command + net.JoinHostPort(parsed.Hostname(), cmp.Or(parsed.Port(), "80"))
	}
	return command + ":" + cmp.Or(parsed.Port(), "443") +
		" --cert FILE --key FILE   # or --web 127.0.0.1:8080 --behind-proxy"
}
