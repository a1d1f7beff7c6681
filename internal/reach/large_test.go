package reach_test

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/reach"
)

func TestTheMemoryLimitHoldsAmongTheSuccessorsOfOneState(t *testing.T) {
	// The initial state has 400 MB of successors.
	sys, _ := compile(t, `int v[100000];
		process P() { state a; init a; trans a -> a { select i : int[0,1999]; assign v[i] = 1; }; } system P;`)
	var before, after runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&before)
	ctx, stop := budget.Start(t.Context(), 0, int64(before.HeapInuse)+48<<20)
	defer stop()
	r := reach.Search(ctx, sys, nil, reach.Options{Workers: 1})
	runtime.ReadMemStats(&after)
	require.Contains(t, r.Why, "memory limit")
	require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(400<<20))
}
