package irtest

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

// state is all that a program and the watch on a query remember after a scan.
//
// Dense time is made finite by regions (Alur, Dill: A theory of timed automata).
// All constants are whole Units, so only the whole Units of each age and the order
// of the fractions matter. A state has the fractions 0, slot, 2·slot and so on.
type state struct {
	values []ir.Value
	timers []sim.TimerState
	// waiting is set while a request of a within query has no response, and waited
	// is the time since the oldest.
	waiting bool
	waited  time.Duration
	phase   time.Duration // the fraction of the time since the first scan
}

const slot = Unit / 32

// scan is an edge of the graph of states.
type scan struct {
	from, to int
	p        bool
	q        ir.Value
	late     bool // it is more than Within after a request with no response
	passes   bool // time passes a whole Unit, or the cycle has a least gap
}

// explorer runs every scan from every state on the simulator.
type explorer struct {
	*Case
	query   *ir.Query
	machine *sim.Machine
	memory  []*ir.Var
	inputs  []*ir.Var
	horizon time.Duration // the greatest constant
	states  []state
	index   map[string]int
	scans   []scan
}

// explore returns every scan, with the initial state as 0, or false if that takes
// more than limit scans of the simulator.
func explore(c *Case, q *ir.Query, limit int) (scans []scan, states int, ok bool) {
	x := &explorer{Case: c, query: q, machine: sim.New(c.Program), horizon: horizon(c.Program, q), index: map[string]int{}}
	read := readVariables(c.Program, q)
	for _, v := range c.Program.Vars {
		if v.Class == ir.Input {
			x.inputs = append(x.inputs, v)
		} else if v.Class != ir.Temp && read[v] {
			x.memory = append(x.memory, v)
		}
	}
	rows := x.inputRows(limit)
	x.intern(x.save())
	if x.machine.Step(0) != nil { // from now on every gap counts
		return nil, 0, false
	}
	for from := 0; from < len(x.states); from++ {
		gaps := x.gaps(x.states[from])
		if limit -= len(gaps) * len(rows); limit < 0 || !x.expand(from, gaps, rows) {
			return nil, 0, false
		}
	}
	return x.scans, len(x.states), true
}

func visitExprs(p *ir.Program, q *ir.Query, visit func(*ir.Expr)) {
	var walk func(...*ir.Expr)
	walk = func(exprs ...*ir.Expr) {
		for _, e := range exprs {
			if e != nil {
				visit(e)
				walk(e.Args...)
			}
		}
	}
	ir.Walk(p.Body, func(s *ir.Stmt) { walk(s.Expr, s.Preset) })
	walk(q.P, q.Q)
}

func readVariables(p *ir.Program, q *ir.Query) map[*ir.Var]bool {
	read := map[*ir.Var]bool{}
	visitExprs(p, q, func(e *ir.Expr) { read[e.Var] = true })
	return read
}

func horizon(p *ir.Program, q *ir.Query) time.Duration {
	most := q.Within
	visitExprs(p, q, func(e *ir.Expr) {
		if e.Type.Kind == ir.Duration {
			if most = max(most, time.Duration(e.Value)); e.Var != nil {
				most = max(most, time.Duration(e.Var.Init))
			}
		}
	})
	return most
}

// inputRows returns every combination of inputs, or more than limit of them.
func (x *explorer) inputRows(limit int) [][]ir.Value {
	rows := [][]ir.Value{nil}
	for _, v := range x.inputs {
		least, most := v.Type.Extent()
		if v.Type.Ranged {
			least, most = v.Type.Min, v.Type.Max
		}
		var longer [][]ir.Value
		for value := least; len(longer) <= limit; value++ {
			for _, row := range rows {
				longer = append(longer, append(slices.Clip(row), value))
			}
			if value == most {
				break
			}
		}
		rows = longer
	}
	return rows
}

// gaps returns a gap for each region that the next scan can be in.
func (x *explorer) gaps(s state) []time.Duration {
	if x.Cycle.Fixed() {
		return []time.Duration{x.Cycle.Max}
	}
	longest := x.Cycle.Max
	if x.Cycle.Any() {
		longest = x.horizon + Unit
	}
	var gaps []time.Duration
	fractions := x.fractions(&s)
	for whole := x.Cycle.Min; whole <= longest; whole += Unit {
		for _, f := range fractions {
			gaps = append(gaps, whole-f, whole-f+slot/2)
		}
	}
	return slices.DeleteFunc(gaps, func(g time.Duration) bool { return !x.Cycle.Allows(g) })
}

func (x *explorer) ages(s *state) []*time.Duration {
	ages := []*time.Duration{&s.waited, &s.phase}
	for i := range s.timers {
		ages = append(ages, &s.timers[i].Elapsed)
	}
	return ages
}

// fractions returns 0 and the other fractions of the ages, in order.
func (x *explorer) fractions(s *state) []time.Duration {
	fractions := []time.Duration{0}
	for _, age := range x.ages(s) {
		fractions = append(fractions, *age%Unit)
	}
	slices.Sort(fractions)
	return slices.Compact(fractions)
}

func (x *explorer) expand(from int, gaps []time.Duration, rows [][]ir.Value) bool {
	s, m, seen := x.states[from], x.machine, map[scan]bool{}
	for _, row := range rows {
		for _, gap := range gaps {
			if x.load(s, row); x.Assume != nil && m.Eval(x.Assume) == 0 {
				break
			}
			if m.Step(gap) != nil {
				return false
			}
			if e := x.observe(from, gap); !seen[e] {
				seen[e], x.scans = true, append(x.scans, e)
			}
		}
	}
	return true
}

// observe returns the scan that the machine has just run.
func (x *explorer) observe(from int, gap time.Duration) scan {
	before, after, q := x.states[from], x.save(), x.query
	e := scan{from: from, p: x.machine.Eval(q.P) != 0, passes: true}
	if q.Q != nil {
		e.q = x.machine.Eval(q.Q)
	}
	switch q.Kind {
	case ir.LeadsToWithin:
		e.late = before.waiting && before.waited+gap > q.Within
		if after.waiting = (before.waiting || e.p) && e.q == 0 && !e.late; after.waiting && before.waiting {
			after.waited = before.waited + gap
		}
	case ir.PossiblyStays, ir.Eventually, ir.LeadsTo:
		if x.Cycle.Any() {
			after.phase, e.passes = (before.phase+gap)%Unit, before.phase+gap >= Unit
		}
	}
	e.to = x.intern(after)
	return e
}

func (x *explorer) load(s state, row []ir.Value) {
	for i, v := range x.memory {
		x.machine.Set(v, s.values[i])
	}
	for i, v := range x.inputs {
		x.machine.Set(v, row[i])
	}
	for i, t := range x.Program.Timers {
		x.machine.SetTimer(t, s.timers[i])
	}
}

func (x *explorer) save() state {
	s := state{values: make([]ir.Value, len(x.memory)), timers: make([]sim.TimerState, len(x.Program.Timers))}
	for i, v := range x.memory {
		value := x.machine.Get(v)
		if fraction := value % ir.Value(Unit); v.Type.Kind == ir.Duration && fraction != 0 {
			value += ir.Value(slot) - fraction // it is only compared with whole Units
		}
		s.values[i] = value
	}
	for i, t := range x.Program.Timers {
		if s.timers[i] = x.machine.Timer(t); s.timers[i].Elapsed > x.horizon {
			s.timers[i].Elapsed = x.horizon + Unit
		}
	}
	return s
}

// intern returns the number of the region of s.
func (x *explorer) intern(s state) int {
	key := make([]byte, 0, 64)
	fractions := x.fractions(&s)
	for _, age := range x.ages(&s) {
		*age += time.Duration(slices.Index(fractions, *age%Unit))*slot - *age%Unit
		key = binary.AppendVarint(key, int64(*age))
	}
	for _, value := range s.values {
		key = binary.AppendVarint(key, int64(value))
	}
	for _, t := range s.timers {
		key = append(key, byte(t.Phase), byte(ir.Truth(t.In)))
	}
	key = append(key, byte(ir.Truth(s.waiting)))
	i, ok := x.index[string(key)]
	if !ok {
		i = len(x.states)
		x.index[string(key)], x.states = i, append(x.states, s)
	}
	return i
}
