package eventcmd

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/command/serveflags"
	"github.com/billboard/billboard/internal/event/device"
	"github.com/billboard/billboard/internal/event/member"
)

// oncePatience is how long a single visit tries to reach the curator.
const oncePatience = 10 * time.Second

type joinOptions struct {
	cmd               *cobra.Command
	link, dir         string
	choose            []string
	chooseFrom        string
	fingerprint       string
	offline           bool
	budget            ledger.Amount
	names, once, json bool

	// choices are nil if none were given.
	choices []string
}

func joinCommand() *cobra.Command {
	o := joinOptions{budget: member.WarnAbove}
	cmd := &cobra.Command{
		Use:   "join",
		Short: "Take part in an event from a terminal",
		Long: `Take part in an event, as its page does: sign up, choose, send in each round, and print your matches.

Your keys and choices stay in DIR. Later visits need no --choose, but can change it until your first post.
In an event that pauses, it exits at the pause: run it again with --fingerprint. Use one DIR for all your events:
it adds up the ε that you have spent, and does not sign up beyond --budget.

Whoever you choose can find out that you did; what is protected is whom else you chose. When you come is
public, so a fault in your choices does not stop a visit: a name that is not on the list is left out with a
warning, and too many names count as none. Such a list never replaces names that are saved. Check your choices
with --names, and correct them with --offline; after sign-up, the curator sees neither.`,
		Example: `  billboard join --link link.txt --dir mine --names
  billboard join --link link.txt --dir mine --choose Ann,Bo
  billboard join --link link.txt --dir mine --choose-from choices.txt --once`,
		Args: cli.NoArgs,
		RunE: func(*cobra.Command, []string) error { return o.run() },
	}
	o.cmd = cmd
	linkFlag(cmd, &o.link)
	flags := cmd.Flags()
	flags.StringVar(&o.dir, "dir", "", "your private `directory` (required)")
	flags.StringArrayVar(&o.choose, "choose", nil,
		"the `names` that you choose, with commas between; put \"…\" round one that has a comma")
	flags.StringVar(&o.chooseFrom, "choose-from", "",
		"a `file` with one name a line, which keeps them out of the shell's history")
	flags.BoolVar(&o.names, "names", false,
		"only print the event's terms and the names that you can choose, and do not sign up")
	flags.BoolVar(&o.once, "once", false, "do what the open round asks, say when to come back, and exit")
	flags.BoolVar(&o.offline, "offline", false, "after sign-up: only check and save new choices, without a visit that the curator would see")
	flags.StringVar(&o.fingerprint, "fingerprint", "",
		"the fingerprint that other members see, as `text`; an event that pauses needs it")
	flags.Var(&o.budget, "budget", "do not sign up if the ε of all the events in DIR would pass this")
	flags.BoolVar(&o.json, "json", false, "print one JSON object")
	serveflags.Require(cmd, "dir")
	cmd.MarkFlagsMutuallyExclusive("choose", "choose-from", "names")
	return cmd
}

func (o *joinOptions) run() error {
	link, err := readLink(o.cmd, o.link)
	if err != nil {
		return o.report(member.State{Phase: member.Failed, Failure: member.FailureOf(err)}, err)
	}
	if err := o.readChoices(); err != nil {
		return err
	}
	store, err := device.OpenDir(o.dir, link)
	if err != nil {
		return err
	}
	defer store.Unlock()
	ctx, stop := cli.UntilSignal(o.cmd)
	defer stop()
	news := &narrator{out: o.cmd.ErrOrStderr(), curator: link.Curator, stays: o.stays()}
	config := member.Config{
		Link: link, Store: store, Transport: device.HTTP{},
		Show: news.show, Consent: o.consent, Choices: o.choices, Once: o.once,
		Fingerprint: o.fingerprint, Offline: o.offline, Budget: o.budget,
	}
	if o.once || o.names {
		config.Patience = oncePatience
	}
	if o.names {
		return o.listNames(ctx, config)
	}
	state, err := member.New(config).Run(ctx)
	if err == nil {
		news.conclude(state, o.command())
	}
	return o.report(state, explainJoin(err))
}

// stays reports whether the command waits for rounds to close.
func (o *joinOptions) stays() bool { return !o.once && !o.names && !o.offline }

func (o *joinOptions) listNames(ctx context.Context, config member.Config) error {
	state, err := member.New(config).Preview(ctx)
	if err != nil {
		return o.report(state, explainJoin(err))
	}
	out := o.cmd.OutOrStdout()
	if o.json {
		return cli.PrintJSON(out, map[string]any{"event": state.Event, "names": state.Names})
	}
	printTerms(o.cmd.ErrOrStderr(), state)
	for _, name := range state.Names {
		fmt.Fprintln(out, cli.Text(name))
	}
	return nil
}

func (o *joinOptions) readChoices() error {
	var given []string
	switch {
	case o.chooseFrom == "-" && o.link == "-":
		return cli.Usagef("--link and --choose-from cannot both be standard input")
	case o.chooseFrom != "":
		text, err := readText(o.cmd, o.chooseFrom)
		if err != nil {
			return err
		}
		given = strings.Split(text, "\n")
	case !o.cmd.Flags().Changed("choose"):
		return nil
	}
	for _, list := range o.choose {
		reader := csv.NewReader(strings.NewReader(list))
		reader.LazyQuotes, reader.TrimLeadingSpace, reader.FieldsPerRecord = true, true, -1
		rows, _ := reader.ReadAll() // with these settings no text is refused
		for _, row := range rows {
			given = append(given, row...)
		}
	}
	o.choices = []string{}
	for _, label := range given {
		if _, name := hostcard.SplitSide(strings.TrimSpace(label)); name != "" {
			o.choices = append(o.choices, norm.NFC.String(name))
		}
	}
	return nil
}

// consent is the last check before anything is stored or charged.
func (o *joinOptions) consent(state member.State) error {
	if o.choices == nil && !state.Event.Open {
		return cli.Usagef("you have not signed up, since no choices were given; see the names with --names, " +
			"and then give --choose, or --choose '' to choose nobody")
	}
	printTerms(o.cmd.ErrOrStderr(), state)
	return nil
}

// explainJoin adds the remedies that belong to a terminal. It passes nil on.
func explainJoin(err error) error {
	switch failure := member.FailureOf(err); {
	case errors.Is(err, context.Canceled):
		return errors.New("stopped before the end; the same command goes on from here")
	case failure == member.Unreachable:
		return fmt.Errorf("%w; nothing is lost, so try again, or ask the organiser whether it is running", err)
	case failure == member.OtherEvent:
		return fmt.Errorf("%w; this link is for an event that is not served there, so ask the organiser for a new one", err)
	case failure == member.OverBudget:
		return fmt.Errorf("%w; raise that with --budget, but only if your choices may bear the sum", err)
	case failure == member.Used:
		return fmt.Errorf("%w. With this program, that means the same --dir", err)
	}
	return err
}
