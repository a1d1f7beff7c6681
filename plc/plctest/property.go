package plctest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/stimulus"
)

// Property says whether a scan is as it should be. It must depend on nothing but
// what it reads from the scan, since it is not called once for each scan in order:
// it is spared scans that are alike, and may be given values that cannot occur.
type Property func(s Scan) bool

// Scan is the state of a program at the end of one scan. It can be given to
// testify's assert and require in place of a *testing.T; the property is then
// false if one of them fails.
type Scan struct {
	trial    *trial
	previous bool
}

// Previous returns the scan before this one. Before the first scan, variables have
// their initial values. It reaches no further back than one scan.
func (s Scan) Previous() Scan {
	if s.previous {
		panic(abort{errors.New("a property can look back only one scan")})
	}
	return Scan{s.trial, true}
}

// Bool returns the value of a condition, such as "Ram" or "Level > 600".
func (s Scan) Bool(condition string) bool { return s.read(s.trial.condition(condition)) != 0 }

// Int returns the value of an integer variable, or a time in nanoseconds.
func (s Scan) Int(name string) int64 { return int64(s.read(s.trial.integer(name))) }

// Errorf makes the property false, and says why.
func (s Scan) Errorf(format string, args ...any) {
	s.trial.complaints = append(s.trial.complaints, fmt.Sprintf(format, args...))
}

// FailNow makes the property false, and leaves its function.
func (s Scan) FailNow() { panic(abort{}) }

func (s Scan) read(e *ir.Expr, err error) ir.Value {
	if err != nil {
		panic(abort{err})
	}
	return s.trial.value(atom{e, s.previous})
}

// abort leaves a property, with the mistake in it if there is one.
type abort struct{ err error }

// atom is something that a property reads.
type atom struct {
	expr     *ir.Expr
	previous bool
}

// trial is one call of a property.
type trial struct {
	*names
	value      func(atom) ir.Value
	complaints []string
}

// run calls the property. One that panics is false.
func (t *trial) run(property Property) (holds bool, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abort:
			err = r.err
		default:
			t.complaints = append(t.complaints, fmt.Sprint("panic: ", r))
		}
	}()
	return property(Scan{trial: t}) && len(t.complaints) == 0, nil
}

// breach is a scan of which a property is false.
type breach struct {
	runs    []ir.Run // up to that scan
	message string
	read    []*ir.Expr
}

// describe gives the message, the timing diagram and the scenario.
func (b *breach) describe(ctx context.Context, p *ir.Program) string {
	return fmt.Sprintf("%s\n\n%s\n%s", b.message, diagram(ctx, p, b.runs, b.read...), script(p, "p", &ir.Stimulus{Runs: b.runs}, "Always(property)"))
}

// firstBreach plays runs, and returns nil if the property is true of every scan.
func (n *names) firstBreach(ctx context.Context, runs []ir.Run, property Property) (*breach, error) {
	return n.watch(ctx, runs, property, func(atom, ir.Value) {})
}

// watch is firstBreach, and shows see each value that the property reads.
func (n *names) watch(ctx context.Context, runs []ir.Run, property Property, see func(atom, ir.Value)) (*breach, error) {
	m := sim.New(n.program)
	for _, run := range runs {
		for left := run.Scans; left > 0; {
			before := m.Clone()
			m.Prepare(run)
			if err := m.Hold(ctx, 1, run.Gap, nil, nil); err != nil {
				return nil, err
			}
			var read []*ir.Expr
			t := &trial{names: n, value: func(a atom) ir.Value {
				value := m.Eval(a.expr)
				if read = append(read, a.expr); a.previous {
					value = before.Eval(a.expr)
				}
				see(a, value)
				return value
			}}
			if holds, err := t.run(property); err != nil {
				return nil, err
			} else if !holds {
				message := append([]string{"the property is false at " + ir.FormatDuration(m.Now())}, t.complaints...)
				return &breach{stimulus.Prefix(runs, m.Scans()), strings.Join(message, "\n"), read}, nil
			}
			quiet := quietScans(ctx, before, m, read, left-1, run.Gap)
			if err := m.Hold(ctx, quiet, run.Gap, nil, nil); err != nil {
				return nil, err
			}
			left -= 1 + quiet
		}
	}
	return nil, nil
}

// quietScans returns for how many more scans, up to most, the expressions keep the
// values that they have had in the last two.
func quietScans(ctx context.Context, before, m *sim.Machine, read []*ir.Expr, most int64, gap time.Duration) (quiet int64) {
	var same []*ir.Expr
	for _, e := range read {
		if before.Eval(e) != m.Eval(e) {
			return 0
		}
		same = append(same, ir.Apply(ir.Eq, e, ir.Literal(e.Type, m.Eval(e))))
	}
	steady, ahead := ir.All(same...), m.Clone()
	err := ahead.Hold(ctx, most, gap, []*ir.Expr{steady}, func(scans int64) bool {
		if ahead.Eval(steady) == 0 {
			return false
		}
		quiet += scans
		return true
	})
	if err != nil {
		return 0 // the caller will come to the same error
	}
	return quiet
}
