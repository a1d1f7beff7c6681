package matrix

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/plc"
)

// WriteTable writes one line for each effect among results, with the verdicts
// on its freedom from dangerous and from safe failures. It leaves other results out.
func WriteTable(w io.Writer, results []plc.Result) error {
	var effects []string
	verdicts := map[string]string{}
	for _, r := range results {
		effect, ok := strings.CutSuffix(r.Name, dangerous)
		if !ok {
			effect, ok = strings.CutSuffix(r.Name, safe)
		}
		if ok && verdicts[effect+dangerous]+verdicts[effect+safe] == "" {
			effects = append(effects, effect)
		}
		verdicts[r.Name] = string(r.Verdict)
	}
	t := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(t, "effect\tno dangerous failure\tno safe failure")
	for _, effect := range effects {
		fmt.Fprintf(t, "%s\t%s\t%s\n", effect, cmp.Or(verdicts[effect+dangerous], "-"), cmp.Or(verdicts[effect+safe], "-"))
	}
	return t.Flush()
}

// Deciding returns the cells that settle the cause in the last scan of a result's
// trace. For a dangerous failure these are the groups that call for the effect.
// For a safe failure they are the members that keep each group from doing so,
// and the groups that reset a latch. It returns none for a result with no trace,
// or of another query.
func (m *Monitor) Deciding(ctx context.Context, r plc.Result) ([]Cell, error) {
	why := m.causes[r.Name]
	if why == nil || r.Trace == nil {
		return nil, nil
	}
	sim, err := plc.NewSimulator(m.program)
	if err == nil {
		err = sim.Replay(ctx, r.Trace)
	}
	if err != nil {
		return nil, err
	}
	b := &blame{seen: map[*cause]bool{}, read: func(v *ir.Var) ir.Value {
		text, failure := sim.Get(v.Name)
		err = cmp.Or(err, failure)
		return ir.Truth(text == "1")
	}}
	b.cause(why)
	slices.SortFunc(b.cells, func(x, y Cell) int { return cmp.Or(cmp.Compare(x.Row, y.Row), cmp.Compare(x.Effect, y.Effect)) })
	return slices.Compact(b.cells), err
}

// blame collects the cells that settle a cause.
type blame struct {
	read  func(*ir.Var) ir.Value
	seen  map[*cause]bool
	cells []Cell
}

func (b *blame) holds(e *ir.Expr) bool { return ir.Eval(e, b.read) != 0 }

func (b *blame) cause(why *cause) {
	if b.seen[why] {
		return
	}
	b.seen[why] = true
	var reset, called bool
	for i, g := range why.column.groups {
		reset = reset || g.action == resets && b.holds(why.groups[i])
		called = called || g.action != resets && b.holds(why.groups[i])
	}
	on := b.holds(ir.Read(why.value))
	for i, g := range why.column.groups {
		var decides bool
		switch active := b.holds(why.groups[i]); {
		case g.action == resets: // it clears the latch, or it alone could have
			decides = !on && active || on && !called
		case g.action == sets && reset: // it has no say
		default:
			decides = active == on
		}
		if decides {
			b.group(why, g, b.holds(why.groups[i]))
		}
	}
}

// group blames all members of an active group. In another it blames those that
// are false or, if none is, those whose delay has yet to pass.
func (b *blame) group(why *cause, g *group, active bool) {
	marks := g.marks
	if !active {
		marks = slices.DeleteFunc(slices.Clone(g.marks), func(k mark) bool { return b.holds(why.member(k)) })
	}
	if len(marks) == 0 {
		marks = slices.DeleteFunc(slices.Clone(g.marks), func(k mark) bool { return !k.delayed })
	}
	for _, k := range marks {
		b.cells = append(b.cells, Cell{k.row, why.column.name})
		for _, inner := range why.auxiliaries[k.row] {
			b.cause(inner)
		}
	}
}
