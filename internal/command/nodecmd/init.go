package nodecmd

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/cluster/hostcard"
	"github.com/billboard/billboard/internal/cluster/identity"
	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/command/cardtext"
	transcript "github.com/billboard/billboard/pkg/transcript/core"
)

type initOptions struct {
	offline.Setup
	members         members
	dir, curatorKey string
}

func initCommand() *cobra.Command {
	o := initOptions{Setup: offline.Setup{Limits: ledger.Limits{MaxEpsilon: "1"}}}
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Make a host's key, ledger and card, or change its members",
		Long: `Make a host's directory: its key, its ledger, and the card to send to the curator and the other hosts.
The card holds the host's name, public key and vertices, with any sides and caps. All of that becomes
public, so list every vertex that the host stands for, with edges or without, and choose caps that do
not depend on the edges. By default the ledger allows one run at ε ≤ 1.

For 'picks' to find out which listings are returned, every card needs --max-list or --open.

Run again, init writes a new card and says what has changed. It keeps the key and the ledger, and
also the name and the curator's key unless others are given.`,
		Example: `  billboard node init --dir north --vertices members.txt --curator-key curator.pub
  billboard node init --dir north --vertices members.csv --columns email --curator-key ed25519:Zk3… --budget 2
  billboard node init --dir firm --vertices mentors.csv --columns email --side right --cap-column places --curator-key curator.pub`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	dirFlag(cmd, &o.dir)
	o.members.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&o.Name, "name", "", "the host's public `name` (default: the directory's)")
	flags.StringVar(&o.curatorKey, "curator-key", "", "the curator's public `key`, as text or as a file that holds it (required the first time)")
	flags.IntVar(&o.Terms.MaxList, "max-list", 0, "allow discovery, with room for `N` listings for each vertex, pooled; public, so choose a round number")
	flags.BoolVar(&o.Terms.Open, "open", false, "take whoever lists this host's vertices, such as bids or applications, and import no lists")
	flags.Var(&o.Limits.MaxEpsilon, "max-epsilon", "the most that one run may spend")
	flags.Var(&o.Limits.Budget, "budget", "the most that all runs may spend together (default: --max-epsilon)")
	return cmd
}

func (o *initOptions) run(cmd *cobra.Command) error {
	if cmd.Flags().Changed("max-list") && o.Terms.MaxList < 1 {
		return cli.Usagef("--max-list is %d; give at least 1, or --open for a host with no lists", o.Terms.MaxList)
	}
	if err := hostcard.CheckTerms(o.Terms); err != nil {
		return cli.Usagef("--max-list: %w", err)
	}
	absolute, err := filepath.Abs(o.dir)
	if err != nil {
		return err
	}
	old, _, _ := offline.Cards(o.dir) // there is none the first time
	o.Name, o.Limits.Budget = cmp.Or(o.Name, old.Name, filepath.Base(absolute)), cmp.Or(o.Limits.Budget, o.Limits.MaxEpsilon)
	if err := hostcard.CheckName(o.Name); err != nil {
		return cli.Usagef("%w; choose one with --name", err)
	}
	if err := o.readCuratorKey(); err != nil {
		return err
	}
	if o.Labels, o.Caps, err = o.members.read(cmd); err != nil {
		return err
	}
	if err := hostcard.CheckSides([]identity.Card{{Name: o.Name, Labels: o.Labels}}); err != nil {
		return err
	}
	card, err := offline.Init(o.dir, o.Setup)
	if err != nil {
		return err
	}
	status, err := offline.ReadStatus(o.dir)
	if err != nil {
		return err
	}
	if given := cmd.Flags().Changed; given("max-epsilon") && status.Ledger.MaxEpsilon != o.Limits.MaxEpsilon || given("budget") && status.Ledger.Budget != o.Limits.Budget {
		cli.Warn(cmd.ErrOrStderr(), "the ledger was there already and keeps its limits; to save new ones, give those flags to 'node budget'")
	}
	warnOfChanges(cmd.ErrOrStderr(), old, card)
	printStatus(cmd.OutOrStdout(), status)
	o.printCard(cmd.OutOrStdout(), old, card)
	return nil
}

func warnOfChanges(out io.Writer, old, card identity.Card) {
	if old.StatesCaps() && !card.StatesCaps() {
		cli.Warn(out, "the old card had caps and the new one has none; to keep them, run init again with the flags that gave them")
	}
	if old.Terms.Discovers() && !card.Terms.Discovers() {
		cli.Warn(out, "the old card allowed discovery and the new one does not; to keep that, run init again with --max-list or --open")
	}
	if old.Name != "" && !slices.Equal(old.Labels, card.Labels) {
		cli.Warn(out, "%s", identity.MovedMembers)
	}
}

func (o *initOptions) readCuratorKey() (err error) {
	if o.curatorKey == "" {
		if o.CuratorKey, err = identity.ReadCuratorKey(o.dir); err != nil {
			return cli.Usagef("--curator-key is required the first time; ask the curator for its %s", identity.CuratorKeyFile)
		}
		return nil
	}
	if stored, err := os.ReadFile(o.curatorKey); err == nil {
		o.curatorKey = string(stored)
	}
	if o.CuratorKey, err = transcript.ParseKey(o.curatorKey); err != nil {
		return cli.Usagef("--curator-key: %w, or a file that holds them", err)
	}
	return nil
}

func (o *initOptions) printCard(out io.Writer, old, card identity.Card) {
	path := filepath.Join(o.dir, identity.CardFile)
	cli.Field(out, "PUBLIC", "%s: %s", cardtext.Summary(card), identity.Sample(card.Labels))
	switch {
	case old.Name == "" && card.Terms.Open:
		cli.Field(out, "next", "Send %s to the curator and the other hosts, and pin theirs with 'node trust'. An open host imports no lists.", path)
	case old.Name == "":
		cli.Field(out, "next", "Send %s to the curator and the other hosts, pin theirs with 'node trust', and give this host's edges to 'node import'.", path)
	case old.Equal(card):
		cli.Field(out, "unchanged", "The card is as it was.")
	default:
		cli.Field(out, "changed", "The new card %s.", identity.Changes(old, card))
		cli.Field(out, "next", "Run 'node import' again. Send %s to the curator, for 'curator roster --replace', and to the other hosts, for 'node trust --replace'.", path)
	}
}
