package engine

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/billboard/billboard/pkg/protocol"
	"github.com/billboard/billboard/pkg/randomizer"
)

// noting notes what ann asks of picks.
type noting struct {
	*protocol.Board
	calls *[]string
	posts *int // shown in the open round
}

func (n noting) Prepare(own []uint32) error {
	if own[0] == 0 {
		*n.calls = append(*n.calls, "prepare")
	}
	return n.Board.Prepare(own)
}

func (n noting) Post(own []uint32, releases []protocol.Release) {
	*n.posts++
	n.Board.Post(own, releases)
}

func (n noting) Accept(round protocol.Round) error {
	*n.posts = 0
	return n.Board.Accept(round)
}

type playerFunc func() ([]protocol.Release, error)

func (f playerFunc) Step() ([]protocol.Release, error) { return f() }

func (n noting) Join(lists protocol.Lists, noise randomizer.Streams) (protocol.Player, error) {
	player, err := n.Board.Join(lists, noise)
	return playerFunc(func() ([]protocol.Release, error) {
		if lists.Vertices[0] == 0 {
			*n.calls = append(*n.calls, fmt.Sprintf("round %d after %d posts", n.Schedule().Round, *n.posts))
		}
		return player.Step()
	}), err
}

func TestAReplayStepsExactlyWherePostsWereMade(t *testing.T) {
	var calls []string
	w := newWorld(t, 8, "ann", "bob")
	params := paramsOf(protocol.Picks)
	params.Turns, params.Iterations, params.B = true, 4, 20
	w.beginOutside(params, func(board *protocol.Board) protocol.Rules { return noting{board, &calls, new(int)} })
	ann := w.parties[0]
	ann.start()
	w.parties[1].start()
	w.settle()
	ann.cutOff = true // her post for round 1 is never recorded
	w.close()
	ann.asleep, ann.latest = true, nil // she misses round 2, and comes to round 3 after bob
	w.close()
	w.close()
	ann.asleep, ann.cutOff = false, false
	w.settle()

	want := []string{"prepare", "round 0 after 0 posts", "round 1 after 0 posts", "round 3 after 1 posts"}
	if !slices.Equal(calls, want) {
		t.Fatalf("the host made the calls %q", calls)
	}
	calls = nil
	ann.start()
	if w.settle(); !slices.Equal(calls, want) {
		t.Errorf("its replay made the calls %q", calls)
	}
}

// Other noise stands for a build that draws differently.
func TestAReplayThatDiffersStopsTheHost(t *testing.T) {
	for _, name := range []string{protocol.Sealed, protocol.Picks} {
		for rounds := range 2 {
			w := newWorld(t, 2, "ann", "bob")
			w.begin(paramsOf(name))
			ann := w.parties[0]
			ann.start()
			for w.settle(); w.writer.Rounds() < rounds; {
				w.close()
			}
			ann.store[NoiseFile] = encodeNoise(w.run(), &randomizer.Key{})
			before := maps.Clone(ann.store)
			ann.start()
			w.settle()
			if ann.done == nil || !errors.Is(ann.done.Err, ErrReplay) || !slices.Equal(before[CheckpointFile], ann.store[CheckpointFile]) {
				t.Errorf("%s, in round %d: the host ended with %+v", name, rounds, ann.done)
			}
		}
	}
}
