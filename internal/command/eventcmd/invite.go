package eventcmd

import (
	"cmp"
	"time"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/internal/event/address"
	"github.com/billboard/billboard/internal/event/invite"
	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

type inviteOptions struct {
	invite.Options
	members         memberFlags
	dir, url, page  string
	epsilon, open   string
	discovers, json bool
}

func inviteCommand() *cobra.Command {
	var o inviteOptions
	cmd := &cobra.Command{
		Use:   "invite",
		Short: "Make an event, and a link for each member",
		Long: `Make an event, in which each member opens a link, ticks names and later sees their matches.

It writes DIR/links.csv, with a link to send to each member alone; DIR/organiser.txt, with your own link
for following and steering the event; and DIR/curator, for 'billboard curator --web'. That directory holds
no member's secret, so anyone may serve it. The links fix every setting.

An event is live unless --window is given: all are there together, and it takes about a minute from your start.
With --window each member comes three times, when it suits them: to choose, to send, and to read the result.`,
		Example: `  billboard invite --members people.csv --b 2 --url https://match.example.org --dir event
  billboard invite --members people.csv --title "Coffee in March" --window 24h --url https://match.example.org --dir event
  billboard invite --members students.csv --right mentors.csv --open right --b-left 1 --b-right 3 --url http://localhost:8080 --dir event`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&o.dir, "dir", "", "the `directory` to make (required)")
	flags.StringVar(&o.url, "url", "",
		"the `address` at which members will reach the curator: https, or http for localhost (required)")
	flags.StringVar(&o.page, "page", "",
		"the `address` at which another party serves the files of 'billboard page' (default: --url)")
	flags.StringVar(&o.Title, "title", "", "the event's name, as `text` that members see")
	o.registerMatching(cmd)
	o.registerTimetable(cmd)
	o.members.register(cmd)
	flags.BoolVar(&o.json, "json", false, "print one JSON object")
	serveflags.Require(cmd, "dir", "url")
	return cmd
}

func (o *inviteOptions) registerMatching(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&o.epsilon, "epsilon", "1",
		"the privacy parameter `ε`, a decimal; smaller is more private, and matches fewer")
	flags.Int64Var(&o.B, "b", 0, "the cap on each member's matches (default 3)")
	flags.Int64Var(&o.BLeft, "b-left", 0, "the cap on the left side, in place of --b")
	flags.Int64Var(&o.BRight, "b-right", 0, "the cap on the right side, in place of --b")
	flags.StringVar(&o.open, "open", "", "the side that chooses nobody, and takes whoever applies: `left|right`")
	flags.IntVar(&o.MaxList, "max-list", 0, "with discovery: the most names that a member may choose (default 50)")
	flags.BoolVar(&o.discovers, "discover", false,
		"first find which choices are returned, which matches more (default: on if live, or with --open)")
	flags.IntVar(&o.Iterations, "rounds", 0, "the rounds of picks (default 12 if live, or 24 above ε = 1.5; 1 with --window)")
	cli.Choices(cmd, "open", "left", "right")
}

func (o *inviteOptions) registerTimetable(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.DurationVar(&o.Window, "window", 0, "hold the event over days, and keep each round open this long, such as 24h")
	flags.DurationVar(&o.RoundTimeout, "round-timeout", 0, "how long a round of a live event waits for a member (default 1m)")
	flags.DurationVar(&o.SignUp, "sign-up", 0,
		"how long sign-up stays open once the curator starts (default: --window, or 24h if live)")
	flags.BoolVar(&o.StartWhenFull, "start-when-full", false, "close sign-up as soon as everyone has signed up")
	flags.BoolVar(&o.Pause, "pause", false, "after sign-up, wait until you resume, so that members can compare fingerprints")
}

func (o *inviteOptions) run(cmd *cobra.Command) error {
	if err := cmp.Or(o.checkNumbers(cmd), o.parse(cmd)); err != nil {
		return err
	}
	roster, caps, err := o.members.read()
	if err != nil {
		return err
	}
	if o.Caps = protocol.NewCaps(caps); o.B == 0 && o.On(roster).Uncapped(roster.Len()) > 0 && o.CapsDiffer() {
		return cli.Usagef("some members have a cap and others have none; give the rest theirs with --b, " +
			"--b-left or --b-right")
	}
	event, err := invite.Plan(roster, o.Options)
	if err != nil {
		return cli.Usagef("%w", err)
	}
	chance, err := event.LoneChance()
	if err != nil {
		return err
	}
	links, err := event.Create(o.dir, o.url, o.page)
	if err != nil {
		return err
	}
	report := o.newReport(event, links, chance)
	for _, warning := range report.Warnings {
		cli.Warn(cmd.ErrOrStderr(), "%s", warning)
	}
	if o.json {
		return cli.PrintJSON(cmd.OutOrStdout(), report)
	}
	report.print(cmd.OutOrStdout(), event)
	return nil
}

func (o *inviteOptions) checkNumbers(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	counts := map[string]int64{
		"b": o.B, "b-left": o.BLeft, "b-right": o.BRight, "max-list": int64(o.MaxList), "rounds": int64(o.Iterations),
	}
	for flag, count := range counts {
		if given(flag) && count < 1 {
			return cli.Usagef("--%s is %d; it must be at least 1", flag, count)
		}
	}
	lengths := map[string]time.Duration{"window": o.Window, "round-timeout": o.RoundTimeout, "sign-up": o.SignUp}
	for flag, length := range lengths {
		if given(flag) && length <= 0 {
			return cli.Usagef("--%s must be above 0, such as 24h", flag)
		}
	}
	if given("window") && given("round-timeout") {
		return cli.Usagef("--round-timeout is for a live event and --window for one over days; give one of them")
	}
	return nil
}

func (o *inviteOptions) parse(cmd *cobra.Command) (err error) {
	if o.Epsilon, err = randomizer.ParseEpsilon(o.epsilon); err != nil {
		return cli.Usagef("%w", err)
	}
	if o.url, err = address.Parse(o.url); err != nil {
		return cli.Usagef("--url: %w", err)
	}
	if o.page, err = address.Parse(cmp.Or(o.page, o.url)); err != nil {
		return cli.Usagef("--page: %w", err)
	}
	if cmd.Flags().Changed("discover") {
		o.Discovery = &o.discovers
	}
	if o.Open = sideCalled(o.open); o.open != "" {
		return cli.OneOf("open", o.open, "left", "right")
	}
	return nil
}
