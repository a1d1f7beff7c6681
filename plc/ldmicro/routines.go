package ldmicro

import (
	"maps"
	"slices"
	"strconv"

	"github.com/tempozone/tempozone/internal/emit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

const maxCalls = 32

// routine is the main program or a subprogram.
type routine struct {
	code  emit.Code
	rungs []*element
}

// place is a rung as its routine numbers it.
type place struct {
	routine *routine
	index   int
}

// outliner sorts the rungs into routines, and gives each jump its target.
type outliner struct {
	*file
	places   []place // of each rung, and of the end
	routines map[string]*routine
	labels   map[string]int
}

// outline returns the main program.
func (f *file) outline() *routine {
	o := &outliner{file: f, routines: map[string]*routine{}, labels: map[string]int{}}
	main := o.split()
	// crossed counts the jumps around each rung, at first as differences.
	crossed := make([]int, len(f.rungs)+1)
	for _, e := range f.leaves {
		here := o.places[e.rung]
		switch e.op {
		case "GOSUB":
			if e.callee = o.routines[e.args[0]]; e.callee == nil {
				e.fail("there is no SUBPROG %s%s", e.args[0], source.Suggest(e.args[0], slices.Collect(maps.Keys(o.routines))))
			}
		case "RETURN":
			if e.target = here.routine.code.End(); here.routine == main {
				e.fail("RETURN is outside every SUBPROG")
			}
		case "GOTO":
			to := o.rungOf(e)
			if e.target = o.places[to].index; o.places[to].routine != here.routine {
				e.fail("GOTO %s enters or leaves a SUBPROG, which is not supported", e.args[0])
			}
			here.routine.code.Jump(here.index, e.target)
			crossed[min(e.rung, to)]++
			crossed[max(e.rung+1, to)]--
		}
	}
	for i := range f.rungs {
		crossed[i+1] += crossed[i]
	}
	for _, e := range f.leaves {
		e.irregular = crossed[e.rung] > 0 || o.places[e.rung].routine != main
	}
	return main
}

func (o *outliner) split() *routine {
	main := &routine{}
	current, leaves := main, o.leaves
	var opener *element
	for i, rung := range o.rungs {
		next := current
		for ; len(leaves) > 0 && leaves[0].rung == i; leaves = leaves[1:] {
			switch e := leaves[0]; e.op {
			case "LABEL":
				if _, twice := o.labels[e.args[0]]; twice {
					e.fail("LABEL %s is defined twice", e.args[0])
				}
				o.labels[e.args[0]] = i
			case "SUBPROG":
				if opener != nil || o.routines[e.args[0]] != nil {
					e.fail("SUBPROG %s is inside another, or is defined twice", e.args[0])
				}
				next, opener = &routine{}, e
				o.routines[e.args[0]] = next
			case "ENDSUB":
				if opener == nil || opener.args[0] != e.args[0] {
					e.fail("ENDSUB %s has no SUBPROG", e.args[0])
				}
				next, opener = main, nil
			}
		}
		o.places = append(o.places, place{current, len(current.rungs)})
		current.rungs = append(current.rungs, rung)
		current.code.Add(&ir.Stmt{Kind: ir.Group, Label: rung.pos.Within, Graphic: true, Pos: rung.pos})
		current = next
	}
	if opener != nil {
		opener.fail("SUBPROG %s has no ENDSUB", opener.args[0])
	}
	o.places = append(o.places, place{main, len(main.rungs)})
	return main
}

// rungOf returns the rung that a GOTO names, by its number or its label.
func (o *outliner) rungOf(e *element) int {
	if n, err := strconv.Atoi(e.args[0]); err == nil && n >= 1 {
		return min(n-1, len(o.rungs))
	}
	rung, ok := o.labels[e.args[0]]
	if !ok {
		e.fail("there is no LABEL %s%s", e.args[0], source.Suggest(e.args[0], slices.Collect(maps.Keys(o.labels))))
	}
	return rung
}

func (l *ladder) run(r *routine) { l.Run(&r.code, func(pc int) { l.rung(r.rungs[pc]) }) }

func (l *ladder) jump(e *element, p *ir.Expr) {
	if emit.Is(p, 1) {
		l.Goto(e.target)
	} else {
		l.Branch(p, e.target)
	}
}

func (l *ladder) call(e *element, p *ir.Expr) {
	if l.calls++; l.calls > maxCalls {
		e.fail("GOSUB %s is recursive, or nested deeper than the limit of %d", e.args[0], maxCalls)
	}
	l.If(p, func() { l.run(e.callee) })
	l.calls--
}
