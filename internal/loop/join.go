package loop

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// end is one end of a wire: a variable of a PLC or, if plc is nil, a cell.
type end struct {
	plc  *controller
	v    *ir.Var
	cell int
}

type joiner struct {
	*Loop
	cells   map[string]int
	written map[int]source.Pos // by the plant
	source  map[end]end
	carrier map[*ir.Var]int // the cell of an output that another PLC reads
}

// Join wires PLCs to each other and to a plant, which may be nil. What the given
// wires do not drive is joined by name.
func Join(plant *ta.Network, unit time.Duration, plcs []PLC, wires []Wire) (_ *Loop, err error) {
	defer source.Catch(&err)
	if plant == nil {
		plant = ta.New("")
	}
	if plant.Unsupported != nil {
		return nil, plant.Unsupported
	}
	l := &Loop{Unit: unit, plant: new(*plant), ownCells: len(plant.Cells)}
	l.plant.Cells, l.plant.Source = slices.Clip(plant.Cells), nil
	for _, p := range plcs {
		if l.plcNamed(p.Name) != nil {
			fail(source.Pos{}, "two PLCs are called %s: give one another name", p.Name)
		}
		l.plcs = append(l.plcs, &controller{PLC: p})
	}
	j := &joiner{Loop: l, cells: l.cellsByName(), written: writtenCells(plant), source: map[end]end{}, carrier: map[*ir.Var]int{}}
	for _, w := range wires {
		j.connect(j.find(w.From, false), j.find(w.To, true))
	}
	for _, pair := range j.byName() {
		j.connect(pair[0], pair[1])
	}
	if len(l.Wires) == 0 {
		return nil, errors.New("nothing is joined: no input or output has the name of a global variable of the plant, or of a variable of another PLC")
	}
	for _, c := range l.plcs {
		c.freeInputs = slices.DeleteFunc(c.Program.OfClass(ir.Input), c.drives)
		c.Assume.Reads(func(v *ir.Var) {
			if c.drives(v) {
				fail(source.Pos{}, "the input %s.%s is driven, and only free inputs can be assumed", c.Name, v.Name)
			}
		})
	}
	l.warnings = j.constants()
	return l, nil
}

func fail(at source.Pos, format string, args ...any) { panic(source.Errorf(at, format, args...)) }

func (j *joiner) name(e end) string {
	if e.plc == nil {
		return plantPrefix + j.plant.Cells[e.cell].Name
	}
	return e.plc.Name + "." + e.v.Name
}

// variable returns the whole variable that a name means in a PLC.
func (c *controller) variable(name string) (end, bool) {
	s, ok := c.Program.Lookup(name)
	if !ok {
		return end{}, false
	}
	return meaning{c, s}.end()
}

func (m meaning) end() (end, bool) {
	return end{plc: m.plc, v: m.Value.Var}, m.Value.Op == ir.Ref && !m.Value.Var.Hidden
}

// find returns an end of a wire. Where several have the name, it takes the one
// that can be driven, or the one that can drive.
func (j *joiner) find(name string, driven bool) end {
	var all []end
	for _, m := range j.meanings(name) {
		if e, ok := m.end(); ok {
			all = append(all, e)
		}
	}
	_, qualified := j.qualified(name)
	if cell, ok := j.cells[strings.TrimPrefix(name, plantPrefix)]; ok && (!qualified || all == nil) {
		all = slices.Insert(all, 0, end{cell: cell})
	}
	suited := slices.DeleteFunc(slices.Clone(all), func(e end) bool { return j.isSource(e) == driven })
	switch {
	case len(all) == 0:
		fail(source.Pos{}, "a wire names the unknown variable %q%s", name, source.Suggest(name, j.names()))
	case len(suited) == 1:
		return suited[0]
	case len(all) > 1:
		fail(source.Pos{}, "a wire names %s, which can be %s or %s", name, j.name(all[0]), j.name(all[1]))
	}
	return all[0]
}

// isSource reports whether e's own side gives it values.
func (j *joiner) isSource(e end) bool {
	if e.plc != nil {
		return e.v.Class != ir.Input
	}
	_, written := j.written[e.cell]
	return written
}

// byName returns the pairs of a source and what it drives that have one name,
// less those whose target has a wire already.
func (j *joiner) byName() (pairs [][2]end) {
	outputs := map[*ir.Var]bool{}
	for _, c := range j.plcs {
		for _, v := range c.Program.Outputs() {
			outputs[v] = true
		}
	}
	for i, cell := range j.plant.Cells[:j.ownCells] {
		if _, ok := j.cells[cell.Name]; ok && cell.Owner == ta.Global {
			pairs = append(pairs, j.withCell(end{cell: i}, outputs)...)
		}
	}
	for _, c := range j.plcs {
		for _, v := range c.Program.OfClass(ir.Input) {
			for _, other := range j.plcs {
				if from, ok := other.variable(v.Name); ok && other != c && outputs[from.v] {
					pairs = append(pairs, [2]end{from, {plc: c, v: v}})
				}
			}
		}
	}
	return slices.DeleteFunc(pairs, func(pair [2]end) bool {
		_, wired := j.source[pair[1]]
		return wired
	})
}

// withCell returns the pairs of a cell and the variables that have its name. A cell
// that a PLC drives is no source: inputs of that name are joined to that PLC.
func (j *joiner) withCell(cell end, outputs map[*ir.Var]bool) [][2]end {
	var in, out [][2]end
	relayed := false
	for _, c := range j.plcs {
		switch e, ok := c.variable(j.plant.Cells[cell.cell].Name); {
		case ok && e.v.Class == ir.Input:
			in = append(in, [2]end{cell, e})
		case ok && (outputs[e.v] || e.v.Class == ir.Memory && !j.isSource(cell)):
			out, relayed = append(out, [2]end{e, cell}), relayed || outputs[e.v]
		}
	}
	if relayed {
		return out
	}
	return append(out, in...)
}

func (j *joiner) connect(from, to end) {
	if first, taken := j.source[to]; taken {
		fail(source.Pos{}, "%s is driven twice: by %s and by %s", j.name(to), j.name(first), j.name(from))
	}
	switch {
	case from.plc == nil && to.plc == nil:
		fail(source.Pos{}, "a wire joins %s and %s, which are both the plant's", j.name(from), j.name(to))
	case to.plc != nil && j.isSource(to):
		fail(to.v.Pos, "%s cannot drive %s, which is not an input", j.name(from), j.name(to))
	case j.isSource(to):
		fail(j.written[to.cell], "the plant writes %s, which is the output %s of a PLC", j.plant.Cells[to.cell].Name, j.name(from))
	}
	j.checkTypes(from, to)
	j.source[to], j.Wires = from, append(j.Wires, Wire{j.name(from), j.name(to)})
	switch {
	case to.plc == nil:
		from.plc.writes = append(from.plc.writes, writing{ir.Read(from.v), to.cell})
	case from.plc == nil:
		to.plc.reads = append(to.plc.reads, reading{to.v, from.cell})
	default:
		to.plc.reads = append(to.plc.reads, reading{to.v, j.carry(from)})
	}
}

// carry returns the cell through which other PLCs read a variable.
func (j *joiner) carry(from end) int {
	if _, ok := j.carrier[from.v]; !ok {
		c := cellFor(j.name(from), from.v.Type)
		c.Init = int32(from.v.Init)
		j.carrier[from.v], j.plant.Cells = len(j.plant.Cells), append(j.plant.Cells, c)
		from.plc.writes = append(from.plc.writes, writing{ir.Read(from.v), j.carrier[from.v]})
	}
	return j.carrier[from.v]
}

// checkTypes refuses a wire that cannot carry every value. But an integer output
// may go to a narrower variable of the plant, where a value out of range is a model
// error if it occurs.
func (j *joiner) checkTypes(from, to end) {
	shape := func(e end) (ta.Cell, string) {
		if e.plc == nil {
			c := j.plant.Cells[e.cell]
			if c.Storage == ta.Meta {
				fail(source.Pos{}, "%s is a meta variable, which cannot be joined", j.name(e))
			}
			return c, typeOf(c)
		}
		if !fits(e.v.Type) {
			fail(e.v.Pos, "%s is of type %s; only booleans and integers up to DINT can be joined", j.name(e), e.v.Type.Name)
		}
		return cellFor("", e.v.Type), e.v.Type.Name
	}
	a, fromType := shape(from)
	b, toType := shape(to)
	if inside := b.Min <= a.Min && a.Max <= b.Max; !inside && (to.plc != nil || a.Bool || b.Bool) {
		fail(source.Pos{}, "the types do not fit: %s is %s, and drives %s, which is %s", j.name(from), fromType, j.name(to), toType)
	}
}
