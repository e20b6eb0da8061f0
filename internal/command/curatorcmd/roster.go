package curatorcmd

import (
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/curator"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/command/cardtext"
	"github.com/billboard/billboard/pkg/graph"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

func initCommand() *cobra.Command {
	var dir string
	cmd := &cobra.Command{
		Use:   "init [CARD...]",
		Short: "Make the curator's key, and a roster from the hosts' cards",
		Long: `Make the curator's key, unless the directory has one. Give its public half to every host.
Any cards given here replace the whole roster; 'curator roster' changes some and keeps the rest.`,
		Example: `  billboard curator init --dir hub
  billboard curator init --dir hub north.card south.card`,
		RunE: func(cmd *cobra.Command, paths []string) error { return runInit(cmd, dir, paths) },
	}
	dirFlag(cmd, &dir)
	return cmd
}

func runInit(cmd *cobra.Command, dir string, paths []string) error {
	cards, err := identity.ReadCardFiles(paths)
	if err != nil {
		return err
	}
	before, _ := curator.Cards(dir) // init is also how a missing or damaged roster is made anew
	key, err := curator.Init(dir, cards)
	if err != nil {
		return err
	}
	cli.Field(cmd.OutOrStdout(), "public key", "%s, in %s", transcript.FormatKey(key), filepath.Join(dir, identity.CuratorKeyFile))
	if len(cards) == 0 {
		cli.Field(cmd.OutOrStdout(), "next", "Give the public key to each host for 'node init', then add their cards with 'curator roster'.")
		return nil
	}
	if dropped := printRoster(cmd, before, cards); dropped != "" {
		cli.Warn(cmd.ErrOrStderr(), "init replaces the whole roster, which has now LOST %s. To keep them, put the old roster back with "+
			"'curator init --dir %s %s', and then give the new cards to 'curator roster --replace'", dropped, dir, filepath.Join(dir, curator.PreviousRosterFile))
	}
	return nil
}

func rosterCommand() *cobra.Command {
	var dir string
	var edit identity.Edit
	cmd := &cobra.Command{
		Use:   "roster [CARD...]",
		Short: "Add, replace or remove hosts' cards, or list them",
		Long:  "Add cards to the roster and keep the others. With no card, list the roster.",
		Example: `  billboard curator roster --dir hub north.card south.card
  billboard curator roster --dir hub --replace north.card
  billboard curator roster --dir hub --remove south`,
		RunE: func(cmd *cobra.Command, paths []string) (err error) {
			if edit.Add, err = identity.ReadCardFiles(paths); err != nil {
				return err
			}
			var before, after []identity.Card
			if len(edit.Add)+len(edit.Remove) > 0 {
				before, after, err = curator.EditRoster(dir, edit)
			} else {
				after, err = curator.Cards(dir)
			}
			if err == nil {
				printRoster(cmd, before, after)
			}
			return err
		},
	}
	dirFlag(cmd, &dir)
	cmd.Flags().BoolVar(&edit.Replace, "replace", false, "let a card take the place of the roster's one of its name")
	cmd.Flags().StringSliceVar(&edit.Remove, "remove", nil, "take the hosts with these `names` off the roster")
	return cmd
}

// printRoster lists the cards and how they have changed, and returns the names of the hosts that are gone.
func printRoster(cmd *cobra.Command, before, cards []identity.Card) string {
	out := cmd.OutOrStdout()
	var left, right int
	for _, card := range cards {
		cli.Field(out, "host", "%s: %s, %s", card.Name, cardtext.Summary(card), transcript.FormatKey(card.Key))
		if was := identity.Find(before, card.Name); was >= 0 && !before[was].Equal(card) {
			cli.Field(out, "", "The new card %s.", identity.Changes(before[was], card))
		}
		sides := card.Sides()
		left, right = left+sides[graph.Left], right+sides[graph.Right]
	}
	var gone []string
	for _, card := range before {
		if identity.Find(cards, card.Name) < 0 {
			gone = append(gone, card.Name)
		}
	}
	cli.Field(out, "removed", "%s", strings.Join(gone, ", "))
	cli.Field(out, "roster", "fingerprint %s; hosts can pin %s whole, with 'node trust --roster'", hostcard.Fingerprint(cards), curator.RosterFile)
	if err := hostcard.CheckSides(cards); err != nil {
		cli.Warn(cmd.ErrOrStderr(), "%v", err)
	} else if (left == 0) != (right == 0) {
		cli.Warn(cmd.ErrOrStderr(), "all vertices are on one side, so none can be matched; add the other side's cards before a run")
	}
	return strings.Join(gone, ", ")
}
