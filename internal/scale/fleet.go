package scale

import (
	_ "embed" // for the ship
	"fmt"
	"regexp"
	"strings"
)

var (
	//go:embed ship.st
	shipSource string
	//go:embed matrix.csv
	shipMatrix string
)

const rowFields = 4 // the columns of the matrix before its effects

// Fleet has n copies of a ship's engine control in one program, with one matrix.
func Fleet(n int) Case {
	types, ship, _ := strings.Cut(strings.ReplaceAll(shipSource, "\r", ""), "PROGRAM Ship\n")
	split := strings.LastIndex(ship, "END_VAR\n") + len("END_VAR\n")
	declarations, body := ship[:split], strings.TrimSuffix(ship[split:], "END_PROGRAM\n")
	lines := strings.Fields(shipMatrix)
	header := strings.Split(lines[0], ",")
	effects := strings.Join(header[rowFields:len(header)-1], ",")

	word, own := regexp.MustCompile(`\w+`), map[string]bool{}
	declared := regexp.MustCompile(`(?m)^  [\w, ]+ :`).FindAllString(declarations, -1)
	for _, name := range word.FindAllString(effects+strings.Join(declared, ""), -1) {
		own[name] = true
	}
	numbered := func(text string) string {
		return word.ReplaceAllStringFunc(text, func(w string) string {
			if own[w] {
				return w + "_$"
			}
			return w
		})
	}
	table := []string{strings.Join(header[:rowFields], ",") + "," + each(n, numbered(effects), ",")}
	skip := strings.Repeat(",", len(header)-rowFields-1)
	for k := range n {
		for _, line := range lines[1:] {
			cells := strings.SplitN(strings.TrimSuffix(line, ","), ",", rowFields+1)
			signal := strings.ReplaceAll(numbered(strings.Join(cells[:rowFields], ",")), "$", fmt.Sprint(k+1))
			table = append(table, signal+","+strings.Repeat(skip, k)+cells[rowFields]+strings.Repeat(skip, n-1-k))
		}
	}
	return Case{
		Name:    fmt.Sprint("fleet-", n),
		Source:  types + "PROGRAM Fleet\n" + each(n, numbered(declarations), "") + each(n, numbered(body), "") + "END_PROGRAM\n",
		Matrix:  strings.Join(table, "\n") + "\n",
		Failing: -1,
	}
}
