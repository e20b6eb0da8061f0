package nodecmd

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/command/cardtext"
)

type trustOptions struct {
	edit                     identity.Edit
	dir, roster, fingerprint string
}

func trustCommand() *cobra.Command {
	var o trustOptions
	cmd := &cobra.Command{
		Use:   "trust [CARD...]",
		Short: "Pin the other hosts' cards, or list those that are pinned",
		Long: `Pin the cards of the hosts that this one may run with. A node takes part in 'sealed' or 'picks' only if
every host of the run is as on a pinned card. With no card, list the pins.

A host can test your lists for any label on its card, so do not take the curator's word for one.
Either get each card from its owner, or pin the curator's whole roster with --roster and then hear
the same fingerprint from the owner of every host in it, before you start the node.`,
		Example: `  billboard node trust --dir north --roster roster.txt
  billboard node trust --dir north south.card west.card
  billboard node trust --dir north --replace south.card
  billboard node trust --dir north --remove west`,
		RunE: func(cmd *cobra.Command, paths []string) error { return o.run(cmd.OutOrStdout(), paths) },
	}
	dirFlag(cmd, &o.dir)
	flags := cmd.Flags()
	flags.StringVar(&o.roster, "roster", "", "pin exactly the cards in this `file`, which must include this host's own")
	flags.StringVar(&o.fingerprint, "fingerprint", "", "change nothing unless the pins and this host's card would have this `fingerprint`")
	flags.BoolVar(&o.edit.Replace, "replace", false, "let a card take the place of a pinned one of its name")
	flags.StringSliceVar(&o.edit.Remove, "remove", nil, "unpin the hosts with these `names`")
	return cmd
}

func (o *trustOptions) run(out io.Writer, paths []string) error {
	if o.roster != "" && len(paths)+len(o.edit.Remove) > 0 {
		return cli.Usagef("--roster replaces all the pins, so give no other card and no --remove")
	}
	own, before, err := offline.Cards(o.dir)
	if err != nil {
		return err
	}
	if o.roster != "" {
		err = o.readRoster(own, before)
	} else {
		o.edit.Add, err = identity.ReadCardFiles(paths)
	}
	if err != nil {
		return err
	}
	if err := o.checkFingerprint(own, before); err != nil {
		return err
	}
	pins := before
	if len(o.edit.Add)+len(o.edit.Remove) > 0 {
		if err := offline.Trust(o.dir, o.edit); err != nil {
			return err
		}
		if _, pins, err = offline.Cards(o.dir); err != nil {
			return err
		}
	}
	o.print(out, own, before, pins)
	return nil
}

// readRoster requires the host's own card, so that an owner who reports the fingerprint vouches for that card.
func (o *trustOptions) readRoster(own identity.Card, pins []identity.Card) error {
	cards, err := identity.ReadCards(o.roster)
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(cards, own.Equal) {
		return fmt.Errorf("%s does not hold this host's card as it is now, so nothing has been pinned; "+
			"send the curator %s, and ask for the roster again", o.roster, identity.CardFile)
	}
	o.edit = identity.Edit{Add: cards, Replace: true}
	for _, pin := range pins {
		if identity.Find(cards, pin.Name) < 0 {
			o.edit.Remove = append(o.edit.Remove, pin.Name)
		}
	}
	return nil
}

func (o *trustOptions) checkFingerprint(own identity.Card, pins []identity.Card) error {
	if o.fingerprint == "" {
		return nil
	}
	after, err := o.edit.Apply(pins)
	if err != nil {
		return err
	}
	digits := strings.NewReplacer("-", "", " ", "").Replace
	if got := hostcard.Fingerprint(hostcard.WithOwn(own, after)); !strings.EqualFold(digits(got), digits(o.fingerprint)) {
		return fmt.Errorf("these cards have the fingerprint %s, not %.80q, so nothing has been changed; "+
			"you and whoever gave you that one hold different rosters", got, o.fingerprint)
	}
	return nil
}

func (o *trustOptions) print(out io.Writer, own identity.Card, before, pins []identity.Card) {
	if len(pins) == 0 {
		cli.Field(out, "pinned", "No cards, so this node refuses 'sealed' and 'picks'.")
		return
	}
	anyNew := false
	for _, pin := range pins {
		if pin.Name == own.Name {
			cli.Field(out, "this host", "%s: %s", pin.Name, cardtext.Summary(pin))
			continue
		}
		cli.Field(out, "pinned", "%s: %s; fingerprint %s", pin.Name, cardtext.Summary(pin), pin.Fingerprint())
		if was := identity.Find(before, pin.Name); was < 0 {
			anyNew = true
			cli.Field(out, "", "It holds %s.", identity.Sample(pin.Labels))
		} else if changes := identity.Changes(before[was], pin); changes != "" {
			anyNew = true
			cli.Field(out, "", "The new card %s.", changes)
		}
	}
	cli.Field(out, "unpinned", "%s", strings.Join(o.edit.Remove, ", "))
	all := hostcard.WithOwn(own, pins)
	cli.Field(out, "roster", "%s, fingerprint %s", cli.Plural(len(all), "host"), hostcard.Fingerprint(all))
	switch {
	case o.roster != "":
		cli.Field(out, "check", "Before you start the node, hear that last fingerprint from the owner of EVERY host above, and not by way of "+
			"the curator. A host that nobody vouches for may be the curator's own, and can test your lists for any label on its card.")
	case anyNew:
		cli.Field(out, "check", "Cards must come from their owners, never from the curator: a host can test your lists for any label on its card. "+
			"Compare each fingerprint with the one that 'node status' shows its owner, or the roster's with every owner's.")
	}
}
