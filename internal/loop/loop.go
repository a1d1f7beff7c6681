// Package loop checks PLC programs in a closed loop with a plant.
//
// For each query it builds one network: the plant, and a process for each PLC.
// A scan is compiled to a circuit, cut down to what the plant, the other PLCs and
// the query can see, and turned into decision diagrams. The free inputs are
// quantified away, so the process has an edge for each outcome of a scan, and none
// for an input.
//
// The network comes in two forms. The exact one has every scan. The sleepy one has
// all its runs and more: a PLC whose scan can change nothing may sleep, and then
// scans at any time, but within its longest gap of having something to do. Its
// zones do not count scans. What has no run in the sleepy network has none in the
// exact one. A run that it has is given new times, at which the scans keep to their
// cycle; if there are none, the exact network decides.
//
// The sleepy network also shows which discrete states can be reached. Their graph,
// the skeleton, proves liveness, and finds where the plant stops time.
//
// Every run is replayed, the plant on package concrete and the programs on sim.
package loop

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// plantPrefix names the plant's side of a name that a program has too.
const plantPrefix = "plant."

// PLC is a program, and how it runs. No two may share variables.
type PLC struct {
	Name    string
	Program *ir.Program
	Cycle   ir.Cycle
	Assume  *ir.Expr // on its free inputs; may be nil
}

// Wire joins two variables by their names. The value goes From one To the other.
type Wire struct{ From, To string }

// Loop is PLCs that have been joined with a plant. It does not change.
type Loop struct {
	// Unit is the time in which a clock of the plant grows by one.
	Unit time.Duration
	// Wires lists all that is joined, by full names.
	Wires []Wire

	plcs []*controller
	// plant has the cells of the wires between PLCs after its own.
	plant    *ta.Network
	ownCells int
	// warnings go with every result.
	warnings []string
}

// controller is a PLC with its wires.
type controller struct {
	PLC
	reads  []reading
	writes []writing
	// freeInputs are those that nothing drives.
	freeInputs []*ir.Var
}

// reading is an input that takes its value from a cell.
type reading struct {
	input *ir.Var
	cell  int
}

// writing is a cell that is given a value at the end of each scan.
type writing struct {
	value *ir.Expr
	cell  int
}

func (c *controller) drives(v *ir.Var) bool {
	return slices.ContainsFunc(c.reads, func(r reading) bool { return r.input == v })
}

// Free returns the inputs that nothing drives, by their full names.
func (l *Loop) Free() (names []string) {
	for _, c := range l.plcs {
		for _, v := range c.freeInputs {
			if !v.Hidden {
				names = append(names, c.Name+"."+v.Name)
			}
		}
	}
	return names
}

// PLCs returns the PLCs, in the order in which they were given.
func (l *Loop) PLCs() (plcs []PLC) {
	for _, c := range l.plcs {
		plcs = append(plcs, c.PLC)
	}
	return plcs
}

// meaning is what a name means in one PLC.
type meaning struct {
	plc *controller
	ir.Signal
}

// qualified returns what "PLC.name" means in the PLC that it names.
func (l *Loop) qualified(name string) (meaning, bool) {
	head, rest, _ := strings.Cut(name, ".")
	if c := l.plcNamed(head); c != nil {
		s, ok := c.Program.Lookup(rest)
		return meaning{c, s}, ok
	}
	return meaning{}, false
}

func (l *Loop) plcNamed(name string) *controller {
	if i := slices.IndexFunc(l.plcs, func(c *controller) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
		return l.plcs[i]
	}
	return nil
}

// meanings returns all that a name can mean in the PLCs. A name that begins with that
// of the plant or of a PLC means what that one has.
func (l *Loop) meanings(name string) (all []meaning) {
	if rest, ok := strings.CutPrefix(name, plantPrefix); ok && slices.ContainsFunc(l.plant.Cells, func(c ta.Cell) bool { return c.Name == rest }) {
		return nil
	}
	if m, ok := l.qualified(name); ok {
		return []meaning{m}
	}
	// A program also answers to its own name, which may be that of another PLC.
	head, _, dotted := strings.Cut(name, ".")
	taken := dotted && l.plcNamed(head) != nil
	for _, c := range l.plcs {
		if s, ok := c.Program.Lookup(name); ok && (!taken || !strings.EqualFold(head, c.Program.Name)) {
			all = append(all, meaning{c, s})
		}
	}
	return all
}

// lookup returns the meanings of a name in a query, where inputs come second.
func (l *Loop) lookup(name string) []meaning {
	all := l.meanings(name)
	others := slices.DeleteFunc(slices.Clone(all), func(m meaning) bool { return m.Value.Op == ir.Ref && m.Value.Var.Class == ir.Input })
	if len(others) > 0 {
		return others
	}
	return all
}

func ambiguous(name string, among []meaning, at source.Pos) *source.Error {
	return source.Errorf(at, "several PLCs have %s: write %s.%s or %s.%s", name, among[0].plc.Name, name, among[1].plc.Name, name)
}

// cellsByName returns the plant's variables.
func (l *Loop) cellsByName() map[string]int {
	cells := map[string]int{}
	for i, c := range l.plant.Cells[:l.ownCells] {
		if c.Storage == ta.Stored || c.Storage == ta.Meta {
			cells[c.Name] = i
		}
	}
	return cells
}

// names returns the variables of both sides, for suggestions.
func (l *Loop) names() []string {
	names := slices.Sorted(maps.Keys(l.cellsByName()))
	for _, c := range l.plcs {
		for _, name := range c.Program.Names() {
			names = append(names, name, c.Name+"."+name)
		}
	}
	return names
}

// fits reports whether a cell can hold each value of a type.
func fits(t *ir.Type) bool {
	return t.Kind == ir.Boolean || t.Kind == ir.Integer && (t.Bits < 32 || t.Bits == 32 && t.Signed)
}

// cellFor returns a cell for the values of a type that fits.
func cellFor(name string, t *ir.Type) ta.Cell {
	least, greatest := t.Extent()
	return ta.Cell{Name: name, Min: int32(least), Max: int32(greatest), Bool: t.Kind == ir.Boolean, Owner: ta.Global}
}

func typeOf(c ta.Cell) string {
	if c.Bool {
		return "bool"
	}
	return fmt.Sprintf("int[%d,%d]", c.Min, c.Max)
}
