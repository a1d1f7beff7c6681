package lint

import (
	"fmt"

	"github.com/tempozone/tempozone/internal/ir"
)

// flag is a variable that a scan sets when something happens.
type flag struct {
	*ir.Var
	// A flag that is not raised, and has no doubt, is proved never to be set.
	raised bool
	doubt  string
}

// probes is what is added to a program to watch it.
type probes struct {
	watched       *ir.Program
	flags         []*flag
	before, after map[*ir.Stmt][]*ir.Stmt
	last          []*ir.Stmt // at the end of the scan
	// room is how many more operators may be added. Some rules need the square of
	// the size of what they watch.
	room int
}

func newProbes(p *ir.Program) *probes {
	return &probes{watched: p.Fork(), before: map[*ir.Stmt][]*ir.Stmt{}, after: map[*ir.Stmt][]*ir.Stmt{}, room: 1 << 21}
}

func (p *probes) variable(t *ir.Type, class ir.Class) *ir.Var {
	v := &ir.Var{Name: fmt.Sprint("$lint", len(p.watched.Vars)), Type: t, Class: class, Hidden: true}
	p.watched.Vars = append(p.watched.Vars, v)
	return v
}

func (p *probes) flag() *flag {
	f := &flag{Var: p.variable(ir.Bool, ir.Temp)}
	p.flags = append(p.flags, f)
	return f
}

// afford takes size from the room for probes. If there is none, it leaves f in doubt.
func (p *probes) afford(f *flag, size int) bool {
	if size > p.room {
		f.doubt = "the program is too large to watch everywhere"
		return false
	}
	p.room -= size
	return true
}

func (f *flag) raiseIf(e *ir.Expr) *ir.Stmt { return ir.Set(f.Var, ir.AnyOf(ir.Read(f.Var), e)) }

// ever returns a flag for e being true at the end of a scan.
func (p *probes) ever(e *ir.Expr) *flag {
	f := p.flag()
	p.last = append(p.last, f.raiseIf(e))
	return f
}

func (p *probes) precede(s *site, probe *ir.Stmt) { p.before[s.Stmt] = append(p.before[s.Stmt], probe) }
func (p *probes) follow(s *site, probe *ir.Stmt)  { p.after[s.Stmt] = append(p.after[s.Stmt], probe) }

// weave returns body with its probes, and without groups, so that it can be cut finely.
func (p *probes) weave(body []*ir.Stmt) (woven []*ir.Stmt) {
	for _, s := range body {
		if s.Kind == ir.Group {
			woven = append(woven, p.weave(s.Body)...)
			continue
		}
		c := *s
		c.Body, c.Else = p.weave(s.Body), p.weave(s.Else)
		if s.Kind == ir.While { // its condition is read again after each round
			c.Body = append(c.Body, p.before[s]...)
		}
		woven = append(append(append(woven, p.before[s]...), &c), p.after[s]...)
	}
	return woven
}

func not(e *ir.Expr) *ir.Expr { return ir.Apply(ir.Not, e) }

// differ compares reals by their bits, so that a value never differs from itself.
func differ(a, b *ir.Expr) *ir.Expr {
	if a.Type.Kind == ir.Floating {
		bits := ir.DWord
		if a.Type.Bits == 64 {
			bits = ir.LWord
		}
		a, b = &ir.Expr{Op: ir.Reinterpret, Type: bits, Args: []*ir.Expr{a}}, &ir.Expr{Op: ir.Reinterpret, Type: bits, Args: []*ir.Expr{b}}
	}
	return ir.Apply(ir.Ne, a, b)
}
