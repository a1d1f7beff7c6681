package loop

import (
	"cmp"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/concrete"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/ta"
)

// running is the one location that a PLC has in a trace.
const running = "run"

// logbook writes a run as a trace in the plant's unit of time. A scan is one step,
// and is left out if it changes nothing that is shown.
type logbook struct {
	*closed
	*run
	trace ctl.Trace
	pages map[*player]*page
	// cells and clocks are the plant's that are shown.
	cells, clocks []int
	// at counts the steps of the run that are done.
	at   int
	last ctl.Snapshot
}

// page is what is shown of one PLC.
type page struct {
	// columns are among the trace's variables, from first on. The values of the
	// notes do not fit there, and are told when they change.
	columns, notes []*ir.Var
	first          int
	told           map[*ir.Var]ir.Value
	scans          int64 // up to the last that is shown
}

func newLogbook(c *closed, r *run, players []*player) *logbook {
	b := &logbook{closed: c, run: r, pages: map[*player]*page{}}
	t := &b.trace
	t.Format, t.Steps, t.Clocks = 1, []ctl.Step{}, []string{}
	t.Processes = mapped(c.plant.Processes, func(p *ta.Process) string { return p.Name })
	for i, cell := range c.plant.Cells[:c.ownCells] {
		if cell.Storage == ta.Stored || cell.Storage == ta.Meta {
			b.cells, t.Variables = append(b.cells, i), append(t.Variables, ctl.Variable{Name: cell.Name, Bool: cell.Bool})
		}
	}
	for i, clock := range c.plant.Clocks {
		if i > 0 && !clock.Inexact {
			b.clocks, t.Clocks = append(b.clocks, i), append(t.Clocks, clock.Name)
		}
	}
	b.last.Variables = make([]int32, len(t.Variables))
	for _, plc := range players {
		b.addPage(plc)
	}
	b.last = b.snapshot(r.States[0], 0)
	t.Initial = b.last
	return b
}

// addPage shows the free inputs of a PLC, and what the query and the other PLCs read.
func (b *logbook) addPage(plc *player) {
	t, wanted := &b.trace, map[*ir.Var]bool{}
	t.Processes = append(t.Processes, "PLC "+plc.Name)
	for _, v := range plc.freeInputs {
		wanted[v] = true
	}
	for _, w := range plc.writes {
		w.value.Reads(func(v *ir.Var) { wanted[v] = wanted[v] || w.cell >= b.ownCells })
	}
	for _, w := range plc.writes {
		if w.cell < b.ownCells && b.plant.Cells[w.cell].Name == w.value.Var.Name {
			delete(wanted, w.value.Var)
		}
	}
	p := &page{first: len(t.Variables), told: map[*ir.Var]ir.Value{}}
	for _, v := range plc.Program.Vars {
		name := v.Name
		switch {
		case !wanted[v]:
			continue
		case !fits(v.Type) && v.Class == ir.Input:
			p.notes, p.told[v] = append(p.notes, v), v.Init
			continue
		case !fits(v.Type):
			continue
		case len(b.plcs) > 1 || slices.ContainsFunc(b.cells, func(i int) bool { return b.plant.Cells[i].Name == v.Name }):
			name = plc.Name + "." + name
		}
		p.columns, b.last.Variables = append(p.columns, v), append(b.last.Variables, int32(v.Init))
		t.Variables = append(t.Variables, ctl.Variable{Name: name, Bool: v.Type.Kind == ir.Boolean})
	}
	b.pages[plc] = p
}

func (b *logbook) inUnits(d time.Duration) *big.Rat { return big.NewRat(int64(d), int64(b.Unit)) }

// snapshot returns the state s as it is at a time.
func (b *logbook) snapshot(s concrete.State, now time.Duration) ctl.Snapshot {
	shot := ctl.Snapshot{Time: b.inUnits(now), Variables: slices.Clone(b.last.Variables)}
	for i, p := range b.plant.Processes {
		shot.Locations = append(shot.Locations, p.Locations[s.Locations[i]].Name)
	}
	shot.Locations = append(shot.Locations, slices.Repeat([]string{running}, len(b.plcs))...)
	for i, cell := range b.cells {
		shot.Variables[i] = s.Cells[cell]
	}
	shot.Clocks = mapped(b.clocks, func(x int) *big.Rat {
		return b.inUnits(b.duration(new(big.Rat).Sub(s.Clocks[x], s.Now)) + now)
	})
	return shot
}

func (b *logbook) add(step ctl.Step) {
	step.Delay = new(big.Rat).Sub(step.State.Time, b.last.Time)
	b.trace.Steps, b.last = append(b.trace.Steps, step), step.State
}

// wait brings the trace up to the time of the state that the run has reached.
func (b *logbook) wait() {
	if shot := b.snapshot(b.States[b.at], b.times[b.at]); shot.Time.Cmp(b.last.Time) > 0 {
		b.add(ctl.Step{Edges: []ctl.Edge{}, State: shot})
	}
}

// mark notes that the run has made so many steps.
func (b *logbook) mark(steps int) {
	if b.at = steps; steps == b.Premise {
		b.wait()
		b.trace.Premise = new(len(b.trace.Steps))
	}
	if b.End == concrete.Loops && steps == b.run.Loop {
		b.wait()
		b.trace.Loop = len(b.trace.Steps)
	}
}

func (b *logbook) edges(move concrete.Move) []ctl.Edge {
	if plc, _ := b.roleOf(move); plc != nil {
		return []ctl.Edge{{Process: "PLC " + plc.Name, From: running, To: running, Select: "the next scan"}}
	}
	return mapped(move, func(id concrete.EdgeID) ctl.Edge {
		p := b.plant.Processes[id.Process]
		e := p.Edges[id.Edge]
		return ctl.Edge{
			Process: p.Name, From: p.Locations[e.From].Name, To: p.Locations[e.To].Name,
			Index: id.Edge, Select: e.Select, Event: b.plant.Events[e.Event],
		}
	})
}

// plantStep writes down step i of the run, in which no PLC moves.
func (b *logbook) plantStep(i int) {
	if len(b.Steps[i].Move) == 0 {
		return
	}
	step := ctl.Step{Edges: b.edges(b.Steps[i].Move), State: b.snapshot(b.States[i+1], b.times[i+1])}
	if c := b.Channels[i]; c != concrete.NoChannel {
		step.Channel = b.plant.Channels[c].Name
	}
	b.add(step)
}

// scan writes down the scan that a PLC has just made, if that shows anything.
func (b *logbook) scan(plc *player, after concrete.State) {
	p, shot := b.pages[plc], b.snapshot(after, plc.sim.Now())
	for i, v := range p.columns {
		shot.Variables[p.first+i] = int32(plc.sim.Get(v))
	}
	var notes []string
	for _, v := range p.notes {
		if value := plc.sim.Get(v); value != p.told[v] {
			p.told[v], notes = value, append(notes, v.Name+" = "+v.Type.Format(value))
		}
	}
	if p.scans > 0 && notes == nil && slices.Equal(shot.Variables, b.last.Variables) {
		return
	}
	// Another PLC's idle scans may have been written down up to a later time.
	if shot.Time.Cmp(b.last.Time) < 0 {
		shot.Time, shot.Clocks = b.last.Time, b.last.Clocks
	}
	label := fmt.Sprintf("scan %d", plc.sim.Scans())
	if skipped := plc.sim.Scans() - p.scans - 1; skipped > 0 {
		label += fmt.Sprintf(", after %d idle", skipped)
	}
	p.scans = plc.sim.Scans()
	b.add(ctl.Step{State: shot, Edges: []ctl.Edge{
		{Process: "PLC " + plc.Name, From: running, To: running, Select: strings.Join(append([]string{label}, notes...), ", ")},
	}})
}

func (b *logbook) finish() *ctl.Trace {
	b.mark(len(b.Steps))
	b.wait()
	b.trace.End = cmp.Or(map[concrete.End]ctl.Ending{
		concrete.Deadlock: ctl.EndDeadlock, concrete.Waits: ctl.EndWaits, concrete.TimeLock: ctl.EndTimeLock,
		concrete.Loops: ctl.EndLoop, concrete.Fault: ctl.EndError,
	}[b.End], ctl.EndOpen)
	if len(b.Faulty) > 0 {
		b.trace.Failing = b.edges(b.Faulty)
	}
	return &b.trace
}
