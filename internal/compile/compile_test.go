package compile_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/compile"
	"github.com/tempozone/tempozone/internal/iec"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/reduce"
	"github.com/tempozone/tempozone/internal/sat"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/plc/st"
)

const ms = time.Millisecond

var programs = flag.Uint64("programs", 1000, "the random programs to check")

var cycles = []ir.Cycle{{Min: 10 * ms, Max: 10 * ms}, {Min: 5 * ms, Max: 20 * ms}, {}}

// causes returns why the cone of a goal is not exact.
func causes(m *compile.Model, goal int) (found []*compile.Cause) {
	p := reduce.New(m.Circuit)
	p.Target = m.Goals[goal].Target
	for _, i := range p.Cone().Origin {
		if m.Causes[i] != nil {
			found = append(found, m.Causes[i])
		}
	}
	return found
}

func randomRun(r *rand.Rand, c *circuit.Circuit) *circuit.Run {
	run, inputs := &circuit.Run{}, make([]bool, len(c.Inputs))
	for range 40 {
		inputs = slices.Clone(inputs)
		odds := 2 << r.IntN(5)
		for i := range inputs {
			inputs[i] = inputs[i] != (r.IntN(odds) == 0) && r.IntN(2*odds) > 0
		}
		gap := time.Duration(1+r.IntN(4))*5*ms + time.Duration(r.IntN(3)-1)
		if !c.Cycle.Allows(gap) {
			gap = c.Cycle.Max
		}
		run.Steps = append(run.Steps, circuit.Step{Scans: 1 + r.Int64N(3), Gap: gap, Inputs: inputs})
	}
	return run
}

func TestCircuitsRunAsTheSimulatorDoes(t *testing.T) {
	seeds, exact := *programs, 0
	if testing.Short() {
		seeds /= 10
	}
	for seed := range seeds {
		p, queries := randomProgram(seed)
		opts := compile.Options{Cycle: cycles[seed%3], Merge: seed%2 == 0}
		m, err := compile.Compile(t.Context(), p, queries, opts)
		require.NoError(t, err)
		var goals []int
		for i := range queries {
			if causes(m, i) == nil {
				goals = append(goals, i)
			}
		}
		exact += len(goals)
		run := randomRun(rand.New(rand.NewPCG(seed, 1)), m.Circuit)
		stimulus := m.Stimulus(run)
		require.NoError(t, sim.Legal(p, stimulus, opts.Cycle, nil), "seed %d", seed)
		machine, player := sim.New(p), circuit.NewPlayer(m.Circuit)
		for i, step := range run.Steps {
			machine.Prepare(stimulus.Runs[i])
			for range step.Scans {
				require.NoError(t, machine.Step(step.Gap))
			}
			player.Play(step, aig.False, math.MaxInt64)
			for _, goal := range goals {
				if machine.Eval(queries[goal].P) != ir.Truth(player.Value(m.Goals[goal].Target)) {
					t.Fatalf("seed %d: query %d differs in step %d", seed, goal, i)
				}
			}
		}
	}
	assert.Greater(t, exact, int(4*seeds), "most queries have an exact circuit")
}

// What is cut loose can always take the values that give the simulator's run.
func TestLooseCircuitsHaveTheRunsOfTheSimulator(t *testing.T) {
	for seed := range *programs / 4 {
		p, queries := randomProgram(seed)
		m, err := compile.Compile(t.Context(), p, queries, compile.Options{Cycle: cycles[seed%3], Merge: seed%2 == 0})
		require.NoError(t, err)
		whole := reduce.New(m.Circuit)
		for _, goal := range m.Goals {
			whole.Keep = append(whole.Keep, goal.Target)
		}
		c, unrolled, machine := whole.Untimed(), aig.New(), sim.New(p)
		var state, agree []aig.Lit
		for _, l := range c.Latches {
			state = append(state, aig.Const(l.Init))
		}
		run := randomRun(rand.New(rand.NewPCG(seed, 1)), m.Circuit)
		for i, given := range m.Stimulus(run).Runs[:8] {
			machine.Prepare(given)
			require.NoError(t, machine.Step(given.Gap))
			scan := aig.NewCopier(c.G, unrolled)
			for k, in := range c.Inputs {
				if k < len(m.Inputs) && m.Causes[k] == nil {
					scan.Set(in.Lit, aig.Const(run.Steps[i].Inputs[k]))
				} else {
					scan.Set(in.Lit, unrolled.Leaf())
				}
			}
			for k, l := range c.Latches {
				scan.Set(l.Lit, state[k])
			}
			for k, l := range c.Latches {
				state[k] = scan.Copy(l.Next)
			}
			for k, q := range queries {
				agree = append(agree, scan.Copy(c.Keep[k]).NotIf(machine.Eval(q.P) == 0))
			}
		}
		found, err := sat.New(unrolled, 1<<18).Solve(t.Context(), agree...)
		require.True(t, found || errors.Is(err, sat.ErrWork), "seed %d", seed)
	}
}

func compileText(t *testing.T, declarations, body, query string, opts compile.Options) *compile.Model {
	t.Helper()
	program, err := st.Read("a.st", []byte("PROGRAM P\n"+declarations+"\n"+body+"\nEND_PROGRAM"), st.Options{})
	require.NoError(t, err)
	q, err := iec.ParseQuery(ir.Of(program), query, source.Pos{})
	require.NoError(t, err)
	m, err := compile.Compile(t.Context(), ir.Of(program), []*ir.Query{q}, opts)
	require.NoError(t, err)
	return m
}

func TestEncodingsAreNarrow(t *testing.T) {
	const declarations = `VAR_INPUT A, B : BOOL; N : INT; X : REAL; END_VAR
		VAR Y : BOOL; Step : DINT; D : TIME; Old : REAL; T, U : TON; END_VAR`
	for _, c := range []struct {
		name, body              string
		inputs, latches, clocks int
	}{
		{"written before it is read", "Step := 3; Y := A AND Step = 3;", 1, 0, 0},
		{"step number", "IF A THEN Step := 5; ELSIF B THEN Step := 2; END_IF; Y := Step = 2;", 2, 3, 0},
		{"intervals", "Y := N > 5 AND N < 900 OR N = 2000;", 3, 0, 0},
		{"scaled input", "Y := INT_TO_REAL(N) * 0.1 - 4.0 > 50.0;", 1, 0, 0},
		{"dead band", "Y := ABS(X - 50.0) < 2.0;", 2, 0, 0},
		{"limited real as an integer", "Y := REAL_TO_INT(LIMIT(0.0, X, 100.0) * 276.48) > 1000;", 2, 0, 0},
		{"stored real", "Y := Old > 1.5; Old := X;", 1, 1, 0},
		{"chosen preset", "IF A THEN D := T#1h; END_IF; T(IN := B, PT := D); Y := T.Q;", 2, 3, 1},
		{"limited preset", "T(IN := B, PT := INT_TO_TIME(LIMIT(1, N, 4)) * 1000); Y := T.Q;", 4, 2, 1},
		{"stepped preset", "IF A AND D < T#20s THEN D := D + T#1s; END_IF; T(IN := B, PT := D); Y := T.Q;", 2, 7, 1},
		{"elapsed time", "Y := TIME_TO_DINT(T.ET) > 500; T(IN := A, PT := T#1h);", 1, 3, 1},
		{"equal timers", "T(IN := A, PT := T#1h); U(IN := A, PT := T#1h); Y := T.Q AND U.Q;", 1, 2, 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			m := compileText(t, declarations, c.body, "E<> Y", compile.Options{Merge: true})
			assert.Equal(t, []int{c.inputs, c.latches, c.clocks}, []int{len(m.Inputs), len(m.Latches), len(m.Clocks)})
			assert.Empty(t, causes(m, 0))
		})
	}
}

func TestWhatIsCutLooseHasACause(t *testing.T) {
	const declarations = "VAR_INPUT A : BOOL; D : TIME; X : REAL; END_VAR VAR Y : BOOL; T : TON; END_VAR"
	m := compileText(t, declarations, "Y := X * X > 2.0;", "E<> Y", compile.Options{})
	assert.Regexp(t, `^a.st:3:\d+: arithmetic on REAL`, causes(m, 0)[0].String())

	const timed = "T(IN := A, PT := D);"
	assert.True(t, causes(compileText(t, declarations, timed, "E<> T.Q", compile.Options{}), 0)[0].Timing)
	assert.Empty(t, causes(compileText(t, declarations, timed, "E<> T.Q", compile.Options{Cycle: cycles[0]}), 0))
}

func TestStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	n := &ir.Var{Name: "n", Type: ir.LInt}
	count := ir.Set(n, ir.Apply(ir.Add, ir.Read(n), ir.Literal(ir.LInt, 1)))
	p := &ir.Program{Vars: []*ir.Var{n}, Body: []*ir.Stmt{{Kind: ir.While, Expr: ir.True, Body: []*ir.Stmt{count}}}}
	_, err := compile.Compile(ctx, p, nil, compile.Options{})
	assert.ErrorIs(t, err, context.Canceled)
}

func TestADeepTermKeepsToTheLimitOnGates(t *testing.T) {
	if testing.Short() {
		t.Skip("it makes millions of gates")
	}
	n, sum := &ir.Var{Name: "n", Type: ir.LInt, Class: ir.Input}, &ir.Var{Name: "sum", Type: ir.LInt, Class: ir.Temp}
	add := ir.Set(sum, ir.Apply(ir.Add, ir.Read(sum), ir.Read(n)))
	p := &ir.Program{Vars: []*ir.Var{n, sum}, Body: slices.Repeat([]*ir.Stmt{add}, 20_000)}
	q := &ir.Query{Kind: ir.Possibly, P: ir.Apply(ir.Gt, ir.Read(sum), ir.Read(n))}
	_, err := compile.Compile(t.Context(), p, []*ir.Query{q}, compile.Options{})
	assert.ErrorIs(t, err, compile.ErrTooLarge)
}
