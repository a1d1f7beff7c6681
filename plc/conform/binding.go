package conform

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// tap is a signal of the specification, with the name that it has in a log or a box.
type tap struct {
	ir.Signal
	outside string
}

// binding pairs a specification with the names of a log or a box.
type binding struct {
	spec            *ir.Program
	role            string // "log" or "box"
	inputs, outputs []tap
}

// binder makes a binding.
type binder struct {
	binding
	options Options
	mapped  map[string]string // the specification's name, by the outside one in lower case
	// excused and chosen hold names of the specification's signals.
	excused, chosen map[string]bool
}

func newBinder(spec *ir.Program, role string, options Options) (*binder, error) {
	b := &binder{
		binding: binding{spec: spec, role: role}, options: options,
		mapped: map[string]string{}, excused: map[string]bool{}, chosen: map[string]bool{},
	}
	for _, name := range slices.Sorted(maps.Keys(options.Map)) {
		s, err := spec.Resolve(name, source.Pos{})
		if err != nil {
			return nil, err
		}
		if outside := strings.ToLower(options.Map[name]); b.mapped[outside] == "" {
			b.mapped[outside] = s.Name
		} else {
			return nil, fmt.Errorf("two names are mapped to %s", options.Map[name])
		}
	}
	for _, name := range options.Outputs {
		s, err := spec.Resolve(name, source.Pos{})
		if err != nil {
			return nil, err
		}
		if b.chosen[s.Name] = true; (end{Signal: s}).isInput() {
			return nil, fmt.Errorf("%s is an input, and cannot be compared", name)
		}
	}
	for _, name := range options.Unpaired {
		if s, ok := spec.Lookup(name); ok {
			b.excused[s.Name] = true
		}
	}
	return b, nil
}

// signal returns what an outside name means: by the map, by name, or by address.
func (b *binder) signal(outside string) (ir.Signal, bool) {
	if name, ok := b.mapped[strings.ToLower(outside)]; ok {
		return b.spec.Lookup(name)
	}
	for _, name := range append([]string{outside}, spellings(outside)...) {
		if s, ok := b.spec.Lookup(name); ok && !s.Unused {
			return s, !slices.Contains(slices.Collect(maps.Values(b.mapped)), s.Name)
		}
	}
	return ir.Signal{}, false
}

// bind pairs the names, and lists whatever is left over on either side.
func (b *binder) bind(names []string) (*binding, error) {
	var strangers []string
	taken := map[string]string{}
	for _, name := range names {
		s, ok := b.signal(name)
		switch {
		case slices.ContainsFunc(b.options.Unpaired, func(u string) bool { return strings.EqualFold(u, name) }), ok && b.excused[s.Name]:
		case !ok:
			strangers = append(strangers, name)
		case taken[s.Name] != "":
			return nil, fmt.Errorf("%s and %s of the %s both stand for %s", taken[s.Name], name, b.role, s.Name)
		case end{Signal: s}.isInput():
			taken[s.Name], b.inputs = name, append(b.inputs, tap{s, name})
		case len(b.chosen) == 0 || b.chosen[s.Name]:
			taken[s.Name], b.outputs = name, append(b.outputs, tap{s, name})
		}
	}
	missing := uncovered(b.spec.OfClass(ir.Input), b.inputs)
	lines := slices.Concat(
		listed("inputs of the specification", b.unexcused(missing)),
		listed("outputs of the specification", b.missingOutputs(taken)),
		listed("signals of the "+b.role, strangers))
	if len(lines) > 0 {
		return nil, unpairedError(lines)
	}
	if len(b.outputs) == 0 {
		return nil, errNoOutput
	}
	for _, v := range b.spec.Slice(values(b.outputs)).OfClass(ir.Input) {
		if slices.Contains(missing, v) {
			return nil, fmt.Errorf("the %s lacks the input %s, on which a compared output depends", b.role, v.Name)
		}
	}
	return &b.binding, nil
}

var errNoOutput = errors.New("there is no output to compare")

func (b *binder) unexcused(vars []*ir.Var) (names []string) {
	for _, v := range vars {
		if !b.excused[v.Name] {
			names = append(names, v.Name)
		}
	}
	return names
}

func (b *binder) missingOutputs(taken map[string]string) []string {
	if len(b.chosen) == 0 {
		return b.unexcused(uncovered(b.spec.Outputs(), b.outputs))
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(b.chosen)), func(name string) bool { return taken[name] != "" })
}

// uncovered returns those of vars of which the taps lack some bit.
func uncovered(vars []*ir.Var, taps []tap) []*ir.Var {
	const all = ^uint64(0)
	bits := map[*ir.Var]uint64{}
	for _, t := range taps {
		for _, part := range t.Parts {
			bits[part.Var] |= all >> (64 - part.Bits) << part.VarShift
		}
	}
	return slices.DeleteFunc(vars, func(v *ir.Var) bool { return bits[v] == all>>(64-v.Type.Bits) })
}

func values(taps []tap) (exprs []*ir.Expr) {
	for _, t := range taps {
		exprs = append(exprs, t.Value)
	}
	return exprs
}
