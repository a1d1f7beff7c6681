package lang

import (
	"slices"
	"strconv"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// declaration compiles what can be declared anywhere, and returns the code that
// initialises it, if it is local to a function.
func (c *compiler) declaration(d syntax.Decl) []*ta.Expr {
	switch d := d.(type) {
	case *syntax.Typedef:
		resolve := c.typeOf
		if len(d.Dims) == 0 { // an empty range is legal until a variable has it
			resolve = func(v *syntax.Var) *ta.Type { return c.resolveType(v.Type) }
		}
		c.declare(d.Ident, ta.Symbol{Kind: ta.TypeSymbol, Type: resolve((*syntax.Var)(d))})
	case *syntax.Func:
		c.function(d)
	case *syntax.Priorities:
		failf(d.Pos, "channel priorities belong in the global declarations")
	case *syntax.Var:
		if c.fn != nil {
			return c.localVariable(d)
		}
		c.stateVariable(d)
		c.scope.entities[d.Name].id = &d.Ident
	}
	return nil
}

func (c *compiler) stateVariable(d *syntax.Var) {
	t := c.typeOf(d)
	switch {
	case d.Init == nil && t.Const:
		failf(d.Pos, "the constant %q needs a value", d.Name)
	case t.Const && isInteger(t):
		c.defineConstant(d.Ident, t, c.constant(d.Init))
	case d.Init == nil:
		c.define(d.Ident, t, nil)
	default:
		c.define(d.Ident, t, func(v value) []*ta.Expr { return c.initialise(v, d.Init) })
	}
}

func (c *compiler) defineConstant(id syntax.Ident, t *ta.Type, v int32) {
	c.declareConstant(id, t, fit(v, t.Min, t.Max, t.Kind == ta.BoolType, id.Name, id.Pos))
}

// define declares a variable of the state, or a constant array or struct. Its
// initial value is what the code from initialise leaves in it, or else zero.
func (c *compiler) define(id syntax.Ident, t *ta.Type, initialise func(value) []*ta.Expr) {
	v := value{typ: t, at: c.allocate(id, t, ta.Stored), pos: id.Pos}
	first, end := v.at.parts[cells].Base, c.cellCount()
	if initialise != nil {
		m := c.newEvaluator(ta.MaxSteps)
		m.initialising = first
		if err := m.runAll(initialise(v)); err != nil && c.unsupported != nil {
			panic(c.unsupported)
		} else if err != nil {
			failf(id.Pos, "%v", err)
		}
		c.grow(id.Pos, (ta.MaxSteps-m.steps)/16)
		for i := first; i < end; i++ {
			c.cell(i).Init = m.memory[i]
		}
	}
	for i := first; i < end; i++ {
		switch cell := c.cell(i); {
		case cell.Init > cell.Max:
			failf(id.Pos, "%s starts at 0, which is outside its range %d..%d; give it an initial value", cell.Name, cell.Min, cell.Max)
		case cell.Init < cell.Min:
			cell.Init = cell.Min
			c.warnOnce(id.Pos, "%q has no initial value and its range lacks 0, so it starts at its lower bound", id.Name)
		}
	}
	c.declareVariable(id, t, v.at)
}

func (m *evaluator) runAll(code []*ta.Expr) (err error) {
	defer source.Catch(&err)
	for _, e := range code {
		m.eval(e)
	}
	return nil
}

func (c *compiler) localVariable(d *syntax.Var) (code []*ta.Expr) {
	t := c.typeOf(d)
	if size := c.extent(t); size[clocks]+size[channels] > 0 {
		failf(d.Pos, "a function cannot declare clocks or channels")
	}
	v := c.temporary(d.Name, t, d.Pos)
	if d.Init != nil {
		code = c.initialise(v, d.Init)
	}
	if t.Const && isInteger(t) && len(code) == 1 && code[0].Args[0].Op == ta.Const {
		c.defineConstant(d.Ident, t, code[0].Args[0].Value)
		return nil
	}
	for i := v.at.parts[cells].Base; d.Init == nil && i < c.cellCount(); i++ {
		// Where the range lacks zero the model writes the variable before it reads it.
		code = append(code, ta.Write(i, ta.Int(c.cell(i).Init)))
	}
	c.declareVariable(d.Ident, t, v.at)
	return code
}

// initialise returns the code that gives a variable its first value.
func (c *compiler) initialise(v value, init *syntax.Expr) (code []*ta.Expr) {
	c.grow(init.Pos, 1)
	switch {
	case v.is(ta.ChanType):
		failf(init.Pos, "a channel cannot have an initial value")
	case v.is(ta.OpaqueType):
		return appendEffect(nil, c.drop(init))
	case v.is(ta.ClockType):
		if x := c.value(init); x.expr == nil || !x.expr.Is(0) {
			c.blurClock(v.at.parts[clocks], source.Errorf(init.Pos, "a clock that does not start at 0 is not supported"))
		}
		return nil
	case init.Kind != syntax.List || !v.aggregate():
		return appendEffect(nil, c.store(v, c.value(init), init.Pos))
	case v.is(ta.StructType):
		return c.initialiseStruct(v, init)
	case len(init.Args) != count(v.typ):
		failf(init.Pos, "the array has %d elements, but the initialiser has %d", count(v.typ), len(init.Args))
	}
	for i, item := range init.Args {
		code = append(code, c.initialise(c.element(v, ta.Int(v.typ.Min+int32(i))), item)...)
	}
	return code
}

func (c *compiler) initialiseStruct(v value, init *syntax.Expr) (code []*ta.Expr) {
	fields, done, next := v.typ.Fields, map[string]bool{}, 0
	if len(init.Args) != len(fields) {
		failf(init.Pos, "the struct has %d fields, but the initialiser has %d", len(fields), len(init.Args))
	}
	for _, item := range init.Args {
		name := fields[next%len(fields)].Name
		if item.Kind == syntax.Labelled {
			name, item = item.Text, item.Args[0]
			next = slices.IndexFunc(fields, func(f ta.Field) bool { return f.Name == name })
		}
		if done[name] {
			failf(item.Pos, "the field %q is initialised twice", name)
		}
		code = append(code, c.initialise(c.field(v, name, item.Pos), item)...)
		done[name] = true
		next++
	}
	return code
}

// allocate adds the cells, clocks and channels of a variable to the network.
func (c *compiler) allocate(id syntax.Ident, t *ta.Type, storage ta.Storage) *variable {
	v := variableAt(id.Name, extent{c.cellCount(), len(c.net.Clocks), len(c.net.Channels)})
	v.readOnly, v.local = t.Const, storage == ta.Local
	c.layOut(c.prefix+id.Name, t, storage, id.Pos)
	return v
}

func (c *compiler) layOut(name string, t *ta.Type, storage ta.Storage, pos source.Pos) {
	c.grow(pos, 1+len(name)/64)
	if storage != ta.Local && t.Const {
		storage = ta.Constant
	} else if storage == ta.Stored && t.Meta {
		storage = ta.Meta
	}
	switch t.Kind {
	case ta.IntType, ta.BoolType:
		cell := ta.Cell{Name: name, Min: t.Min, Max: t.Max, Bool: t.Kind == ta.BoolType, Storage: storage, Owner: c.owner}
		if storage == ta.Local || storage == ta.Meta {
			cell.Init = min(max(0, t.Min), t.Max)
		}
		c.addCell(pos, cell)
	case ta.ClockType:
		if len(c.net.Clocks) > ta.MaxClocks {
			failf(pos, "the model has more clocks than the limit of %d", ta.MaxClocks)
		}
		c.net.Clocks = append(c.net.Clocks, ta.Clock{Name: name, Owner: c.owner})
	case ta.ChanType:
		if len(c.net.Channels) == ta.MaxChannels {
			failf(pos, "the model has more channels than the limit of %d", ta.MaxChannels)
		}
		c.net.Channels = append(c.net.Channels, ta.Channel{Name: name, Urgent: t.Urgent, Broadcast: t.Broadcast})
	case ta.ArrayType:
		for i := 0; i < count(t) && c.extent(t) != (extent{}); i++ {
			c.layOut(name+"["+strconv.Itoa(int(t.Min)+i)+"]", t.Elem, storage, pos)
		}
	case ta.StructType:
		for _, f := range t.Fields {
			c.layOut(name+"."+f.Name, f.Type, storage, pos)
		}
	}
}
