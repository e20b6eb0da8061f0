package nodecmd

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/command/cardtext"
)

func trustCommand() *cobra.Command {
	var dir string
	var edit identity.Edit
	cmd := &cobra.Command{
		Use:   "trust [CARD...]",
		Short: "Pin the other hosts' cards, or list those that are pinned",
		Long: `Pin the cards of the hosts that this one may run with. A node takes part in 'sealed' only if every
host of the run has the name, key, vertices and caps of a pinned card. With no card, list the pins.

Get each card from its owner, never from the curator: a host can test your lists for any label on
its card. 'node status' shows an owner the fingerprint of its card, for you to compare.`,
		Example: `  billboard node trust --dir north south.card west.card
  billboard node trust --dir north --replace south.card
  billboard node trust --dir north --remove west`,
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if edit.Add, err = identity.ReadCardFiles(paths); err != nil {
				return err
			}
			own, pins, err := offline.Cards(dir)
			if err != nil {
				return err
			}
			before := pins
			if len(edit.Add)+len(edit.Remove) > 0 {
				if err := offline.Trust(dir, edit); err != nil {
					return err
				}
				if _, pins, err = offline.Cards(dir); err != nil {
					return err
				}
			}
			printPins(cmd.OutOrStdout(), own, before, pins)
			return nil
		},
	}
	dirFlag(cmd, &dir)
	cmd.Flags().BoolVar(&edit.Replace, "replace", false, "let a card take the place of a pinned one of its name")
	cmd.Flags().StringSliceVar(&edit.Remove, "remove", nil, "unpin the hosts with these `names`")
	return cmd
}

func printPins(out io.Writer, own identity.Card, before, pins []identity.Card) {
	if len(pins) == 0 {
		cli.Field(out, "pinned", "No cards, so this node refuses 'sealed'.")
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
	if anyNew {
		cli.Field(out, "check", "Cards must come from their owners, never from the curator: a host can test your lists for any label on its card. "+
			"Compare each fingerprint with the one that 'node status' shows its owner.")
	}
}
