package inspect_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/billboard/billboard/internal/inspect"
	"github.com/billboard/billboard/internal/inspect/inspecttest"
	"github.com/billboard/billboard/pkg/protocol"
)

// followed is a file and a follower that runs until the test ends.
type followed struct {
	*testing.T
	path     string
	follower *inspect.Follower
	feed     bytes.Buffer
	// sawDamage says that the follower has, at some time, called the file damaged.
	sawDamage bool
}

func follow(t *testing.T, edges *inspect.Edges) *followed {
	t.Parallel()
	f := &followed{T: t, path: filepath.Join(t.TempDir(), "transcript.bin")}
	f.follower = inspect.NewFollower(f.path, edges)
	ctx, stop := context.WithCancel(t.Context())
	done, feed := make(chan error), inspect.Feed{Out: &f.feed, JSON: true}
	go func() {
		done <- f.follower.Follow(ctx, func(run *inspect.Run) {
			f.sawDamage = f.sawDamage || run.Summary().Status == inspect.Invalid
			_, _ = feed.Update(run)
		})
	}()
	t.Cleanup(func() {
		stop()
		f.check(<-done)
	})
	return f
}

func (f *followed) check(err error) {
	f.Helper()
	if err != nil {
		f.Fatal(err)
	}
}

// write puts contents at the start of the file without emptying it first, and cuts off the rest.
func (f *followed) write(contents []byte) {
	file, err := os.OpenFile(f.path, os.O_CREATE|os.O_WRONLY, 0o600)
	f.check(err)
	_, err = file.Write(contents)
	f.check(err)
	f.check(file.Truncate(int64(len(contents))))
	f.check(file.Close())
}

func (f *followed) await(status string, rounds int) (summary *inspect.Summary) {
	f.Helper()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		f.follower.With(func(run *inspect.Run) { summary = run.Summary() })
		if summary.Status == status && summary.Rounds == rounds {
			return summary
		}
	}
	f.Fatalf("want %s with %d rounds, but it stays %+v", status, rounds, summary.Verdict)
	return nil
}

func TestFollowingAGrowingFileDecodesAsReadingItWholeDoes(t *testing.T) {
	for _, name := range protocol.LocalProtocols() {
		t.Run(name, func(t *testing.T) {
			recording := inspecttest.Record(t, inspecttest.Options{Protocol: name})
			f, whole := follow(t, recording.Edges()), recording.Read(t, recording.Edges())
			f.await(inspect.Incomplete, 0)
			f.write(recording.Transcript[:30])
			for rounds := 1; rounds < whole.Rounds(); rounds += 1 + whole.Rounds()/7 {
				f.write(recording.Transcript[:recording.Ends[rounds]+9])
				got, want := f.await(inspect.Incomplete, rounds).PrivateSide.Matched, roundOf(t, whole, rounds-1).PrivateSide.Matched
				if got != want {
					t.Errorf("%d matched after %d rounds, want %d", got, rounds, want)
				}
			}
			f.write(recording.Transcript)
			if got, want := f.await(inspect.Valid, whole.Rounds()).PrivateSide, whole.Summary().PrivateSide; !reflect.DeepEqual(got, want) {
				t.Errorf("it ends with %+v, want %+v", got, want)
			}
		})
	}
}

// After its restart the curator drops a host, so what it writes differs from the tail that it cut off.
func TestFollowingSurvivesATornTail(t *testing.T) {
	for name, pauseAfterCut := range map[string]time.Duration{"cut is seen": 300 * time.Millisecond, "cut is missed": 0} {
		t.Run(name, func(t *testing.T) {
			before, after := inspecttest.Record(t, inspecttest.Options{}), inspecttest.Record(t, inspecttest.Options{DropRound: 5})
			f, rounds := follow(t, nil), len(after.Ends)-1
			f.write(before.Transcript[:before.Ends[6]-10])
			f.await(inspect.Incomplete, 5)
			f.write(after.Transcript[:after.Ends[5]])
			time.Sleep(pauseAfterCut)
			f.write(after.Transcript)
			drops := f.await(inspect.Valid, rounds).Drops
			time.Sleep(200 * time.Millisecond)
			f.follower.With(func(*inspect.Run) {
				if printed := strings.Count(f.feed.String(), `{"first":`); len(drops) != 1 || f.sawDamage || printed != rounds {
					t.Errorf("drops %v, damage %v, %d of %d rounds printed", drops, f.sawDamage, printed, rounds)
				}
			})
		})
	}
}

func TestFollowingMovesToANewRun(t *testing.T) {
	first, second := inspecttest.Record(t, inspecttest.Options{}), inspecttest.Record(t, inspecttest.Options{Seed: 2})
	f, rounds := follow(t, nil), len(first.Ends)-1
	f.write(first.Transcript)
	firstRun := f.await(inspect.Valid, rounds).Run

	f.check(os.WriteFile(f.path+".new", second.Transcript[:second.Ends[3]], 0o600))
	f.check(os.Rename(f.path+".new", f.path))
	if f.await(inspect.Incomplete, 3).Run == firstRun {
		t.Error("a renamed file is taken for the old run")
	}
	f.write(first.Transcript[:first.Ends[7]])
	if f.await(inspect.Incomplete, 7).Run != firstRun {
		t.Error("a file rewritten in place is taken for the old run")
	}
}

// On Windows a file that is open can be moved only if its reader allows that.
func TestAFollowedFileCanBeSetAside(t *testing.T) {
	first, second := inspecttest.Record(t, inspecttest.Options{}), inspecttest.Record(t, inspecttest.Options{Seed: 2})
	f := follow(t, nil)
	f.write(first.Transcript)
	f.await(inspect.Valid, len(first.Ends)-1)
	f.check(os.Rename(f.path, f.path+".old"))
	f.write(second.Transcript[:second.Ends[3]])
	f.await(inspect.Incomplete, 3)
}

func TestFollowingReportsDamageAndItsRepair(t *testing.T) {
	recording := inspecttest.Record(t, inspecttest.Options{})
	f, rounds := follow(t, nil), len(recording.Ends)-1
	f.write(recording.Damaged(4).Transcript)
	f.await(inspect.Invalid, 4)

	// A length that runs past the end of the file looks at first like a record on its way.
	at := recording.Ends[8]
	f.write(slices.Concat(recording.Transcript[:at], binary.AppendUvarint(nil, 1<<20), recording.Transcript[at+1:]))
	f.await(inspect.Invalid, 8)

	f.write(recording.Transcript)
	f.await(inspect.Valid, rounds)
}
