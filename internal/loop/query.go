package loop

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	iecsyntax "github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// Query is a query on one Loop. What it reads of a PLC is a cell of its own, which
// the scans write.
type Query struct {
	ta.Query
	loop *Loop
	// unit is the time that its constants count.
	unit    time.Duration
	watches map[*controller][]writing
}

// About reports whether q was made for l.
func (q *Query) About(l *Loop) bool { return q != nil && q.loop == l }

func (l *Loop) newQuery() *Query {
	return &Query{loop: l, unit: l.Unit, watches: map[*controller][]writing{}}
}

// ParseQuery reads a query in UPPAAL's language or, failing that, in that of
// queries on programs.
func (l *Loop) ParseQuery(text string, at source.Pos) (*Query, error) {
	q, err := l.parseUppaal(text, at)
	if err == nil {
		return q, nil
	}
	q, stErr := l.parseST(text, at)
	if _, malformed := iecsyntax.ParseQuery(text, at); malformed != nil && !looksLikeST(text) {
		return nil, err
	}
	return q, stErr
}

func looksLikeST(text string) bool {
	return regexp.MustCompile(`\b(AND|OR|NOT|XOR)\b|#|\d(ms|s)\b`).MatchString(text)
}

// watch returns the value that e had at the end of the last scan of c.
func (q *Query) watch(c *controller, e *ir.Expr) *ta.Expr {
	cell := len(q.loop.plant.Cells) + len(q.Cells)
	q.Cells = append(q.Cells, cellFor(fmt.Sprintf("%s#watch%d", c.Name, cell), e.Type))
	q.watches[c] = append(q.watches[c], writing{e, cell})
	return ta.Read(cell)
}

// parseUppaal parses a query on the plant with a stand-in for each name of a PLC,
// and then puts watches in their place.
func (l *Loop) parseUppaal(text string, at source.Pos) (_ *Query, err error) {
	defer source.Catch(&err)
	n, standIns := l.withStandIns(text, at)
	parsed, err := lang.ParseQuery(n, ta.QueryText{Text: text, Pos: at})
	if err != nil {
		return nil, err
	}
	u := uppaalQuery{l.newQuery(), standIns}
	u.Query.Query = *parsed
	u.Cells = slices.Concat(n.Cells[len(l.plant.Cells):], parsed.Cells)
	u.P, u.Q = u.replace(u.P), u.replace(u.Q)
	for i := range u.Items {
		u.Items[i].Expr = u.replace(u.Items[i].Expr)
		u.replaceIndices(u.Items[i].Clock)
	}
	return u.Query, nil
}

func (l *Loop) withStandIns(text string, at source.Pos) (*ta.Network, map[int]meaning) {
	n, standIns, own := *l.plant, map[int]meaning{}, map[string]bool{}
	n.Cells, n.Scope = slices.Clip(n.Cells), &ta.Scope{Symbols: slices.Clone(n.Scope.Symbols)}
	for _, s := range l.plant.Scope.Symbols {
		prefixed := *s
		prefixed.Name, own[s.Name] = plantPrefix+s.Name, true
		n.Scope.Symbols = append(n.Scope.Symbols, &prefixed)
	}
	n.Processes = mapped(n.Processes, l.yielding)
	for _, p := range n.Processes {
		own[p.Name] = true
	}
	names := regexp.MustCompile(`[A-Za-z_]\w*(\.\w+)*`).FindAllString(text, -1)
	for _, name := range slices.Compact(slices.Sorted(slices.Values(names))) {
		found := l.lookup(name)
		switch {
		case len(found) == 0 || own[name] && (len(found) > 1 || found[0].Name != name):
			continue
		case len(found) > 1:
			panic(ambiguous(name, found, at))
		case !fits(found[0].Value.Type):
			fail(at, "%s is of type %s, which only a query in the syntax of programs can read", name, found[0].Value.Type.Name)
		}
		c := cellFor(name+"#", found[0].Value.Type)
		typ := &ta.Type{Kind: ta.IntType, Min: c.Min, Max: c.Max}
		if c.Bool {
			typ.Kind = ta.BoolType
		}
		standIns[len(n.Cells)] = found[0]
		n.Scope.Symbols = append(n.Scope.Symbols, &ta.Symbol{Name: name, Type: typ, Cell: len(n.Cells)})
		n.Cells = append(n.Cells, c)
	}
	return &n, standIns
}

// yielding returns p without the names that a PLC of the same name has too.
func (l *Loop) yielding(p *ta.Process) *ta.Process {
	taken := func(member string) bool {
		_, ok := l.qualified(p.Name + "." + member)
		return ok
	}
	c := *p
	c.Locations = mapped(p.Locations, func(at ta.Location) ta.Location {
		if taken(at.Name) {
			at.Name = ""
		}
		return at
	})
	if p.Scope != nil {
		c.Scope = &ta.Scope{Symbols: slices.DeleteFunc(slices.Clone(p.Scope.Symbols), func(s *ta.Symbol) bool { return taken(s.Name) })}
	}
	return &c
}

type uppaalQuery struct {
	*Query
	standIns map[int]meaning
}

// replace returns e with a watch for each greatest part that is about one PLC.
func (u uppaalQuery) replace(e *ta.Expr) *ta.Expr {
	if e == nil {
		return nil
	}
	if c, x := u.inProgram(e); c != nil {
		return u.watch(c, x)
	}
	if e.Op == ta.Address {
		if m, ok := u.standIns[e.Place.Base]; ok && !e.Place.Indirect {
			fail(e.Pos, "%s belongs to a PLC, and cannot be passed by reference", m.Name)
		}
	}
	c := *e
	c.Args = mapped(e.Args, u.replace)
	u.replaceIndices(c.Place)
	u.replaceIndices(c.Other)
	return &c
}

func (u uppaalQuery) replaceIndices(p *ta.Place) {
	for i := 0; p != nil && i < len(p.Index); i++ {
		p.Index[i].Expr = u.replace(p.Index[i].Expr)
	}
}

// inProgram returns e as an expression of one PLC, or nil if it is none.
func (u uppaalQuery) inProgram(e *ta.Expr) (owner *controller, x *ir.Expr) {
	switch {
	case e.Op == ta.Const:
		return nil, ir.Literal(ir.DInt, ir.Value(e.Value))
	case e.Op == ta.Load && e.Place.Fixed():
		m := u.standIns[e.Place.Base]
		return m.plc, m.Value
	case e.Op != ta.Not && (e.Op < ta.Eq || e.Op > ta.Or):
		return nil, nil
	}
	as, args := ir.Bool, make([]*ir.Expr, len(e.Args))
	if e.Op >= ta.Eq && e.Op <= ta.Ge {
		as = ir.DInt
	}
	for i, a := range e.Args {
		c, arg := u.inProgram(a)
		if arg == nil || c != nil && owner != nil && c != owner {
			return nil, nil
		}
		if args[i] = ir.As(as, arg); c != nil {
			owner = c
		}
	}
	switch e.Op {
	case ta.And:
		return owner, ir.All(args...)
	case ta.Or:
		return owner, ir.AnyOf(args...)
	case ta.Not:
		return owner, ir.Apply(ir.Not, args...)
	}
	return owner, ir.Apply(ir.Eq+ir.Op(e.Op-ta.Eq), args...)
}

// testsDeadlock reports whether q has the atom deadlock.
func (q *Query) testsDeadlock() (found bool) {
	for _, e := range []*ta.Expr{q.P, q.Q} {
		e.Visit(func(e *ta.Expr) { found = found || e.Op == ta.Deadlock })
	}
	return found
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
