package bdd

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"runtime/debug"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/budget"
)

const tableVars = 6

// table is a function of six variables: bit k is its value at the assignment k.
type table uint64

func tabulate(f func(k int) bool) (t table) {
	for k := range 1 << tableVars {
		if f(k) {
			t |= 1 << k
		}
	}
	return t
}

func (t table) at(k int) bool { return t>>k&1 == 1 }

func assignment(k int) []bool {
	values := make([]bool, tableVars)
	for v := range values {
		values[v] = k>>v&1 == 1
	}
	return values
}

func (t table) exists(mask int) table {
	for v := range tableVars {
		if bit := 1 << v & mask; bit != 0 {
			t = tabulate(func(k int) bool { return t.at(k) || t.at(k^bit) })
		}
	}
	return t
}

type function struct {
	node  Node
	table table
}

// randomOperation applies one operation both to diagrams and to truth tables.
func randomOperation(m *Manager, r *rand.Rand, f, g, h function) function {
	mask, values := r.IntN(64)&r.IntN(64), r.IntN(64)
	var vars []int
	for v := range tableVars {
		if mask>>v&1 == 1 {
			vars = append(vars, v)
		}
	}
	switch r.IntN(9) {
	case 0:
		return function{m.And(f.node, g.node.Not()), f.table &^ g.table}
	case 1:
		return function{m.Or(f.node, g.node), f.table | g.table}
	case 2:
		return function{m.Ite(f.node, g.node, h.node), f.table&g.table | ^f.table&h.table}
	case 3:
		return function{m.AndExists(f.node, g.node, m.Cube(vars, nil)), (f.table & g.table).exists(mask)}
	case 4:
		return function{m.ForAll(f.node, m.Cube(vars, nil)), ^(^f.table).exists(mask)}
	case 5:
		return function{
			m.Cofactor(f.node, m.Cube(vars, assignment(values))),
			tabulate(func(k int) bool { return f.table.at(k&^mask | values&mask) }),
		}
	case 6:
		to := r.Perm(tableVars)
		return function{m.Rename(f.node, m.NewRenaming([]int{0, 1, 2, 3, 4, 5}, to)), tabulate(func(k int) bool {
			old := 0
			for v := range to {
				old |= k >> to[v] & 1 << v
			}
			return f.table.at(old)
		})}
	}
	v := r.IntN(tableVars)
	return function{m.Xor(f.node, m.Var(v)), f.table ^ tabulate(func(k int) bool { return k>>v&1 == 1 })}
}

func TestOperationsAgreeWithTruthTables(t *testing.T) {
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 1))
		m := New(t.Context(), tableVars)
		m.Tie(2)
		pool := make([]function, 24)
		for step := range 1000 {
			f, g := pool[r.IntN(len(pool))], pool[r.IntN(len(pool))]
			got := randomOperation(m, r, f, g, pool[r.IntN(len(pool))])
			slot := &pool[r.IntN(len(pool))]
			m.Set(&slot.node, got.node)
			slot.table = got.table
			if m.Release(0, f.node, g.node); step%7 == 0 {
				m.collect()
			}
			if step%49 == 0 {
				m.reorder()
				require.Equal(t, m.Level(2)+1, m.Level(3))
			}
			require.Equal(t, got.table, tabulate(func(k int) bool { return m.Eval(got.node, assignment(k)) }))
			require.Equal(t, f.table == got.table, f.node == got.node)
			require.Equal(t, f.table&^g.table == 0, m.Implies(f.node, g.node))
			checkInspection(t, m, got, r.IntN(64))
		}
	}
}

func checkInspection(t *testing.T, m *Manager, f function, from int) {
	for v, used := range m.Support(f.node) {
		require.Equal(t, f.table.exists(1<<v) != f.table, used)
	}
	values := assignment(from)
	require.Equal(t, f.table != 0, m.Nearest(f.node, values))
	if f.table == 0 {
		return
	}
	require.True(t, m.Eval(f.node, values))
	least, changed := tableVars, 0
	for k := range 64 {
		if f.table.at(k) {
			least = min(least, bits.OnesCount(uint(k^from)))
		}
	}
	for v, was := range assignment(from) {
		if values[v] != was {
			changed++
		}
	}
	require.Equal(t, least, changed)
}

// equalWords compares the first n variables with the next n, which takes 2^n
// nodes in the initial order.
func equalWords(m *Manager, n int) Node {
	mark, f := m.Mark(), True
	for i := range n {
		f = m.And(f, m.Xor(m.Var(i), m.Var(n+i)).Not())
		m.Release(mark, f)
	}
	return f
}

func TestReorderingRescuesABadOrder(t *testing.T) {
	m := New(t.Context(), 48)
	require.Less(t, m.Size(equalWords(m, 24)), 1<<16)
}

func TestRunReturnsTheCause(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	m := New(ctx, 128)
	m.Poll = cancel
	require.ErrorIs(t, Run(func() { equalWords(m, 64) }), context.Canceled)

	debug.FreeOSMemory()
	ctx, stop := budget.Start(t.Context(), 0, budget.Used()+16<<20)
	defer stop()
	m = New(ctx, 128)
	m.reorderAt = maxNodes
	require.ErrorIs(t, Run(func() { equalWords(m, 64) }), budget.ErrMemory)
}

func BenchmarkSmallProblem(b *testing.B) {
	for b.Loop() {
		equalWords(New(b.Context(), 8), 4)
	}
}
