package concrete

import (
	"math"
	"math/big"
	"slices"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// frame evaluates expressions on its own copy of a state.
type frame struct {
	*Machine
	State
	// origins gives, for each clock, the one whose value in the source state it
	// now follows. That is clock 0 once it has been set to a constant.
	origins []int
	steps   int
	// reader is the Regions that are told of the cells that are read, even while clocks go unwatched.
	reader *Regions
}

func (m *Machine) frame(s State) *frame {
	s.Cells, s.Clocks = slices.Clone(s.Cells), slices.Clone(s.Clocks)
	f := &frame{Machine: m, State: s, reader: m.Regions, origins: make([]int, len(s.Clocks))}
	for x := range f.origins {
		f.origins[x] = x
	}
	return f
}

func fail(pos source.Pos, format string, args ...any) {
	panic(source.Errorf(pos, format, args...))
}

func truth(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// invariants reports whether the invariant of every process holds.
func (f *frame) invariants() bool {
	all := true
	for p := range f.Locations {
		ok, firm := f.condition(f.location(f.State, p).Invariant)
		if !ok && firm {
			return false
		}
		all = all && ok
	}
	return all
}

func (f *frame) holds(e *ta.Expr) bool {
	ok, _ := f.condition(e)
	return ok
}

// condition evaluates a guard, an invariant or a predicate; nil is true.
func (f *frame) condition(e *ta.Expr) (ok, firm bool) {
	if e == nil {
		return true, true
	}
	f.steps = 0
	return f.test(e)
}

// test gives the truth of e, and whether that is firm: the same for all values
// of the clocks. Only a firm operand cuts And and Or short, so that whether an
// evaluation fails does not depend on the clocks.
func (f *frame) test(e *ta.Expr) (ok, firm bool) {
	switch e.Op {
	case ta.ClockCmp:
		return f.compare(e), false
	case ta.Deadlock:
		return f.Deadlocked(f.State), false
	case ta.Not:
		ok, firm = f.test(e.Args[0])
		return !ok, firm
	case ta.And, ta.Or:
		// The clocks that a firm result does not depend on must not refine regions.
		if f.Regions != nil && timed(e) {
			if ok, firm = f.unwatched(e); firm {
				return ok, true
			}
		}
		return f.junction(e)
	default:
		return f.value(e) != 0, true
	}
}

func timed(e *ta.Expr) bool {
	return e.Op == ta.ClockCmp || e.Op == ta.Deadlock || slices.ContainsFunc(e.Args, timed)
}

func (f *frame) unwatched(e *ta.Expr) (ok, firm bool) {
	defer func(r *Regions, steps int) { f.Regions, f.steps = r, steps }(f.Regions, f.steps)
	f.Regions = nil
	return f.junction(e)
}

func (f *frame) junction(e *ta.Expr) (ok, firm bool) {
	decisive := e.Op == ta.Or
	ok, firm = !decisive, true
	for _, arg := range e.Args {
		argOK, argFirm := f.test(arg)
		if argOK == decisive {
			if ok = decisive; argFirm {
				return ok, true
			}
		}
		firm = firm && argFirm
	}
	return ok, firm
}

func (f *frame) value(e *ta.Expr) int32 {
	switch e.Op {
	case ta.Const:
		return e.Value
	case ta.Load:
		return f.read(f.index(e.Place), 1)[0]
	case ta.Address:
		return int32(f.index(e.Place))
	case ta.Neg:
		return fit(e, -int64(f.value(e.Args[0])))
	case ta.Abs:
		v := int64(f.value(e.Args[0]))
		return fit(e, max(v, -v))
	case ta.Not, ta.And, ta.Or, ta.ClockCmp, ta.Deadlock:
		ok, _ := f.test(e)
		return truth(ok)
	case ta.Cond:
		if f.value(e.Args[0]) != 0 {
			return f.value(e.Args[1])
		}
		return f.value(e.Args[2])
	case ta.Forall, ta.Exists, ta.Sum:
		return f.quantify(e)
	case ta.Same:
		a, b := f.index(e.Place), f.index(e.Other)
		return truth(slices.Equal(f.read(a, int(e.Value)), f.read(b, int(e.Value))))
	case ta.At:
		return truth(f.Locations[e.Process] == e.Value)
	case ta.Native:
		return truth(e.Go(f.Locations, f.read(0, len(f.Cells))))
	case ta.Seq, ta.Assign, ta.PostAdd, ta.Copy, ta.Call, ta.SetClock:
		return f.effect(e, true)
	default:
		result := f.value(e.Args[0])
		for _, arg := range e.Args[1:] {
			result = operate(e, e.Op, result, f.value(arg))
		}
		return result
	}
}

// read returns n cells whose values matter.
func (f *frame) read(first, n int) []int32 {
	f.reader.read(first, n)
	return f.Cells[first : first+n]
}

// effect evaluates an expression that may change the state. If its result is not
// used, then counting in a cell, as "n++" does, does not read it.
func (f *frame) effect(e *ta.Expr, used bool) (result int32) {
	counted := func(cell int) int32 {
		if used {
			f.read(cell, 1)
		}
		return f.Cells[cell]
	}
	switch e.Op {
	case ta.Seq:
		for i, arg := range e.Args {
			result = f.effect(arg, used && i == len(e.Args)-1)
		}
	case ta.Assign:
		cell := f.index(e.Place)
		result = f.value(e.Args[0])
		if e.Rel != ta.Const {
			result = operate(e, e.Rel, counted(cell), result)
		}
		result = f.store(e, cell, result)
	case ta.PostAdd:
		cell := f.index(e.Place)
		result = counted(cell)
		f.store(e, cell, operate(e, ta.Add, result, e.Value))
	case ta.Copy:
		to, from := f.index(e.Place), f.index(e.Other)
		for i, v := range slices.Clone(f.read(from, int(e.Value))) {
			f.store(e, to+i, v)
		}
	case ta.Call:
		result = f.call(e)
	case ta.SetClock:
		f.setClock(e)
	default:
		result = f.value(e)
	}
	return result
}

func (f *frame) index(p *ta.Place) int {
	if p == nil {
		return 0
	}
	at := p.Base
	if p.Indirect {
		at += int(f.Cells[p.Via])
	}
	for _, ix := range p.Index {
		i := f.value(ix.Expr)
		if i < ix.Low || i > ix.High {
			fail(ix.Expr.Pos, "index %d of %s is outside %d..%d", i, p.Name, ix.Low, ix.High)
		}
		at += (int(i) - int(ix.Low)) * ix.Stride
	}
	return at
}

func (f *frame) store(e *ta.Expr, cell int, v int32) int32 {
	c := &f.net.Cells[cell]
	if c.Bool {
		v = truth(v != 0)
	}
	if v < c.Min || v > c.Max {
		fail(e.Pos, "%s cannot hold %d: its range is %d..%d", c.Name, v, c.Min, c.Max)
	}
	f.Cells[cell] = v
	return v
}

func (f *frame) quantify(e *ta.Expr) int32 {
	cell := e.Place.Base
	sum := int32(0)
	for i := int64(f.net.Cells[cell].Min); i <= int64(f.net.Cells[cell].Max); i++ {
		f.count(e.Pos)
		f.Cells[cell] = int32(i)
		switch v := f.value(e.Args[0]); {
		case e.Op == ta.Sum:
			sum = operate(e, ta.Add, sum, v)
		case (v != 0) == (e.Op == ta.Exists):
			return truth(v != 0)
		}
	}
	return sum + truth(e.Op == ta.Forall)
}

// pollEvery is the loop rounds and calls between two calls of Ended.
const pollEvery = 1 << 10

func (f *frame) count(pos source.Pos) {
	if f.steps++; f.steps > ta.MaxSteps {
		fail(pos, "the evaluation has not ended after %d steps", ta.MaxSteps)
	}
	if f.steps%pollEvery == 0 && f.Ended != nil && f.Ended() != nil {
		fail(pos, "%v", f.Ended())
	}
}

func (f *frame) call(e *ta.Expr) int32 {
	f.count(e.Pos)
	fn := e.Func
	args := make([]int32, len(e.Args))
	for i, arg := range e.Args {
		args[i] = f.value(arg)
	}
	for i, param := range fn.Params {
		f.store(e, param, args[i])
	}
	result, returned := f.run(fn.Body)
	switch {
	case fn.Void:
		return 0
	case !returned:
		fail(fn.Pos, "%s ends without returning a value", fn.Name)
	case fn.Bool:
		return truth(result != 0)
	case result < fn.Min || result > fn.Max:
		fail(fn.Pos, "%s cannot return %d: its range is %d..%d", fn.Name, result, fn.Min, fn.Max)
	}
	return result
}

func (f *frame) run(body []*ta.Stmt) (result int32, returned bool) {
	for _, s := range body {
		switch s.Kind {
		case ta.Do:
			f.effect(s.Expr, false)
		case ta.If:
			if f.value(s.Expr) != 0 {
				result, returned = f.run(s.Body)
			} else {
				result, returned = f.run(s.Else)
			}
		case ta.While, ta.DoWhile:
			for first := s.Kind == ta.DoWhile; !returned && (first || f.value(s.Expr) != 0); first = false {
				f.count(s.Pos)
				result, returned = f.run(s.Body)
			}
		case ta.Return:
			if returned = true; s.Expr != nil {
				result = f.value(s.Expr)
			}
		case ta.Assert:
			if f.value(s.Expr) == 0 {
				fail(s.Pos, "the assertion fails")
			}
		}
		if returned {
			break
		}
	}
	return result, returned
}

func (f *frame) setClock(e *ta.Expr) {
	x, y := f.index(e.Place), f.index(e.Other)
	offset := int64(f.value(e.Args[0]))
	f.Regions.set(x, y, offset)
	v := new(big.Rat).SetInt64(offset)
	v.Add(v, f.Clocks[y])
	f.noteCrossing(v, y, 0)
	if v.Sign() < 0 {
		fail(e.Pos, "clock %s cannot be set to %s", f.net.Clocks[x].Name, v.RatString())
	}
	f.Clocks[x], f.origins[x] = v, f.origins[y]
}

func (f *frame) compare(e *ta.Expr) bool {
	x, y := f.index(e.Place), f.index(e.Other)
	bound := int64(f.value(e.Args[0]))
	f.Regions.Compare(x, y, bound)
	excess := new(big.Rat).SetInt64(-bound)
	excess.Add(excess, f.Clocks[x])
	if y != 0 {
		excess.Sub(excess, f.Clocks[y])
	}
	f.noteCrossing(excess, x, y)
	return operate(e, e.Rel, int32(excess.Sign()), 0) != 0
}

// noteCrossing records when excess, which is x - y less a constant, is zero.
func (f *frame) noteCrossing(excess *big.Rat, x, y int) {
	if f.crossings == nil || (f.origins[x] == 0) == (f.origins[y] == 0) {
		return
	}
	when := new(big.Rat)
	if f.origins[y] == 0 {
		when.Sub(f.Now, excess)
	} else {
		when.Add(f.Now, excess)
	}
	f.crossings[when.RatString()] = when
}

func fit(e *ta.Expr, v int64) int32 {
	if v < math.MinInt32 || v > math.MaxInt32 {
		fail(e.Pos, "the result does not fit in 32 bits")
	}
	return int32(v)
}
