package clustertest

import (
	"bytes"
	"fmt"
	"hash/crc32"
	"os"
	"strings"
	"testing"

	"github.com/billboard/billboard/internal/cluster/ledger"
	"github.com/billboard/billboard/internal/cluster/node"
	"github.com/billboard/billboard/internal/cluster/offline"
	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/cluster/split"
	"github.com/billboard/billboard/pkg/transcript"
)

// wantResumed requires the last answer again, and then the run that no interruption would have given.
func (r *midRun) wantResumed() {
	r.t.Helper()
	s := r.serve()
	if again := s.answer(); !bytes.Equal(again.Signature, r.answers[3].Signature) {
		r.t.Fatal("the node gave a second, different answer")
	}
	r.commit(r.answers[3])
	s.send(r.file.Bytes()).finish()
	r.host.succeed()
	r.wantCharges(0, 1)

	calm := newMockCurator(newSmallCluster(r.t, 2))
	host := calm.startNode(0)
	calm.serve().finish()
	host.succeed()
	got, want := must(os.ReadFile(r.hostFile(0, node.MatchesFile))), must(os.ReadFile(calm.hostFile(0, node.MatchesFile)))
	if len(want) == 0 || !bytes.Equal(got, want) {
		r.t.Errorf("matched\n%swant\n%s", got, want)
	}
}

func TestNodeResumesWithTheSameAnswers(t *testing.T) {
	eachInterruption(t, func(_ *testing.T, r *midRun, interrupt func()) {
		if interrupt(); r.lostCopy {
			r.serve().wantNoAnswer() // it fetches the history, and hangs up to replay it
		}
		r.wantResumed()
	})
}

func TestNodeResumesFromItsCopyOfTheLists(t *testing.T) {
	t.Parallel()
	r := newMidRun(t)
	check(os.WriteFile(r.hostFile(0, node.ListsFile), []byte("0 1\n"), 0o600))
	r.restart()
	r.wantResumed()
}

func TestNodeFetchesADamagedCopyAgain(t *testing.T) {
	t.Parallel()
	r := newMidRun(t)
	stored := must(os.ReadFile(r.hostFile(0, ops.TranscriptFile)))
	clear(stored[len(stored)-400:])
	check(os.WriteFile(r.hostFile(0, ops.TranscriptFile), stored, 0o600))
	r.restart()
	r.serve().wantNoAnswer()
	r.wantResumed()
}

// Other noise under the same run stands for a new build that draws differently.
func TestNodeStopsIfItsReplayDiffers(t *testing.T) {
	t.Parallel()
	r := newMidRun(t)
	r.commit(r.answers[3])
	r.call.send(r.file.Bytes()).play(4)
	r.call.answer()
	wantError(t, r.host.stop(), "resume")

	// A second directory with the same identity joins the same run, and so has a well-formed key for it.
	twin := t.TempDir()
	check(os.CopyFS(twin, os.DirFS(r.HostDir(0))))
	must(offline.Abandon(twin))
	check(os.Remove(twin + "/" + node.LedgerFile))
	check(ledger.Create(twin+"/"+node.LedgerFile, split.DemoLimits))
	r.randomness.Noise[0]++
	history := r.file
	r.begin(func(*transcript.Header) {})
	other := r.startNode(0, func(config *node.Config) { config.Dir = twin })
	r.serve().answer()
	wantError(t, other.stop(), "resume")

	r.file = history
	check(os.Rename(twin+"/"+node.NoiseFile, r.hostFile(0, node.NoiseFile)))
	wantError(t, r.startNode(0).wait(), "gives another answer than this node gave before")
}

// The last answer is in no transcript yet, so only its saved digest can show that a replay differs.
func TestNodeStopsIfItsLastAnswerWouldDiffer(t *testing.T) {
	t.Parallel()
	r := newMidRun(t)
	wantError(t, r.host.stop(), "resume")
	stored := must(os.ReadFile(r.hostFile(0, node.CheckpointFile)))
	end := bytes.Index(stored, []byte("crc32 "))
	copy(stored[end-len("00000000\n"):], "00000000")
	copy(stored[end:], fmt.Sprintf("crc32 %08x", crc32.ChecksumIEEE(stored[:end])))
	check(os.WriteFile(r.hostFile(0, node.CheckpointFile), stored, 0o600))
	wantError(t, r.startNode(0).wait(), "replaying round 3 gives another answer")
}

func TestNodeOnlyDecodesWithoutItsState(t *testing.T) {
	remove := func(path string) { check(os.Remove(path)) }
	flip := func(path string) {
		stored := must(os.ReadFile(path))
		stored[len(stored)/2] ^= 1
		check(os.WriteFile(path, stored, 0o600))
	}
	reset := func(path string) {
		remove(path)
		check(ledger.Create(path, split.DemoLimits))
	}
	for _, test := range []struct {
		name, file, want string
		harm             func(path string)
	}{
		{"no ledger", node.LedgerFile, "there is no ledger", remove},
		{"a new ledger", node.LedgerFile, "taken part in this run already", reset},
		{"no noise", node.NoiseFile, "noise key is gone", remove},
		{"damaged noise", node.NoiseFile, "noise key is gone", flip},
		{"no lists", node.RunListsFile, "taken part in this run already", remove},
		{"damaged lists", node.RunListsFile, "taken part in this run already", flip},
		{"no checkpoint", node.CheckpointFile, "taken part in this run already", remove},
		{"damaged checkpoint", node.CheckpointFile, "taken part in this run already", flip},
	} {
		t.Run(test.name, func(t *testing.T) {
			t.Parallel()
			r := newMidRun(t)
			wantError(t, r.host.stop(), "resume")
			test.harm(r.hostFile(0, test.file))

			// A second start must not take what the first one leaves for a run to resume.
			host := r.startNode(0)
			r.serve()
			host.awaitLog("will only decode")
			wantError(t, host.stop(), "resume")
			host = r.startNode(0)
			s := r.serve()
			for !r.writer.Ended() {
				r.commitWithoutNode()
			}
			s.send(r.file.Bytes()).wantNoAnswer()
			if result := host.succeed(); !strings.Contains(result.DecodeOnly, test.want) || *result.DroppedIn != 3 {
				t.Errorf("the node reports %+v", result)
			}
			if r.hostHas(0, node.LedgerFile) == (test.name == "no ledger") || r.hostHas(0, node.NoiseFile) {
				t.Error("the node made a ledger, or kept its noise")
			}
		})
	}
}

func TestNodeHasPaidAndSavedBeforeItsFirstAnswer(t *testing.T) {
	t.Parallel()
	m := newMockCurator(newSmallCluster(t, 2))
	m.startNode(0)
	s := m.serve()
	for range 3 {
		answer := s.answer()
		m.wantCharges(0, 1)
		saved := must(transcript.ParseCheckpoint(string(must(os.ReadFile(m.hostFile(0, node.CheckpointFile))))))
		if saved.Root != m.writer.Checkpoint().Root || !m.hostHas(0, node.NoiseFile) || !m.hostHas(0, node.RunListsFile) {
			t.Fatalf("round %d was answered before it was saved", m.writer.Rounds())
		}
		m.commit(answer)
		s.send(m.file.Bytes())
	}
}

func TestDroppedNodeFallsSilent(t *testing.T) {
	t.Parallel()
	r := newMidRun(t)
	r.commitWithoutNode()
	r.call.send(r.file.Bytes())
	eventually(t, "the noise to be erased", func() bool { return !r.hostHas(0, node.NoiseFile) })
	for !r.writer.Ended() {
		r.commitWithoutNode()
	}
	r.call.send(r.file.Bytes()).wantNoAnswer()
	if result := r.host.succeed(); result.DroppedIn == nil || *result.DroppedIn != 3 {
		t.Errorf("the node reports %+v", result)
	}
}

func TestNodeLeavesBeforeDecodingAndCanDecodeAlone(t *testing.T) {
	t.Parallel()
	r := newMidRun(t)
	r.commit(r.answers[3])
	r.call.send(r.file.Bytes()).play(5)
	if r.call.receive().GetDone() == nil {
		t.Fatal("the node did not confirm the end")
	}
	if r.hostHas(0, node.MatchesFile) || r.hostHas(0, node.NoiseFile) {
		t.Error("the node decoded before leaving, or kept its noise")
	}
	// What a kill at this instant would leave.
	killed := t.TempDir()
	check(os.CopyFS(killed, os.DirFS(r.HostDir(0))))
	close(r.call.over)
	r.host.succeed()

	result := r.startNode(0, func(config *node.Config) { config.Dir, config.Curator = killed, freeAddress() }).succeed()
	if !bytes.Equal(must(os.ReadFile(result.Matches)), must(os.ReadFile(r.hostFile(0, node.MatchesFile)))) {
		t.Error("decoding without the curator gave other matches")
	}
}
