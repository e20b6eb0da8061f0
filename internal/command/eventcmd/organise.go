package eventcmd

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/event/api"
	"github.com/billboard/billboard/internal/event/device"
)

type organiseOptions struct {
	link         string
	round        int
	resume, json bool
}

func organiseCommand() *cobra.Command {
	var o organiseOptions
	cmd := &cobra.Command{
		Use:   "organise",
		Short: "See who has come to an event, and close a round",
		Long: `Do from a terminal what the organiser's page does: see who has come, close the open round without
waiting for its deadline, or resume after the pause. Closing round 0 ends sign-up, and so starts the event.`,
		Example: `  billboard organise --link event/organiser.txt
  billboard organise --link event/organiser.txt --close 0`,
		Args: cli.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	linkFlag(cmd, &o.link)
	cmd.Flags().IntVar(&o.round, "close", 0, "close this `round`, if it is open; whoever it still waits for misses it")
	cmd.Flags().BoolVar(&o.resume, "resume", false, "end the pause in which members compare fingerprints")
	cmd.Flags().BoolVar(&o.json, "json", false, "print one JSON object")
	cmd.MarkFlagsMutuallyExclusive("close", "resume")
	return cmd
}

func (o *organiseOptions) run(cmd *cobra.Command) error {
	link, err := readLink(cmd, o.link)
	if err != nil {
		return err
	}
	if !link.Organiser {
		return errors.New("this is a member's link; give the organiser.txt that 'billboard invite' wrote")
	}
	reply, err := o.steer(cmd.Context(), api.NewClient(link, device.HTTP{}), cmd.Flags().Changed("close"))
	switch {
	case err != nil:
		return explainJoin(err)
	case o.json:
		return cli.PrintJSON(cmd.OutOrStdout(), struct {
			api.Point
			*api.Overview
		}{reply.Status.Point, reply.Overview})
	}
	printOverview(cmd.OutOrStdout(), reply.Status.Point, reply.Overview)
	return nil
}

func (o *organiseOptions) steer(ctx context.Context, client *api.Client, closes bool) (api.Reply, error) {
	reply, err := client.Call(ctx, api.OpOverview, nil)
	switch {
	case err != nil:
	case o.resume && !reply.Status.Paused:
		err = errors.New("the event is not paused; one made with --pause pauses once sign-up has closed")
	case o.resume:
		reply, err = client.Call(ctx, api.OpResume, api.Steer{Round: reply.Status.Round})
	case closes && (o.round < 0 || o.round > reply.Status.Round):
		err = fmt.Errorf("round %d has not opened; the open one is round %d", o.round, reply.Status.Round)
	case closes:
		if reply, err = client.Call(ctx, api.OpClose, api.Steer{Round: o.round}); errors.Is(err, api.Closed) {
			err = nil
		} else if errors.Is(err, api.Paused) {
			err = errors.New("the event is paused, so nobody could post yet; use --resume")
		}
	}
	if err == nil && reply.Overview == nil {
		err = errors.New("the curator sent no overview; check that it runs this release")
	}
	return reply, err
}

func printOverview(out io.Writer, at api.Point, overview *api.Overview) {
	cli.Field(out, "event", "%s", cli.Text(overview.Title))
	switch {
	case at.Ended:
		cli.Field(out, "round", "all have closed, and members can read their matches for as long as the curator runs")
	case at.Paused:
		cli.Field(out, "round", "paused, for members to compare fingerprints; go on with --resume")
	case at.Round == 0:
		cli.Field(out, "round", "0, sign-up, closes by %s", when(at.Closes))
	default:
		cli.Field(out, "round", "%d of %d closes by %s", at.Round, overview.Rounds-1, when(at.Closes))
	}
	printAttendance(out, at, overview)
}

func printAttendance(out io.Writer, at api.Point, overview *api.Overview) {
	var signedUp int
	var awaited, away, missed []string
	for _, presence := range overview.Members {
		if presence.SignedUp {
			signedUp++
		}
		if presence.Awaited {
			awaited = append(awaited, presence.Name)
		}
		if presence.Missed {
			missed = append(missed, presence.Name)
		} else if presence.SignedUp && !presence.Here {
			away = append(away, presence.Name)
		}
	}
	cli.Field(out, "signed up", "%s of %s", cli.Count(signedUp), cli.Count(len(overview.Members)))
	if at.Paused { // a device makes no request while its owner compares fingerprints
		cli.Field(out, "confirmed", "You cannot see who has. Ask the members, and then resume.")
		return
	}
	cli.Field(out, "waiting for", "%s", names(awaited))
	if at.Round == 0 && len(awaited) > 0 {
		cli.Field(out, "", "Closing sign-up now leaves out %s.", cli.Plural(len(awaited), "member"))
	}
	if overview.Live && !at.Ended && at.Round <= 1 && len(away) > 0 {
		cli.Field(out, "not here", "%s", names(away))
		cli.Field(out, "", "%s signed up, but will get no match without the page open or 'join' running.",
			cli.Plural(len(away), "member"))
	}
	cli.Field(out, "missed a round", "%s", names(missed))
}
