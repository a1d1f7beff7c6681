package ir_test

import (
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/ir"
)

func TestOperators(t *testing.T) {
	for _, c := range []struct {
		typ        *ir.Type
		op         ir.Op
		a, b, want ir.Value
	}{
		{ir.Int, ir.Add, 32767, 1, -32768},
		{ir.USInt, ir.Sub, 0, 1, 255},
		{ir.Int, ir.Div, -7, 2, -3},
		{ir.Int, ir.Mod, -7, 2, -1},
		{ir.Int, ir.Div, 7, 0, 0},
		{ir.LInt, ir.Div, math.MinInt64, -1, math.MinInt64},
		{ir.Byte, ir.Shl, 0x81, 1, 2},
		{ir.Byte, ir.Shl, 1, 200, 0},
		{ir.SInt, ir.Shr, -128, -1, -1},
		{ir.ULInt, ir.Gt, -1, 1, 1},
		{ir.LInt, ir.Gt, -1, 1, 0},
	} {
		require.Equal(t, c.want, ir.Apply(c.op, ir.Literal(c.typ, c.a), ir.Literal(c.typ, c.b)).Value, "%+v", c)
	}
	require.Equal(t, ir.Value(0), ir.Apply(ir.Not, ir.True).Value)
	require.Equal(t, ir.Value(2), ir.As(ir.Int, ir.Literal(ir.Real, ir.Real.FromFloat(2.5))).Value)
}

func TestParseValues(t *testing.T) {
	gear := &ir.Type{Name: "Gear", Kind: ir.Integer, Bits: 16, Signed: true, Enum: []ir.Enumerator{{Name: "Neutral", Value: 2}}}
	for _, c := range []struct {
		typ  *ir.Type
		text string
		want ir.Value
	}{
		{ir.Bool, " True ", 1}, {ir.Bool, "0", 0}, {ir.Int, "-40", -40}, {ir.Int, "12.0", 12}, {ir.Int, "16#FFFF", -1},
		{gear, "neutral", 2}, {ir.Time, "T#1m_30.5s", ir.Value(90500 * time.Millisecond)}, {ir.Time, "0", 0},
	} {
		got, err := c.typ.Parse(c.text)
		require.NoError(t, err)
		require.Equal(t, c.want, got, c.text)
	}
	for text, typ := range map[string]*ir.Type{
		"2": ir.Bool, "": ir.Bool, "32768": ir.Int, "1.000": ir.Int, "-1": ir.Byte, "5": ir.Time, "1s0": ir.Time, "999999d": ir.Time, "Ahead": gear,
	} {
		_, err := typ.Parse(text)
		require.Error(t, err, text)
	}
}

func FuzzParseDuration(f *testing.F) {
	f.Add("T#-1d2h3m4.5s6ms")
	f.Fuzz(func(t *testing.T, text string) {
		if d, err := ir.ParseDuration(text); err == nil {
			again, err := ir.ParseDuration(ir.FormatDuration(d))
			require.NoError(t, err)
			require.Equal(t, d, again)
		}
	})
}

func TestLookup(t *testing.T) {
	motor := &ir.Var{Name: "Motor", Type: ir.Bool, Address: "%QX0.1"}
	p := &ir.Program{Vars: []*ir.Var{motor}}
	for _, name := range []string{"Motor", "MOTOR", "%qx0.1"} {
		s, ok := p.Lookup(name)
		require.True(t, ok, name)
		require.Same(t, motor, s.Value.Var)
	}
	p.NewTimer("Hold", ir.TON)
	_, ok := p.Lookup("hold.q")
	require.True(t, ok, "a variable that was added after a lookup")

	strict := p.Fork()
	strict.CaseSensitive = true
	_, ok = strict.Lookup("MOTOR")
	require.False(t, ok)
}
