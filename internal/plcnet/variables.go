package plcnet

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/ta"
)

var notInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// name returns an identifier like want that is not in use yet.
func (t *translator) name(want string) string {
	base := strings.TrimRight(notInName.ReplaceAllString(want, "_"), "_")
	if base == "" || base[0] <= '9' {
		base = "v" + base
	}
	name := base
	for i := 2; t.names[name]; i++ {
		name = fmt.Sprintf("%s_%d", base, i)
	}
	t.names[name] = true
	return name
}

func (t *translator) cell(c ta.Cell) int {
	n := t.Network
	c.Name, c.Owner = t.name(c.Name), ta.Global
	n.Cells = append(n.Cells, c)
	if c.Storage == ta.Stored {
		typ := &ta.Type{Kind: ta.IntType, Min: c.Min, Max: c.Max}
		if c.Bool {
			typ.Kind = ta.BoolType
		}
		n.Scope.Symbols = append(n.Scope.Symbols, &ta.Symbol{Name: c.Name, Type: typ, Cell: len(n.Cells) - 1})
	}
	return len(n.Cells) - 1
}

func (t *translator) flag(name string) int { return t.cell(ta.Cell{Name: name, Max: 1, Bool: true}) }

func (t *translator) clock(name string) int {
	n := t.Network
	if len(n.Clocks) > ta.MaxClocks {
		t.refuse("more than %d timers", ta.MaxClocks)
	}
	name = t.name(name)
	n.Clocks = append(n.Clocks, ta.Clock{Name: name, Owner: ta.Global})
	n.Scope.Symbols = append(n.Scope.Symbols, &ta.Symbol{Name: name, Type: &ta.Type{Kind: ta.ClockType}, Clock: len(n.Clocks) - 1})
	return len(n.Clocks) - 1
}

// declareVariables gives a cell to each variable that is read, and to each output.
func (t *translator) declareVariables() {
	for _, v := range t.program.Vars {
		if !t.read[v] && (v.Class != ir.Output || !fits(v.Type) && v.Type.Kind != ir.Boolean) {
			continue
		}
		t.pos = v.Pos
		c := t.shape(v.Name, v.Type)
		if c.Init = t.constant(v.Type, v.Init); v.Class == ir.Temp {
			c.Storage = ta.Local
		}
		t.Cells[v] = t.cell(c)
	}
}

// fits reports whether a cell can hold each value of an integer type.
func fits(typ *ir.Type) bool {
	return typ.Kind == ir.Integer && (typ.Bits < 32 || typ.Bits == 32 && typ.Signed)
}

// shape returns a cell for values of a type.
func (t *translator) shape(name string, typ *ir.Type) ta.Cell {
	switch {
	case typ.Kind == ir.Duration:
		return ta.Cell{Name: name, Max: t.times.greatest()}
	case typ.Kind != ir.Boolean && !fits(typ):
		t.refuse("%s, which is of type %s", name, typ.Name)
	}
	least, greatest := typ.Extent()
	return ta.Cell{Name: name, Min: int32(least), Max: int32(greatest), Bool: typ.Kind == ir.Boolean}
}

func (t *translator) constant(typ *ir.Type, v ir.Value) int32 {
	if typ.Kind == ir.Duration {
		return t.times.code(v)
	}
	if typ.Kind == ir.Floating || v < math.MinInt32 || v > math.MaxInt32 {
		t.refuse("the %s value %s", typ.Name, typ.Format(v))
	}
	return int32(v)
}

func (t *translator) clearTemps() (body []*ta.Stmt) {
	for _, v := range t.program.OfClass(ir.Temp) {
		if cell, kept := t.Cells[v]; kept {
			body = append(body, do(ta.Write(cell, ta.Int(t.Network.Cells[cell].Init))))
		}
	}
	return body
}

// store returns the statement that writes v, or none if v has no cell.
func (t *translator) store(v *ir.Var, value *ta.Expr) []*ta.Stmt {
	if cell, kept := t.Cells[v]; kept {
		return []*ta.Stmt{do(ta.Write(cell, value))}
	}
	return nil
}

// maxChoices is the most edges on which one step picks an input's value.
const maxChoices = 256

// pickInput adds the steps that give an input any value.
func (t *translator) pickInput(v *ir.Var) {
	cell, kept := t.Cells[v]
	if !kept {
		return
	}
	t.pos = v.Pos
	if v.Type.Kind == ir.Duration {
		t.refuse("the input %s, which is a duration", v.Name)
	}
	set := func(values ...ir.Value) (choices []choice) {
		for _, value := range values {
			choices = append(choices, choice{update: ta.Write(cell, ta.Int(int32(value)))})
		}
		return choices
	}
	if values := t.inputValues(v); values != nil {
		t.choose("Got_"+v.Name, set(values...))
		return
	}
	least, greatest := inputRange(v.Type)
	t.choose("Cleared_"+v.Name, set(least))
	for bit := v.Type.Bits - 1; bit >= 0; bit-- {
		if step := ir.Value(1) << bit; step <= greatest-least {
			halves := []*ta.Expr{ta.Read(cell), ta.Int(int32(step / 2)), ta.Int(int32(step - step/2))}
			t.choose(fmt.Sprintf("Got_%s_%d", v.Name, bit), []choice{{}, {
				guard:  ta.Apply(ta.Le, ta.Read(cell), ta.Int(int32(greatest-step))),
				update: ta.Write(cell, ta.Apply(ta.Add, ta.Apply(ta.Add, halves[0], halves[1]), halves[2])),
			}})
		}
	}
}

func inputRange(typ *ir.Type) (least, greatest ir.Value) {
	if typ.Ranged {
		return typ.Min, typ.Max
	}
	return typ.Extent()
}

// inputValues returns values that stand for all that an input can take, or nil if
// there are too many. Where it is only compared with constants, those and their
// neighbours do.
func (t *translator) inputValues(v *ir.Var) []ir.Value {
	values := map[ir.Value]bool{}
	least, greatest := inputRange(v.Type)
	for _, e := range v.Type.Enum {
		values[e.Value] = true
	}
	if limits, only := t.comparedWith(v); len(values) == 0 && only {
		for _, c := range append(limits, least) {
			values[c-1], values[c], values[c+1] = true, true, true
		}
	} else if len(values) == 0 && greatest-least < maxChoices {
		for value := least; value <= greatest; value++ {
			values[value] = true
		}
	}
	maps.DeleteFunc(values, func(value ir.Value, _ bool) bool { return !v.Type.Allows(value) })
	return slices.Sorted(maps.Keys(values))
}

// comparedWith returns the constants that v is compared with, and whether that is
// its only use.
func (t *translator) comparedWith(v *ir.Var) (limits []ir.Value, only bool) {
	only = true
	var visit func(e *ir.Expr)
	visit = func(e *ir.Expr) {
		only = only && e.Var != v
		for i, a := range e.Args {
			if e.Op >= ir.Eq && e.Op <= ir.Ge && a.Var == v && e.Args[1-i].Op == ir.Const {
				limits = append(limits, e.Args[1-i].Value)
			} else {
				visit(a)
			}
		}
	}
	t.expressions(visit)
	return limits, only
}
