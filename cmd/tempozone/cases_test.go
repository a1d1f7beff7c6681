package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/corpus"
)

// TestCases runs each command of the reference cases as a user would.
func TestCases(t *testing.T) {
	want, order := map[string]map[string]string{}, []string{}
	for _, row := range corpus.Table(t, "cases/expected.tsv") {
		command := row["command"]
		if want[command] == nil {
			want[command], order = map[string]string{}, append(order, command)
		}
		want[command][row["property"]] = row["verdict"]
	}
	t.Chdir(corpus.Path(t, "cases"))
	for _, command := range order {
		t.Run(command, func(t *testing.T) {
			got := map[string]string{}
			for _, e := range callJSON(t.Context(), t, strings.Fields(command)...) {
				if got[e.Name] = string(e.Verdict); e.Bound != nil {
					got[e.Name] = e.Value.String()
				}
			}
			require.Equal(t, want[command], got)
		})
	}
}
