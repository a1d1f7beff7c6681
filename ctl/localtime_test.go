package ctl_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/network/uppaal"
)

// Workers with different times are not interchangeable, and start in any order,
// which gives the usual search a zone for each order.
func TestLocalTimeEndsASearchThatOrdersBlowUp(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a second")
	}
	const model = `process P(const int[0,9] i) {
		clock x;
		state idle, busy { x <= 50 + i }, late;
		init idle;
		trans idle -> busy { assign x = 0; }, busy -> late { guard x > 50 + i; };
	} system P;`
	n, err := uppaal.Read("workers.xta", []byte(model))
	require.NoError(t, err)
	var late []ctl.Predicate
	for i := range 10 {
		late = append(late, ctl.At(fmt.Sprintf("P(%d)", i), "late"))
	}
	results := ctl.Check(t.Context(), n, []ctl.Formula{
		ctl.Possibly(ctl.Or(late...)), ctl.Possibly(ctl.Text("forall (i : int[0,4]) P(i).busy")),
	}, ctl.Options{Limits: ctl.Limits{MaxStates: 3_000_000}})
	require.Equal(t, ctl.Fails, results[0].Verdict)
	require.Equal(t, ctl.Holds, results[1].Verdict)
	require.NotNil(t, results[1].Trace)
}
