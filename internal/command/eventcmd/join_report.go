package eventcmd

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/event/member"
)

// outcome is what 'join --json' prints. It has matches only at the end.
type outcome struct {
	Phase       member.Phase   `json:"phase"`
	Failure     member.Failure `json:"failure,omitempty"`
	Member      string         `json:"member,omitempty"`
	Round       int            `json:"round"`
	Rounds      int            `json:"rounds,omitempty"`
	ComeBack    time.Time      `json:"come_back,omitzero"`
	ComeBackBy  time.Time      `json:"come_back_by,omitzero"`
	Fingerprint string         `json:"fingerprint,omitempty"`
	MustConfirm bool           `json:"must_confirm,omitempty"`
	Missed      []int          `json:"missed,omitempty"`
	Spent       ledger.Amount  `json:"spent,omitempty"`
	Applicants  []string       `json:"applicants,omitempty"`
	Matches     []string       `json:"matches,omitzero"`
}

func newOutcome(s member.State) outcome {
	o := outcome{
		Phase: s.Phase, Failure: s.Failure, Round: s.Round, Fingerprint: s.Fingerprint, Missed: s.Missed,
		MustConfirm: s.MustConfirm, Applicants: s.Applicants, Matches: s.Matches,
	}
	if s.Event != nil {
		o.Member, o.Rounds, o.Spent = s.Event.You, s.Event.Rounds, s.Spent
	}
	if s.Next != nil {
		if o.ComeBack = s.Next.From.Local(); s.Next.ToSend {
			o.ComeBackBy = s.Next.Until.Local()
		}
	}
	return o
}

// report prints how a visit ended, and passes its error on.
func (o *joinOptions) report(s member.State, err error) error {
	out := o.cmd.OutOrStdout()
	switch {
	case o.json:
		return errors.Join(err, cli.PrintJSON(out, newOutcome(s)))
	case err != nil:
		return err
	case s.Phase == member.Matched:
		printMatches(out, s)
	default:
		if !s.Event.Open {
			cli.Field(out, "chosen", "%s", chosen(s))
		}
		o.printNext(out, s)
	}
	cli.Field(out, "fingerprint", "%s", s.Fingerprint)
	cli.Field(out, "spent", "ε = %s, on all the events in %s", s.Spent, cli.Text(o.dir))
	return nil
}

func printTerms(out io.Writer, s member.State) {
	e := s.Event
	cli.Field(out, "event", "%s", cli.Text(e.Title))
	cli.Field(out, "you", "%s, one of %s, with up to %s", cli.Text(e.You), cli.Plural(e.Members, "member"),
		cli.Plural(e.Cap, "match"))
	if e.Open {
		cli.Field(out, "choices", "None: your side takes whoever applies.")
	} else if e.Limited {
		cli.Field(out, "choices", "At most %s.", cli.Plural(e.MaxList, "name"))
	}
	cost := "ε = " + e.Epsilon.String()
	if !e.Discovers {
		cost += ", and twice that for whether a choice is returned"
	}
	cli.Field(out, "privacy", "%s. Whoever you choose can find out that you did; what is protected is whom else you chose.", cost)
	cli.Field(out, "trust", "An organiser and a curator who both cheat could read your choices, "+
		"unless members compare fingerprints in a pause.")
	if s.Warn {
		cli.Warn(out, "with this event your total is ε = %s, which hides little", s.Total)
	}
}

func printMatches(out io.Writer, s member.State) {
	cli.Field(out, "matches", "%s", cmp.Or(names(s.Matches), "none"))
	cli.Field(out, "applicants", "%s", names(s.Applicants))
	if len(s.Missed) > 0 {
		cli.Field(out, "missed", "%s of %d closed without your post", cli.Plural(len(s.Missed), "round"), s.Event.Rounds-1)
	}
	if s.Absent {
		cli.Field(out, "", "That left you no chance of a match.")
	} else if int64(len(s.Matches)) < s.Event.Cap {
		cli.Field(out, "", "No match is not a refusal: even a pair who have only each other are matched %.0f%% of the time.",
			100*s.Event.LoneChance)
	}
}

// printNext is for a member who is about to leave.
func (o *joinOptions) printNext(out io.Writer, s member.State) {
	cli.Field(out, "next", "%s", nextStep(s))
	command := o.command()
	if !o.stays() && !s.Event.Live {
		command += " --once"
	}
	if s.MustConfirm {
		command += " --fingerprint THEIRS"
	}
	fmt.Fprintf(out, "\n  %s\n\n", command)
}

// command has no choices, since those are saved, and may be corrected before it is run.
func (o *joinOptions) command() string {
	return fmt.Sprintf("%s --link %s --dir %s", o.cmd.CommandPath(), shellWord(o.link), shellWord(o.dir))
}

func nextStep(s member.State) string {
	switch {
	case s.Phase == member.Loading && s.Event.Live:
		return "Nothing was sent. This event is live, so run this before it starts, and leave it running:"
	case s.Phase == member.Loading:
		return "Nothing was sent. At the time that you were told, run:"
	case s.MustConfirm:
		return "Nothing about your choices is sent until you have compared fingerprints. " +
			"Ask other members, not the organiser, for theirs, and run:"
	case s.Phase == member.Paused:
		return "Once the organiser has resumed, run:"
	case s.Next == nil:
		return "This event is live, so run this now, and leave it running:"
	case s.Next.ToSend:
		return fmt.Sprintf("To send, run this between %s and %s:", when(s.Next.From), when(s.Next.Until))
	}
	return fmt.Sprintf("For your matches, run this after %s, or sooner if everyone has sent:", when(s.Next.From))
}
