package prove

import (
	"context"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/circuit"
	"github.com/tempozone/tempozone/internal/sat"
)

const maxSwitches = 1000

// cube is a set of states: a sorted conjunction of latches and negated latches.
type cube []aig.Lit

// obligation is a cube from which inputs lead into that of next, or to the
// target if there is no next.
type obligation struct {
	cube   cube
	inputs []bool
	next   *obligation
}

// PDR is property-directed reachability (Bradley: SAT-based model checking without
// unrolling; Eén, Mishchenko and Brayton: Efficient implementation of property
// directed reachability). It learns the lemmas that make the target inductive.
type PDR struct {
	c       *circuit.Circuit
	target  aig.Lit
	solver  *sat.Solver
	latches map[int]circuit.Latch // by node
	inputs  map[int]int           // the index of each input, by node

	// frames[k] holds cubes that no run of up to k scans reaches, under the
	// literal guards[k], which implies the later guards. Frame 0 is the first state.
	frames [][]cube
	guards []aig.Lit
	// switches holds literals that each turn a clause on for one question. When
	// all are used, the solver is made anew.
	switches []aig.Lit
	used     int
	marks    []int // of justify, by node
	round    int
}

// NewPDR prepares a proof. It adds leaves to the graph of c.
func NewPDR(c *circuit.Circuit, target aig.Lit) *PDR {
	p := &PDR{
		c: c, target: target, solver: sat.New(c.G, 0), marks: make([]int, c.G.Len()),
		latches: map[int]circuit.Latch{}, inputs: map[int]int{},
	}
	for i, in := range c.Inputs {
		p.inputs[in.Lit.Node()] = i
	}
	p.extend()
	for _, l := range c.Latches {
		p.latches[l.Lit.Node()] = l
	}
	p.renew()
	return p
}

// renew gives the frames to a new solver.
func (p *PDR) renew() {
	work := p.solver.Work
	p.solver, p.used = sat.New(p.c.G, p.solver.Limit), 0
	p.solver.Work = work
	p.solver.Add(p.c.Assume)
	for _, l := range p.c.Latches {
		p.solver.Add(p.guards[0].Not(), l.Lit.NotIf(!l.Init))
	}
	for k, guard := range p.guards[1:] {
		p.solver.Add(p.guards[k].Not(), guard)
		for _, c := range p.frames[k+1] {
			p.exclude(guard, c)
		}
	}
}

func (p *PDR) newSwitch() aig.Lit {
	if p.used == maxSwitches {
		p.renew()
	}
	if p.used++; p.used > len(p.switches) {
		p.switches = append(p.switches, p.c.G.Leaf())
	}
	return p.switches[p.used-1]
}

// Lemmas returns the number of cubes that are ruled out.
func (p *PDR) Lemmas() (n int) {
	for _, f := range p.frames {
		n += len(f)
	}
	return n
}

// Advance goes on for work more. It returns the inputs of each scan of a run to
// the target, or nil if there is none. After sat.ErrWork it can be called again.
func (p *PDR) Advance(ctx context.Context, work int64) ([][]bool, error) {
	p.solver.Limit = p.solver.Work + work
	for {
		top := len(p.frames) - 1
		found, err := p.solver.Solve(ctx, p.guards[top], p.target)
		switch {
		case err != nil:
			return nil, err
		case found:
			if run, err := p.block(ctx, p.justify(nil, p.target), top); run != nil || err != nil {
				return run, err
			}
		default:
			p.extend()
			if closed, err := p.propagate(ctx); closed || err != nil {
				return nil, err
			}
		}
	}
}

func (p *PDR) extend() {
	guard := p.c.G.Leaf()
	if n := len(p.guards); n > 0 {
		p.solver.Add(p.guards[n-1].Not(), guard)
	}
	p.frames, p.guards = append(p.frames, nil), append(p.guards, guard)
}

// justify returns the latches that, with its inputs, make the solver's solution
// satisfy goals and the assumption.
func (p *PDR) justify(next *obligation, goals ...aig.Lit) *obligation {
	o := &obligation{inputs: make([]bool, len(p.c.Inputs)), next: next}
	p.round++
	for stack := append(goals, p.c.Assume); len(stack) > 0; {
		l := stack[len(stack)-1] // it is true
		if stack = stack[:len(stack)-1]; l == aig.True || p.marks[l.Node()] == p.round {
			continue
		}
		p.marks[l.Node()] = p.round
		a, b := p.c.G.Operands(l.Node())
		input, isInput := p.inputs[l.Node()]
		switch {
		case isInput:
			o.inputs[input] = !l.Negated()
		case !p.c.G.IsGate(l.Node()):
			o.cube = append(o.cube, l)
		case !l.Negated():
			stack = append(stack, a, b)
		case p.solver.Value(a) || !p.solver.Value(b) && p.marks[b.Node()] == p.round:
			stack = append(stack, b.Not())
		default:
			stack = append(stack, a.Not())
		}
	}
	slices.Sort(o.cube)
	return o
}

func (p *PDR) excludesFirstState(l aig.Lit) bool { return p.latches[l.Node()].Init == l.Negated() }

func (p *PDR) holdsFirstState(c cube) bool { return !slices.ContainsFunc(c, p.excludesFirstState) }

func (p *PDR) after(l aig.Lit) aig.Lit { return p.latches[l.Node()].Next.NotIf(l.Negated()) }

// block rules out an obligation in a frame, or finds a run into it.
func (p *PDR) block(ctx context.Context, o *obligation, level int) ([][]bool, error) {
	top := level
	queue := make([][]*obligation, top+1)
	for queue[level] = append(queue[level], o); level <= top; {
		if len(queue[level]) == 0 {
			level++
			continue
		}
		o := queue[level][len(queue[level])-1]
		if p.holdsFirstState(o.cube) {
			return o.run(), nil
		}
		core, before, err := p.step(ctx, o, level-1)
		if before != nil {
			level--
			queue[level] = append(queue[level], before)
			continue
		}
		queue[level] = queue[level][:len(queue[level])-1]
		blocked := level
		if err == nil {
			blocked, err = p.learn(ctx, core, level)
		}
		if err != nil {
			return nil, err
		}
		if blocked < top {
			queue[blocked+1] = append(queue[blocked+1], o)
		}
	}
	return nil, nil
}

func (o *obligation) run() (inputs [][]bool) {
	for ; o != nil; o = o.next {
		inputs = append(inputs, o.inputs)
	}
	return inputs
}

// step looks in a frame for states outside o's cube that lead into it. If there
// are none it returns a larger cube of which that is also true.
func (p *PDR) step(ctx context.Context, o *obligation, level int) (core cube, before *obligation, err error) {
	outside := p.newSwitch()
	p.exclude(outside, o.cube)
	defer p.solver.Add(outside.Not())
	assumptions := []aig.Lit{p.guards[level], outside}
	for _, l := range o.cube {
		assumptions = append(assumptions, p.after(l))
	}
	found, err := p.solver.Solve(ctx, assumptions...)
	if found {
		return nil, p.justify(o, assumptions[2:]...), nil
	}
	needed := p.solver.Core()
	core = slices.DeleteFunc(slices.Clone(o.cube), func(l aig.Lit) bool { return !slices.Contains(needed, p.after(l)) })
	if p.holdsFirstState(core) {
		core = append(core, o.cube[slices.IndexFunc(o.cube, p.excludesFirstState)])
		slices.Sort(core)
	}
	return core, nil, err
}

func (p *PDR) exclude(guard aig.Lit, c cube) {
	p.solver.Add(append(aig.Word(c).Not(), guard.Not())...)
}

// learn widens a cube that is ruled out at level, records it in the latest frame
// that it can, and returns that frame.
func (p *PDR) learn(ctx context.Context, c cube, level int) (int, error) {
	for _, l := range slices.Clone(c) {
		wider := slices.DeleteFunc(slices.Clone(c), func(m aig.Lit) bool { return m == l })
		if len(wider) == len(c) || p.holdsFirstState(wider) {
			continue
		}
		core, before, err := p.step(ctx, &obligation{cube: wider}, level-1)
		if err != nil {
			return 0, err
		}
		if before == nil {
			c = core
		}
	}
	for ; level+1 < len(p.frames); level++ {
		core, before, err := p.step(ctx, &obligation{cube: c}, level)
		if err != nil || before != nil {
			break
		}
		c = core
	}
	p.record(c, level)
	return level, nil
}

func (p *PDR) record(c cube, level int) {
	for k := range p.frames[:level+1] {
		p.solver.Work += int64(len(p.frames[k]))
		p.frames[k] = slices.DeleteFunc(p.frames[k], c.includes)
	}
	p.frames[level] = append(p.frames[level], c)
	p.exclude(p.guards[level], c)
}

// includes reports whether every state of d is in c.
func (c cube) includes(d cube) bool {
	for _, l := range d {
		if len(c) > 0 && c[0] == l {
			c = c[1:]
		}
	}
	return len(c) == 0
}

// propagate moves lemmas to later frames, and reports whether a frame has become
// equal to the next, and so is an invariant.
func (p *PDR) propagate(ctx context.Context) (closed bool, err error) {
	for k := 1; k+1 < len(p.frames); k++ {
		for _, c := range slices.Clone(p.frames[k]) {
			core, before, err := p.step(ctx, &obligation{cube: c}, k)
			if err != nil {
				return false, err
			}
			if before == nil {
				p.record(core, k+1)
			}
		}
		if len(p.frames[k]) == 0 {
			return true, nil
		}
	}
	return false, nil
}
