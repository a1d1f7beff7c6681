package matrix

import (
	"cmp"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
)

// The ends of the names of an effect's two properties.
const (
	dangerous = ":dangerous"
	safe      = ":safe"
)

// Monitor is a matrix attached to a program.
type Monitor struct {
	program *plc.Program
	queries []plc.Query
	causes  map[string]*cause // by the names of the queries
}

// Program returns the program, with hidden statements that work out the cause
// of each effect. They change nothing else, and queries on the original program
// can be checked on it too.
func (m *Monitor) Program() *plc.Program { return m.program }

// Queries returns "Effect:dangerous" and "Effect:safe" for each effect that is
// not auxiliary, to be checked on m.Program().
func (m *Monitor) Queries() []plc.Query { return slices.Clone(m.queries) }

// builder attaches a matrix to a program. It unwinds with panic(*source.Error).
type builder struct {
	*Matrix
	original, program *ir.Program
	auxiliaries       map[string]*column // by key
	signals           []signal           // of the rows
	reached           map[*column]bool
	names             map[string]bool  // keys of the program's variables
	used              map[*ir.Var]bool // by the program, or as an effect
	standIns          ir.Mapping
	// first and last hold statements for the start and the end of the scan.
	first, last []*ir.Stmt
}

// Attach returns the monitor of m on p, and leaves p as it is. A row or a column
// that matches nothing in p is an error, as is a cell that cannot be read.
func (m *Matrix) Attach(p *plc.Program) (_ *Monitor, err error) {
	if err := p.Err(); err != nil {
		return nil, err
	}
	defer source.Catch(&err)
	b := &builder{
		Matrix: m, original: ir.Of(p), program: ir.Of(p).Fork(),
		auxiliaries: map[string]*column{}, reached: map[*column]bool{}, names: map[string]bool{},
		used: map[*ir.Var]bool{}, standIns: ir.Mapping{Vars: map[*ir.Var]*ir.Var{}},
	}
	for _, v := range b.original.Vars {
		b.names[b.key(v.Name)] = true
	}
	ir.Walk(b.original.Body, func(s *ir.Stmt) {
		s.Reads(b.use)
		s.Writes(b.use)
	})
	columns := b.readColumns()
	m.readMarks(columns)
	b.refuseUnused(columns, b.usedAsRow())
	for row := range m.Rows {
		b.signals = append(b.signals, b.readSignal(row))
	}
	monitor := b.build(columns)
	b.refuseUnused(columns, b.reached)
	return monitor, nil
}

func (b *builder) use(v *ir.Var) { b.used[v] = true }

func (b *builder) key(name string) string {
	if b.original.CaseSensitive {
		return name
	}
	return strings.ToUpper(name)
}

func (b *builder) readColumns() []*column {
	if len(b.Effects) == 0 {
		b.fail(header, columnDI, "the matrix has no column for an effect")
	}
	var columns []*column
	seen := map[string]bool{}
	for _, name := range b.Effects {
		c := &column{name: name, numbered: map[groupName]*group{}}
		s, ok := iec.Lookup(b.original, name)
		switch {
		case !ok:
			s.Name, b.auxiliaries[b.key(name)] = name, c
		case s.Value.Type.Kind != ir.Boolean:
			b.fail(header, name, "an effect is a BOOL, but %s is %s", name, s.Value.Type.Name)
		default:
			c.signal = s
			s.Value.Reads(b.use)
		}
		if seen[b.key(s.Name)] {
			b.fail(header, name, "there are two columns for %s", s.Name)
		}
		seen[b.key(s.Name)], columns = true, append(columns, c)
	}
	return columns
}

func (b *builder) usedAsRow() map[*column]bool {
	used := map[*column]bool{}
	for _, r := range b.Rows {
		for name := range strings.SplitSeq(r.DI, "|") {
			used[b.auxiliaries[b.key(strings.TrimSpace(name))]] = true
		}
	}
	return used
}

func (b *builder) refuseUnused(columns []*column, used map[*column]bool) {
	for _, c := range columns {
		if c.signal.Value == nil && !used[c] {
			b.fail(header, c.name, "the program has no variable %q, and no row makes it a cause of one%s", c.name, source.Suggest(c.name, b.original.Names()))
		}
	}
}

// build puts the statements of each effect after the last that can write it.
func (b *builder) build(columns []*column) *Monitor {
	body := b.original.Body
	ends := map[*ir.Var]int{} // how many top-level statements it takes to reach the last write
	for i := range body {
		ir.Walk(body[i:i+1], func(s *ir.Stmt) { s.Writes(func(v *ir.Var) { ends[v] = i + 1 }) })
	}
	monitor := &Monitor{causes: map[string]*cause{}}
	after := make([][]*ir.Stmt, len(body)+1)
	for _, c := range columns {
		if c.signal.Value == nil {
			continue
		}
		end := 0
		c.signal.Value.Reads(func(v *ir.Var) { end = max(end, ends[v]) })
		end = cmp.Or(end, len(body))
		w := newWatch(b, c)
		why := w.cause(c)
		after[end] = append(after[end], &ir.Stmt{Kind: ir.Group, Label: "cause of " + c.name, Body: w.body, Pos: b.pos(header, c.name)})
		monitor.ask(c, why)
	}
	b.program.Body = slices.Concat(b.first, after[0])
	for i, s := range body {
		b.program.Body = append(append(b.program.Body, s), after[i+1]...)
	}
	b.program.Body = append(b.program.Body, b.last...)
	monitor.program = ir.Wrap[plc.Program](b.program)
	return monitor
}

// ask adds the two queries of an effect.
func (m *Monitor) ask(c *column, why *cause) {
	var show []*ir.Var
	c.signal.Value.Reads(func(v *ir.Var) { show = append(show, v) })
	add := func(name, text string, premise, conclusion *ir.Expr) {
		m.causes[name] = why
		m.queries = append(m.queries, ir.WrapQuery[plc.Query](&ir.Query{
			Kind: ir.Always, Name: name, Text: text, Show: append(slices.Clip(show), why.value),
			P: ir.Apply(ir.Or, ir.Apply(ir.Not, premise), conclusion), Premise: premise,
		}))
	}
	add(c.name+dangerous, "A[] "+why.value.Name+" imply "+c.name, ir.Read(why.value), c.signal.Value)
	add(c.name+safe, "A[] "+c.name+" imply "+why.value.Name, c.signal.Value, ir.Read(why.value))
}
