package tck

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/ta"
)

// conjunction is conditions on data, and clock constraints.
type conjunction []*ta.Expr

// cases splits a lowered guard into conjunctions that exclude each other.
func (x *exporter) cases(e *ta.Expr) []conjunction {
	switch {
	case e == nil, e.Op == ta.Const && e.Value != 0:
		return []conjunction{nil}
	case e.Op == ta.Const:
		return nil
	case e.Op == ta.ClockCmp, !e.Timed():
		return []conjunction{{e}}
	case e.Op == ta.And:
		all := []conjunction{nil}
		for _, a := range e.Args {
			all = x.product(all, x.cases(a))
		}
		return all
	}
	i := slices.IndexFunc(e.Args, (*ta.Expr).Timed)
	data := ta.Fold(ta.Or, slices.Concat(e.Args[:i], e.Args[i+1:])...)
	return append(x.cases(data), x.product(x.cases(ta.Fold(ta.Not, data)), x.cases(e.Args[i]))...)
}

func (x *exporter) product(as, bs []conjunction) (all []conjunction) {
	for _, a := range as {
		for _, b := range bs {
			x.Spend(100 + len(a) + len(b))
			all = append(all, slices.Concat(a, b))
		}
	}
	return all
}

var complements = map[ta.Op][]ta.Op{ta.Lt: {ta.Ge}, ta.Le: {ta.Gt}, ta.Gt: {ta.Le}, ta.Ge: {ta.Lt}, ta.Eq: {ta.Lt, ta.Gt}}

// negations returns the cases in which a conjunction is false.
func negations(c conjunction) (all []conjunction) {
	for i, e := range c {
		if e.Op != ta.ClockCmp {
			all = append(all, append(c[:i:i], ta.Fold(ta.Not, e)))
			continue
		}
		for _, rel := range complements[e.Rel] {
			opposite := *e
			opposite.Rel = rel
			all = append(all, append(c[:i:i], &opposite))
		}
	}
	return all
}

var operatorText = map[ta.Op]string{
	ta.Add: "+", ta.Sub: "-", ta.Mul: "*", ta.Div: "/", ta.Mod: "%",
	ta.Eq: "==", ta.Ne: "!=", ta.Lt: "<", ta.Le: "<=", ta.Gt: ">", ta.Ge: ">=",
}

// formula returns a condition in TChecker's syntax, which has no "or", and
// negates only atoms.
func (x *exporter) formula(e *ta.Expr) string {
	x.Spend(1)
	switch op := e.Op; {
	case op == ta.And && len(e.Args) > 0:
		var parts []string
		for _, a := range e.Args {
			parts = append(parts, x.formula(a))
		}
		return strings.Join(parts, " && ")
	case op == ta.ClockCmp:
		clocks := x.placeText(ta.Clocks, e.Place)
		if e.Other != nil {
			clocks += " - " + x.placeText(ta.Clocks, e.Other)
		}
		return clocks + " " + operatorText[e.Rel] + " " + x.termText(e.Args[0])
	case op == ta.Not:
		return x.termText(e.Args[0]) + " == 0"
	case ta.Eq <= op && op <= ta.Ge:
		return x.termText(e.Args[0]) + " " + operatorText[op] + " " + x.termText(e.Args[1])
	}
	return x.termText(e) + " != 0"
}

func choiceText(cond, a, b string) string { return "(if " + cond + " then " + a + " else " + b + ")" }

// termText returns an integer in TChecker's syntax, in parentheses unless it is atomic.
func (x *exporter) termText(e *ta.Expr) string {
	text := x.uncountedTerm(e)
	x.Spend(1 + len(text)/256)
	return text
}

func (x *exporter) uncountedTerm(e *ta.Expr) string {
	switch op := e.Op; {
	case e == lower.Failure:
		return x.failureText()
	case op == ta.Const:
		return numberText(e.Value)
	case op == ta.Load:
		return x.placeText(ta.Cells, e.Place)
	case op == ta.Neg:
		return "(-" + x.termText(e.Args[0]) + ")"
	case op == ta.Cond:
		return choiceText(x.formula(e.Args[0]), x.termText(e.Args[1]), x.termText(e.Args[2]))
	case op == ta.Or:
		var none []*ta.Expr
		for _, a := range e.Args {
			none = append(none, negated(a))
		}
		return choiceText(x.formula(ta.Apply(ta.And, none...)), "0", "1")
	case e.Boolean():
		return choiceText(x.formula(e), "1", "0")
	case op == ta.Add && e.Args[0].Op == ta.Add: // a long sum must not nest
		return strings.TrimSuffix(x.termText(e.Args[0]), ")") + " + " + x.termText(e.Args[1]) + ")"
	case ta.Add <= op && op <= ta.Mod:
		return "(" + x.termText(e.Args[0]) + " " + operatorText[op] + " " + x.termText(e.Args[1]) + ")"
	}
	return x.termText(x.byArithmetic(e))
}

func negated(e *ta.Expr) *ta.Expr {
	switch {
	case e.Op == ta.Not:
		return e.Args[0]
	case e.Op == ta.Eq:
		return ta.Apply(ta.Ne, e.Args...)
	case e.Op == ta.Ne:
		return ta.Apply(ta.Eq, e.Args...)
	case complements[e.Op] != nil:
		return ta.Apply(complements[e.Op][0], e.Args...)
	}
	return ta.Apply(ta.Not, e)
}

func numberText(v int32) string {
	switch {
	case v == math.MinInt32:
		return "(-2147483647 - 1)"
	case v < 0:
		return fmt.Sprintf("(%d)", v)
	}
	return strconv.Itoa(int(v))
}

func (x *exporter) failureText() string {
	if x.failure == "" {
		x.failure = x.identifiers.Take("model_error")
	}
	return x.failure + "[" + x.failure + "[0]]"
}

// byArithmetic rewrites an operator that TChecker lacks.
func (x *exporter) byArithmetic(e *ta.Expr) *ta.Expr {
	a, b := e.Args[0], e.Args[len(e.Args)-1]
	switch e.Op {
	case ta.Abs:
		return ta.Apply(ta.Max, a, ta.Apply(ta.Neg, a))
	case ta.Min:
		return ta.Apply(ta.Cond, ta.Apply(ta.Le, a, b), a, b)
	case ta.Max:
		return ta.Apply(ta.Cond, ta.Apply(ta.Ge, a, b), a, b)
	case ta.BitAnd:
		return x.commonBits(a, b)
	case ta.BitOr:
		return ta.Apply(ta.Add, a, ta.Apply(ta.Sub, b, x.commonBits(a, b)))
	case ta.BitXor:
		common := x.commonBits(a, b)
		return ta.Apply(ta.Add, ta.Apply(ta.Sub, a, common), ta.Apply(ta.Sub, b, common))
	}
	counts := x.Bounds(b)
	if counts.High > 30 {
		x.Failf("TChecker has no shifts or powers, and this count or exponent can be above 30")
	}
	result := lower.Failure
	for n := int32(max(counts.Low, 0)); int64(n) <= counts.High; n++ {
		result = ta.Fold(ta.Cond, ta.Fold(ta.Eq, b, ta.Int(n)), x.byConstant(e.Op, a, n), result)
	}
	return result
}

// byConstant rewrites a shift by n, or a power of n.
func (x *exporter) byConstant(op ta.Op, a *ta.Expr, n int32) *ta.Expr {
	switch {
	case op == ta.Shl:
		return ta.Fold(ta.Mul, a, ta.Int(1<<n))
	case op == ta.Shr && x.Bounds(a).Low >= 0:
		return ta.Fold(ta.Div, a, ta.Int(1<<n))
	case op == ta.Shr: // which rounds down
		down := ta.Fold(ta.Lt, ta.Fold(ta.Mod, a, ta.Int(1<<n)), ta.Int(0))
		return ta.Fold(ta.Sub, ta.Fold(ta.Div, a, ta.Int(1<<n)), down)
	}
	power := ta.Fold(ta.Eq, a, a)
	for range n {
		power = ta.Fold(ta.Mul, power, a)
	}
	return power
}

// commonBits rewrites a & b as a sum over the bits, in two's complement.
func (x *exporter) commonBits(a, b *ta.Expr) *ta.Expr {
	p, q := x.Bounds(a), x.Bounds(b)
	width := bits.Len64(uint64(max(p.High, q.High, -p.Low-1, -q.Low-1, 1)))
	negative := func(e *ta.Expr) *ta.Expr { return ta.Fold(ta.Lt, e, ta.Int(0)) }
	// The product evaluates both operands, whatever their bits are.
	sum := ta.Fold(ta.Mul, ta.Fold(ta.Mul, negative(a), negative(b)), ta.Int(int32(int64(-1)<<width)))
	for i := range int32(width) {
		bit := func(e *ta.Expr) *ta.Expr { return ta.Fold(ta.Mod, x.byConstant(ta.Shr, e, i), ta.Int(2)) }
		if !bit(a).Is(0) && !bit(b).Is(0) {
			sum = ta.Fold(ta.Add, sum, ta.Fold(ta.Cond, ta.Fold(ta.And, bit(a), bit(b)), ta.Int(1<<i), ta.Int(0)))
		}
	}
	return sum
}

func (x *exporter) placeText(sort ta.Sort, p *ta.Place) string {
	v := x.Of(sort, p.Base)
	if x.variables[v] == "" { // a Local cell
		x.variables[v] = x.identifiers.Take(v.Name)
	}
	switch {
	case !p.Fixed():
		return x.variables[v] + "[" + x.termText(p.Index[0].Expr) + "]"
	case v.Array:
		return fmt.Sprintf("%s[%d]", x.variables[v], p.Base-v.First)
	}
	return x.variables[v]
}

// program returns an update, with its local variables declared first.
func (x *exporter) program(body []*ta.Stmt) string {
	var parts []string
	declared := map[int]bool{}
	ta.VisitBody(body, func(e *ta.Expr) {
		if p := e.Place; p != nil && !e.OnClocks() && x.Net.Cells[p.Base].Storage == ta.Local && !declared[p.Base] {
			declared[p.Base] = true
			parts = append(parts, "local "+x.placeText(ta.Cells, p))
		}
	})
	return strings.Join(append(parts, x.sequenceText(body)), "; ")
}

func (x *exporter) sequenceText(body []*ta.Stmt) string {
	var parts []string
	for _, s := range body {
		parts = append(parts, x.statementText(s))
		x.Spend(len(parts[len(parts)-1]) / 256)
	}
	if parts == nil {
		return "nop"
	}
	return strings.Join(parts, "; ")
}

func (x *exporter) statementText(s *ta.Stmt) string {
	switch e := s.Expr; {
	case s.Kind == ta.While:
		return "while " + x.formula(e) + " do " + x.sequenceText(s.Body) + " end"
	case s.Kind == ta.If && len(s.Else) == 0:
		return "if " + x.formula(e) + " then " + x.sequenceText(s.Body) + " end"
	case s.Kind == ta.If:
		return "if " + x.formula(e) + " then " + x.sequenceText(s.Body) + " else " + x.sequenceText(s.Else) + " end"
	case s.Kind == ta.Assert:
		failure := x.failureText()
		return "if " + x.formula(negated(e)) + " then " + failure + " = 2 end"
	case e.Other != nil:
		return x.placeText(ta.Clocks, e.Place) + " = " + x.termText(e.Args[0]) + " + " + x.placeText(ta.Clocks, e.Other)
	default:
		return x.placeText(e.Sort(), e.Place) + " = " + x.termText(e.Args[0])
	}
}
