// Package sweep runs mechanisms over a grid of parameters, and reports the trials as a table, a CSV and a chart.
package sweep

import (
	"runtime"
	"sync"

	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// Result holds every trial of a sweep.
type Result struct {
	grid            Grid
	source          string
	vertices, edges int
	yardsticks      map[int64]*sim.Yardstick // by cap
	cells           []cell                   // by protocol, then ε, then cap, then chance of dropping out
}

type cell struct {
	params protocol.Params
	trials []trial
	drop   float64
}

type trial struct {
	seed uint64
	// refusal says why the mechanism did not run, in which case the rest is zero.
	refusal                                 string
	size, maxDegree, threshold, guaranteedB int64
	rounds, overCap                         int
	weight                                  *float64
	warnings                                []string
}

// Run plays every trial of the grid on all cores, calling progress after each piece of work.
// The source names the graph in reports.
func Run(source string, g *graph.Graph, grid Grid, progress func(done, total int64)) *Result {
	r := &Result{grid: grid, source: source, vertices: g.NumVertices(), edges: g.NumEdges(), yardsticks: map[int64]*sim.Yardstick{}}
	// Each job has its own seed and its own slot in the result, so their order does not matter.
	var jobs []func()
	for _, b := range grid.Caps {
		y := new(sim.Yardstick)
		r.yardsticks[b] = y
		// Parameters that cannot work leave zeros, and every trial says why.
		jobs = append(jobs, func() { *y, _ = sim.Measure(g, grid.params(sim.Greedy, grid.Epsilons[0], b)) })
	}
	drops := grid.Drops
	if len(drops) == 0 {
		drops = []float64{0}
	}
	for _, name := range grid.Protocols {
		for _, epsilon := range grid.Epsilons {
			for _, b := range grid.Caps {
				for _, drop := range drops {
					r.cells = append(r.cells, cell{grid.params(name, epsilon, b), make([]trial, grid.Trials), drop})
				}
			}
		}
	}
	// One trial of each cell at a time mixes quick jobs with slow ones, which keeps the bar's estimate fair.
	for i := range grid.Trials {
		for _, c := range r.cells {
			jobs = append(jobs, func() { c.trials[i] = play(g, grid.request(c, grid.Seed+uint64(i)), grid.Seed+uint64(i)) })
		}
	}
	runAll(jobs, progress)
	return r
}

func play(g *graph.Graph, request sim.Request, seed uint64) trial {
	outcome, err := sim.Match(g, request)
	if err != nil {
		return trial{seed: seed, refusal: err.Error()}
	}
	report := sim.NewReport("", g, request, outcome)
	return trial{
		seed:        seed,
		size:        report.Size,
		overCap:     report.OverCap,
		weight:      report.Weight,
		maxDegree:   outcome.MaxDegree,
		threshold:   outcome.Threshold,
		guaranteedB: outcome.GuaranteedB,
		rounds:      outcome.Rounds,
		warnings:    outcome.Warnings,
	}
}

func runAll(jobs []func(), progress func(done, total int64)) {
	queue := make(chan func(), len(jobs))
	for _, job := range jobs {
		queue <- job
	}
	close(queue)
	var (
		workers sync.WaitGroup
		mu      sync.Mutex
		done    int64
	)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for job := range queue {
				job()
				mu.Lock()
				done++
				progress(done, int64(len(jobs)))
				mu.Unlock()
			}
		})
	}
	workers.Wait()
}
