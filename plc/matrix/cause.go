package matrix

import (
	"slices"
	"strconv"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// maxAuxiliaryDepth is the most auxiliary effects that may feed one another in a row.
const maxAuxiliaryDepth = 1000

// cause is a column as it is worked out for one effect.
type cause struct {
	column *column
	value  *ir.Var
	groups []*ir.Expr // the values of the column's groups
	rows   map[int]*ir.Expr
	// auxiliaries holds, by row, the causes that the row reads.
	auxiliaries map[int][]*cause
}

// watch makes the statements for one effect. It has auxiliary effects of its
// own, since it reads them at its own point in the scan.
type watch struct {
	*builder
	effect *column
	body   []*ir.Stmt
	// causes holds nil for a column that is under way.
	causes   map[*column]*cause
	previous map[*column]*ir.Var
	depth    int
}

func newWatch(b *builder, effect *column) *watch {
	return &watch{builder: b, effect: effect, causes: map[*column]*cause{}, previous: map[*column]*ir.Var{}}
}

// cause emits the statements that work a column out.
func (w *watch) cause(c *column) *cause {
	if why, seen := w.causes[c]; why != nil {
		return why
	} else if w.depth++; seen || w.depth > maxAuxiliaryDepth {
		w.fail(header, c.name, "auxiliary effects cause one another in a circle through %s, or more than %d deep", c.name, maxAuxiliaryDepth)
	}
	w.causes[c], w.reached[c] = nil, true
	why := &cause{column: c, rows: map[int]*ir.Expr{}, auxiliaries: map[int][]*cause{}}
	byAction := map[action][]*ir.Expr{}
	for _, g := range c.groups {
		value := w.group(why, g)
		why.groups, byAction[g.action] = append(why.groups, value), append(byAction[g.action], value)
	}
	terms := byAction[causes]
	if len(byAction[sets])+len(byAction[resets]) > 0 {
		held := ir.AnyOf(w.before(c), ir.AnyOf(byAction[sets]...))
		terms = append(terms, ir.All(held, ir.Apply(ir.Not, ir.AnyOf(byAction[resets]...))))
	}
	why.value = w.wire(c, "cause", ir.AnyOf(terms...), w.pos(header, c.name))
	if previous := w.previous[c]; previous != nil && c != w.effect {
		w.emit(ir.Set(previous, ir.Read(why.value)), previous.Pos)
	}
	w.causes[c], w.depth = why, w.depth-1
	return why
}

// group returns the value of a group: its members with no delay, and one timer
// for those of each delay.
func (w *watch) group(why *cause, g *group) *ir.Expr {
	var terms []*ir.Expr
	var delays []mark
	timed := map[time.Duration][]*ir.Expr{}
	for _, k := range g.marks {
		w.row(why, k.row)
		switch member := why.member(k); {
		case !k.delayed:
			terms = append(terms, member)
		case timed[k.delay] == nil:
			delays = append(delays, k)
			fallthrough
		default:
			timed[k.delay] = append(timed[k.delay], member)
		}
	}
	for _, k := range delays {
		pos := w.pos(k.row, why.column.name)
		t := w.program.NewTimer(w.name(why.column, "delay"+w.rowNumber(k.row)), ir.TON)
		t.Hidden, t.Q.Hidden, t.ET.Hidden, t.Pos = true, true, true, pos
		w.emit(&ir.Stmt{Kind: ir.Call, Timer: t, Expr: ir.All(timed[k.delay]...), Preset: ir.Literal(ir.Time, ir.Value(k.delay))}, pos)
		terms = append(terms, ir.Read(t.Q))
	}
	return ir.All(terms...)
}

// member returns the value of a mark's row, negated if the mark says so.
func (c *cause) member(k mark) *ir.Expr {
	if k.negated {
		return ir.Apply(ir.Not, c.rows[k.row])
	}
	return c.rows[k.row]
}

// row keeps the value of a row in a variable, where the end of the scan finds it.
func (w *watch) row(why *cause, row int) {
	if why.rows[row] != nil {
		return
	}
	var votes []*ir.Expr
	for _, v := range w.signals[row].voters {
		switch v.auxiliary {
		case nil:
			votes = append(votes, w.lookBack(v.value))
		case why.column:
			votes = append(votes, w.before(v.auxiliary))
		default:
			inner := w.cause(v.auxiliary)
			votes, why.auxiliaries[row] = append(votes, ir.Read(inner.value)), append(why.auxiliaries[row], inner)
		}
	}
	why.rows[row] = ir.Read(w.wire(why.column, "row"+w.rowNumber(row), atLeast(w.signals[row].need, votes), w.pos(row, why.column.name)))
}

// lookBack returns e with the effect's value from the scan before in place of the effect.
func (w *watch) lookBack(e *ir.Expr) *ir.Expr {
	if same(e, w.effect.signal.Value) {
		return w.before(w.effect)
	}
	c := *e
	c.Args = slices.Clone(e.Args)
	for i, a := range c.Args {
		c.Args[i] = w.lookBack(a)
	}
	return &c
}

func same(a, b *ir.Expr) bool {
	return a.Op == b.Op && a.Var == b.Var && a.Value == b.Value && a.Name == b.Name && a.Type.Like(b.Type) && slices.EqualFunc(a.Args, b.Args, same)
}

// before returns the value that an effect had at the end of the scan before.
func (w *watch) before(c *column) *ir.Expr {
	if w.previous[c] != nil {
		return ir.Read(w.previous[c])
	}
	v := w.declare(c, "before", ir.Memory, w.pos(header, c.name))
	if w.previous[c] = v; c != w.effect {
		return ir.Read(v)
	}
	copying, kept := ir.Set(v, c.signal.Value), true
	c.signal.Value.Reads(func(part *ir.Var) { kept = kept && (part.Class == ir.Memory || part.Class == ir.Output) })
	if copying.Pos = v.Pos; kept { // the scan starts with that value, so no memory is needed
		v.Class, w.first = ir.Temp, append(w.first, copying)
	} else {
		v.Init, w.last = ir.Eval(c.signal.Value, func(part *ir.Var) ir.Value { return part.Init }), append(w.last, copying)
	}
	return ir.Read(v)
}

func (w *watch) rowNumber(row int) string {
	if line := w.Rows[row].line; line > 0 {
		return strconv.Itoa(line)
	}
	return strconv.Itoa(row + 1)
}

// name returns a new name for a part of a column.
func (w *watch) name(c *column, part string) string {
	name := w.effect.name + "." + part
	if c != w.effect {
		name = w.effect.name + "." + c.name + "." + part
	}
	if len(w.program.Vars) >= ir.MaxVars {
		w.fail(header, c.name, "the matrix needs more than the limit of %d variables", ir.MaxVars)
	}
	return w.unique(name)
}

// unique takes a name that no variable has.
func (b *builder) unique(name string) string {
	for b.names[b.key(name)] {
		name += "_" + strconv.Itoa(len(b.names))
	}
	b.names[b.key(name)] = true
	return name
}

func (w *watch) declare(c *column, part string, class ir.Class, pos source.Pos) *ir.Var {
	v := &ir.Var{Name: w.name(c, part), Type: ir.Bool, Class: class, Hidden: true, Pos: pos}
	w.program.Vars = append(w.program.Vars, v)
	return v
}

func (w *watch) wire(c *column, part string, value *ir.Expr, pos source.Pos) *ir.Var {
	v := w.declare(c, part, ir.Temp, pos)
	w.emit(ir.Set(v, value), pos)
	return v
}

func (w *watch) emit(s *ir.Stmt, pos source.Pos) {
	s.Pos, w.body = pos, append(w.body, s)
}
