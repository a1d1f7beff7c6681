// Package engine decides queries on PLC programs.
package engine

import (
	"context"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
)

// Check decides each query, and returns the results in the order of the queries.
func Check(_ context.Context, _ *ir.Program, queries []*ir.Query, _ Options) []Result {
	results := make([]Result, len(queries))
	for i, q := range queries {
		results[i].Outcome = ctl.Outcome{Name: q.Name, Query: q.Text, Verdict: ctl.Unsupported, Message: "the engine is not built yet"}
	}
	return results
}
