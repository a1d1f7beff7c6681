// Package aiger writes a PLC program in the binary AIGER format that hardware
// model checkers read. One step is one scan, and each timer counts scans.
package aiger

import (
	"bufio"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math/bits"
	"slices"
	"strings"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/compile"
	"github.com/tempozone/tempozone/internal/ir"
)

// Options says how the program runs.
type Options struct {
	Cycle  ir.Cycle // it must be fixed
	Assume *ir.Expr // or nil
}

// Write writes p with one output for each query, which is of the form A[], E<>
// or --> within. The output can become true just if the E<> holds or the other
// query fails. With no queries, the outputs are the program's boolean outputs.
//
// What has no exact circuit becomes an input, named after the cause. Write
// returns those causes: with any, a run of the file may be none of the program.
func Write(ctx context.Context, w io.Writer, p *ir.Program, queries []*ir.Query, opts Options) (warnings []string, err error) {
	if !opts.Cycle.Fixed() {
		return nil, errors.New("AIGER has one step for each scan, so it needs a fixed cycle")
	}
	if len(queries) == 0 {
		queries = outputs(p)
	}
	for _, q := range queries {
		if q.Kind != ir.Always && q.Kind != ir.Possibly && q.Kind != ir.LeadsToWithin {
			return nil, fmt.Errorf("%s: AIGER outputs stand only for A[], E<> and --> within", q.Text)
		}
	}
	m, err := compile.Compile(ctx, p, queries, compile.Options{Cycle: opts.Cycle, Assume: opts.Assume})
	if err != nil {
		return nil, err
	}
	for _, cause := range m.Causes {
		if cause != nil {
			warnings = append(warnings, cause.String())
		}
	}
	slices.Sort(warnings)
	out := bufio.NewWriter(w)
	newNetlist(m).write(out)
	for i := range m.Inputs {
		symbol(out, 'i', i, m.InputName(i))
	}
	for i, q := range queries {
		symbol(out, 'o', i, strings.TrimSpace(q.Name+" "+strings.TrimPrefix(q.Text, q.Name)))
	}
	fmt.Fprintf(out, "c\nOne step is one scan, every %v.\n", opts.Cycle)
	return slices.Compact(warnings), out.Flush()
}

func outputs(p *ir.Program) (queries []*ir.Query) {
	for _, v := range p.Outputs() {
		if v.Type.Kind == ir.Boolean {
			queries = append(queries, &ir.Query{Kind: ir.Possibly, Name: v.Name, P: ir.Read(v)})
		}
	}
	return queries
}

func symbol(w io.Writer, kind rune, index int, name string) {
	if name = strings.Join(strings.Fields(name), " "); name != "" {
		fmt.Fprintf(w, "%c%d %s\n", kind, index, name)
	}
}

// netlist is numbered as AIGER wants: inputs, then latches, then gates. Every
// latch is false at first.
type netlist struct {
	g             *aig.Graph
	inputs        int
	next, outputs []aig.Lit
}

func newNetlist(m *compile.Model) *netlist {
	n := &netlist{g: aig.New(), inputs: len(m.Inputs)}
	g, to := n.g, aig.NewCopier(m.G, n.g)
	for _, in := range m.Inputs {
		to.Set(in.Lit, g.Leaf())
	}
	for _, l := range m.Latches {
		to.Set(l.Lit, g.Leaf().NotIf(l.Init))
	}
	scans := func(a circuit.Atom) uint64 { return uint64(a.Bound / m.Cycle.Max) }
	counters := make([]aig.Word, len(m.Clocks))
	for i, k := range m.Clocks {
		for range bits.Len64(scans(k.Atoms[len(k.Atoms)-1])) {
			counters[i] = append(counters[i], g.Leaf())
		}
	}
	broken := aig.False // the assumption has been false
	if m.Assume != aig.True {
		broken = g.Leaf()
	}
	for i, k := range m.Clocks {
		for _, a := range k.Atoms {
			to.Set(a.Lit, g.Less(counters[i], aig.Number(scans(a), len(counters[i])), false).Not())
		}
	}
	for _, l := range m.Latches {
		n.next = append(n.next, to.Copy(l.Next).NotIf(l.Init))
	}
	for i, k := range m.Clocks {
		count, one := counters[i], aig.Number(1, len(counters[i]))
		older := g.Choose(to.Copy(k.Atoms[len(k.Atoms)-1].Lit), count, g.Add(count, one))
		n.next = append(n.next, g.Choose(to.Copy(k.Live), g.Choose(to.Copy(k.Restart), one, older), make(aig.Word, len(count)))...)
	}
	if m.Assume != aig.True {
		broken = g.Or(broken, to.Copy(m.Assume).Not())
		n.next = append(n.next, broken)
	}
	for _, goal := range m.Goals {
		n.outputs = append(n.outputs, g.And(to.Copy(goal.Target), broken.Not()))
	}
	return n
}

func (n *netlist) write(w *bufio.Writer) {
	firstGate := 1 + n.inputs + len(n.next)
	fmt.Fprintf(w, "aig %d %d %d %d %d\n", n.g.Len()-1, n.inputs, len(n.next), len(n.outputs), n.g.Len()-firstGate)
	for _, l := range slices.Concat(n.next, n.outputs) {
		fmt.Fprintln(w, uint32(l))
	}
	var gates []byte
	for node := firstGate; node < n.g.Len(); node++ {
		low, high := n.g.Operands(node)
		gates = binary.AppendUvarint(binary.AppendUvarint(gates, uint64(aig.Of(node)-high)), uint64(high-low))
	}
	_, _ = w.Write(gates) // Flush reports the error
}
