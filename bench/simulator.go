package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/billboard/billboard/internal/cli"
	"github.com/billboard/billboard/internal/files/atomicfile"
	"github.com/billboard/billboard/pkg/graph"
)

var protocols = []string{"greedy", "rising", "sequential", "parallel"}

// fileToFile is the job that the speed ratios compare: from a text file to a matches file.
func (b *bench) fileToFile(graph, protocol, limit string) job {
	return b.sim("run", "--graph", graph, "--protocol", protocol, "--b", limit, "--no-optimum", "--matches", b.path("matches.tsv"))
}

func (b *bench) speed() error {
	// Each row is compared with the last row of greedy, which has its cap.
	rows := [][2]string{{"greedy", largeCap}, {"rising", largeCap}, {"sequential", largeCap}, {"parallel", largeCap}, {"greedy", "5"}, {"sealed", "5"}, {"picks", "5"}}
	var jobs []job
	for _, spec := range []string{largeGraph, smallGraph} {
		graph, err := b.graphFile(spec)
		if err != nil {
			return err
		}
		for _, row := range rows {
			jobs = append(jobs, b.fileToFile(graph, row[0], row[1]))
		}
	}
	costs, err := b.medians(jobs...)
	if err != nil {
		return err
	}
	printHead("protocol", "b", "time", "× greedy", "peak memory", "time, 10⁷ / 10⁶ edges", "memory, 10⁷ / 10⁶ edges")
	var greedy cost
	for i, row := range rows {
		large, small := costs[i], costs[len(rows)+i]
		if row[0] == "greedy" {
			greedy = large
		}
		fmt.Printf("| `%s` | %s | %.2f s | %.2f | %.0f MB | %.1f | %.1f |\n", row[0], row[1],
			large.seconds, large.seconds/greedy.seconds, large.megabytes, large.seconds/small.seconds, large.megabytes/small.megabytes)
	}
	return nil
}

// names times one job on a graph whose labels are numbers, and on the same with e-mail addresses.
func (b *bench) names() error {
	numbered, err := b.graphFile(largeGraph)
	if err != nil {
		return err
	}
	if err := writeNamed(numbered, b.path("named.txt")); err != nil {
		return err
	}
	costs, err := b.medians(b.fileToFile(numbered, "rising", largeCap), b.fileToFile(b.path("named.txt"), "rising", largeCap))
	if err != nil {
		return err
	}
	printHead("numbers", "addresses", "ratio", "peak memory")
	fmt.Printf("| %.2f s | %.2f s | %.2f | %.0f MB |\n", costs[0].seconds, costs[1].seconds, costs[1].seconds/costs[0].seconds, costs[1].megabytes)
	return nil
}

// writeNamed holds neither file in memory, since a child's peak starts from its parent's.
func writeNamed(numbered, named string) error {
	return atomicfile.Write(named, atomicfile.Public, func(w io.Writer) error {
		_, err := graph.ScanFile(numbered, graph.Options{}, func(r graph.Record) error {
			_, err := fmt.Fprintf(w, "user%s@example.org\tuser%s@example.org\n", r.U, r.V)
			return err
		})
		return err
	})
}

// memory runs once, since its file has 1.6 GB.
func (b *bench) memory() error {
	graph, err := b.graphFile(hugeGraph)
	if err != nil {
		return err
	}
	used, err := b.fileToFile(graph, "rising", largeCap)()
	if err != nil {
		return err
	}
	printHead("edges", "time", "peak memory")
	fmt.Printf("| 10⁸ | %.0f s | %.2f GB |\n", used.seconds, used.megabytes/1e3)
	return os.Remove(graph)
}

func (b *bench) lacksGraphs() bool {
	if b.graphs == "" {
		fmt.Println("Skipped: name the directory of public graphs with --graphs.")
	}
	return b.graphs == ""
}

type runReport struct {
	UpperBound    int64 `json:"upper_bound"`
	Ratio, Weight float64
	GreedyWeight  float64 `json:"greedy_weight"`
}

func (b *bench) size() error {
	if b.lacksGraphs() {
		return nil
	}
	printHead(append([]string{"graph", "b", "optimum"}, protocols...)...)
	for _, row := range [][2]string{
		{"facebook_combined.txt.gz", "50"}, {"facebook_combined.txt.gz", "100"}, {"facebook_combined.txt.gz", "200"},
		{"email-Enron.txt.gz", "100"}, {"soc-Slashdot0902.txt.gz", "100"}, {"squirrel_edges.csv", "100"},
	} {
		var cells []string
		var optimum int64
		for _, protocol := range protocols {
			reports, err := b.seededRuns("run", "--graph", filepath.Join(b.graphs, row[0]), "--b", row[1], "--protocol", protocol)
			switch {
			case err != nil && strings.Contains(err.Error(), "too small"):
				cells = append(cells, "refused")
			case err != nil:
				return err
			default:
				optimum = reports[0].UpperBound
				cells = append(cells, fmt.Sprintf("%.3f", median(reports, func(r runReport) float64 { return r.Ratio })))
			}
		}
		fmt.Printf("| %s | %s | %s | %s |\n", row[0], row[1], cli.Count(optimum), strings.Join(cells, " | "))
	}
	return nil
}

func (b *bench) seededRuns(args ...string) ([]runReport, error) {
	reports := make([]runReport, b.repeats)
	for i := range reports {
		printed, err := output(b.path("sim"), append(args, "--json", "--seed", strconv.Itoa(i+1))...)
		if err != nil {
			return nil, err
		}
		if err := json.Unmarshal(printed, &reports[i]); err != nil {
			return nil, err
		}
	}
	return reports, nil
}

// reports times the default report, optimum included, on every file in the directory that holds a graph.
func (b *bench) reports() error {
	if b.lacksGraphs() {
		return nil
	}
	files, err := os.ReadDir(b.graphs)
	if err != nil {
		return err
	}
	printHead("file", "time")
	for _, file := range files {
		if costs, err := b.medians(b.sim("run", "--graph", filepath.Join(b.graphs, file.Name()))); err != nil {
			fmt.Printf("| %s | not a graph |\n", cli.Text(file.Name()))
		} else {
			fmt.Printf("| %s | %.2f s |\n", cli.Text(file.Name()), costs[0].seconds)
		}
	}
	return nil
}

// packages runs the Go benchmarks.
func (b *bench) packages() error {
	for _, args := range [][]string{{"test", "-C", "bench/google", "."}, {"test", "-p", "1", "./pkg/...", "./internal/..."}} {
		printed, err := output("go", append(args, "-run", "^$", "-bench", ".", "-timeout", "30m")...)
		if err != nil {
			return fmt.Errorf("%w\n%s", err, printed)
		}
		for line := range strings.Lines(string(printed)) {
			if strings.HasPrefix(line, "Benchmark") {
				fmt.Print("    ", line)
			}
		}
	}
	return nil
}
