package iec

import (
	"slices"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Strings, pointers and blocks with no body have no variables. Each read of one
// gives a free value. A write through a pointer frees every variable whose
// address the program takes, and so does each call of an undeclared function or
// block that is ever handed a pointer, since it may keep it.

// pointers holds what is needed to fill those writes in, once all is lowered.
type pointers struct {
	exposed []*object
	sites   []site
	keepers map[string]bool // what is undeclared and is handed a pointer, by key
}

// site is an empty Group. If callee is set, it writes only if that is a keeper.
type site struct {
	*ir.Stmt
	callee string
}

// leads reports whether a value of type t can lead to other variables.
func (t *dataType) leads() bool {
	return t.kind == opaque && (t.name == syntax.Pointer || t.name == syntax.Reference || t.name == syntax.Interface)
}

// hint returns a suggestion for a warning, unless there are many warnings
// already: each takes time in proportion to the project.
func (l *lowerer) hint(suggest func() string) string {
	const most = 50
	if len(l.prog.Warnings) > most {
		return ""
	}
	return suggest()
}

// unknown returns a value that is not modelled.
func (l *lowerer) unknown(what string, pos source.Pos) value {
	if l.query {
		l.fail(pos, "a query cannot use %s", what)
	}
	l.warn(pos, "%s is not modelled: whatever it gives may have any value", what)
	return value{unknown: what}
}

// refuseUndeclared refuses the use of a variable of an undeclared type as a
// value, since the name of that type is most likely misspelt.
func (l *lowerer) refuseUndeclared(p place, pos source.Pos) {
	if t := p.typ(); t.kind == undeclared && !p.inside {
		l.fail(p.first().role.pos, "unknown type %q, of %s as it is used at %s%s", t.name, p.first().name, pos, l.suggestType(t.name))
	}
}

// free gives any value to each variable of o.
func (l *lowerer) free(o *object, what string) {
	o.leaves(func(leaf *object) {
		if leaf.timer != nil {
			l.fail(l.pos, "%s may change the timer %s, which is not supported", what, leaf.name)
		}
		if leaf.v != nil || leaf == o {
			l.emit(&ir.Stmt{Kind: ir.Free, Var: l.writable(leaf), Label: what})
		}
	})
}

func (l *lowerer) assignUnmodelled(p place) {
	t := p.typ()
	if !p.first().inferred {
		l.unknown(t.name, l.pos)
	}
	if t.leads() && p.inside || t.name == syntax.Reference {
		l.writeThroughPointer()
	}
}

func (l *lowerer) writeThroughPointer() { l.markSite("") }

func (l *lowerer) markSite(callee string) {
	if s := l.group("a write through a pointer", func() {}); !l.dead {
		l.sites = append(l.sites, site{s, callee})
	}
	if callee == "" || l.keepers[callee] {
		clear(l.facts)
	}
}

// pass evaluates x for a receiver that is not modelled, and reports whether it
// is a pointer. If the receiver keeps an address, x is exposed.
func (l *lowerer) pass(x syntax.Expr, keepsAddress bool) (pointer bool) {
	p, ok := l.find(x)
	switch {
	case !ok:
		return l.expr(x, nil).unknown == syntax.Pointer
	case p.typ() == nil:
		return false
	case keepsAddress && p.typ().kind == block:
		l.expose(p)
	}
	if p.typ().kind == scalar {
		l.chosen(p.choice)
	}
	return p.typ().leads()
}

// expose notes that the address of p is taken.
func (l *lowerer) expose(p place) {
	p.refine(func(o *object) *choice {
		l.spend(1)
		l.exposed = append(l.exposed, o)
		return nil
	})
}

// address lowers ADR(x) and REF(x). Pointer arithmetic may reach the rest of an array.
func (l *lowerer) address(x syntax.Expr, pos source.Pos) value {
	v := l.unknown(syntax.Pointer, pos)
	for whole := x; whole != nil; {
		switch inner := whole.(type) {
		case *syntax.Index:
			x, whole = inner.X, inner.X
		case *syntax.Member:
			whole = inner.X
		default:
			whole = nil
		}
	}
	if p, ok := l.find(x); ok {
		l.expose(p)
	} else {
		l.expr(x, nil)
	}
	return v
}

// fillSites frees the exposed variables at each write through a pointer.
func (l *lowerer) fillSites() {
	seen := map[*object]bool{}
	exposed := slices.DeleteFunc(l.exposed, func(o *object) bool {
		repeated := seen[o]
		seen[o] = true
		return repeated || o.role.constant
	})
	for _, site := range l.sites {
		if site.callee != "" && !l.keepers[site.callee] {
			continue
		}
		l.pos = site.Pos
		site.Body = l.collect(func() {
			for _, o := range exposed {
				l.free(o, site.Label)
			}
		})
	}
}

func (l *lowerer) unmodelled(s *syntax.Unmodelled) {
	v := l.unknown(s.What, s.Pos)
	if len(s.Targets) == 0 {
		l.emit(&ir.Stmt{Kind: ir.Free, Label: s.What})
	}
	for _, target := range s.Targets {
		l.assign(l.designator(target), v, s.Pos)
	}
}

// callUnknown lowers a call of something with no declaration. Its scalar
// arguments are taken to be inputs. It may change arrays and structs.
func (l *lowerer) callUnknown(what string, args []syntax.Arg, pos source.Pos) value {
	v := l.unknown(what, pos)
	for _, a := range args {
		if a.Out {
			l.assign(l.designator(a.Value), v, a.Pos)
			continue
		}
		p, ok := l.find(a.Value)
		if ok && p.typ() != nil && p.typ().modelled() && p.typ().kind != scalar && !p.first().role.constant {
			l.assign(p, v, a.Pos)
		} else if l.pass(a.Value, false) {
			l.keepers[key(what)] = true
		}
	}
	l.markSite(key(what))
	return v
}
