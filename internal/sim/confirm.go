package sim

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
)

// Play runs the runs of a stimulus on m, with Hold. visit also gets the index of
// the run.
func (m *Machine) Play(ctx context.Context, runs []ir.Run, watch []*ir.Expr, visit func(run int, scans int64) bool) error {
	more := true
	for i := 0; i < len(runs) && more; i++ {
		m.Prepare(runs[i])
		err := m.Hold(ctx, runs[i].Scans, runs[i].Gap, watch, func(scans int64) bool {
			more = visit == nil || visit(i, scans)
			return more
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Prepare sets the inputs and the free values of a run.
func (m *Machine) Prepare(run ir.Run) {
	for v, value := range run.Inputs {
		m.Set(v, value)
	}
	m.Free = run.Free
}

// Legal returns an error unless the stimulus keeps to the cycle, to the types of
// the inputs, and to the assumption about them, which may be nil.
func Legal(p *ir.Program, s *ir.Stimulus, cycle ir.Cycle, assume *ir.Expr) error {
	if s.Loop < 0 || s.Loop > len(s.Runs) {
		return errors.New("the loop lies outside the run")
	}
	given, scans := map[*ir.Var]ir.Value{}, int64(0)
	read := func(v *ir.Var) ir.Value {
		if value, ok := given[v]; ok {
			return value
		}
		return v.Init
	}
	// The second round of the loop starts from other inputs than the first.
	for _, run := range append(s.Runs[:len(s.Runs):len(s.Runs)], s.Runs[len(s.Runs)-s.Loop:]...) {
		if scans += run.Scans; run.Scans < 1 || scans > 1 && !cycle.Allows(run.Gap) {
			return fmt.Errorf("%d scans, %v apart, do not keep to the cycle %v", run.Scans, run.Gap, cycle)
		}
		for v, value := range run.Inputs {
			if v.Class != ir.Input || value != v.Init && !v.Type.Allows(value) {
				return fmt.Errorf("%s cannot be given the value %s", v.Name, v.Type.Format(value))
			}
			given[v] = value
		}
		if assume != nil && ir.Eval(assume, read) == 0 {
			return fmt.Errorf("the inputs of %s break the assumption", p.Name)
		}
	}
	return nil
}

// ErrRefuted is the error of Confirm for a stimulus that does not show what it
// is meant to.
var ErrRefuted = errors.New("the run does not replay on the simulator")

// DoubtError is the error of Confirm for a stimulus whose outcome depends on
// what an instruction that is not modelled gives.
type DoubtError struct{ Free *ir.Stmt }

// Error names the instruction and its position.
func (e *DoubtError) Error() string {
	return fmt.Sprintf("%v: the run that was found depends on %s, which is not modelled", e.Free.Pos, e.Free.Label)
}

// Confirm returns nil if the stimulus, played on the machine m, which has not
// scanned yet, is a witness of an E<>, E[], sup or inf query or a counterexample
// of any other, whatever Free statements give. It leaves m at the deciding scan:
// the first that shows an E<>, A[] or within query, and otherwise the last.
func (m *Machine) Confirm(ctx context.Context, q *ir.Query, s *ir.Stimulus) error {
	j := newJudge(m, q)
	prefix := s.Runs
	if j.endless() {
		prefix = s.Runs[:len(s.Runs)-s.Loop]
	}
	if err := j.play(ctx, prefix); err != nil {
		return err
	}
	switch {
	case j.endless() && s.Loop > 0:
		return j.confirmLoop(ctx, s.Runs[len(prefix):])
	case j.endless() || !j.shown:
		return j.refusal()
	}
	return nil
}

// judge follows a query along a run. It counts an atom as true or false only
// where that is beyond doubt.
type judge struct {
	m    *Machine
	q    *ir.Query
	p, r *expr // q.P and q.Q
	// shown is whether the run so far shows a query about a finite run, or has not
	// spoilt one about an endless run.
	shown   bool
	waiting bool // P has been true, and Q false ever since
	since   time.Duration
	doubt   *ir.Stmt
}

func newJudge(m *Machine, q *ir.Query) *judge {
	j := &judge{m: m, q: q, p: m.expr(q.P), r: m.expr(q.Q)}
	j.shown = j.endless()
	return j
}

func (j *judge) endless() bool {
	return j.q.Kind == ir.PossiblyStays || j.q.Kind == ir.Eventually || j.q.Kind == ir.LeadsTo
}

func (j *judge) is(e *expr, want bool) bool {
	v := j.m.judge(e)
	j.doubt = either(v.doubt, j.doubt)
	return v.doubt == nil && v.value == ir.Truth(want)
}

func (j *judge) play(ctx context.Context, runs []ir.Run) error {
	watch := []*ir.Expr{j.q.P}
	if j.q.Q != nil {
		watch = append(watch, j.q.Q)
	}
	return j.m.Play(ctx, runs, watch, func(int, int64) bool { return j.see() })
}

// see takes in the last scan, and reports whether later ones matter.
func (j *judge) see() bool {
	switch j.q.Kind {
	case ir.Possibly, ir.Always:
		j.shown = j.is(j.p, j.q.Kind == ir.Possibly)
		return !j.shown
	case ir.Sup, ir.Inf:
		doubt := j.m.judge(j.r).doubt
		j.shown, j.doubt = j.is(j.p, true) && doubt == nil, either(doubt, j.doubt)
		return true
	case ir.PossiblyStays, ir.Eventually:
		j.shown = j.shown && j.is(j.p, j.q.Kind == ir.PossiblyStays)
		return j.shown
	case ir.LeadsToWithin:
		if j.shown = j.waiting && j.m.now-j.since > j.q.Within; j.shown {
			return false
		}
	}
	if !j.is(j.r, false) {
		j.waiting = false
	} else if !j.waiting && j.is(j.p, true) {
		j.waiting, j.since = true, j.m.now
	}
	return true
}

func (j *judge) refusal() error {
	if j.doubt != nil && j.doubt != drifts {
		return &DoubtError{j.doubt}
	}
	return ErrRefuted
}
