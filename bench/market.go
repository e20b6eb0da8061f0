package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

const facebook = "facebook_combined.txt.gz"

// ratio returns the median over seeds of one figure of 'sim run', as a cell of a table.
func (b *bench) ratio(figure func(runReport) float64, args ...string) (string, error) {
	reports, err := b.seededRuns(append([]string{"run"}, args...)...)
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("%.2f", median(reports, figure)), nil
}

func ofOptimum(r runReport) float64      { return r.Ratio }
func ofGreedyWeight(r runReport) float64 { return r.Weight / r.GreedyWeight }

// printRow prints a row whose cells are the same figure, with each choice of further arguments.
func (b *bench) printRow(head string, figure func(runReport) float64, args []string, choices ...string) error {
	for _, choice := range choices {
		cell, err := b.ratio(figure, slices.Concat(args, strings.Fields(choice))...)
		if err != nil {
			return err
		}
		head += " | " + cell
	}
	fmt.Printf("| %s |\n", head)
	return nil
}

func (b *bench) sealed() error {
	if b.lacksGraphs() {
		return nil
	}
	printHead("graph", "ε", "b = 1", "2", "5", "20", "50")
	for _, row := range [][2]string{{facebook, "1"}, {facebook, "4"}, {"email-Enron.txt.gz", "1"}, {"email-Enron.txt.gz", "4"}, {"matching:n=10000", "1"}} {
		source := []string{"--graph", filepath.Join(b.graphs, row[0])}
		if strings.Contains(row[0], ":") {
			source = []string{"--generate", row[0]}
		}
		args := append(source, "--protocol", "sealed", "--epsilon", row[1])
		if err := b.printRow(row[0]+" | "+row[1], ofOptimum, args, "--b 1", "--b 2", "--b 5", "--b 20", "--b 50"); err != nil {
			return err
		}
	}
	return nil
}

// writeLines writes a file in the bench's directory, a line at a time.
func (b *bench) writeLines(name string, lines int, line func(i int) string) (path string, err error) {
	var text strings.Builder
	for i := range lines {
		text.WriteString(line(i) + "\n")
	}
	return b.path(name), os.WriteFile(b.path(name), []byte(text.String()), 0o600)
}

func (b *bench) markets() error {
	if b.lacksGraphs() {
		return nil
	}
	path, random := filepath.Join(b.graphs, facebook), randomizer.SeededKey(1).Stream(0)
	g, _, err := graph.ReadFile(path, graph.Options{})
	if err != nil {
		return err
	}
	caps, err := b.writeLines("caps.txt", g.NumVertices(), func(v int) string {
		return fmt.Sprint(g.Roster().Label(uint32(v)), " ", []int{0, 1, 3, 10, 30}[random.Uniform(5)])
	})
	if err != nil {
		return err
	}
	var chosen []uint64
	applications, err := b.writeLines("applications.txt", 100_000, func(i int) string {
		for chosen = chosen[:i%5]; len(chosen) == i%5; {
			if mentor := random.Uniform(500); !slices.Contains(chosen, mentor) {
				chosen = append(chosen, mentor)
			}
		}
		return fmt.Sprint(i/5, " ", chosen[i%5])
	})
	if err != nil {
		return err
	}
	printHead("job", "ε = 1", "ε = 4")
	for _, job := range []struct {
		name string
		args []string
	}{
		{"20,000 applicants with cap 1, each applying to 5 of 500 mentors with cap 40", []string{"--graph", applications, "--bipartite", "--b-left", "1", "--b-right", "40"}},
		{"facebook_combined, caps drawn from 0, 1, 3, 10 and 30", []string{"--graph", path, "--caps", caps}},
		{"facebook_combined, `rising` at b = 50 with `--overflow 0.01`", []string{"--graph", path, "--b", "50", "--overflow", "0.01"}},
		{"the same at b = 100", []string{"--graph", path, "--b", "100", "--overflow", "0.01"}},
	} {
		if err := b.printRow(job.name, ofOptimum, job.args, "--epsilon 1", "--epsilon 4"); err != nil {
			return err
		}
	}
	fmt.Println()
	return b.weights(slices.Collect(g.Edges()), random)
}

func (b *bench) weights(edges []graph.Edge, random randomizer.Noise) error {
	pareto := func(shape float64) func() float64 {
		return func() float64 { return min(100, math.Pow(float64(1+random.Uniform(1e6))/1e6, -1/shape)) }
	}
	printHead("weights", "b", "α = 0", "1", "2", "4", "default")
	for _, law := range []struct {
		name, scale string
		draw        func() float64
	}{
		{"uniform on 1…5", "1,5", func() float64 { return float64(1 + random.Uniform(5)) }},
		{"above w with chance 1/w, up to 100", "1,100", pareto(1)},
		{"above w with chance 1/w², up to 100", "1,100", pareto(2)},
	} {
		path, err := b.writeLines("weighted.txt", len(edges), func(i int) string { return fmt.Sprintf("%d %d %.3f", edges[i].U, edges[i].V, law.draw()) })
		if err != nil {
			return err
		}
		for _, limit := range []string{"1", "5", "20"} {
			args := []string{"--graph", path, "--weights", "3", "--weight-range", law.scale, "--b", limit}
			if err := b.printRow(law.name+" | "+limit, ofGreedyWeight, args, "--alpha 0", "--alpha 1", "--alpha 2", "--alpha 4", ""); err != nil {
				return err
			}
		}
	}
	return nil
}

// auto prints how far the choice of auto falls below the better of the two protocols.
func (b *bench) auto() error {
	if b.lacksGraphs() {
		return nil
	}
	caps := []int{1, 5, 20, 40, 50, 55, 60, 63, 65, 66, 68, 70, 75, 100, 200}
	head := []string{"graph"}
	for _, limit := range caps {
		head = append(head, strconv.Itoa(limit))
	}
	printHead(head...)
	for _, file := range []string{facebook, "squirrel_edges.csv", "movietweetings-100K-ratings.dat --bipartite", "email-Enron.txt.gz", "soc-Slashdot0902.txt.gz"} {
		words := strings.Fields(file)
		row := words[0]
		for _, limit := range caps {
			ratios := map[string]float64{}
			for _, protocol := range []string{"sealed", "rising", "auto"} {
				reports, err := b.seededRuns(append([]string{"run", "--graph", filepath.Join(b.graphs, words[0]), "--b", strconv.Itoa(limit), "--protocol", protocol}, words[1:]...)...)
				if err == nil {
					ratios[protocol] = median(reports, ofOptimum)
				} else if !strings.Contains(err.Error(), "too small") {
					return err
				}
			}
			row += fmt.Sprintf(" | %.2f", max(ratios["sealed"], ratios["rising"])-ratios["auto"])
		}
		fmt.Printf("| %s |\n", row)
	}
	return nil
}
