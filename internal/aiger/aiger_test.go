package aiger_test

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/aiger"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/search"
)

// parse reads a binary AIGER file with one output.
func parse(t *testing.T, file io.Reader) (*circuit.Circuit, aig.Lit) {
	t.Helper()
	r := bufio.NewReader(file)
	var nodes, inputs, latches, gates int
	_, err := fmt.Fscanf(r, "aig %d %d %d 1 %d\n", &nodes, &inputs, &latches, &gates)
	require.NoError(t, err)
	require.Equal(t, nodes, inputs+latches+gates)
	roots := make([]uint64, latches+1)
	for i := range roots {
		_, err := fmt.Fscanln(r, &roots[i])
		require.NoError(t, err)
	}
	c, lits := &circuit.Circuit{G: aig.New(), Assume: aig.True}, []aig.Lit{aig.False}
	lit := func(code uint64) aig.Lit { return lits[code/2].NotIf(code%2 == 1) }
	for range inputs + latches {
		lits = append(lits, c.G.Leaf())
	}
	for range gates {
		first, _ := binary.ReadUvarint(r)
		second, err := binary.ReadUvarint(r)
		require.NoError(t, err)
		high := 2*uint64(len(lits)) - first
		lits = append(lits, c.G.And(lit(high), lit(high-second)))
	}
	for _, l := range lits[1 : 1+inputs] {
		c.Inputs = append(c.Inputs, circuit.Input{Lit: l})
	}
	for i, next := range roots[:latches] {
		c.Latches = append(c.Latches, circuit.Latch{Lit: lits[1+inputs+i], Next: lit(next)})
	}
	return c, lit(roots[latches])
}

func TestTheOutputIsReachedJustIfTheQueryHasARun(t *testing.T) {
	for seed := range uint64(60) {
		c := irtest.Random(seed, irtest.Options{Timing: irtest.Fixed})
		for _, q := range c.Queries {
			var file bytes.Buffer
			warnings, err := aiger.Write(t.Context(), &file, c.Program, []*ir.Query{q}, aiger.Options{Cycle: c.Cycle, Assume: c.Assume})
			if q.Kind != ir.Always && q.Kind != ir.Possibly && q.Kind != ir.LeadsToWithin {
				require.ErrorContains(t, err, "stand only for")
				continue
			}
			require.NoError(t, err)
			require.Empty(t, warnings)
			read, output := parse(t, &file)
			r, err := search.Reach(t.Context(), read, output, search.Options{})
			require.NoError(t, err)
			if holds, ok := c.Decide(q); ok {
				require.Equal(t, holds, r.Found == (q.Kind == ir.Possibly), "seed %d: %s", seed, q.Text)
			}
		}
	}
}

func TestNamesAndFreeValues(t *testing.T) {
	in, out := &ir.Var{Name: "Start\nbutton", Type: ir.Bool, Class: ir.Input}, &ir.Var{Name: "Run", Type: ir.Bool, Class: ir.Output}
	p := &ir.Program{Vars: []*ir.Var{in, out}, Body: []*ir.Stmt{{Kind: ir.Free, Var: out, Label: "UART"}, ir.Set(out, ir.All(ir.Read(in), ir.Read(out)))}}
	_, err := aiger.Write(t.Context(), io.Discard, p, nil, aiger.Options{})
	assert.ErrorContains(t, err, "fixed cycle")

	var file bytes.Buffer
	warnings, err := aiger.Write(t.Context(), &file, p, nil, aiger.Options{Cycle: ir.Cycle{Min: 1e6, Max: 1e6}})
	require.NoError(t, err)
	assert.Equal(t, []string{"UART is not modelled"}, warnings)
	assert.Equal(t, "aig 3 2 0 1 1\n6\n\x02\x02i0 UART is not modelled\ni1 Start button\no0 Run\nc\nOne step is one scan, every 1ms.\n", file.String())
}
