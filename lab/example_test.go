package lab_test

import (
	"fmt"
	"log"

	"github.com/billboard/billboard/lab"
	"github.com/billboard/billboard/pkg/graph"
	"github.com/billboard/billboard/pkg/protocol"
)

// rising stands in for a protocol of your own.
func rising(vertices int, b int64) (protocol.Definition, protocol.Settings) {
	epsilon, _ := protocol.Settings{{Name: "epsilon", Value: "1"}}.Epsilon()
	plan, err := protocol.NewPlan(vertices, protocol.Params{Epsilon: epsilon, B: b, Eta: 0.5})
	if err != nil {
		log.Fatal(err)
	}
	return protocol.Definitions()[0], plan.Settings()
}

func ExampleSimulation() {
	g, err := graph.Generate("clique:n=10", 1)
	if err != nil {
		log.Fatal(err)
	}
	definition, settings := rising(g.NumVertices(), 100)
	public, err := lab.Simulation{Protocol: definition, Settings: settings, Hosts: 3}.Run(g)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(public.(*protocol.Board).Matches(g)), "edges matched")
	// Output: 45 edges matched
}

func ExampleAudit() {
	definition, settings := rising(2, 12)
	for _, control := range []bool{false, true} {
		finding, err := lab.Audit{Protocol: definition, Settings: settings, Method: lab.Monitors, HalveNoise: control}.Run()
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("loss %.6f, leaks: %v\n", finding.Loss, finding.Leaks)
	}
	// Output:
	// loss 1.000000, leaks: false
	// loss 2.000000, leaks: true
}
