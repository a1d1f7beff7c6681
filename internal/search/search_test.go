package search

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/budget"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/iec/syntax"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/source"
)

const ms = time.Millisecond

func every(gap time.Duration) ir.Cycle { return ir.Cycle{Min: gap, Max: gap} }

// parse compiles a query on the declarations and body of a program.
func parse(t testing.TB, program, query string, cycle ir.Cycle) problem {
	project, err := syntax.ParseFile("PROGRAM P "+program+" END_PROGRAM", source.Pos{Line: 1})
	require.NoError(t, err)
	p, err := iec.Lower(project, iec.Options{})
	require.NoError(t, err)
	q, err := iec.ParseQuery(p, query, source.Pos{})
	require.NoError(t, err)
	return newProblem(t, &irtest.Case{Program: p, Cycle: cycle}, q)
}

// check expects a verdict within a second or so of work, and replays any run.
func (p problem) check(t testing.TB, holds bool, only ...strategy) Result {
	r, err := p.solve(t, Options{MaxWork: 2e7}, only...)
	require.NoError(t, err, p.query.Text)
	require.Equal(t, holds, p.holds(r), p.query.Text)
	if r.Found {
		p.confirm(t, r.Run)
	}
	return r
}

const (
	soak = `VAR_INPUT Start, Warm : BOOL; END_VAR VAR Busy, Spoiled : BOOL; Soak, Watch : TON; END_VAR
		Busy := (Busy OR Start) AND NOT Soak.Q AND NOT Watch.Q;
		Soak(IN := Busy, PT := T#1000h); Watch(IN := Busy AND NOT Warm, PT := T#10m); Spoiled := Spoiled OR Watch.Q;`
	toggle = `VAR Odd : BOOL; Long : TON; Ends : R_TRIG; END_VAR
		Odd := NOT Odd; Long(IN := TRUE, PT := T#1000h); Ends(CLK := Long.Q);`
	delay   = `VAR_INPUT Run : BOOL; END_VAR VAR T : TON; END_VAR T(IN := Run, PT := T#1h);`
	counter = `VAR_INPUT Run : BOOL; END_VAR VAR N : DINT; END_VAR IF Run THEN N := N + 1; ELSE N := 0; END_IF;`
)

func TestCostDoesNotDependOnTheCycle(t *testing.T) {
	for _, c := range []struct {
		program, query string
		holds          bool
	}{
		{soak, "E<> Soak.Q AND NOT Spoiled", true},
		{soak, "Busy --> NOT Busy within 1001h", true},
		{soak, "Busy --> NOT Busy within 999h", false},
		{soak, "Busy --> NOT Busy", true},
		{soak, "A<> Spoiled", false},
		{toggle, "E<> Ends.Q AND Odd", true},
		{toggle, "E<> Ends.Q AND NOT Odd", false},
		{toggle, "A<> Long.Q AND Odd", true},
	} {
		for _, s := range allStrategies {
			coarse := parse(t, c.program, c.query, every(time.Second)).check(t, c.holds, s)
			fine := parse(t, c.program, c.query, every(ms)).check(t, c.holds, s)
			require.Equal(t, coarse.Stats.Stored, fine.Stats.Stored, c.query)
		}
	}
}

func TestANarrowRangeLeavesHoles(t *testing.T) {
	for et, holds := range map[string]bool{"21ms": true, "30ms": false, "379ms": false, "399ms": true, "399500us": false, "420500us": true, "59m": true} {
		for _, s := range allStrategies {
			parse(t, delay, "E<> T.ET = T#"+et, ir.Cycle{Min: 20 * ms, Max: 21 * ms}).check(t, holds, s)
		}
	}
}

func TestTimeDivergesAtAnyCycle(t *testing.T) {
	parse(t, toggle, "A<> Long.Q", ir.Cycle{}).check(t, true)
	parse(t, delay, "Run --> T.Q OR NOT Run", ir.Cycle{}).check(t, true)
	parse(t, delay, "Run --> T.Q", ir.Cycle{}).check(t, false)
}

func TestRunsAreShortAndRound(t *testing.T) {
	for cycle, want := range map[ir.Cycle]circuit.Step{
		every(7 * ms):               {Scans: 514287, Gap: 7 * ms},
		{Min: 5 * ms, Max: 20 * ms}: {Scans: 180001, Gap: 20 * ms},
		{}:                          {Scans: 2, Gap: time.Hour},
	} {
		want.Inputs = []bool{true}
		require.Equal(t, []circuit.Step{want}, parse(t, delay, "E<> T.Q", cycle).check(t, true).Run.Steps)
	}
}

func TestAnInputIsSetFromTheStartIfItCanBe(t *testing.T) {
	r := parse(t, soak, "E<> Soak.Q AND NOT Spoiled", every(10*ms)).check(t, true)
	require.Equal(t, []circuit.Step{{Scans: 360_000_001, Gap: 10 * ms, Inputs: []bool{true, true}}}, r.Run.Steps)
}

func TestManyScansFitInAShortTime(t *testing.T) {
	program := `VAR N : INT; T : TON; END_VAR T(IN := TRUE, PT := T#1ms); IF NOT T.Q THEN N := N + 1; END_IF;`
	parse(t, program, "E<> N = 200", ir.Cycle{}).check(t, true)
}

// Each timer of a chain can be seen almost a whole gap late.
func TestManyStrictBoundsShareLittleRoom(t *testing.T) {
	vars, body := "T0", "T0(IN := TRUE, PT := T#1s);"
	for i := 1; i < 20; i++ {
		vars += fmt.Sprint(", T", i)
		body += fmt.Sprintf("T%d(IN := T%d.Q, PT := T#1s);", i, i-1)
	}
	program, cycle := "VAR "+vars+" : TON; END_VAR "+body, ir.Cycle{Min: 5 * ms, Max: 20 * ms}
	parse(t, program, "TRUE --> T19.Q within 20400ms", cycle).check(t, true)
	for _, s := range allStrategies[:2] {
		parse(t, program, "TRUE --> T19.Q within 20399ms", cycle).check(t, false, s)
	}
}

func pumps(n int) string {
	var vars, body, running []string
	for i := range n {
		vars = append(vars, fmt.Sprintf("VAR_INPUT On%d : BOOL; END_VAR VAR T%[1]d : TOF; END_VAR", i))
		body = append(body, fmt.Sprintf("T%d(IN := On%[1]d AND NOT Trip, PT := T#%ds);", i, 1+i))
		running = append(running, fmt.Sprintf("T%d.Q", i))
	}
	return fmt.Sprint("VAR_INPUT Trip : BOOL; END_VAR VAR Fan : BOOL; END_VAR ", strings.Join(vars, " "), " ",
		strings.Join(body, " "), " Fan := ", strings.Join(running, " OR "), ";")
}

func TestIndependentTimersDoNotMultiply(t *testing.T) {
	r := parse(t, pumps(32), "Trip --> NOT Fan OR NOT Trip within 32s", every(10*ms)).check(t, true)
	require.Less(t, r.Stats.Stored, int64(10*32))
	parse(t, pumps(32), "Trip --> NOT Fan OR NOT Trip within 31990ms", every(10*ms)).check(t, false)
}

func TestDeepCountsTakeFewStates(t *testing.T) {
	pulses := `VAR_INPUT Run : BOOL; END_VAR VAR T : TON; S, M : INT; END_VAR
		T(IN := Run AND NOT T.Q, PT := T#1s);
		IF T.Q THEN S := S + 1; END_IF; IF S >= 60 THEN S := 0; M := M + 1; END_IF;`
	parts := `VAR_INPUT Part, Reset : BOOL; END_VAR VAR C : CTU; END_VAR C(CU := Part, R := Reset, PV := 20000);`
	for _, c := range []struct{ program, query string }{
		{counter, "E<> N = 100000"},
		{counter, "Run --> N >= 1000000000 OR NOT Run"},
		{pulses, "E<> M = 100"},
		{parts, "E<> C.Q"},
	} {
		r := parse(t, c.program, c.query, every(10*ms)).check(t, true)
		require.Less(t, r.Stats.Stored, int64(3000), c.query)
	}
	r, err := parse(t, counter, "A[] N >= 0", every(10*ms)).solve(t, Options{MaxWork: 2e7})
	require.NoError(t, err)
	require.True(t, r.Found)
	require.Nil(t, r.Run)
}

// A latch whose next value is Live need not tell whether the clock runs.
func TestAClockStaysStoppedUntilItRestarts(t *testing.T) {
	g := aig.New()
	live, was, atom := g.Leaf(), g.Leaf(), g.Leaf()
	c := &circuit.Circuit{
		G: g, Cycle: every(ms), Assume: aig.True,
		Inputs: []circuit.Input{{Lit: live}}, Latches: []circuit.Latch{{Lit: was, Next: live}},
		Clocks: []circuit.Clock{{Live: live, Atoms: []circuit.Atom{{Lit: atom, Bound: 5 * ms}}}},
	}
	r, err := Reach(t.Context(), c, atom, Options{})
	require.NoError(t, err)
	require.False(t, r.Found)

	c.Clocks[0].Restart = g.And(live, was.Not())
	r, err = Stay(t.Context(), c, atom, atom, Options{})
	require.NoError(t, err)
	require.Equal(t, int64(7), r.Run.Scans())

	c.Clocks[0].Atoms[0].Bound = time.Duration(maxTime) + ms
	_, err = Reach(t.Context(), c, atom, Options{})
	require.ErrorIs(t, err, ErrRange)
}

// drift has flashers whose phases slide past each other for a very long time.
const drift = `VAR A, B, C : TON; END_VAR
	A(IN := NOT A.Q, PT := T#10007s); B(IN := NOT B.Q, PT := T#20011s); C(IN := NOT C.Q, PT := T#30013s);`

func TestLimitsStopASearch(t *testing.T) {
	p, before := parse(t, drift, "E<> A.Q AND B.Q AND C.Q", every(ms)), runtime.NumGoroutine()
	_, err := p.solve(t, Options{MaxWork: 1e5})
	require.ErrorIs(t, err, ErrWork)
	r, err := p.solve(t, Options{MaxStates: 1000})
	require.ErrorIs(t, err, ErrStates)
	require.Equal(t, int64(1001), r.Stats.Stored)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = Reach(ctx, p.model.Circuit, p.model.Goals[0].Target, Options{Progress: func(ctl.Stats) { cancel() }})
	require.ErrorIs(t, err, context.Canceled)
	require.LessOrEqual(t, runtime.NumGoroutine(), before)
}

func TestASearchKeepsToItsMemory(t *testing.T) {
	if testing.Short() {
		t.Skip("fills memory")
	}
	p := parse(t, drift, "E<> A.Q AND B.Q AND C.Q", every(ms))
	debug.FreeOSMemory()
	ctx, stop := budget.Start(t.Context(), 0, budget.Used()+16<<20)
	defer stop()
	_, err := Reach(ctx, p.model.Circuit, p.model.Goals[0].Target, Options{})
	require.ErrorIs(t, err, budget.ErrMemory)
}

func BenchmarkOneTimer(b *testing.B) {
	for _, cycle := range []time.Duration{time.Second, ms} {
		b.Run(cycle.String(), func(b *testing.B) {
			m := parse(b, delay, "E<> T.Q", every(cycle)).model
			for b.Loop() {
				_, err := Reach(b.Context(), m.Circuit, m.Goals[0].Target, Options{})
				require.NoError(b, err)
			}
		})
	}
}
