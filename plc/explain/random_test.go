package explain_test

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/explain"
)

// witness evaluates the text of conditions on a run of the simulator.
type witness struct {
	t        *testing.T
	c        *irtest.Case
	names    *ir.Program // has a variable for each symbol
	parsed   map[string]*ir.Expr
	values   map[string]ir.Value
	compared *int
}

var (
	spelling = regexp.MustCompile(`(prev|elapsed)\(([\w.]+)\)`)
	flatten  = strings.NewReplacer(".", "_", "@", "_at")
)

func newWitness(t *testing.T, c *irtest.Case, compared *int) *witness {
	w := &witness{t, c, &ir.Program{}, map[string]*ir.Expr{}, map[string]ir.Value{}, compared}
	for _, v := range c.Program.Vars {
		for _, name := range []string{v.Name, "prev_" + v.Name, v.Name + "@1"} {
			w.names.Vars = append(w.names.Vars, &ir.Var{Name: flatten.Replace(name), Type: v.Type})
		}
	}
	for _, timer := range c.Program.Timers {
		w.names.Vars = append(w.names.Vars, &ir.Var{Name: "elapsed_" + timer.Name, Type: ir.Bool})
	}
	return w
}

func (w *witness) eval(text string) ir.Value {
	if w.parsed[text] == nil {
		e, err := iec.ParseExpr(w.names, flatten.Replace(spelling.ReplaceAllString(text, "${1}_$2")), source.Pos{})
		require.NoError(w.t, err, text)
		w.parsed[text] = e
	}
	return ir.Eval(w.parsed[text], func(v *ir.Var) ir.Value { return w.values[v.Name] })
}

// scan runs one scan, and records the value of each symbol.
func (w *witness) scan(m *sim.Machine) {
	record := func(name string, v *ir.Var) { w.values[flatten.Replace(name)] = m.Get(v) }
	for _, v := range w.c.Program.Vars {
		record("prev_"+v.Name, v)
	}
	var calls []*ir.Stmt
	ir.Walk(w.c.Program.Body, func(s *ir.Stmt) {
		if s.Kind == ir.Call {
			calls = append(calls, s)
		}
	})
	order := map[*ir.Stmt]int{}
	ir.Walk(w.c.Program.Body, func(s *ir.Stmt) { order[s] = len(order) })
	passed := map[*ir.Timer]bool{}
	m.Observe = func(s *ir.Stmt) {
		for ; len(calls) > 0 && order[calls[0]] < order[s]; calls = calls[1:] {
			if t := calls[0].Timer; !passed[t] {
				passed[t] = true
				record(t.Q.Name+"@1", t.Q)
				record(t.ET.Name+"@1", t.ET)
			}
		}
		if t := s.Timer; t != nil {
			w.values["elapsed_"+t.Name] = ir.Truth(m.Timer(t).Elapsed > 0 && m.Timer(t).Elapsed >= time.Duration(m.Eval(s.Preset)))
		}
	}
	require.NoError(w.t, m.Step(w.c.Cycle.Min))
	for _, v := range w.c.Program.Vars {
		record(v.Name, v)
	}
}

func (w *witness) anyOf(combinations [][]string) bool {
	return slices.ContainsFunc(combinations, func(terms []string) bool { return w.eval(strings.Join(terms, " AND ")) != 0 })
}

// check holds each part of e to the scan, and returns the state after it.
func (w *witness) check(e *explain.Explanation, state string) string {
	now, before := w.values[flatten.Replace(e.Variable)], w.values[flatten.Replace("prev_"+e.Variable)]
	if e.Condition != "" {
		*w.compared++
		require.Equal(w.t, now, w.eval(e.Condition), "%s is not %s in %v", e.Variable, e.Condition, w.c)
		if before == 0 {
			require.Equal(w.t, now == 1, w.anyOf(e.On), "%+v in %v", e, w.c)
		} else {
			require.Equal(w.t, now == 0, w.anyOf(e.Off), "%+v in %v", e, w.c)
		}
	}
	if e.Cases != nil {
		apply := slices.DeleteFunc(slices.Clone(e.Cases), func(c explain.Case) bool { return w.eval(c.Condition) == 0 })
		require.Len(w.t, apply, 1)
		require.EqualValues(w.t, 1, w.eval(e.Variable+" = "+apply[0].Value), "%+v in %v", e, w.c)
	}
	taken := slices.DeleteFunc(slices.Clone(e.Transitions), func(t explain.Transition) bool { return t.From != state || w.eval(t.Condition) == 0 })
	if require.LessOrEqual(w.t, len(taken), 1); len(taken) == 1 {
		state = taken[0].To
	}
	if e.States != nil && e.Condition != "" {
		require.Equal(w.t, now == 1, strings.HasPrefix(state, "on"), "%+v in %v", e, w.c)
	}
	return state
}

func TestExplanationsAgreeWithTheSimulator(t *testing.T) {
	seeds, compared := uint64(300), 0
	if testing.Short() {
		seeds = 30
	}
	for seed := range seeds {
		c, r := irtest.Random(seed, irtest.Options{Longest: 6}), rand.New(rand.NewPCG(seed, 1))
		options, inputs, m := explain.Options{Depth: []*int{nil, new(0), new(1)}[seed%3]}, c.Program.OfClass(ir.Input), sim.New(c.Program)
		if seed%4 == 0 && len(inputs) > 0 {
			m.Set(inputs[0], 1)
			options.Given, inputs = []string{inputs[0].Name + "=1"}, inputs[1:]
		}
		all, err := explain.Program(t.Context(), ir.Wrap[plc.Program](c.Program), options)
		require.NoError(t, err)
		w, states := newWitness(t, c, &compared), make([]string, len(all))
		for i, e := range all {
			states[i] = append(e.States, "")[0]
		}
		for range 40 {
			for _, v := range inputs {
				if r.IntN(3) == 0 {
					m.Set(v, ir.Value(r.IntN(min(v.Type.Bits+1, 3))))
				}
			}
			w.scan(m)
			for i, e := range all {
				if e.Role != "temporary" {
					states[i] = w.check(e, states[i])
				}
			}
		}
	}
	require.Greater(t, compared, 100*int(seeds))
}
