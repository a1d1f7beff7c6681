package lint

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// suspectWrites watches the writes that another follows with no read between
// them in the text. The end of the scan counts as a read.
func (l *linter) suspectWrites() {
	for _, v := range l.program.Vars {
		if own(v) && len(l.writes[v]) > 1 {
			l.suspectWritesOf(v)
		}
	}
}

func (l *linter) suspectWritesOf(v *ir.Var) {
	next, accesses := map[*site]*site{}, l.accesses[v]
	for i, s := range accesses[:len(accesses)-1] {
		if n := accesses[i+1]; s.Kind == ir.Assign && s.Var == v && n.Kind == ir.Assign && !n.reads(v) && !counts(s) {
			next[s] = n
		}
	}
	if len(next) == 0 {
		return
	}
	writer := l.variable(ir.DInt, ir.Temp) // the number of the last write in this scan
	for i, group := range copies(l.writes[v]) {
		number := ir.Literal(ir.DInt, ir.Value(i+1))
		for _, s := range group {
			l.follow(s, ir.Set(writer, number))
		}
		if !slices.ContainsFunc(group, func(s *site) bool { return next[s] == nil }) {
			l.suspectWrite(group, ir.Apply(ir.Eq, ir.Read(writer), number))
		}
	}
}

// counts reports whether s may be a step of an unrolled loop, whose counter is
// not seen to be read, since its value has been put in its place.
func counts(s *site) bool {
	return s.Var.Type.Kind == ir.Integer && s.Expr.Op == ir.Const && s.Var.Class != ir.Output && !s.drawn()
}

func (l *linter) suspectWrite(group []*site, stands *ir.Expr) {
	v := group[0].Var
	ran, read := l.flag(), l.ever(stands)
	for _, s := range group {
		l.follow(s, ran.raiseIf(ir.True))
	}
	if l.afford(read, 8*len(l.reads[v])) {
		for _, s := range l.reads[v] {
			l.precede(s, read.raiseIf(stands))
		}
	}
	l.suspects = append(l.suspects, suspect{
		Finding: finding(Overwritten, v.Name, group[0].Pos, "this write of %s is always overwritten before anything reads it", v.Name),
		never:   read,
		given:   ran,
		excused: func() bool { return l.blamed[v] && v.Class != ir.Output },
	})
}
