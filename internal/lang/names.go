package lang

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/lower"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// maxDots is the most dots in one name of a TChecker model or of one built in Go.
const maxDots = 16

// names is what a query can name besides global declarations.
type names struct {
	processes map[string]int
	families  map[string][]int      // "P" for P(0), P(1), ...
	labels    map[string][]*ta.Expr // the locations that have each label
	members   map[int]*members
}

// members is what can follow the name of a process.
type members struct {
	scope     *scope
	locations map[string]int
}

func newQueryCompiler(n *ta.Network) *compiler {
	c := newCompiler(n)
	c.scope.addAll(n.Scope)
	c.names = &names{map[string]int{}, map[string][]int{}, map[string][]*ta.Expr{}, map[int]*members{}}
	for i, p := range n.Processes {
		c.names.processes[p.Name] = i
		if family, _, ok := strings.Cut(p.Name, "("); ok {
			c.names.families[family] = append(c.names.families[family], i)
		}
		for j, l := range p.Locations {
			for _, label := range l.Labels {
				c.names.labels[label] = append(c.names.labels[label], at(i, j))
			}
		}
	}
	return c
}

func (s *scope) addAll(from *ta.Scope) {
	if from != nil {
		for _, sym := range from.Symbols {
			s.add(sym)
		}
	}
}

func at(process, location int) *ta.Expr {
	return &ta.Expr{Op: ta.At, Process: process, Value: int32(location)}
}

func (c *compiler) membersOf(process int) *members {
	m := c.names.members[process]
	if m == nil {
		p := c.net.Processes[process]
		m = &members{&scope{}, map[string]int{}}
		m.scope.addAll(p.Scope)
		for i, l := range p.Locations {
			m.locations[l.Name] = i
		}
		c.names.members[process] = m
	}
	return m
}

func (c *compiler) label(name string, pos source.Pos) (value, bool) {
	where := c.names.labels[name]
	c.grow(pos, len(where))
	return value{typ: boolType, expr: ta.Fold(ta.Or, where...)}, where != nil
}

// queryName resolves a name that is not declared.
func (c *compiler) queryName(e *syntax.Expr) value {
	if v, ok := c.label(e.Text, e.Pos); ok {
		return v
	}
	if e.Text == "deadlock" {
		return value{typ: boolType, expr: &ta.Expr{Op: ta.Deadlock, Pos: e.Pos}, timed: true}
	}
	if family := c.names.families[e.Text]; family != nil {
		failf(e.Pos, "%q has parameters; name one process, such as %s", e.Text, c.net.Processes[family[0]].Name)
	}
	if i, ok := c.names.processes[e.Text]; ok {
		failf(e.Pos, "%q is a process; name one of its locations, such as %s.%s", e.Text, e.Text, c.net.Processes[i].Locations[0].Name)
	}
	for i, p := range c.net.Processes {
		if _, ok := c.processMember(i, e.Text); ok {
			failf(e.Pos, `%q is not declared; did you mean "%s.%s"?`, e.Text, p.Name, e.Text)
		}
		if p.Template == e.Text {
			failf(e.Pos, "%q is a template; name one of its processes, such as %s", e.Text, p.Name)
		}
	}
	known := slices.AppendSeq(append(c.scope.visible(), "deadlock"), maps.Keys(c.names.labels))
	panic(undeclared(e, slices.AppendSeq(slices.AppendSeq(known, maps.Keys(c.names.processes)), maps.Keys(c.names.families))))
}

// processMember returns a declaration of a process, or the test for one of its locations.
func (c *compiler) processMember(process int, name string) (func(source.Pos) value, bool) {
	m := c.membersOf(process)
	if l, ok := m.locations[name]; ok {
		return func(source.Pos) value { return value{typ: boolType, expr: at(process, l)} }, true
	}
	e := m.scope.lookup(name)
	if e == nil && c.net.Source == nil { // a format with only global variables spells P(0).x as P_0_x
		e = c.scope.lookup(lower.Identifier(c.net.Processes[process].Name + "." + name))
	}
	return func(pos source.Pos) value { return entityValue(e, pos) }, e != nil
}

func (c *compiler) noMember(process int, e *syntax.Expr) *source.Error {
	m := c.membersOf(process)
	known := slices.AppendSeq(m.scope.visible(), maps.Keys(m.locations))
	return source.Errorf(e.Pos, "the process %s has no location or variable %q%s", c.net.Processes[process].Name, e.Text, source.Suggest(e.Text, known))
}

// dotted returns the parts of "a.b.c", or nil for any other expression.
func dotted(e *syntax.Expr) (parts []string) {
	for ; e.Kind == syntax.Member && len(parts) < maxDots; e = e.Args[0] {
		parts = append(parts, e.Text)
	}
	if e.Kind != syntax.Name {
		return nil
	}
	parts = append(parts, e.Text)
	slices.Reverse(parts)
	return parts
}

// queryMember resolves "x.name", unless it is the field of a struct. Any of the
// dots in "a.b.c" can be part of a name.
func (c *compiler) queryMember(e *syntax.Expr) (value, bool) {
	parts := dotted(e)
	whole := strings.Join(parts, ".")
	for i := 1; i < len(parts); i++ {
		if process, ok := c.names.processes[strings.Join(parts[:i], ".")]; ok {
			if member, ok := c.processMember(process, strings.Join(parts[i:], ".")); ok {
				return member(e.Pos), true
			}
		}
	}
	if found := c.scope.lookup(whole); found != nil {
		return entityValue(found, e.Pos), true
	}
	if v, ok := c.label(whole, e.Pos); ok {
		return v, true
	}
	return c.ofProcess(e.Args[0], func(process int) value {
		member, ok := c.processMember(process, e.Text)
		if !ok {
			panic(c.noMember(process, e))
		}
		return member(e.Pos)
	})
}

// queryCall compiles the call of a function that a process declares.
func (c *compiler) queryCall(e *syntax.Expr) (value, bool) {
	callee := e.Args[0]
	if callee.Kind != syntax.Member {
		return value{}, false
	}
	return c.ofProcess(callee.Args[0], func(process int) value {
		f := c.membersOf(process).scope.lookup(callee.Text)
		if f == nil {
			panic(c.noMember(process, callee))
		}
		return c.invoke(f, e.Args[1:], e.Pos)
	})
}

// ofProcess applies member to the process that e names, if it names one.
func (c *compiler) ofProcess(e *syntax.Expr, member func(process int) value) (value, bool) {
	name := strings.Join(dotted(e), ".")
	if process, ok := c.names.processes[name]; ok {
		if shadow := c.scope.lookup(name); shadow == nil || shadow.Kind != ta.VarSymbol || shadow.Type.Kind != ta.StructType {
			return member(process), true
		}
	}
	if e.Kind != syntax.Call {
		return value{}, false
	}
	name = strings.Join(dotted(e.Args[0]), ".")
	if c.names.families[name] == nil && !c.exportedFamily(name) {
		return value{}, false
	}
	var args []*ta.Expr
	var values []int32
	for _, a := range e.Args[1:] {
		x := c.integer(c.value(a))
		if args = append(args, x); x.Op == ta.Const {
			values = append(values, x.Value)
		}
	}
	if len(values) < len(args) {
		return c.ofVaryingProcess(name, args, member, e.Pos), true
	}
	process, ok := c.names.processes[processName(name, values)]
	if family := c.names.families[name]; !ok && c.dead > 0 {
		process = family[0]
	} else if !ok {
		failf(e.Pos, "there is no process %s, only %s to %s", processName(name, values),
			c.net.Processes[family[0]].Name, c.net.Processes[family[len(family)-1]].Name)
	}
	return member(process), true
}

// exportedFamily looks for processes such as P_0 and P_1_2, which is how writers
// spell P(0) and P(1,2), so that a model's queries can be asked of its export.
func (c *compiler) exportedFamily(name string) bool {
	for i, p := range c.net.Processes {
		args, ok := strings.CutPrefix(p.Name, name+"_")
		if ok && args != "" && strings.Trim(args, "0123456789_") == "" {
			c.names.families[name] = append(c.names.families[name], i)
			c.names.processes[name+"("+strings.ReplaceAll(args, "_", ",")+")"] = i
		}
	}
	return c.names.families[name] != nil
}

// ofVaryingProcess compiles "P(i).name" where i is a variable, as a choice among
// all processes of the family. If i names none, an index is out of range.
func (c *compiler) ofVaryingProcess(name string, args []*ta.Expr, member func(int) value, pos source.Pos) value {
	family := c.names.families[name]
	if len(args) > 1 {
		failf(pos, "the arguments of a process with several parameters must be constant")
	}
	low, ok := c.consecutive(name, family)
	if !ok {
		failf(pos, "the argument of %s must be constant", name)
	}
	offset := &ta.Place{Name: name, Index: []ta.Index{{Expr: args[0], Low: low, High: low + int32(len(family)) - 1, Stride: 1}}}
	var choice *ta.Expr
	for i, process := range slices.Backward(family) {
		v := member(process)
		if v.typ == nil || !isInteger(v.typ) {
			failf(pos, "the argument of %s must be constant to reach %s; use forall or exists", name, describe(v.typ))
		}
		if x := c.integer(v); choice == nil {
			choice = ta.Apply(ta.Seq, address(offset), x)
		} else {
			choice = ta.Apply(ta.Cond, ta.Apply(ta.Eq, args[0], ta.Int(low+int32(i))), x, choice)
		}
	}
	return value{typ: intType, expr: choice}
}

// consecutive reports whether a family is P(low), P(low+1), and so on.
func (c *compiler) consecutive(name string, family []int) (low int32, ok bool) {
	if _, err := fmt.Sscanf(c.net.Processes[family[0]].Name[len(name):], "(%d)", &low); err != nil {
		return 0, false
	}
	for i, process := range family {
		if c.net.Processes[process].Name != processName(name, []int32{low + int32(i)}) {
			return 0, false
		}
	}
	return low, true
}
