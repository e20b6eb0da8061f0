// Reader reads many files in one process, with whichever release's package graph it is built against. Each line of its
// input is a file in JSON, and each line of its output says how that was read.
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"

	"github.com/billboard/billboard/pkg/graph"
)

type request struct {
	Data    []byte
	Options graph.Options
}

type reading struct {
	Vertices []string
	Edges    [][2]string
	Notices  []string
	Error    string
}

func read(file request) (r reading) {
	g, report, err := graph.Read(bytes.NewReader(file.Data), file.Options)
	if err != nil {
		return reading{Error: fmt.Sprint(err)}
	}
	for v := range uint32(g.NumVertices()) {
		r.Vertices = append(r.Vertices, g.Roster().Name(v))
	}
	for e := range g.Edges() {
		r.Edges = append(r.Edges, [2]string{r.Vertices[e.U], r.Vertices[e.V]})
	}
	r.Notices = report.Notices
	return r
}

func main() {
	for in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout); in.More(); {
		var file request
		if err := in.Decode(&file); err != nil {
			log.Fatal(err)
		}
		if err := out.Encode(read(file)); err != nil {
			log.Fatal(err)
		}
	}
}
