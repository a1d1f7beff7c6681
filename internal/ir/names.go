package ir

import (
	"strings"

	"github.com/tempozone/tempozone/internal/source"
)

// index finds variables by name or address. It is built on first use, and again
// if variables have been added since.
type index struct {
	vars  []*Var
	exact map[string]*Var
	loose map[string]*Var // by looseKey; nil where two variables share a key
}

func looseKey(name string) string {
	return strings.ToLower(strings.ReplaceAll(name, " ", ""))
}

func (p *Program) find(name string) *Var {
	x, _ := p.index.Load().(*index)
	if x == nil || len(x.vars) != len(p.Vars) || len(p.Vars) > 0 && &x.vars[0] != &p.Vars[0] {
		x = &index{}
		x.build(p)
		p.index.Store(x)
	}
	if v := x.exact[name]; v != nil {
		return v
	}
	return x.loose[looseKey(name)]
}

func (x *index) build(p *Program) {
	x.vars, x.exact, x.loose = p.Vars, make(map[string]*Var, len(p.Vars)), map[string]*Var{}
	add := func(name string, v *Var) {
		key := looseKey(name)
		if other, taken := x.loose[key]; taken && other != v {
			v = nil
		}
		x.loose[key] = v
	}
	for _, v := range p.Vars {
		x.exact[v.Name] = v
		if !p.CaseSensitive {
			add(v.Name, v)
		}
		if v.Address != "" {
			add(v.Address, v)
		}
	}
}

// Lookup returns what a name means: a variable's name, its address, or an alias.
func (p *Program) Lookup(name string) (Signal, bool) {
	if v := p.find(name); v != nil {
		return v.Signal(), true
	}
	if p.Alias != nil {
		return p.Alias(name)
	}
	return Signal{}, false
}

// Resolve is Lookup with an error, at pos, that suggests the nearest names.
func (p *Program) Resolve(name string, pos source.Pos) (Signal, error) {
	if s, ok := p.Lookup(name); ok {
		return s, nil
	}
	return Signal{}, source.Errorf(pos, "unknown variable %q%s", name, source.Suggest(name, p.Names()))
}

// Names returns the names of the variables that are not hidden.
func (p *Program) Names() []string {
	var names []string
	for _, v := range p.Vars {
		if !v.Hidden {
			names = append(names, v.Name)
		}
	}
	return names
}

// OfClass returns the variables of one class.
func (p *Program) OfClass(class Class) []*Var {
	var vars []*Var
	for _, v := range p.Vars {
		if v.Class == class {
			vars = append(vars, v)
		}
	}
	return vars
}

// Outputs returns what the program is for: its Output variables or, if it has
// none, the declared variables that it writes.
func (p *Program) Outputs() []*Var {
	if vars := p.OfClass(Output); len(vars) > 0 {
		return vars
	}
	written := map[*Var]bool{}
	Walk(p.Body, func(s *Stmt) { s.Writes(func(v *Var) { written[v] = true }) })
	var vars []*Var
	for _, v := range p.OfClass(Memory) {
		if written[v] && !v.Hidden && !v.Member {
			vars = append(vars, v)
		}
	}
	return vars
}

// Signal returns v as a signal.
func (v *Var) Signal() Signal {
	return Signal{Name: v.Name, Value: Read(v), Parts: []Part{{Var: v, Bits: v.Type.Bits}}}
}

// Put returns what the part's variable holds once value is driven into the
// signal, where it held old.
func (part Part) Put(old, value Value) Value {
	t := part.Var.Type
	if t.Kind == Floating {
		return value
	}
	mask := Value(1)<<part.Bits - 1
	return t.Wrap(old&^(mask<<part.VarShift) | value>>part.Shift&mask<<part.VarShift)
}
