package ldmicro

import (
	"slices"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
)

// ladder turns a file into a program.
type ladder struct {
	*emit.Builder
	*file
	names   map[string]*name
	order   []*name // by first mention
	hidden  map[hiddenKey]*ir.Var
	master  *ir.Var // set while a master relay cuts the power; nil if there is none
	exposed bool    // a write by address may change the count of a timer
	calls   int     // the depth of GOSUBs
}

// hiddenKey names a bit that belongs to one element.
type hiddenKey struct {
	element *element
	role    string
}

// power is what a wire carries: the power of the enclosing branch, and what has
// been put in series with it. Keeping them apart gives a AND (b OR c) for a
// contact before two branches, and not (a AND b) OR (a AND c).
type power struct{ branch, series *ir.Expr }

func (p power) value() *ir.Expr { return emit.And(p.branch, p.series) }

func (p power) and(cond *ir.Expr) power { return power{p.branch, emit.And(p.series, cond)} }

func (l *ladder) rung(e *element) {
	rail := ir.True
	if l.At = e.pos; l.master != nil {
		rail = emit.Not(l.Read(l.master))
	}
	l.element(e, power{ir.True, rail})
}

func (l *ladder) element(e *element, p power) power {
	l.At = e.pos
	l.Count(1 + len(e.args))
	switch e.op {
	case "SERIES":
		for _, part := range e.parts {
			p = l.element(part, p)
		}
		return p
	case "PARALLEL":
		return l.parallel(e, p)
	}
	return kinds[e.op].lower(l, e, p)
}

func (l *ladder) parallel(e *element, in power) power {
	start, gated := power{in.value(), ir.True}, true
	ends := make([]power, len(e.parts))
	for i, part := range e.parts {
		ends[i] = l.element(part, start)
		gated = gated && ends[i].branch == start.branch
	}
	terms := make([]*ir.Expr, len(ends))
	for i, end := range ends {
		if terms[i] = end.series; !gated {
			terms[i] = end.value()
		}
	}
	either := ir.True
	if !slices.ContainsFunc(terms, func(t *ir.Expr) bool { return emit.Is(t, 1) }) {
		either = ir.AnyOf(terms...)
	}
	if gated {
		return in.and(either)
	}
	return power{ir.True, either}
}

// memory returns a bit of e that starts at 0 and lasts from scan to scan.
func (l *ladder) memory(e *element, role string) *ir.Var {
	key := hiddenKey{e, role}
	if l.hidden[key] == nil {
		l.hidden[key] = l.Hidden(role, ir.Bool, ir.Memory)
	}
	return l.hidden[key]
}

func (l *ladder) placeholder(*element, *ir.Expr) {
	l.Warn("this rung is unfinished, so LDmicro would not compile the program")
}

func (l *ladder) contact(e *element) *ir.Expr {
	bit := l.Read(l.names[e.args[0]].variable)
	if e.whole(1) != 0 {
		return emit.Not(bit)
	}
	return bit
}

func (l *ladder) coil(e *element, p *ir.Expr) {
	switch v := l.names[e.args[0]].variable; {
	case e.whole(1) != 0:
		l.Set(v, emit.Not(p))
	case e.whole(2) != 0:
		l.SetIf(p, v, ir.True)
	case e.whole(3) != 0:
		l.SetIf(p, v, ir.False)
	case e.whole(4) != 0:
		l.toggleIf(l.rise(e, p), v)
	default:
		l.Set(v, p)
	}
}

func (l *ladder) toggleIf(cond *ir.Expr, v *ir.Var) { l.SetIf(cond, v, emit.Not(l.Read(v))) }

func (l *ladder) masterRelay(_ *element, p *ir.Expr) {
	l.Set(l.master, emit.And(emit.Not(l.Read(l.master)), emit.Not(p)))
}

// edge returns whether p has risen, or fallen, since e last ran.
func (l *ladder) edge(e *element, p *ir.Expr, rising bool) *ir.Expr {
	m := l.memory(e, "edge")
	was := l.Read(m)
	l.Set(m, p)
	if rising {
		return emit.And(p, emit.Not(was))
	}
	return emit.And(emit.Not(p), was)
}

func (l *ladder) rise(e *element, p *ir.Expr) *ir.Expr { return l.edge(e, p, true) }

func (l *ladder) fall(e *element, p *ir.Expr) *ir.Expr { return l.edge(e, p, false) }

func (l *ladder) dropAtRise(e *element, p *ir.Expr) *ir.Expr { return emit.Not(l.rise(e, p)) }

func (l *ladder) dropAtFall(e *element, p *ir.Expr) *ir.Expr {
	return emit.And(l.everPowered(e, p), emit.Not(l.fall(e, p)))
}

func (l *ladder) everPowered(e *element, p *ir.Expr) *ir.Expr {
	m := l.memory(e, "powered")
	l.SetIf(p, m, ir.True)
	return l.Read(m)
}

func (l *ladder) oscillator(e *element, p *ir.Expr) *ir.Expr {
	m := l.memory(e, "phase")
	l.Set(m, emit.And(p, emit.Not(l.Read(m))))
	return l.Read(m)
}
