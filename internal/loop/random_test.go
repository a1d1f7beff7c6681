package loop

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/tempozone/tempozone/ctl"
	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/irtest"
	"github.com/tempozone/tempozone/internal/lang"
	"github.com/tempozone/tempozone/internal/plcnet"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ta"
	"github.com/tempozone/tempozone/internal/verify"
)

// addPlant adds a process that takes random times to write the cell in, as the cell
// out says. It never stops time.
func addPlant(n *ta.Network, seed uint64, in, out int) {
	r, x := rand.New(rand.NewPCG(seed, 1)), addClock(n, "x")
	p, size := &ta.Process{Name: "Plant", Initial: []int{0}}, 2+r.IntN(2)
	for from := range size {
		shortest := 1 + r.IntN(9)
		p.Locations = append(p.Locations, ta.Location{Name: fmt.Sprint("l", from)})
		if r.IntN(4) > 0 {
			p.Locations[from].Invariant = ta.Compare(x, ta.Le, number(shortest+r.IntN(3)))
		}
		for value := range 2 {
			p.Edges = append(p.Edges, ta.Edge{
				From: from, To: r.IntN(size), Guard: all(is(out, ta.Eq, value), ta.Compare(x, ta.Ge, number(shortest))),
				Update: []*ta.Expr{ta.Reset(x, number(0)), ta.Write(in, number(r.IntN(2)))},
			})
		}
	}
	n.Processes = append(n.Processes, p)
}

// closePlainly adds the plant to the plain translation, whose input then copies it.
func closePlainly(t *plcnet.Translation, seed uint64, in, out *ir.Var) {
	n, plc, wire := t.Network, t.Network.Processes[0], len(t.Network.Cells)
	n.Cells = append(n.Cells, cellFor("wire", ir.Bool))
	for i, e := range plc.Edges {
		if plc.Locations[e.To].Name == "Got_"+in.Name {
			plc.Edges[i].Update = []*ta.Expr{ta.Write(t.Cells[in], ta.Read(wire))}
		}
	}
	plc.Edges = append(plc.Edges, ta.Edge{From: len(plc.Locations), To: plc.Initial[0]})
	plc.Initial, plc.Locations = []int{len(plc.Locations)}, append(plc.Locations, ta.Location{Name: "Off", Urgent: true})
	addPlant(n, seed, wire, t.Cells[out])
}

func TestAgreesWithThePlainTranslation(t *testing.T) {
	compared, oracle := uint64(0), verify.Options{NoStopWarning: true, Reach: reach.Options{Workers: 1, MaxStates: 30_000}}
	for seed := range seeds(200) {
		c := irtest.Random(seed, irtest.Options{Timing: irtest.Timings[seed%3], Plain: seed%2 == 0})
		queries := slices.DeleteFunc(c.Queries, func(q *ir.Query) bool {
			return c.Cycle.Any() && q.Kind != ir.Possibly && q.Kind != ir.Always
		})
		plain, err := plcnet.Translate(c.Program, plcnet.Options{Cycle: c.Cycle, Queries: queries})
		if err != nil {
			continue
		}
		pick := func(inputs bool) int {
			return slices.IndexFunc(c.Program.Vars, func(v *ir.Var) bool {
				_, kept := plain.Cells[v]
				return kept && v.Type == ir.Bool && !v.Hidden && v.Class != ir.Temp && (v.Class == ir.Input) == inputs
			})
		}
		if pick(true) < 0 || pick(false) < 0 {
			continue
		}
		in, out := c.Program.Vars[pick(true)], c.Program.Vars[pick(false)]
		assume := c.Assume
		assume.Reads(func(v *ir.Var) {
			if v == in {
				assume = nil
			}
		})
		if assume != nil {
			plain, err = plcnet.Translate(c.Program, plcnet.Options{Cycle: c.Cycle, Queries: queries, Assume: assume})
			require.NoError(t, err)
		}
		closePlainly(plain, seed, in, out)

		plant := ta.New("plant")
		plant.Cells = []ta.Cell{cellFor(in.Name, ir.Bool), cellFor(out.Name, ir.Bool)}
		plant.Cells[1].Init = int32(out.Init)
		addPlant(plant, seed, 0, 1)
		l, err := Join(plant, plain.Unit, []PLC{{Name: "P", Program: c.Program, Cycle: c.Cycle, Assume: assume}}, nil)
		require.NoError(t, err)
		require.Len(t, l.Wires, 2)

		for i, q := range queries {
			parsed, err := lang.ParseQuery(plain.Network, plain.Network.Queries[i])
			require.NoError(t, err)
			want := verify.Check(t.Context(), plain.Network, []*ta.Query{parsed}, oracle)[0]
			if want.Err != nil {
				require.ErrorContains(t, want.Err, "the limit")
				continue
			}
			own := l.newQuery()
			own.Kind, own.P, own.Within = ta.QueryKind(q.Kind), own.watch(l.plcs[0], q.P), int32(q.Within/l.Unit)
			if q.Q != nil {
				own.Q = own.watch(l.plcs[0], q.Q)
			}
			got := l.work(t.Context(), own, Options{EveryScan: seed%5 == 0}, (*job).decide)
			if got.Verdict == ctl.Unknown && !c.Cycle.Fixed() && seed%2 == 1 {
				continue // a preset that is data is exact only at a fixed cycle
			}
			require.Equal(t, verdictOf(want.Holds), got.Verdict, "seed %d, %s: %s\n%s", seed, q.Text, got.Message, c)
			compared++
		}
		require.Equal(t, ctl.Holds, l.checkTime(t.Context(), Options{}).Verdict, "seed %d", seed)
	}
	t.Logf("%d verdicts compared", compared)
	require.Greater(t, compared, seeds(700))
}
