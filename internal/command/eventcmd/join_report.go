package eventcmd

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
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
			cli.Field(out, "chosen", "%s", cmp.Or(names(s.Choices), "nobody"))
		}
		cli.Field(out, "next", "%s", nextStep(s))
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

// nextStep is for a member who is about to leave.
func nextStep(s member.State) string {
	switch {
	case s.Phase == member.Loading:
		return "Nothing was sent. Make your next visit as you were told."
	case s.MustConfirm:
		return "Ask other members, not the organiser, for their fingerprint, and run this again with --fingerprint and that. " +
			"Until then nothing about your choices is sent."
	case s.Phase == member.Paused:
		return "Run this again once the organiser has resumed."
	case s.Next == nil:
		return "This event is live, so run this again now without --once, and leave it running."
	case s.Next.ToSend:
		return fmt.Sprintf("Run this again between %s and %s, to send.", when(s.Next.From), when(s.Next.Until))
	}
	return fmt.Sprintf("Run this again after %s, for your matches. They come sooner if everyone has sent.", when(s.Next.From))
}

// A narrator tells what happens during a visit, and says nothing twice.
type narrator struct {
	out     io.Writer
	curator string
	// choices are those on the command line, or nil.
	choices []string
	waits   bool

	speller        *speller
	said           string
	warnedReadOnly bool
}

func (n *narrator) show(s member.State) {
	if n.choices != nil && s.Event != nil {
		n.judgeChoices(s)
	}
	if s.ReadOnly && !n.warnedReadOnly {
		n.warnedReadOnly = true
		cli.Warn(n.out, "the directory has lost files or is an old copy, or someone else has your link, "+
			"so nothing more will be sent; matches already made may still be read")
	}
	if news := n.news(s); n.waits && news != "" && news != n.said {
		n.said = news
		fmt.Fprintln(n.out, news)
	}
}

// judgeChoices warns of any fault in those on the command line, once.
func (n *narrator) judgeChoices(s member.State) {
	if n.speller == nil {
		n.speller = newSpeller(s.Names)
	}
	remedy := "to correct that, run the command with --offline before your first post"
	if n.waits {
		remedy = "to correct that, stop the command and give it again before your first post, which the organiser can see"
	}
	given := slices.Compact(slices.Sorted(slices.Values(n.choices)))
	switch {
	case s.Event.Open && len(given) > 0:
		cli.Warn(n.out, "your side takes whoever applies, so your choices are ignored")
	case s.Unknown != nil || s.TooMany:
		for _, name := range s.Unknown {
			hint := "--names lists them"
			if near := n.speller.near(name); len(near) > 0 {
				hint = "did you mean " + names(near) + "?"
			}
			cli.Warn(n.out, "%.80q is not among the names (%s), and is LEFT OUT; %s", name, hint, remedy)
		}
		if s.TooMany {
			cli.Warn(n.out, "this event allows %s, and you gave more, so you have chosen NOBODY; %s",
				cli.Plural(s.Event.MaxList, "name"), remedy)
		}
	case s.Phase == member.Matched || s.Phase == member.Failed || !s.Fixed:
		return // it is too soon to tell
	case !slices.Equal(given, s.Choices):
		cli.Warn(n.out, "your choices were fixed by your first post, and stay as they were: %s",
			cmp.Or(names(s.Choices), "nobody"))
	}
	n.choices = nil
}

func (n *narrator) news(s member.State) string {
	switch resting := s.Phase == member.Choosing || s.Phase == member.Waiting; {
	case s.Offline:
		return fmt.Sprintf("Cannot reach the curator at %s, and will keep trying: %s", cli.Text(n.curator),
			cli.Text(s.Detail))
	case s.Phase == member.Paused && !s.MustConfirm:
		return "Paused until the organiser resumes. Your fingerprint is " + s.Fingerprint
	case resting && s.Round == 0:
		return fmt.Sprintf("Signed up. Sign-up closes by %s.", when(s.Closes))
	case resting && !s.Event.Live:
		return fmt.Sprintf("Round %d of %d closes by %s.", s.Round, s.Event.Rounds-1, when(s.Closes))
	case s.Phase == member.Sending && s.Event.Live:
		return "Matching."
	}
	return ""
}
