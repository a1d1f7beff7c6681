package conform

import (
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
)

// input is an input of one side, with the name that it has there and its value
// in terms of the product's inputs.
type input struct {
	name  string
	v     *ir.Var
	side  *side
	value *ir.Expr
}

// complete makes a trace of the product one that either program can replay. It
// adds the inputs that the other side knows by another name or starts at another
// value, and marks as optional those that only one side knows. It returns a
// warning for each name that cannot serve both.
func (p *Product) complete(t *plc.Trace) (warnings []string) {
	columns := map[*ir.Var]int{}
	for k, s := range t.Signals {
		if in, ok := p.inputs[s.Name]; ok {
			columns[in.v] = k
			t.Signals[k].Optional = in.side.other.nameOf(s.Name) == ""
			if in.name != s.Name {
				warnings = append(warnings, in.warning())
			}
		}
	}
	for _, in := range p.linked {
		values, moves := in.values(t, columns)
		k := slices.IndexFunc(t.Signals, func(s plc.Signal) bool { return s.Input && in.side.nameOf(s.Name) == in.name })
		switch {
		case k >= 0 && !slices.EqualFunc(t.Runs, values, func(r plc.Run, value string) bool { return r.Values[k] == value }):
			warnings = append(warnings, in.warning())
		case k < 0 && moves:
			addSignal(t, plc.Signal{Name: in.name, Type: in.v.Type.Name, Input: true, Aside: true, Optional: in.side.other.nameOf(in.name) == ""}, values)
		}
	}
	return warnings
}

func (in input) warning() string {
	return fmt.Sprintf("the trace does not replay on the %s, whose %s has other values", in.side.role, in.name)
}

// values returns the input's value in each run, and whether it leaves its initial one.
func (in input) values(t *plc.Trace, columns map[*ir.Var]int) (values []string, moves bool) {
	for _, r := range t.Runs {
		value := ir.Eval(in.value, func(v *ir.Var) ir.Value {
			if k, shown := columns[v]; shown {
				given, _ := v.Type.Parse(r.Values[k]) // it was written by Format
				return given
			}
			return v.Init
		})
		values, moves = append(values, in.v.Type.Format(value)), moves || value != in.v.Init
	}
	return values, moves
}

// nameOf returns the name of what the side's own program takes a name for, or "".
func (s *side) nameOf(name string) string {
	if signal, ok := s.original.Lookup(name); ok {
		return signal.Name
	}
	return ""
}

func addSignal(t *plc.Trace, s plc.Signal, values []string) {
	t.Signals = append(t.Signals, s)
	for i := range t.Runs {
		r := &t.Runs[i]
		if r.Values = append(slices.Clip(r.Values), values[i]); r.Last != nil {
			r.Last = append(slices.Clip(r.Last), values[i])
		}
	}
}
