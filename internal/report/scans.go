package report

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc"
)

// stopsIn returns the scans of a run, counted from 0, at which the cursor stops:
// all of a short run, and a fixed number of a long one.
func stopsIn(scans int64) []int64 {
	all := []int64{0, 1, 2, 3, 4}
	if scans <= int64(len(all)) {
		return all[:scans]
	}
	return []int64{0, scans / 4, scans / 2, scans - 1 - scans/4, scans - 1}
}

// scanViewer makes the view of a program's trace.
type scanViewer struct {
	*view
	trace   *plc.Trace
	columns []int // of each row, in the trace
	// player is nil if there is no program, and the trace is then all that is known.
	player *player
	passed int64 // the scans up to the last stop
}

// viewScans returns the view of a trace. The program may be nil.
func viewScans(ctx context.Context, t *plc.Trace, p *program) *view {
	s := &scanViewer{view: &view{Loop: -1}, trace: t}
	for i, signal := range t.Signals {
		if !signal.Aside {
			s.columns = append(s.columns, i)
			s.Rows = append(s.Rows, row{Name: signal.Name, Bit: signal.Type == ir.Bool.Name, Input: signal.Input})
		}
	}
	if p != nil {
		var note string
		if s.Pieces, note = p.piecesFor(s.Rows); note != "" {
			s.Notes = append(s.Notes, note)
		}
		s.player = newPlayer(p, s.Pieces)
	}
	if err := s.play(ctx); err != nil {
		plain := viewScans(ctx, t, nil)
		plain.Notes = append(plain.Notes, "The program is not shown: "+err.Error()+".")
		return plain
	}
	if left := len(t.Runs) - keptHead - keptTail; left > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("%d changes in the middle of the run are left out.", left))
	}
	return s.view
}

func (s *scanViewer) play(ctx context.Context) error {
	before := int64(0)
	for i, run := range s.trace.Runs {
		if i == len(s.trace.Runs)-s.trace.Loop {
			s.Loop = len(s.Stops)
		}
		var stops []int64
		if kept(i, len(s.trace.Runs)) {
			stops = stopsIn(run.Scans)
		}
		if err := s.playRun(ctx, run, before, stops); err != nil {
			return err
		}
		before += run.Scans
	}
	return nil
}

// playRun adds the stops of a run that comes after so many scans.
func (s *scanViewer) playRun(ctx context.Context, run plc.Run, before int64, stops []int64) error {
	if s.player == nil {
		for _, k := range stops {
			if k == 0 || k == run.Scans-1 {
				s.addStop(run, before, k)
			}
		}
		return nil
	}
	m := s.player.machine
	if err := s.player.drive(s.trace.Signals, run.Values); err != nil {
		return err
	}
	for _, k := range stops {
		if err := m.Hold(ctx, before+k-m.Scans(), run.Gap, nil, nil); err != nil {
			return err
		}
		if err := s.player.scan(len(s.Stops), run.Gap); err != nil {
			return err
		}
		s.addStop(run, before, k)
	}
	return m.Hold(ctx, before+run.Scans-m.Scans(), run.Gap, nil, nil)
}

// addStop adds scan k of a run.
func (s *scanViewer) addStop(run plc.Run, before, k int64) {
	number := before + k + 1
	for i, column := range s.columns {
		s.Rows[i].add(len(s.Stops), s.value(run, k, column))
	}
	s.Stops = append(s.Stops, stop{
		Time:   ir.FormatDuration(run.Start + time.Duration(k)*run.Gap),
		Label:  fmt.Sprintf("scan %d of %d", number, s.trace.Scans()),
		Folded: number > s.passed+1,
	})
	s.passed = number
}

const strayNote = "The program's values are those of a replay, and differ from the diagram's: the trace does not keep what instructions that are not modelled gave."

// value returns a signal's value after scan k of a run. The trace has it for the
// first scan and the last, and the simulator for those between.
func (s *scanViewer) value(run plc.Run, k int64, column int) string {
	signal, value := s.trace.Signals[column], run.Values[column]
	if k == run.Scans-1 {
		value = lastValues(run)[column]
	}
	if s.player == nil || signal.Input {
		return value
	}
	replayed, known := s.player.read(signal.Name)
	switch between := k > 0 && k < run.Scans-1; {
	case !known:
	case between:
		return replayed
	case replayed != value && !slices.Contains(s.Notes, strayNote):
		s.Notes = append(s.Notes, strayNote)
	}
	return value
}

// player runs a program, and reads the probes of some pieces in chosen scans.
type player struct {
	*program
	machine *sim.Machine
	probes  []*probe
	at      map[*ir.Stmt][]*probe
	open    []*ir.Stmt // the statements with probes that have begun and not ended
}

func newPlayer(p *program, pieces []*piece) *player {
	pl := &player{program: p, machine: p.start.Clone(), at: map[*ir.Stmt][]*probe{}}
	for _, piece := range pieces {
		for _, probe := range piece.Probes {
			pl.probes, pl.at[probe.stmt] = append(pl.probes, probe), append(pl.at[probe.stmt], probe)
		}
	}
	return pl
}

func (p *player) drive(signals []plc.Signal, values []string) error {
	for i, signal := range signals {
		if !signal.Input {
			continue
		}
		input, ok := p.lookup(signal.Name)
		if !ok {
			return fmt.Errorf("it has no input %s", signal.Name)
		}
		value, err := input.Value.Type.Parse(values[i])
		if err != nil {
			return err
		}
		p.machine.Drive(input, value)
	}
	return nil
}

func (p *player) read(name string) (string, bool) {
	v := p.vars[name]
	if v == nil {
		return "", false
	}
	return v.Type.Format(p.machine.Get(v)), true
}

// scan runs one scan, and gives each probe its value at that stop. A statement
// that runs several times shows its last.
func (p *player) scan(stop int, gap time.Duration) error {
	for _, probe := range p.probes {
		probe.value = ""
	}
	p.machine.Observe = p.begin
	err := p.machine.Step(gap)
	p.machine.Observe = nil
	p.begin(nil)
	for _, probe := range p.probes {
		probe.add(stop, probe.value)
	}
	return err
}

// begin is called before s runs, and with nil at the end of the scan.
func (p *player) begin(s *ir.Stmt) {
	for n := len(p.open); n > 0 && !p.contains(p.open[n-1], s); n-- {
		p.take(p.open[n-1], true)
		p.open = p.open[:n-1]
	}
	if p.at[s] != nil {
		p.take(s, false)
		p.open = append(p.open, s)
	}
}

func (p *player) take(s *ir.Stmt, after bool) {
	for _, probe := range p.at[s] {
		if probe.after == after {
			probe.value = probe.expr.Type.Format(p.machine.Eval(probe.expr))
		}
	}
}
