package ta

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestValidate(t *testing.T) {
	for want, spoil := range map[string]func(*Network, *Edge){
		"":                         func(*Network, *Edge) {},
		"starts outside its range": func(n *Network, _ *Edge) { n.Cells[0].Init = 2 },
		"no initial location":      func(n *Network, _ *Edge) { n.Processes[0].Initial = []int{1} },
		"joins no locations":       func(_ *Network, e *Edge) { e.To = 1 },
		"does not exist":           func(_ *Network, e *Edge) { e.Update = []*Expr{Reset(0, Int(0))} },
		"wrong operands":           func(_ *Network, e *Edge) { e.Guard = Apply(Add, Read(0)) },
		"only a query can use":     func(_ *Network, e *Edge) { e.Guard = &Expr{Op: Deadlock} },
		"only a query can negate":  func(_ *Network, e *Edge) { e.Guard = Apply(Not, e.Guard) },
		"vector is unknown":        func(n *Network, _ *Edge) { n.Syncs = []Sync{{Members: []Member{{}}}} },
		"calls itself": func(_ *Network, e *Edge) {
			e.Guard = &Expr{Op: Call, Func: &Func{}}
			e.Guard.Func.Body = []*Stmt{{Kind: Return, Expr: e.Guard}}
		},
	} {
		n := New("n")
		n.Cells, n.Clocks = []Cell{{Name: "v", Max: 1}}, append(n.Clocks, Clock{Name: "x"})
		n.Processes = []*Process{{Locations: []Location{{}}, Initial: []int{0}, Edges: []Edge{{Guard: Compare(1, Lt, Read(0))}}}}
		if spoil(n, &n.Processes[0].Edges[0]); want == "" {
			assert.NoError(t, Validate(n))
		} else {
			assert.ErrorContains(t, Validate(n), want)
		}
	}
}

func TestFoldKeepsErrorsAndEffects(t *testing.T) {
	for _, e := range []*Expr{
		Apply(Div, Int(1), Int(0)), Apply(Div, Int(math.MinInt32), Int(-1)), Apply(Shl, Int(1), Int(31)), Apply(Shr, Int(1), Int(-1)),
		Apply(Pow, Int(2), Int(31)), Apply(Neg, Int(math.MinInt32)), Apply(And, Write(0, Int(1)), Int(0)), Apply(Mul, Write(0, Int(1)), Int(0)),
	} {
		assert.Equal(t, e, Fold(e.Op, e.Args...))
	}
	assert.Equal(t, Int(0), Fold(And, Int(0), Write(0, Int(1))))
	assert.Equal(t, Apply(Ne, Read(0), Int(0)), Fold(Or, Int(0), Read(0)))
}
