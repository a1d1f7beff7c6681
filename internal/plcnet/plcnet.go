// Package plcnet translates a PLC program to a network of timed automata, in the
// plain way: one process waits for the next scan, picks the inputs one by one,
// reads each timer's clock, and runs the program as a function.
//
// The network has a state for each combination of inputs and for each scan of a
// running timer. It serves small programs, exports, and as an oracle for the engine.
package plcnet

import (
	"fmt"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// Options says what to translate.
type Options struct {
	Cycle  ir.Cycle
	Assume *ir.Expr // may be nil
	// Queries become the network's own, in the same order.
	Queries []*ir.Query
}

// Translation is a program as a network. Its process is called PLC, and is in the
// location Idle between scans, where queries on the program are read.
type Translation struct {
	Network *ta.Network
	// Unit is the time in which a clock grows by one.
	Unit time.Duration
	// Cells has the cell of each variable that the network keeps.
	Cells map[*ir.Var]int
}

type translator struct {
	Translation
	Options
	program *ir.Program
	process *ta.Process
	names   map[string]bool
	times   timeScale
	timers  map[*ir.Timer]*timer
	read    map[*ir.Var]bool
	pos     source.Pos // of the statement in hand
	// at is the location that the chain of committed steps has reached.
	at int
}

// Translate returns p as a network, or an error that names what a network
// cannot express exactly.
func Translate(p *ir.Program, options Options) (_ *Translation, err error) {
	defer source.Catch(&err)
	p = ir.AtCycle(p, options.Cycle)
	t := &translator{
		Translation: Translation{Network: ta.New(p.Name), Cells: map[*ir.Var]int{}},
		Options:     options, program: p, process: &ta.Process{Name: "PLC", Template: "PLC"},
		names: map[string]bool{"PLC": true}, timers: map[*ir.Timer]*timer{}, read: map[*ir.Var]bool{},
	}
	t.Network.Processes = []*ta.Process{t.process}
	t.expressions(func(e *ir.Expr) { e.Reads(func(v *ir.Var) { t.read[v] = true }) })
	t.measureTime()
	t.declareVariables()
	t.buildCycle()
	return &t.Translation, nil
}

func (t *translator) refuse(format string, args ...any) {
	panic(source.Errorf(t.pos, "a network of timed automata cannot express %s", fmt.Sprintf(format, args...)))
}

// expressions calls visit on the expressions of the statements, the queries and
// the assumption.
func (t *translator) expressions(visit func(*ir.Expr)) {
	all := []*ir.Expr{t.Assume}
	ir.Walk(t.program.Body, func(s *ir.Stmt) { all = append(all, s.Expr, s.Preset) })
	for _, q := range t.Queries {
		all = append(all, q.P, q.Q)
	}
	for _, e := range all {
		if e != nil {
			visit(e)
		}
	}
}

// buildCycle makes the locations and edges of the scan cycle.
func (t *translator) buildCycle() {
	gap := t.clock("since_scan")
	first, idle := t.location("Start", true), t.location("Idle", false)
	t.process.Initial, t.at = []int{first}, first
	due := ta.Compare(gap, ta.Gt, ta.Int(0))
	if !t.Cycle.Any() {
		due = ta.Compare(gap, ta.Ge, t.ticks(t.Cycle.Min))
		t.process.Locations[idle].Invariant = ta.Compare(gap, ta.Le, t.ticks(t.Cycle.Max))
	}
	t.edge(idle, first, due, ta.Reset(gap, ta.Int(0)))

	for _, v := range t.program.OfClass(ir.Input) {
		t.pickInput(v)
	}
	rejected := ""
	if t.Assume != nil {
		// A run that breaks the assumption ends here, and the queries excuse it.
		holds, next := t.expr(t.Assume), t.location("Assumed", true)
		t.edge(t.at, next, holds)
		t.edge(t.at, t.location("Rejected", true), ta.Apply(ta.Not, holds))
		t.at, rejected = next, "PLC.Rejected or "
	}
	for _, tm := range t.program.Timers {
		t.readClock(tm)
	}
	body := t.clearTemps()
	body = append(body, t.stmts(t.program.Body)...)
	for i, q := range t.Queries {
		body = append(body, t.query(fmt.Sprintf("query%d", i+1), q, rejected)...)
	}
	scan := &ta.Func{Name: t.name("scan"), Body: body, Void: true}
	t.Network.Scope.Symbols = append(t.Network.Scope.Symbols, &ta.Symbol{Name: scan.Name, Kind: ta.FuncSymbol, Func: scan})
	t.edge(t.at, idle, nil, &ta.Expr{Op: ta.Call, Func: scan})
}

func (t *translator) location(name string, committed bool) int {
	t.process.Locations = append(t.process.Locations, ta.Location{Name: name, Committed: committed})
	return len(t.process.Locations) - 1
}

func (t *translator) edge(from, to int, guard *ta.Expr, update ...*ta.Expr) {
	t.process.Edges = append(t.process.Edges, ta.Edge{From: from, To: to, Guard: guard, Update: update})
}

// choice is one way to take a step of the chain.
type choice struct{ guard, update *ta.Expr }

// choose adds a step to the chain of committed locations.
func (t *translator) choose(name string, choices []choice) {
	next := t.location(t.name(name), true)
	for _, c := range choices {
		if c.update == nil {
			t.edge(t.at, next, c.guard)
		} else {
			t.edge(t.at, next, c.guard, c.update)
		}
	}
	t.at = next
}
