package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// The graphs on which speed is measured, and their cap.
const (
	smallGraph = "powerlaw:n=100000,m=1000000"
	largeGraph = "powerlaw:n=1000000,m=10000000"
	hugeGraph  = "powerlaw:n=10000000,m=100000000"
	largeCap   = "200"
)

type bench struct {
	graphs  string
	repeats int
	dir     string // holds the built commands and everything that they write
}

func (b *bench) path(name string) string { return filepath.Join(b.dir, name) }

// graphFile writes a generated graph as text, once.
func (b *bench) graphFile(spec string) (string, error) {
	path := b.path(strings.ReplaceAll(spec, ":", "-") + ".txt")
	if _, err := os.Stat(path); err == nil {
		return path, nil
	}
	_, err := output(b.path("sim"), "generate", spec, "--out", path)
	return path, err
}

// cost is what one process took.
type cost struct {
	seconds   float64
	processor float64 // seconds, of the user and the system
	megabytes float64 // at its peak, or 0 where the system does not say
}

// process is a command with its output kept.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
	started        time.Time
}

func start(name string, args ...string) (*process, error) {
	p := &process{Cmd: exec.Command(name, args...), started: time.Now()}
	p.Stdout, p.Stderr = &p.stdout, &p.stderr
	return p, p.Start()
}

func (p *process) finish() (cost, error) {
	if err := p.Wait(); err != nil {
		return cost{}, fmt.Errorf("%s: %w\n%s", p.String(), err, &p.stderr)
	}
	processor := p.ProcessState.UserTime() + p.ProcessState.SystemTime()
	return cost{time.Since(p.started).Seconds(), processor.Seconds(), peakBytes(p.ProcessState) / 1e6}, nil
}

func output(name string, args ...string) ([]byte, error) {
	p, err := start(name, args...)
	if err == nil {
		_, err = p.finish()
	}
	return p.stdout.Bytes(), err
}

// sim returns a job that runs the simulator.
func (b *bench) sim(args ...string) job {
	return func() (cost, error) {
		p, err := start(b.path("sim"), args...)
		if err != nil {
			return cost{}, err
		}
		return p.finish()
	}
}

type job func() (cost, error)

// medians runs the jobs in turn, again and again, so that a slow spell of the machine falls on all alike.
func (b *bench) medians(jobs ...job) ([]cost, error) {
	costs := make([][]cost, len(jobs))
	for range b.repeats {
		for i, run := range jobs {
			c, err := run()
			if err != nil {
				return nil, err
			}
			costs[i] = append(costs[i], c)
		}
	}
	medians := make([]cost, len(jobs))
	for i, all := range costs {
		medians[i].seconds = median(all, func(c cost) float64 { return c.seconds })
		medians[i].processor = median(all, func(c cost) float64 { return c.processor })
		medians[i].megabytes = median(all, func(c cost) float64 { return c.megabytes })
	}
	return medians, nil
}

func median[T any](all []T, value func(T) float64) float64 {
	slices.SortFunc(all, func(a, b T) int { return cmp.Compare(value(a), value(b)) })
	return value(all[len(all)/2])
}

func printHead(columns ...string) {
	fmt.Printf("| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}
