package clustertest

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/billboard/billboard/internal/cluster/ops"
	"github.com/billboard/billboard/internal/testing/testenv"
	"github.com/billboard/billboard/pkg/protocol"
)

// cutRuns are short, so that most steps on the disk are of starting, ending and recovering.
var cutRuns = []protocol.Params{
	{Protocol: protocol.Rising, Epsilon: epsilon("5"), B: 6, Eta: 0.9},
	{Protocol: protocol.Sealed, Epsilon: epsilon("2"), B: 2, Eta: 0.9},
	{Protocol: protocol.Sequential, Epsilon: epsilon("5"), B: 6},
	{Protocol: protocol.Parallel, Epsilon: epsilon("10"), B: 70, Iterations: 3},
	picksParams(false),
	picksParams(true),
}

// TestPowerCuts plays pairs of runs in which every party keeps losing power, being killed, or finding its disk full or read-only.
//
// The first fault of each party's run comes at step k on its disk, and the rest at random steps. In CI the
// protocols share out every k that a run reaches. With BILLBOARD_POWER_CUTS each takes every k, again and
// again until there have been that many faults. BILLBOARD_FAULT_SEED picks the steps and the losses; the
// scheduler adds chance of its own.
func TestPowerCuts(t *testing.T) {
	t.Parallel()
	seed, wanted := uint64(setting("BILLBOARD_FAULT_SEED", 1)), setting("BILLBOARD_POWER_CUTS", 0)
	stride := testenv.Scale(59, len(cutRuns))
	if wanted > 0 {
		stride = 1
	}
	total := &tally{kinds: map[string]int{}, steps: map[string]int{}}
	for sweep := uint64(0); !t.Failed() && (sweep == 0 || total.faults() < wanted); sweep++ {
		// The parties mostly wait for each other, so several clusters run at once.
		var clusters sync.WaitGroup
		for i, params := range cutRuns {
			clusters.Go(func() {
				for k, reached := 1+i%stride, true; reached && !t.Failed(); k += stride {
					reached = false
					t.Run(fmt.Sprintf("%s%s/sweep=%d/k=%d", params.Protocol, map[bool]string{true: "-in-turns"}[params.Turns], sweep, k), func(t *testing.T) {
						reached = newOutage(t, params, seed<<32|sweep<<16|uint64(i<<12|k), total).play(k)
					})
				}
			})
		}
		clusters.Wait()
	}
	t.Logf("seed %d: %v, over %d runs, at these steps:\n%s", seed, total.kinds, total.runs, total)
}

// tally counts the faults.
type tally struct {
	mu           sync.Mutex
	runs         int
	kinds, steps map[string]int
}

func (t *tally) faults() (sum int) {
	for _, count := range t.kinds {
		sum += count
	}
	return sum
}

func (t *tally) add(count func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	count()
}

func (t *tally) String() string {
	var text strings.Builder
	for _, step := range slices.Sorted(maps.Keys(t.steps)) {
		fmt.Fprintf(&text, "%6d  %s\n", t.steps[step], step)
	}
	return text.String()
}

func TestCuratorResumesAfterZerosAndFollowsItsOwnAdviceOnDamage(t *testing.T) {
	t.Parallel()
	c := newSmallCluster(t, 1)
	c.run()
	whole := must(os.ReadFile(c.transcriptPath()))
	resumes := func(stored []byte) {
		t.Helper()
		check(os.WriteFile(c.transcriptPath(), stored, 0o600))
		served := c.startCurator()
		served.awaitLog("listening")
		if _ = served.stop(); !bytes.Equal(must(os.ReadFile(c.transcriptPath())), whole) {
			t.Errorf("the transcript has changed:\n%s", &served.logs)
		}
	}
	resumes(slices.Concat(whole, make([]byte, 200)))
	resumes(whole[:len(whole)-10])

	damaged := bytes.Clone(whole)
	damaged[len(damaged)/2] ^= 1
	check(os.WriteFile(c.transcriptPath(), damaged, 0o600))
	wantError(t, c.startCurator().wait(), "replace it with the longest of the hosts' copies")
	resumes(must(os.ReadFile(c.hostFile(0, ops.TranscriptFile))))
}
