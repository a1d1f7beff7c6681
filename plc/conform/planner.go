package conform

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/ir"
	"github.com/tempozone/tempozone/internal/sim"
)

const (
	candidates = 10   // moves that are tried on the specification for each one made
	maxTries   = 1000 // at inputs that satisfy the assumptions
	maxEdges   = 16   // changes of the outputs in one move
	maxVisits  = 512  // stretches of scans in one move
	spareReads = 6    // at random scans of a move, where no edge is expected

	// outcomeWeight puts a coil that seldom switches before yet another pattern of contacts.
	outcomeWeight = 64
)

// move gives the inputs values and holds them.
type move struct {
	inputs []ir.Value
	// reads holds the numbers of scans after which the outputs are read, in order.
	reads []int64
}

// planner chooses moves by running the specification alone, so that they depend
// on nothing but the seed.
type planner struct {
	*binding
	gap     time.Duration
	assume  *ir.Expr
	random  *rand.Rand
	machine *sim.Machine
	current []ir.Value
	// conditions has, for each statement, the contacts and comparisons that it reads.
	conditions map[*ir.Stmt][]*ir.Expr
	constants  []*ir.Expr // with which something is compared
	met        map[situation]int64
	coils      []*ir.Var // the booleans that are written
	causes     map[*ir.Var][]cause
	inputOf    map[*ir.Var]int
}

// situation is a statement with the values of its conditions or, as an outcome, with
// only what they come to. Both include the phase of its timer.
type situation struct {
	stmt    *ir.Stmt
	values  uint64
	outcome bool
}

func newPlanner(b *binding, gap time.Duration, assume *ir.Expr, seed uint64) *planner {
	p := &planner{
		binding: b, gap: gap, assume: assume, random: rand.New(rand.NewPCG(seed, 0)), machine: sim.New(b.spec),
		conditions: map[*ir.Stmt][]*ir.Expr{}, met: map[situation]int64{}, causes: map[*ir.Var][]cause{}, inputOf: map[*ir.Var]int{},
	}
	for i, in := range b.inputs {
		if in.Value.Op == ir.Ref {
			p.inputOf[in.Value.Var] = i
		}
	}
	p.findCauses(b.spec.Body, ir.True)
	ir.Walk(b.spec.Body, func(s *ir.Stmt) { p.conditions[s] = p.survey(s.Expr, nil) })
	p.survey(assume, nil)
	return p
}

// survey appends the conditions in e, and notes its constants.
func (p *planner) survey(e *ir.Expr, conditions []*ir.Expr) []*ir.Expr {
	if e == nil {
		return conditions
	}
	compares := e.Op >= ir.Eq && e.Op <= ir.Ge
	if compares || e.Op == ir.Ref && e.Type.Kind == ir.Boolean {
		conditions = append(conditions, e)
	}
	for _, a := range e.Args {
		if conditions = p.survey(a, conditions); compares && a.Op == ir.Const {
			p.constants = append(p.constants, a)
		}
	}
	return conditions
}

// begin runs the first scan, with inputs as near to their initial values as the
// assumptions allow, and returns those.
func (p *planner) begin() ([]ir.Value, error) {
	for _, in := range p.inputs {
		p.current = append(p.current, p.machine.Eval(in.Value))
	}
	for range maxTries {
		if p.allows(p.machine, p.current) {
			return p.current, p.machine.Step(p.gap)
		}
		p.current = p.changed(p.current)
	}
	return nil, errors.New("no values of the inputs were found that satisfy the assumptions")
}

// allows gives m the inputs, and reports whether they satisfy the assumptions.
func (p *planner) allows(m *sim.Machine, inputs []ir.Value) bool {
	for i, in := range p.inputs {
		m.Drive(in.Signal, inputs[i])
	}
	return m.Eval(p.assume) != 0
}

// changed returns inputs with new values for a few, or now and then for many.
func (p *planner) changed(inputs []ir.Value) []ir.Value {
	inputs = slices.Clone(inputs)
	count := [...]int{0, 1, 1, 1, 1, 2, 2, p.random.IntN(len(inputs) + 1)}[p.random.IntN(8)]
	for range min(count, len(inputs)) {
		i := p.random.IntN(len(inputs))
		inputs[i] = p.another(p.inputs[i].Value.Type, inputs[i])
	}
	return inputs
}

// another returns a value for an input, most often at or beside a threshold.
func (p *planner) another(t *ir.Type, old ir.Value) ir.Value {
	near := ir.Literal(ir.LInt, ir.Value(p.random.Int64N(1<<p.random.IntN(16))))
	switch {
	case t.Kind == ir.Boolean:
		return 1 - old
	case len(t.Enum) > 0:
		return t.Enum[p.random.IntN(len(t.Enum))].Value
	case len(p.constants) > 0 && p.random.IntN(4) > 0:
		near = p.constants[p.random.IntN(len(p.constants))]
	case t.Kind == ir.Duration:
		return near.Value * ir.Value(time.Millisecond)
	case t.Signed && p.random.IntN(4) == 0:
		near.Value = -near.Value
	}
	beside := ir.As(t, ir.Literal(ir.LInt, ir.Value(p.random.IntN(3)-1)))
	switch v := ir.Apply(ir.Add, ir.As(t, near), beside).Value; {
	case t.Allows(v):
		return v
	case t.Ranged:
		return min(max(v, t.Min), t.Max)
	}
	return old
}

// next returns the move, of at most limit scans, that leads to the rarest situations.
func (p *planner) next(ctx context.Context, limit int64) (move, error) {
	best, bestScore := (*trial)(nil), int64(-1)
	for range candidates {
		t := p.newTrial()
		if err := t.run(ctx, limit); err != nil {
			return move{}, err
		}
		if score := t.score(); score > bestScore {
			best, bestScore = t, score
		}
	}
	for s := range best.situations {
		p.met[s]++
	}
	p.machine, p.current = best.after, best.inputs
	return best.move, nil
}
