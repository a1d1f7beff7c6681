package lang

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/tempozone/tempozone/internal/lang/syntax"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// template is a template, or an instance of one that may still have parameters.
type template struct {
	params  []*syntax.Var
	horizon int // the number of global names that it sees
	body    *syntax.Template
	base    *template // if there is no body
	args    []*syntax.Expr
	pos     source.Pos
}

// model compiles the parts of a file that only its top level has.
type model struct {
	*compiler
	global     *scope
	templates  map[string]*template
	priorities []ranked
	edges      int
}

// ranked is a run of channels with a priority.
type ranked struct{ first, count, level int }

// Elaborate returns the network that a file describes. If the file uses a
// feature that has no exact meaning, the network says so in Unsupported, and it
// may then be empty.
func Elaborate(name string, f *syntax.File) (*ta.Network, error) {
	m := &model{compiler: newCompiler(ta.New(name)), templates: map[string]*template{}}
	m.global, m.scope.export = m.scope, m.net.Scope
	if m.unsupported = f.Unsupported; m.unsupported == nil {
		if err := m.file(f); errors.Is(err, m.unsupported) {
			m.net = ta.New(name)
		} else if err != nil {
			return nil, err
		}
	}
	m.net.Unsupported, m.net.Warnings = m.unsupported, slices.Concat(f.Warnings, m.net.Warnings)
	return m.net, nil
}

func (m *model) file(f *syntax.File) (err error) {
	defer source.Catch(&err)
	for _, d := range f.Decls {
		switch d := d.(type) {
		case *syntax.Template:
			m.addTemplate(d.Ident, &template{params: d.Params, body: d})
		case *syntax.Instance:
			base := m.template(d.Template)
			checkArity(d.Template.Name, len(base.params), len(d.Args), d.Template.Pos)
			m.addTemplate(d.Ident, &template{params: d.Params, base: base, args: d.Args})
		case *syntax.Priorities:
			m.rankChannels(d)
		case *syntax.System:
			m.system(d)
		default:
			m.declaration(d)
		}
	}
	if len(m.net.Processes) == 0 {
		failf(source.Pos{File: f.Name}, `the model has no processes; it needs a line such as "system P, Q;"`)
	}
	m.settlePriorities()
	m.settleClocks()
	return nil
}

func (m *model) addTemplate(id syntax.Ident, t *template) {
	// An instance can take the name of its template.
	if old := m.templates[id.Name]; old != nil && (old.body == nil || t.body != nil) {
		failf(id.Pos, "%q is declared twice", id.Name)
	}
	t.pos, t.horizon, m.templates[id.Name] = id.Pos, len(m.global.entities), t
}

func (m *model) template(id syntax.Ident) *template {
	t := m.templates[id.Name]
	if t == nil {
		failf(id.Pos, "there is no template or process %q%s", id.Name, source.Suggest(id.Name, slices.Collect(maps.Keys(m.templates))))
	}
	return t
}

// rankChannels gives the listed channels levels from 1 up, which leaves 0 for
// the default if that is not listed.
func (m *model) rankChannels(d *syntax.Priorities) {
	if m.priorities != nil {
		m.refusef(d.Pos, "a second declaration of channel priorities is not supported")
	}
	for i, level := range d.Levels {
		for _, e := range level {
			if e == nil {
				m.net.DefaultPriority = i + 1
				continue
			}
			v := m.value(e)
			if v.at == nil || m.extent(v.typ)[channels] == 0 {
				failf(e.Pos, "expected a channel or an array of channels, found %s", describe(v.typ))
			}
			run := ranked{m.fixed(v).parts[channels].Base, m.extent(v.typ)[channels], i + 1}
			m.grow(e.Pos, run.count/16)
			m.priorities = append(m.priorities, run)
		}
	}
}

func (m *model) settlePriorities() {
	for i := range m.net.Channels {
		m.net.Channels[i].Priority = m.net.DefaultPriority
	}
	for _, run := range m.priorities {
		for i := range run.count {
			m.net.Channels[run.first+i].Priority = run.level
		}
	}
}

// fixed returns a variable whose indices must be constant.
func (c *compiler) fixed(v value) *variable {
	at := *v.at
	for sort, p := range at.parts {
		if !p.Fixed() {
			at.parts[sort] = &ta.Place{Base: int(c.mustEvaluate(address(p), v.pos)), Name: p.Name}
		}
	}
	return &at
}

func (m *model) system(d *syntax.System) {
	if len(m.net.Processes) > 0 {
		failf(d.Pos, "the model has a second system line")
	}
	seen := map[string]bool{}
	for priority, level := range d.Levels {
		for _, id := range level {
			if seen[id.Name] {
				failf(id.Pos, "%q is on the system line twice", id.Name)
			}
			seen[id.Name] = true
			m.family(id, priority)
		}
	}
}

// family makes one process for each combination of a template's parameters.
func (m *model) family(id syntax.Ident, priority int) {
	t := m.template(id)
	combinations(m.freeRanges(id, t), func(values []int32) {
		if len(m.net.Processes) == ta.MaxProcesses {
			failf(id.Pos, "the model has more processes than the limit of %d", ta.MaxProcesses)
		}
		p := &ta.Process{Name: processName(id.Name, values), Priority: priority, Scope: &ta.Scope{}}
		var args []value
		for _, v := range values {
			args = append(args, value{typ: intType, expr: ta.Int(v), pos: id.Pos})
		}
		m.owner, m.prefix = len(m.net.Processes), p.Name+"."
		m.net.Processes = append(m.net.Processes, p)
		m.instantiate(p, t, args)
	})
	m.owner, m.prefix = ta.Global, ""
}

func (m *model) freeRanges(id syntax.Ident, t *template) (ranges []*ta.Type) {
	defer m.enter(&scope{parent: m.global, horizon: t.horizon})()
	for _, p := range t.params {
		r := m.typeOf(p)
		if p.Ref || !isInteger(r) || r.Plain {
			failf(id.Pos, "the parameter %q of %s needs an argument, since it is not a bounded integer passed by value", p.Name, id.Name)
		}
		ranges = append(ranges, r)
	}
	return ranges
}

// combinations visits every choice of one value from each range, the last fastest.
func combinations(ranges []*ta.Type, visit func([]int32)) {
	values := make([]int32, len(ranges))
	var from func(int)
	from = func(i int) {
		if i == len(ranges) {
			visit(values)
			return
		}
		for v := int64(ranges[i].Min); v <= int64(ranges[i].Max); v++ {
			values[i] = int32(v)
			from(i + 1)
		}
	}
	if !slices.ContainsFunc(ranges, func(t *ta.Type) bool { return count(t) == 0 }) {
		from(0)
	}
}

func processName(template string, args []int32) string {
	if len(args) == 0 {
		return template
	}
	var texts []string
	for _, a := range args {
		texts = append(texts, strconv.Itoa(int(a)))
	}
	return template + "(" + strings.Join(texts, ",") + ")"
}

func (m *model) instantiate(p *ta.Process, t *template, args []value) {
	defer m.enter(&scope{parent: m.global, horizon: t.horizon})()
	if t.body != nil {
		m.scope.export = p.Scope
	}
	for i, param := range t.params {
		m.bind(param, args[i], t.body == nil)
	}
	if t.body != nil {
		m.process(p, t.body)
		return
	}
	args = nil
	for _, a := range t.args {
		args = append(args, m.pure(a, "the argument of a template"))
	}
	m.grow(t.pos, 1)
	m.deepen(t.pos, 1)
	m.instantiate(p, t.base, args)
	m.depth--
}

// bind gives a parameter of a template its argument. A value that is only passed
// on to another template is a constant.
func (m *model) bind(d *syntax.Var, arg value, passedOn bool) {
	t := m.typeOf(d)
	m.checkPassable(d, t)
	if passedOn && !d.Ref {
		t = asConst(t)
	}
	switch {
	case t.Kind == ta.OpaqueType:
		m.define(d.Ident, t, nil)
	case d.Ref && (arg.at != nil || !t.Const):
		m.checkReference(t, !t.Const, arg)
		at := m.fixed(arg)
		at.readOnly = t.Const
		m.declareVariable(d.Ident, t, at)
	case t.Const && isInteger(t):
		v := m.mustEvaluate(m.integer(arg), arg.pos)
		if arg.is(ta.OpaqueType) {
			panic(m.unsupported)
		}
		m.defineConstant(syntax.Ident{Name: d.Name, Pos: arg.pos}, t, v)
	default:
		m.define(syntax.Ident{Name: d.Name, Pos: arg.pos}, t, func(v value) []*ta.Expr { return []*ta.Expr{m.store(v, arg, arg.pos)} })
	}
}
