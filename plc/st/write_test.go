package st_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/sim"
	"github.com/tempozone/tempozone/plc"
	"github.com/tempozone/tempozone/plc/st"
)

func names(vars []*ir.Var) (all []string) {
	for _, v := range vars {
		all = append(all, v.Name)
	}
	return all
}

func randomValue(r *rand.Rand, t *ir.Type) ir.Value {
	switch {
	case len(t.Enum) > 0:
		return t.Enum[r.IntN(len(t.Enum))].Value
	case t.Ranged:
		return t.Min + ir.Value(r.Int64N(int64(t.Max-t.Min+1)))
	case t.Kind == ir.Floating:
		return t.FromFloat(math.Round(r.NormFloat64()*4) / 2 * math.Pow(10, float64(r.IntN(3)*r.IntN(12)-r.IntN(9))))
	}
	return t.Wrap(ir.Value(r.Uint64()) >> []int{0, 56, 61}[r.IntN(3)])
}

// roundTrip writes p and reads it back, and holds the two to the same values on
// random inputs. It returns the text.
func roundTrip(t *testing.T, p *ir.Program, scans int) string {
	t.Helper()
	var text strings.Builder
	require.NoError(t, st.Write(&text, ir.Wrap[plc.Program](p)))
	read, err := st.Read("back.st", []byte(text.String()), st.Options{})
	require.NoError(t, err, text.String())
	q := ir.Of(read)
	require.Equal(t, p.Cycle, q.Cycle)
	require.Equal(t, names(p.OfClass(ir.Input)), names(q.OfClass(ir.Input)), text.String())
	require.Equal(t, names(p.Outputs()), names(q.Outputs()), text.String())

	twin := map[*ir.Var]ir.Signal{}
	for _, v := range p.Vars {
		if !v.Hidden || v.Class == ir.Input {
			twin[v], err = q.Resolve(v.Name, v.Pos)
			require.NoError(t, err, text.String())
		}
	}
	r, a, b := rand.New(rand.NewPCG(1, 2)), sim.New(p), sim.New(q)
	for scan := range scans {
		for _, v := range p.OfClass(ir.Input) {
			if scan == 0 || r.IntN(4) == 0 {
				value := randomValue(r, v.Type)
				a.Set(v, value)
				b.Drive(twin[v], value)
			}
		}
		gap := p.Cycle.Max
		if !p.Cycle.Fixed() {
			gap = time.Duration(1+r.IntN(3)) * time.Millisecond << (10 * r.IntN(2) * r.IntN(2))
		}
		if a.Step(gap) != nil {
			break
		}
		require.NoError(t, b.Step(gap))
		for v, s := range twin {
			if want, got := a.Get(v), b.Eval(s.Value); want != got && v.Type.Format(want) != v.Type.Format(got) {
				t.Fatalf("in scan %d, %s is %s, not %s:\n%s", scan, v.Name, v.Type.Format(got), v.Type.Format(want), text.String())
			}
		}
	}
	return text.String()
}

func rounds(full int) uint64 {
	if testing.Short() {
		return uint64(full / 10)
	}
	return uint64(full)
}

func TestWriteRandomPrograms(t *testing.T) {
	for seed := range rounds(900) {
		roundTrip(t, irtest.Random(seed, irtest.Options{Timing: irtest.Timings[seed%3]}).Program, 40)
	}
}

// formulas makes expressions with every operator, on every type.
type formulas struct {
	*rand.Rand
	inputs map[*ir.Type]*ir.Var
}

var everyType = []*ir.Type{
	ir.Bool, ir.SInt, ir.Int, ir.DInt, ir.LInt, ir.USInt, ir.Word, ir.UDInt, ir.LWord, ir.Time, ir.Real, ir.LReal,
	{Name: "Mode", Kind: ir.Integer, Bits: 16, Signed: true, Ranged: true, Max: 1, Enum: []ir.Enumerator{{Name: "Off"}, {Name: "On", Value: 1}}},
	{Name: "Gear", Kind: ir.Integer, Bits: 16, Signed: true, Ranged: true, Min: -1, Max: 4, Enum: []ir.Enumerator{{Name: "Off", Value: 4}, {Name: "Back", Value: -1}}},
	{Name: "INT", Kind: ir.Integer, Bits: 16, Signed: true, Ranged: true, Min: 3, Max: 9},
}

func pick[T any](f formulas, from ...T) T { return from[f.IntN(len(from))] }

func (f formulas) expr(t *ir.Type, depth int) *ir.Expr {
	node := func(op ir.Op, args ...*ir.Expr) *ir.Expr { return &ir.Expr{Op: op, Type: t, Args: args} }
	of := func(u *ir.Type) *ir.Expr { return f.expr(u, depth-1) }
	other := pick(f, everyType...)
	switch n := f.IntN(10); {
	case depth == 0 && n < 4:
		return ir.Literal(t, randomValue(f.Rand, t))
	case depth == 0 || n == 0:
		return ir.Read(f.inputs[t])
	case n == 1:
		return node(ir.Cond, of(ir.Bool), of(t), of(t))
	case n == 2:
		return node(ir.Convert, of(other))
	case n == 3 && other.Bits == t.Bits && other.Kind+t.Kind == ir.Integer+ir.Floating && other.Kind != t.Kind && t.Kind == ir.Floating:
		return node(ir.Reinterpret, of(other))
	case n == 3 && t.Kind == ir.Integer && t.Bits == 32:
		return node(ir.Reinterpret, ir.Read(f.inputs[ir.Real]))
	case t.Kind == ir.Boolean && n < 7:
		return node(pick(f, ir.Eq, ir.Ne, ir.Lt, ir.Le, ir.Gt, ir.Ge), of(other), of(other))
	case t.Kind == ir.Boolean || t.Kind == ir.Integer && n < 6:
		if n%3 == 1 {
			return node(ir.Not, of(t))
		}
		return node(pick(f, ir.And, ir.Or, ir.Xor), of(t), of(t))
	case t.Kind == ir.Integer && n == 6:
		return node(pick(f, ir.Shl, ir.Shr), of(t), of(pick(f, ir.SInt, ir.Word, ir.LWord)))
	case t.Kind == ir.Floating && n < 6:
		return &ir.Expr{Op: ir.Math, Type: t, Name: pick(f, "ABS", "SQRT", "TRUNC", "FLOOR", "SIN"), Args: []*ir.Expr{of(t)}}
	case t.Kind == ir.Floating && n == 6:
		return &ir.Expr{Op: ir.Math, Type: t, Name: "EXPT", Args: []*ir.Expr{of(t), of(t)}}
	case n == 7:
		return node(ir.Neg, of(t))
	case n == 8 && t.Kind != ir.Floating:
		return node(ir.Mod, of(t), of(t))
	}
	return node(pick(f, ir.Add, ir.Sub, ir.Mul, ir.Div), of(t), of(t))
}

func TestWriteRandomExpressions(t *testing.T) {
	for seed := range rounds(1000) {
		f, p := formulas{rand.New(rand.NewPCG(seed, 0)), map[*ir.Type]*ir.Var{}}, &ir.Program{}
		for i, typ := range everyType {
			f.inputs[typ] = &ir.Var{Name: fmt.Sprint("in", i), Type: typ, Class: ir.Input}
			p.Vars = append(p.Vars, f.inputs[typ])
		}
		for i, typ := range everyType {
			out := &ir.Var{Name: fmt.Sprint("out", i), Type: typ, Class: ir.Output}
			p.Vars, p.Body = append(p.Vars, out), append(p.Body, ir.Set(out, f.expr(typ, 1+f.IntN(3))))
		}
		roundTrip(t, p, 12)
	}
}

func TestWriteKeepsOddNames(t *testing.T) {
	p := &ir.Program{Name: "IF", CaseSensitive: true}
	last := ir.True
	for i, name := range []string{"a", "A", "a_1", "Q4.0", "Motor on", "it's {50%} $2", "END_IF", "Step", "TON", "7up", "größe", "?", "x[1].y", "NOT_MODELLED", "T.Q"} {
		v := &ir.Var{Name: name, Type: ir.Bool, Class: []ir.Class{ir.Input, ir.Output, ir.Memory}[i%3], Comment: "(*) *)\n" + name}
		if p.Vars = append(p.Vars, v); v.Class != ir.Input {
			p.Body = append(p.Body, ir.Set(v, ir.Apply(ir.Xor, last, ir.Read(v))))
		}
		last = ir.Read(v)
	}
	p.Vars[0].Address, p.Vars[1].Address = "I0.0", "%QX0.1"
	p.Body = append(p.Body, &ir.Stmt{Kind: ir.Free, Var: p.Vars[1], Label: "UART *) RECV"}, &ir.Stmt{Kind: ir.Free, Label: "PWM"})
	back := load(t, roundTrip(t, p, 20), st.Options{})
	for spelling, name := range map[string]string{"I0.0": "a", "%QX0.1": "A", "Motor_on": "Motor on"} {
		s, _ := back.Lookup(spelling)
		assert.Equal(t, name, s.Name)
	}
	assert.Equal(t, []string{"A", ""}, freed(back))
}

func TestWriteIsReadable(t *testing.T) {
	const text = `TYPE
  Mode : (Manual, Auto);
END_TYPE

PROGRAM Press
VAR_INPUT
  Left : BOOL; (* the left hand *)
  Speed : INT (0..1500);
  Setting : Mode;
END_VAR
VAR
  Ram AT %QX0.1 : BOOL;
  Strokes : DINT := -1;
  Hold : TON;
END_VAR
  Hold(IN := (Left AND Speed >= 600) OR Setting = Mode#Auto, PT := T#1s500ms);
  IF Hold.Q AND NOT Ram THEN
    Strokes := Strokes + INT_TO_DINT(Speed);
  ELSIF Strokes > 9 THEN
    Strokes := 0;
  END_IF;
  Ram := Hold.Q;
END_PROGRAM

CONFIGURATION Config
  RESOURCE Res ON PLC
    TASK Cyclic(INTERVAL := T#10ms, PRIORITY := 0);
    PROGRAM Instance WITH Cyclic : Press;
  END_RESOURCE
END_CONFIGURATION
`
	assert.Equal(t, text, roundTrip(t, load(t, text, st.Options{}), 10))
}
