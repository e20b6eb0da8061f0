// Command kcore simulates the protocol on a graph file, and prints each vertex's estimated core number.
package main

import (
	"bufio"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"

	"example.com/kcore"

	"github.com/billboard/billboard/lab"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/randomizer"
)

func main() {
	epsilon := flag.String("epsilon", "1", "the privacy parameter")
	transcript := flag.String("transcript", "", "write the transcript to this new `file`")
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: kcore [-epsilon E] [-transcript FILE] GRAPH")
		os.Exit(2)
	}
	if err := run(flag.Arg(0), *epsilon, *transcript); err != nil {
		fmt.Fprintln(os.Stderr, "kcore:", err)
		os.Exit(1)
	}
}

func run(graphPath, epsilonText, transcriptPath string) error {
	epsilon, err := randomizer.ParseEpsilon(epsilonText)
	if err != nil {
		return err
	}
	g, _, err := graph.ReadFile(graphPath, graph.Options{})
	if err != nil {
		return err
	}
	var transcript bytes.Buffer
	public, err := lab.Simulation{Protocol: kcore.Protocol, Settings: kcore.Settings(epsilon), Transcript: &transcript}.Run(g)
	if err != nil {
		return err
	}
	if transcriptPath != "" {
		if err := writeNew(transcriptPath, transcript.Bytes()); err != nil {
			return err
		}
	}
	out := bufio.NewWriter(os.Stdout)
	for v := range uint32(g.NumVertices()) {
		estimate, _ := public.(*kcore.Board).Core(v)
		fmt.Fprintf(out, "%q\t%d\n", g.Roster().Label(v), estimate)
	}
	promise := public.Promise()
	fmt.Fprintf(os.Stderr, "protected: %s\nnot protected: %s\nguaranteed: %s\n", promise.Protected, promise.Unprotected, promise.Utility)
	return out.Flush()
}

// writeNew never replaces a file, which might be the graph.
func writeNew(path string, contents []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = file.Write(contents)
	return errors.Join(err, file.Close())
}
