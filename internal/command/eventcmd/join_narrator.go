package eventcmd

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/event/member"
)

// A narrator tells what happens during a visit, and says nothing twice. What it says of the choices comes within the
// silence in which they are taken, in a line that it would print anyway, or after the visit, and so delays no request.
type narrator struct {
	out     io.Writer
	curator string
	stays   bool

	judged bool
	// correctable says that the choices on the command line had a fault, and came before the first post.
	correctable    bool
	said           string
	warnedReadOnly bool
}

func (n *narrator) show(s member.State) {
	if s.Given != nil && !n.judged {
		n.judged = true
		n.judgeChoices(s)
	}
	if s.ReadOnly && !n.warnedReadOnly {
		n.warnedReadOnly = true
		cli.Warn(n.out, "the directory has lost files or is an old copy, or someone else has your link, "+
			"so nothing more will be sent; matches already made may still be read")
	}
	if news := n.news(s); news != "" && news != n.said {
		n.said = news
		fmt.Fprintln(n.out, news)
	}
}

// judgeChoices says what became of those on the command line. It gives no remedy, since this visit may yet send them.
func (n *narrator) judgeChoices(s member.State) {
	given, speller := s.Given, newSpeller(s.Names)
	switch {
	case s.Event.Open:
		if given.Faulty() {
			cli.Warn(n.out, "your side takes whoever applies, so your choices are ignored")
		}
		return
	case s.Fixed:
		if given.Faulty() || !slices.Equal(given.Known, s.Choices) {
			cli.Warn(n.out, "your choices were fixed by your first post, and stay as they were: %s", chosen(s))
		}
		return
	}
	for _, pair := range given.Mended {
		fmt.Fprintf(n.out, "note: %.80q is taken for %s, which differs only in case\n", pair[0], cli.Text(pair[1]))
	}
	n.warnOfFaults(s, speller)
	n.correctable = given.Faulty()
}

func (n *narrator) warnOfFaults(s member.State, speller *speller) {
	if s.Given.Self {
		cli.Warn(n.out, "you are %s, and cannot choose yourself", s.Event.You)
	}
	for _, name := range s.Given.Unknown {
		hint := "--names lists them"
		if near := speller.near(name); len(near) > 0 {
			hint = "did you mean " + names(near) + "?"
		}
		cli.Warn(n.out, "%.80q is not among the names (%s), and is LEFT OUT", name, hint)
	}
	outcome := ", so you have chosen NOBODY"
	if s.Given.Kept {
		outcome = ""
	}
	if s.Given.TooMany {
		cli.Warn(n.out, "this event allows %s, and you gave more%s", cli.Plural(s.Event.MaxList, "name"), outcome)
	}
	if s.Given.Kept {
		cli.Warn(n.out, "this list has a fault, so your saved choices are KEPT: %s", chosen(s))
	}
}

// conclude gives the remedy for a fault in the choices, if the visit has left one.
func (n *narrator) conclude(s member.State, command string) {
	switch {
	case !n.correctable || s.Phase == member.Matched || s.ReadOnly:
	case s.Fixed:
		cli.Warn(n.out, "your choices are now fixed, and are: %s", chosen(s))
	default:
		fmt.Fprintf(n.out, "To change your choices unseen, run this before your next visit:\n  %s --offline --choose NAMES\n", command)
	}
}

func (n *narrator) news(s member.State) string {
	switch resting := s.Phase == member.Choosing || s.Phase == member.Waiting; {
	case s.Offline:
		patience := "keep trying"
		if !n.stays {
			patience = "try for " + span(oncePatience)
		}
		return fmt.Sprintf("Cannot reach the curator at %s, and will %s: %s", cli.Text(n.curator), patience, cli.Text(s.Detail))
	case !n.stays:
		return ""
	case s.Phase == member.Paused && !s.MustConfirm:
		return "Paused until the organiser resumes. Your fingerprint is " + s.Fingerprint + n.remedyWhileStaying(s)
	case resting && s.Round == 0:
		pause := ""
		if s.Event.Pauses && !s.Event.Open {
			pause = " This command ends then, for you to compare fingerprints."
		}
		return fmt.Sprintf("Signed up. Sign-up closes by %s.%s%s", when(s.Closes), pause, n.remedyWhileStaying(s))
	case resting && !s.Event.Live:
		return fmt.Sprintf("Round %d of %d closes by %s.", s.Round, s.Event.Rounds-1, when(s.Closes))
	case s.Phase == member.Sending && s.Event.Live:
		return "Matching."
	}
	return ""
}

func (n *narrator) remedyWhileStaying(s member.State) string {
	if !n.correctable || !s.CanChoose {
		return ""
	}
	return "\nUntil the event goes on, you can stop this command and give it other choices. The organiser can see that it stopped."
}

func chosen(s member.State) string { return cmp.Or(names(s.Choices), "nobody") }
