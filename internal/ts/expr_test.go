package ts

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ta"
)

const testCells = 3

func randomValue(r *rand.Rand) int32 {
	if r.IntN(8) == 0 {
		return []int32{math.MinInt32, math.MaxInt32, 1 << 16, 31, 32}[r.IntN(5)]
	}
	return r.Int32N(9) - 3
}

func randomExpr(r *rand.Rand, depth int) *ta.Expr {
	switch op := ta.Neg + ta.Op(r.IntN(int(ta.Cond-ta.Neg)+1)); {
	case depth == 0 && r.IntN(2) == 0:
		return ta.Int(randomValue(r))
	case depth == 0:
		return ta.Read(r.IntN(testCells))
	case r.IntN(8) == 0:
		index := ta.Index{Expr: randomExpr(r, r.IntN(depth)), Low: -1, High: testCells - 2, Stride: 1}
		return &ta.Expr{Op: ta.Load, Place: &ta.Place{Index: []ta.Index{index}}}
	case op <= ta.Abs:
		return ta.Apply(op, randomExpr(r, depth-1))
	case op == ta.Cond:
		return ta.Apply(op, randomExpr(r, depth-1), randomExpr(r, r.IntN(depth)), randomExpr(r, r.IntN(depth)))
	default:
		return ta.Apply(op, randomExpr(r, r.IntN(depth)), randomExpr(r, r.IntN(depth)))
	}
}

// interpret gives the value of e, and panics on a model error.
func interpret(e *ta.Expr, cells []int32) int32 {
	arg := func(i int) int32 { return interpret(e.Args[i], cells) }
	switch {
	case e.Op == ta.Const:
		return e.Value
	case e.Op == ta.Load && e.Place.Fixed():
		return cells[e.Place.Base]
	case e.Op == ta.Load:
		return cells[int(interpret(e.Place.Index[0].Expr, cells))+1]
	case e.Op == ta.And:
		return truth(arg(0) != 0 && arg(1) != 0)
	case e.Op == ta.Or:
		return truth(arg(0) != 0 || arg(1) != 0)
	case e.Op == ta.Cond:
		return arg(2 - int(truth(arg(0) != 0)))
	}
	v, err := ta.Compute(e.Op, arg(0), arg(len(e.Args)-1))
	if err != nil {
		panic(err)
	}
	return v
}

func TestCodeAndRangesMatchAnInterpreter(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	net := ta.New("cells")
	net.Cells = make([]ta.Cell, testCells)
	sys, err := Compile(net)
	require.NoError(t, err)
	m, known := sys.Machine(t.Context()), &ranges{net: net, places: sys.places, cells: make([]interval, testCells)}
	for range 100_000 {
		for i := range m.Cells {
			m.Cells[i] = randomValue(r)
			known.cells[i] = point(m.Cells[i]).hull(point(randomValue(r)))
		}
		e := randomExpr(r, r.IntN(4))
		want, legal := func() (int32, bool) {
			defer func() { _ = recover() }()
			return interpret(e, m.Cells), true
		}()
		got, fault := sys.compiler(nil).expr(e)(m), m.takeFault()
		g := sys.compiler(nil).guard(e)
		holds, guardFault := m.holds(&g), m.takeFault()
		if legal != (fault == nil) || legal != (guardFault == nil) || holds != (want != 0) {
			t.Fatalf("operator %d on %v: faults %v and %v, guard %v, want %d", e.Op, m.Cells, fault, guardFault, holds, want)
		}
		if within := known.evaluator(nil).of(e); legal && (got != want || within.hull(point(want)) != within) {
			t.Fatalf("operator %d on %v gives %d within %v, want %d", e.Op, m.Cells, got, within, want)
		}
	}
}
