// Package sim runs a PLC program on concrete values. It is the plain semantics
// to which the engines are held, and on which every trace is replayed.
package sim

import (
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
)

// Machine is a program in some state. It is for one goroutine; clones share
// only what does not change.
type Machine struct {
	*code
	values []ir.Value
	held   []ir.Value // what each input is given before a scan
	timers []timer
	// doubt has, for each variable, the Free statement on whose choice its value
	// may depend, or nil.
	doubt  []*ir.Stmt
	now    time.Duration
	scans  int64
	rounds int
	steps  int64 // the statements run in the last scan

	// Free holds what Free statements give. They leave other variables as they are.
	Free map[*ir.Var]ir.Value
	// Observe, if not nil, is called before each statement of a scan that is run
	// one by one, rather than skipped over.
	Observe func(*ir.Stmt)
}

// New returns p as it is before its first scan.
func New(p *ir.Program) *Machine {
	c := compile(p)
	return &Machine{
		code: c, values: slices.Clone(c.initial), held: slices.Clone(c.initial),
		timers: make([]timer, len(p.Timers)), doubt: make([]*ir.Stmt, len(p.Vars)),
	}
}

// Clone returns a machine in the same state.
func (m *Machine) Clone() *Machine {
	c := *m
	c.values, c.held = slices.Clone(m.values), slices.Clone(m.held)
	c.timers, c.doubt = slices.Clone(m.timers), slices.Clone(m.doubt)
	return &c
}

// Get returns the value of a variable.
func (m *Machine) Get(v *ir.Var) ir.Value { return m.values[m.slotOf(v)] }

// Eval returns the value of an expression.
func (m *Machine) Eval(e *ir.Expr) ir.Value { return ir.Eval(e, m.Get) }

// Set stores a value. An input is given it again before every scan from now on.
func (m *Machine) Set(v *ir.Var, value ir.Value) {
	i := m.slotOf(v)
	m.values[i], m.held[i], m.doubt[i] = value, value, nil
}

// Drive is Set for a signal.
func (m *Machine) Drive(s ir.Signal, value ir.Value) {
	for _, part := range s.Parts {
		old := m.Get(part.Var)
		if part.Var.Class == ir.Input {
			old = m.held[m.slotOf(part.Var)]
		}
		m.Set(part.Var, part.Put(old, value))
	}
}

// Now returns the time of the last scan.
func (m *Machine) Now() time.Duration { return m.now }

// Scans returns the number of scans so far.
func (m *Machine) Scans() int64 { return m.scans }

// Cost returns about how many values the last scan read and wrote.
func (m *Machine) Cost() int64 { return 3*m.steps + int64(len(m.values)/8) }

// Scan runs one scan at time now, which is later than the last. It fails only
// if the program's loops do not end.
func (m *Machine) Scan(now time.Duration) (err error) {
	defer source.Catch(&err)
	m.now, m.rounds, m.steps = now, 0, 0
	m.scans++
	m.storeInputs()
	for _, i := range m.temps {
		m.values[i], m.doubt[i] = m.initial[i], nil
	}
	m.run(m.body)
	return nil
}

// Step runs one scan, gap after the last, or at time 0 if it is the first.
func (m *Machine) Step(gap time.Duration) error {
	if m.scans == 0 {
		return m.Scan(0)
	}
	if m.now+gap < m.now {
		return errEndOfTime
	}
	return m.Scan(m.now + gap)
}

var errEndOfTime = source.Errorf(source.Pos{}, "the run is longer than the limit of 292 years")

func (m *Machine) storeInputs() {
	for _, i := range m.inputs {
		m.values[i], m.doubt[i] = m.held[i], nil
	}
}

func (m *Machine) run(body []stmt) {
	m.steps += int64(len(body))
	for i := range body {
		s := &body[i]
		if m.Observe != nil {
			m.Observe(s.Stmt)
		}
		switch s.Kind {
		case ir.Assign:
			m.values[s.slot], m.doubt[s.slot] = m.eval(s.expr)
		case ir.If:
			m.branch(s)
		case ir.While:
			m.loop(s)
		case ir.Call:
			m.call(s)
		case ir.Free:
			if value, given := m.Free[s.Var]; given {
				m.values[s.slot] = value
			}
			if s.Var != nil {
				m.doubt[s.slot] = s.Stmt
			}
		case ir.Group:
			m.run(s.body)
		}
	}
}

func (m *Machine) branch(s *stmt) {
	cond, doubt := m.eval(s.expr)
	if cond != 0 {
		m.run(s.body)
	} else {
		m.run(s.orElse)
	}
	m.doubtWrites(s.body, doubt)
	m.doubtWrites(s.orElse, doubt)
}

func (m *Machine) loop(s *stmt) {
	for doubt := (*ir.Stmt)(nil); ; {
		cond, d := m.eval(s.expr)
		doubt = either(doubt, d)
		if cond == 0 {
			m.doubtWrites(s.body, doubt)
			return
		}
		if m.rounds++; m.rounds > ir.MaxRounds {
			panic(source.Errorf(s.Pos, "the loop does not end within %d rounds, in the scan at %s", ir.MaxRounds, ir.FormatDuration(m.now)))
		}
		m.run(s.body)
	}
}

// doubtWrites puts in doubt all that body can write, if doubt is not nil.
func (m *Machine) doubtWrites(body []stmt, doubt *ir.Stmt) {
	if doubt == nil {
		return
	}
	for i := range body {
		s := &body[i]
		s.Writes(func(v *ir.Var) { m.doubt[m.slot[v]] = doubt })
		if s.Kind == ir.Call {
			m.timers[s.slot].doubt = doubt
		}
		m.doubtWrites(s.body, doubt)
		m.doubtWrites(s.orElse, doubt)
	}
}

// eval returns the value of e, and the Free statement that it may depend on.
func (m *Machine) eval(e *expr) (ir.Value, *ir.Stmt) {
	switch e.Op {
	case ir.Const:
		return e.Value, nil
	case ir.Ref:
		return m.values[e.slot], m.doubt[e.slot]
	}
	a, doubtA := m.eval(e.args[0])
	if e.Op == ir.Cond {
		v, doubt := m.eval(e.args[2-a])
		return v, either(doubtA, doubt)
	}
	if len(e.args) == 1 {
		return ir.Operate(e.Expr, a, 0), doubtA
	}
	if doubtA == nil && e.decidedBy(a) {
		return a, nil
	}
	b, doubtB := m.eval(e.args[1])
	if doubtB == nil && e.decidedBy(b) {
		return b, nil
	}
	return ir.Operate(e.Expr, a, b), either(doubtA, doubtB)
}

func either(a, b *ir.Stmt) *ir.Stmt {
	if a != nil {
		return a
	}
	return b
}
