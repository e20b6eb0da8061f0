package added

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"strconv"
	"sync/atomic"
	"text/tabwriter"

	"golang.org/x/sync/errgroup"

	"github.com/billboard/billboard/internal/addition"
	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/sim"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// A Cell is one protocol with one value of each of its settings, and its trials.
type Cell struct {
	addition.Cell
	// trials has the figures of each: the evaluation first, then the result and the rounds.
	trials [][]protocol.Figure
}

// Sweep is every trial of some cells.
type Sweep struct {
	Source string
	Graph  *graph.Graph
	Cells  []Cell
	Trials int
	Hosts  int
	// Seed is that of each cell's first trial, and the others count up from it.
	Seed uint64
}

// Run plays the trials on all cores, and stops at the first that fails.
func (s *Sweep) Run(ctx context.Context, progress func(done, total int64)) error {
	workers, ctx := errgroup.WithContext(ctx)
	workers.SetLimit(runtime.GOMAXPROCS(0))
	var done atomic.Int64
	for i := range s.Cells {
		s.Cells[i].trials = make([][]protocol.Figure, s.Trials)
	}
	// One trial of each cell comes first, so that a bad setting shows at once.
	for trial := range s.Trials {
		for _, c := range s.Cells {
			workers.Go(func() (err error) {
				if ctx.Err() == nil {
					c.trials[trial], err = s.play(c, trial)
					progress(done.Add(1), int64(s.Trials*len(s.Cells)))
				}
				return err
			})
		}
	}
	return workers.Wait()
}

func (s *Sweep) play(c Cell, trial int) ([]protocol.Figure, error) {
	report, err := Play(c.Protocol, s.Graph, c.Settings, sim.Request{Hosts: s.Hosts, Randomness: sim.Seeded(s.Seed + uint64(trial))})
	if err != nil {
		return nil, fmt.Errorf("at %s: %w", describe(c.Settings), err)
	}
	Judge(c.Protocol, s.Graph, report)
	return slices.Concat(report.Evaluation, report.Result, cli.Figures{{Name: "rounds", Value: float64(report.Rounds)}}), nil
}

// names lists, in order, the settings and the figures that any cell has.
func (s *Sweep) names() (settings, figures []string) {
	add := func(names []string, name string) []string {
		if slices.Contains(names, name) {
			return names
		}
		return append(names, name)
	}
	for _, c := range s.Cells {
		for _, setting := range c.Settings {
			settings = add(settings, setting.Name)
		}
		for _, figure := range slices.Concat(c.trials...) {
			figures = add(figures, figure.Name)
		}
	}
	return settings, figures
}

// A Spread sums up the finite values that a figure took in a cell.
type Spread struct {
	Mean   float64 `json:"mean"`
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
	Trials int     `json:"trials"`
}

func (c Cell) spread(name string) (s Spread) {
	var values []float64
	for _, figure := range slices.Concat(c.trials...) {
		if figure.Name == name && !math.IsNaN(figure.Value) && !math.IsInf(figure.Value, 0) {
			values = append(values, figure.Value)
			s.Mean += figure.Value
		}
	}
	if len(values) == 0 {
		return s
	}
	return Spread{s.Mean / float64(len(values)), slices.Min(values), slices.Max(values), len(values)}
}

// MarshalJSON writes each cell's spreads.
func (s *Sweep) MarshalJSON() ([]byte, error) {
	_, names := s.names()
	var cells []any
	for _, c := range s.Cells {
		figures := map[string]Spread{}
		for _, name := range names {
			if spread := c.spread(name); spread.Trials > 0 {
				figures[name] = spread
			}
		}
		cells = append(cells, map[string]any{"protocol": c.Protocol.Name, "settings": cli.SettingsJSON(c.Settings), "figures": figures})
	}
	return json.Marshal(map[string]any{
		"graph": s.Source, "vertices": s.Graph.NumVertices(), "edges": s.Graph.NumEdges(),
		"trials": s.Trials, "seed": s.Seed, "cells": cells,
	})
}

// Print writes a table of the means.
func (s *Sweep) Print(w io.Writer) {
	cli.Field(w, "graph", "%s: %s, %s", s.Source, cli.Plural(s.Graph.NumVertices(), "vertex"), cli.Plural(s.Graph.NumEdges(), "edge"))
	cli.Field(w, "trials", "Each figure is the mean of %s, with seeds from %d up.", cli.Plural(s.Trials, "trial"), s.Seed)
	settings, figures := s.names()
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "\nprotocol")
	for _, name := range slices.Concat(settings, figures) {
		fmt.Fprint(table, "\t", cli.Text(shown(name)))
	}
	for _, c := range s.Cells {
		fmt.Fprint(table, "\n", c.Protocol.Name)
		for _, name := range settings {
			fmt.Fprint(table, "\t", cli.Text(c.Settings.Get(name)))
		}
		for _, name := range figures {
			text := "-"
			if spread := c.spread(name); spread.Trials > 0 {
				text = cli.Number(spread.Mean)
			}
			fmt.Fprint(table, "\t", text)
		}
	}
	fmt.Fprint(table, "\n\n")
	_ = table.Flush() // like the other writes of a report, unchecked
}

// WriteCSV writes a header and one row for each trial.
func (s *Sweep) WriteCSV(w io.Writer) error {
	settings, figures := s.names()
	rows := [][]string{slices.Concat([]string{"protocol"}, settings, []string{"trial", "seed"}, figures)}
	for _, c := range s.Cells {
		for trial, found := range c.trials {
			row := []string{c.Protocol.Name}
			for _, name := range settings {
				row = append(row, c.Settings.Get(name))
			}
			row = append(row, strconv.Itoa(trial+1), strconv.FormatUint(s.Seed+uint64(trial), 10))
			values := make([]string, len(figures))
			for _, figure := range found {
				values[slices.Index(figures, figure.Name)] = strconv.FormatFloat(figure.Value, 'f', -1, 64)
			}
			rows = append(rows, append(row, values...))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
