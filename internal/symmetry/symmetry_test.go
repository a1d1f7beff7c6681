package symmetry

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/ts"
	"github.com/tempozone/tempozone/network"
	"github.com/tempozone/tempozone/network/tck"
	"github.com/tempozone/tempozone/network/uppaal"
)

// swaps returns the number of swaps that are found.
func swaps(t *testing.T, n *network.Network, goal string) (count int) {
	t.Helper()
	q, err := lang.ParseQuery(ta.Of(n), ta.QueryText{Text: "E<> " + goal})
	require.NoError(t, err)
	sys, err := ts.Compile(ta.Of(n), q)
	require.NoError(t, err)
	goals := []*ts.Predicate{sys.Predicate(q.P, q.Cells)}
	if g := Find(sys, sys.Abstraction(ts.LU, ts.Watch{Predicates: goals}), nil, goals); g != nil {
		for _, chain := range g.chains {
			count += len(chain)
		}
	}
	return count
}

func TestOnlyTrueSymmetriesAreFound(t *testing.T) {
	for _, c := range []struct {
		labels, goal string
		swaps        int
	}{
		{"guard owner == me; assign flag[me] = true;", "false", 3},
		{"guard !flag[owner]; assign owner = me, flag[me] = true, x = 0;", "deadlock", 3},
		{"guard flag[owner]; assign flag[me] = true;", "forall (i : id) P(i).b", 3},
		{"sync all?; assign n++, x = 0;", "false", 3},
		{"assign owner = me;", "P(1).b", 2},
		{"assign owner = me;", "P(0).b && P(1).b", 2},
		{"assign owner = me;", "P(0).b && P(1).a", 1},
		{"assign owner = me;", "owner == 3", 2},
		{"guard owner != 0; assign owner = me;", "false", 2},
		{"assign narrow = me;", "false", 2},
		{"guard table[owner] > 1; assign owner = me;", "false", 2},
		{"guard owner < me;", "false", 0},
		{"guard x > me;", "false", 0},
		{"assign owner = me, g = owner + 1;", "false", 0},
		{"assign flag[me] = true, g = flag[g % 4];", "false", 0},
		{"assign flag[me] = true, copy = flag;", "false", 0},
		{"sync all?; assign owner = me;", "false", 0},
		{"guard x - y > 1; assign x = 0;", "false", 0},
	} {
		n, err := uppaal.Read("m.xta", fmt.Appendf(nil, `typedef int[0,3] id;
			id owner; int[0,1] narrow; int g; bool flag[id], copy[id]; const int table[id] = {1, 1, 2, 2}; clock y; broadcast chan all;
			process P(const id me) { clock x; int n; state a, b; init a; trans a -> b { %s }; }
			process S() { state a; init a; trans a -> a { sync all!; }; }
			system P, S;`, c.labels))
		require.NoError(t, err)
		require.Equal(t, c.swaps, swaps(t, n, c.goal), "%s with %s", c.labels, c.goal)
	}
}

func TestVectorsMustMatchInOrder(t *testing.T) {
	const model = `system:s
		event:e
		event:a
		event:b
		int:1:0:2:0:last
		process:G
		location:G:l{initial:}
		edge:G:l:l:a{do:last=1}
		edge:G:l:l:b{do:last=2}
		process:A
		location:A:l{initial:}
		edge:A:l:l:e{do:last=0}
		process:B
		location:B:l{initial:}
		edge:B:l:l:e{do:last=0}
		sync:A@e:G@a
		sync:`
	for vector, want := range map[string]int{"B@e:G@b": 1, "G@b:B@e": 0, "B@e?:G@b": 0} {
		n, err := tck.Read("m.tck", []byte(model+vector))
		require.NoError(t, err)
		require.Equal(t, want, swaps(t, n, "false"), vector)
	}
}
