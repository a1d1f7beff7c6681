package emit

import (
	"math"
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

const (
	// A value of at most this many nodes is repeated rather than kept in a Temp.
	maxRepeated = 4
	// maxHeight bounds the depth of expressions, which later passes recurse on.
	maxHeight = 500
)

// value is what finish knows of an expression. Times are indexes of events.
type value struct {
	born    int // when its last variable is read
	expires int // when the first of its variables is written after being read
	uses    int
	size    int // saturates above maxRepeated
	height  int // starts afresh above maxHeight, where the value is kept
	temp    *ir.Var
}

// timeless is the value of every constant. It is never changed.
var timeless = value{born: -1, expires: math.MaxInt, size: 1}

// finisher writes the events of a Builder as statements.
type finisher struct {
	*Builder
	writes map[*ir.Var][]int
	values map[*ir.Expr]*value
	kept   map[int][]*ir.Stmt // the assignments to Temp variables at each event
	nodes  int
}

func (b *Builder) finish() {
	f := &finisher{
		Builder: b, kept: map[int][]*ir.Stmt{},
		writes: make(map[*ir.Var][]int, len(b.Program.Vars)), values: make(map[*ir.Expr]*value, 2*len(b.readAt)),
	}
	f.indexWrites()
	for _, e := range b.events {
		e.operands(func(x **ir.Expr) { f.use(*x) })
	}
	guards := make([]*ir.Expr, len(b.events))
	for i := range b.events {
		e := &b.events[i]
		guards[i], b.At = e.guard, e.pos
		e.operands(func(x **ir.Expr) { *x = f.resolve(*x, i) })
	}
	f.assemble(guards)
}

// operands visits the expressions that an event evaluates.
func (e *event) operands(visit func(**ir.Expr)) {
	if e.stmt == nil {
		return
	}
	visit(&e.guard)
	ir.Walk([]*ir.Stmt{e.stmt}, func(s *ir.Stmt) {
		if s.Expr != nil {
			visit(&s.Expr)
		}
		if s.Preset != nil {
			visit(&s.Preset)
		}
	})
}

// indexWrites lists when each variable is written. To a value from before a
// loop, a write in that loop also happens at the loop's start.
func (f *finisher) indexWrites() {
	start := map[*scope]int{}
	for i, e := range f.events {
		for s := e.scope; s != nil; s = s.parent {
			if _, seen := start[s]; seen {
				break
			}
			start[s] = i
		}
		if e.stmt == nil {
			continue
		}
		ir.Walk([]*ir.Stmt{e.stmt}, func(w *ir.Stmt) {
			w.Writes(func(v *ir.Var) {
				f.writes[v] = append(f.writes[v], i)
				for s := e.scope; s != nil; s = s.parent {
					if s.stmt.Kind == ir.While {
						f.writes[v] = append(f.writes[v], start[s]-1)
					}
				}
			})
		})
	}
	for _, times := range f.writes {
		slices.Sort(times)
	}
}

// use counts one use of e.
func (f *finisher) use(e *ir.Expr) *value {
	if e.Op == ir.Const {
		return &timeless
	}
	v := f.values[e]
	if v == nil {
		v = new(timeless)
		f.values[e] = v
		f.measure(e, v)
	}
	v.uses++
	return v
}

func (f *finisher) measure(e *ir.Expr, v *value) {
	if e.Op == ir.Ref {
		v.born = f.readAt[e]
		times := f.writes[e.Var]
		if i, _ := slices.BinarySearch(times, v.born); i < len(times) {
			v.expires = times[i]
		}
	}
	for _, arg := range e.Args {
		a := f.use(arg)
		v.born, v.expires = max(v.born, a.born), min(v.expires, a.expires)
		v.size = min(v.size+a.size, maxRepeated+1)
		v.height = max(v.height, a.height%maxHeight+1)
	}
}

// resolve returns an expression that has the value e at the event now.
func (f *finisher) resolve(e *ir.Expr, now int) *ir.Expr {
	if f.nodes++; f.nodes > ir.MaxNodes {
		f.tooLarge()
	}
	if e.Op == ir.Const {
		return e
	}
	v := f.values[e]
	if v == nil || v.born < 0 {
		return e
	}
	// A value that has expired before it is born needs only some parts kept.
	overwritten := v.born <= v.expires && v.expires < now
	if v.temp == nil && (overwritten || v.uses > 1 && v.size > maxRepeated || v.height == maxHeight) {
		s := ir.Set(f.Hidden("wire", e.Type, ir.Temp), f.resolveArgs(e, v.born))
		s.Pos = f.events[v.born].pos
		v.temp, s.Var.Pos = s.Var, s.Pos
		f.kept[v.born] = append(f.kept[v.born], s)
	}
	if v.temp != nil {
		return ir.Read(v.temp)
	}
	return f.resolveArgs(e, now)
}

func (f *finisher) resolveArgs(e *ir.Expr, now int) *ir.Expr {
	if len(e.Args) == 0 {
		return e
	}
	c := *e
	c.Args = make([]*ir.Expr, len(e.Args))
	for i, a := range e.Args {
		c.Args[i] = f.resolve(a, now)
	}
	return &c
}

// assemble puts each statement in its scope. Neighbours that had the same
// guard before it was resolved share one If.
func (f *finisher) assemble(guards []*ir.Expr) {
	var last *ir.Stmt // the If of the statement before
	var lastAt int
	for i, e := range f.events {
		switch {
		case e.stmt == nil:
			if len(f.kept[i]) > 0 {
				e.scope.append(f.kept[i]...)
				last = nil
			}
		case Is(e.guard, 1):
			e.scope.append(e.stmt)
			last = nil
		case last != nil && guards[i] == guards[lastAt] && e.scope == f.events[lastAt].scope:
			last.Body = append(last.Body, e.stmt)
		default:
			last, lastAt = &ir.Stmt{Kind: ir.If, Expr: e.guard, Body: []*ir.Stmt{e.stmt}, Pos: e.pos}, i
			e.scope.append(last)
		}
	}
	root := f.scope
	for root.parent != nil {
		root = root.parent
	}
	f.Program.Body = root.stmt.Body
}

// append adds statements to s, and s to its parent if they are its first.
func (s *scope) append(stmts ...*ir.Stmt) {
	if s.parent != nil && len(s.stmt.Body) == 0 {
		s.parent.append(s.stmt)
	}
	s.stmt.Body = append(s.stmt.Body, stmts...)
}
