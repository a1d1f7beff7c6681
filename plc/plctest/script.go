package plctest

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/stimulus"
	"github.com/tempozone/tempozone/plc"
)

// replayOf returns the Go text of a scenario that plays a trace on the program in
// the named variable, and ends with a call.
func replayOf(p *plc.Program, variable string, trace *plc.Trace, call string) string {
	s, err := stimulus.Of(ir.Of(p), trace)
	if err != nil {
		return noScenario(err)
	}
	return script(ir.Of(p), variable, s, call)
}

func noScenario(err error) string { return "The run cannot be written as a scenario: " + err.Error() }

// script is replayOf for a stimulus.
func script(p *ir.Program, variable string, s *ir.Stimulus, call string) string {
	lines := []string{"s := plctest.NewScenario(t, " + variable + ")"}
	inputs := p.OfClass(ir.Input)
	for i := 0; i < len(s.Runs); {
		if i == len(s.Runs)-s.Loop {
			lines = append(lines, "s.Forever()")
		}
		run := s.Runs[i]
		for i++; i < len(s.Runs) && i != len(s.Runs)-s.Loop && len(s.Runs[i].Inputs) == 0 && s.Runs[i].Gap == run.Gap; i++ {
			run.Scans += s.Runs[i].Scans
		}
		lines = append(lines, settings(inputs, run)...)
		lines = append(lines, fmt.Sprintf("s.Scan(%d, %s)", run.Scans, goDuration(run.Gap)))
	}
	return "As a regression test:\n\n\t" + strings.Join(append(lines, "s."+call), "\n\t") + "\n"
}

// settings returns the calls that give a run's inputs.
func settings(inputs []*ir.Var, run ir.Run) (lines []string) {
	var switched [2][]string
	for _, v := range inputs {
		switch value, given := run.Inputs[v]; {
		case !given:
		case v.Type.Kind == ir.Boolean:
			switched[value] = append(switched[value], quote(v.Name))
		default:
			lines = append(lines, fmt.Sprintf("s.Set(%s, %q)", quote(v.Name), v.Type.Format(value)))
		}
	}
	for value, method := range []string{"Off", "On"} {
		if names := switched[value]; names != nil {
			lines = append(lines, "s."+method+"("+strings.Join(names, ", ")+")")
		}
	}
	return lines
}

func quote(text string) string {
	if strings.Contains(text, `"`) && strconv.CanBackquote(text) {
		return "`" + text + "`"
	}
	return strconv.Quote(text)
}

func goDuration(d time.Duration) string {
	for _, unit := range []struct {
		size time.Duration
		name string
	}{{time.Hour, "Hour"}, {time.Minute, "Minute"}, {time.Second, "Second"}, {time.Millisecond, "Millisecond"}, {time.Microsecond, "Microsecond"}} {
		if d > 0 && d%unit.size == 0 {
			return fmt.Sprintf("%d*time.%s", d/unit.size, unit.name)
		}
	}
	return strconv.FormatInt(int64(d), 10)
}

// diagram draws runs of p, with the variables that the expressions read and what
// those depend on.
func diagram(ctx context.Context, p *ir.Program, runs []ir.Run, shown ...*ir.Expr) string {
	var names []string
	for _, e := range shown {
		e.Reads(func(v *ir.Var) { names = append(names, v.Name) })
	}
	s, err := plc.NewSimulator(ir.Wrap[plc.Program](p))
	for i := 0; i < len(runs) && err == nil; i++ {
		for v, value := range runs[i].Inputs {
			err = errors.Join(err, s.Set(v.Name, v.Type.Format(value)))
		}
		err = errors.Join(err, s.Scan(ctx, runs[i].Scans, runs[i].Gap))
	}
	if err == nil {
		var trace *plc.Trace
		if trace, err = s.Trace(ctx, names...); err == nil {
			return trace.String()
		}
	}
	return "The run cannot be drawn: " + err.Error() + "\n"
}
