package iec

import (
	"slices"

	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
)

// A jump of any kind sets the flag of its target. The statements after it are
// guarded by that flag, until the target is reached. At most one flag is set.

// target is where RETURN, EXIT, CONTINUE or a jump leads.
type target struct {
	name string
	flag *ir.Var // nil until it is needed
}

// flow holds the targets of the POU that is being lowered.
type flow struct {
	pou             *syntax.POU // the program or block that declares the body, for SUPER
	ret, exit, next *target
	labels          []map[string]*target // of the statement lists, outermost first
	// pending holds the targets whose flags may be set at this point.
	pending []*target
}

func (l *lowerer) await(targets ...*target) {
	for _, t := range targets {
		if l.spend(len(l.flow.pending) / 16); t.flag == nil {
			t.flag = l.temp(t.name, ir.Bool)
		}
		if !slices.Contains(l.flow.pending, t) {
			l.flow.pending = append(slices.Clip(l.flow.pending), t)
		}
	}
}

// land ends the jumps to t.
func (l *lowerer) land(t *target) {
	if !slices.Contains(l.flow.pending, t) {
		return
	}
	l.flow.pending = slices.DeleteFunc(slices.Clone(l.flow.pending), func(u *target) bool { return u == t })
	if l.whiles > 0 {
		l.set(t.flag, ir.False)
	}
}

// jumping returns the condition that a jump to one of targets is under way.
func (l *lowerer) jumping(targets []*target) *ir.Expr {
	l.spend(len(targets))
	var flags []*ir.Expr
	for _, t := range targets {
		flag := l.get(t.flag)
		if flag.Op == ir.Const && flag.Value != 0 {
			return ir.True
		}
		flags = append(flags, flag)
	}
	return ir.AnyOf(flags...)
}

// guarded runs f unless a jump is under way.
func (l *lowerer) guarded(f func()) {
	l.ifElse(ir.Apply(ir.Not, l.jumping(l.flow.pending)), f, nil)
}

func (l *lowerer) jump(s *syntax.Branch) {
	t := map[syntax.BranchKind]*target{syntax.Return: l.flow.ret, syntax.Exit: l.flow.exit, syntax.Continue: l.flow.next}[s.Kind]
	for _, labels := range l.flow.labels {
		if to := labels[key(s.Label)]; to != nil && s.Kind == syntax.Jump {
			t = to
		}
	}
	switch {
	case t == nil && s.Kind == syntax.Jump:
		l.fail(s.Pos, "there is no label %s in this list of statements, or in one around it", s.Label)
	case t == nil:
		l.fail(s.Pos, "EXIT and CONTINUE must be inside a loop")
	}
	l.await(t)
	l.set(t.flag, ir.True)
}

// stmts lowers a list of statements. The part that jumps lead back through
// becomes a While.
func (l *lowerer) stmts(body []syntax.Stmt) {
	var labels map[string]*target
	for _, s := range body {
		if label, ok := s.(*syntax.Label); ok {
			if labels == nil {
				labels = map[string]*target{}
			}
			if labels[key(label.Name)] != nil {
				l.fail(label.Pos, "the label %s is there twice", label.Name)
			}
			labels[key(label.Name)] = &target{name: "jump to " + label.Name}
		}
	}
	if labels == nil {
		l.sequence(body, nil)
		return
	}
	l.flow.labels = append(l.flow.labels, labels)
	done := 0
	for _, c := range l.circuits(body, labels) {
		l.sequence(body[done:c.from], labels)
		l.circle(body[c.from:c.to], labels, c.targets)
		done = c.to
	}
	l.sequence(body[done:], labels)
	l.flow.labels = l.flow.labels[:len(l.flow.labels)-1]
}

// circuit is a part of a list, body[from:to], in which jumps lead back to targets.
type circuit struct {
	from, to int
	targets  []*target
}

// circuits returns the least disjoint circuits of body, in order.
func (l *lowerer) circuits(body []syntax.Stmt, labels map[string]*target) []circuit {
	var found []circuit
	passed := map[string]int{}
	for i, s := range body {
		if label, ok := s.(*syntax.Label); ok {
			passed[key(label.Name)] = i
		}
		syntax.Walk(body[i:i+1], func(s syntax.Stmt) {
			l.spend(1)
			jump, ok := s.(*syntax.Branch)
			if !ok || jump.Kind != syntax.Jump {
				return
			}
			from, back := passed[key(jump.Label)]
			if !back {
				return
			}
			c := circuit{from, i + 1, []*target{labels[key(jump.Label)]}}
			for ; len(found) > 0 && found[len(found)-1].to > c.from; found = found[:len(found)-1] {
				last := found[len(found)-1]
				c.from, c.targets = min(c.from, last.from), append(last.targets, c.targets...)
			}
			found = append(found, c)
		})
	}
	return found
}

// circle runs body again for as long as it ends with a jump to one of back.
func (l *lowerer) circle(body []syntax.Stmt, labels map[string]*target, back []*target) {
	pos, before := body[0].At(), l.flow.pending
	l.pos = pos
	l.group("loop of jumps", func() {
		again := l.temp("again", ir.Bool)
		l.set(again, ir.True)
		l.flow.pending = nil
		round := l.repeated(func() {
			l.await(slices.Concat(before, back)...)
			l.sequence(body, labels)
			l.set(again, l.jumping(back))
		})
		l.emit(&ir.Stmt{Kind: ir.While, Expr: ir.Read(again), Body: round, Pos: pos})
	})
	l.flow.pending = slices.DeleteFunc(slices.Clone(l.flow.pending), func(t *target) bool { return slices.Contains(back, t) })
}

// sequence lowers statements, each into at most one, so that the top-level
// statements of the result are those of the source.
func (l *lowerer) sequence(body []syntax.Stmt, labels map[string]*target) {
	outer := l.pos
	for _, s := range body {
		if at := s.At(); at.Line > 0 || at.File != "" || at.Within != "" {
			l.pos = at
		}
		if label, ok := s.(*syntax.Label); ok {
			l.land(labels[key(label.Name)])
			continue
		}
		pos := l.pos
		parts := l.collect(func() { l.guarded(func() { l.stmt(s) }) })
		if len(parts) > 1 {
			parts = []*ir.Stmt{{Kind: ir.Group, Body: parts, Pos: pos}}
		}
		l.out = append(l.out, parts...)
	}
	l.pos = outer
}
