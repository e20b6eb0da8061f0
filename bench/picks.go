package main

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
)

// picks reports means of sweeps, since one run on a few hundred short lists varies by several hundredths.
func (b *bench) picks() error {
	if b.lacksGraphs() {
		return nil
	}
	const dating = "speed-dating.csv"
	printHead("graph", "run", "b = 1", "2", "3", "5", "20")
	for _, row := range [][2]string{
		{dating, "--lists --protocol sealed"},
		{dating, "--lists"},
		{dating, "--lists --turns"},
		{dating, "--lists --turns --missed 0.1"},
		{dating, "--lists --turns --rounds 1 --discover=false"},
		{dating, "--lists --turns --epsilon 2"},
		{facebook, ""},
		{facebook, "--turns"},
		{facebook, "--epsilon 4"},
		{"email-Enron.txt.gz", ""},
		{"matching:n=10000", ""},
	} {
		args := []string{"sweep", "--seed", "1", "--json"}
		switch file := filepath.Join(b.graphs, row[0]); {
		case row[0] == dating:
			args = append(args, "--graph", file, "--b", "1,2,3,5", "--trials", "30")
		case strings.Contains(row[0], ":"):
			args = append(args, "--generate", row[0], "--b", "1,2,3,5,20")
		default:
			args = append(args, "--graph", file, "--b", "1,2,3,5,20", "--trials", "3")
		}
		if !strings.Contains(row[1], "--protocol") {
			args = append(args, "--protocol", "picks")
		}
		printed, err := output(b.path("sim"), append(args, strings.Fields(row[1])...)...)
		if err != nil {
			return err
		}
		var sweep struct{ Cells []struct{ Ratio float64 } }
		if err := json.Unmarshal(printed, &sweep); err != nil {
			return err
		}
		fmt.Printf("| %s | %s |", row[0], row[1])
		for _, cell := range sweep.Cells {
			fmt.Printf(" %.2f |", cell.Ratio)
		}
		fmt.Println()
	}
	return nil
}
