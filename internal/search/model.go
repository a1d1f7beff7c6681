package search

import (
	"context"
	"slices"

	"github.com/tempozone/tempozone/internal/aig"
	"github.com/tempozone/tempozone/internal/bdd"
	"github.com/tempozone/tempozone/internal/circuit"
)

// model is a circuit as decision diagrams. A set of states is a function of the
// latches. A guard is a function of the latches, inputs and atoms, and so is true
// or false of a scan.
//
// Here a clock never stops. A latch says whether the circuit's clock runs, and
// the circuit's atoms are masked with it.
type model struct {
	*bdd.Manager
	timing
	source    *circuit.Circuit
	variables int
	inputs    []int // the variable of each
	latches   []int // likewise; those of the next value and of a copy follow it
	clocks    []clock
	atoms     []atom
	initial   []bool // by variable
	start     bdd.Node
	assume    bdd.Node
	guards    map[aig.Lit]bdd.Node
	relation
	zoneBytes int64 // an estimate of what the nodes of searches hold
}

type clock struct {
	running int // the variable of a latch
	spare   int // the latch that running is if the circuit has none for it
	// fresh is the variable of a latch that is true just after a restart. No set
	// of states depends on it.
	fresh int
	atoms []atom
	// progress is true of a scan that restarts or stops the clock, or finds it
	// past all its bounds. Time can diverge just on the runs that have infinitely
	// many such scans for each clock (Alur, Dill: A theory of timed automata).
	progress bdd.Node
}

// atom is a variable that is true just if its clock is within reached.
type atom struct {
	variable         int
	leaf             int
	reached, pending limit
}

// newModel builds the model of c, with a guard for each of roots.
func newModel(ctx context.Context, c *circuit.Circuit, roots []aig.Lit, poll func(*model)) *model {
	md := &model{
		timing: newTiming(c.Cycle), source: c,
		inputs: make([]int, len(c.Inputs)), latches: make([]int, len(c.Latches)), clocks: make([]clock, len(c.Clocks)),
	}
	roots = append(slices.Clip(roots), c.Assume)
	signals := md.signals()
	md.variables = assignVariables(c.G, signals, roots)
	md.Manager = bdd.New(ctx, md.variables)
	md.Poll = func() { poll(md) }
	for _, s := range signals {
		if s.isLatch {
			md.Tie(*s.variable)
			md.Tie(*s.variable + 1)
		}
	}
	md.initial = make([]bool, md.variables)
	for i, l := range c.Latches {
		md.initial[md.latches[i]] = l.Init
		roots = append(roots, l.Next)
	}
	for k, source := range c.Clocks {
		md.atoms = append(md.atoms, md.clocks[k].atoms...)
		roots = append(roots, source.Live, source.Restart)
	}
	md.findRunningLatches()
	for md.guards = md.translate(roots); !md.confirmRunningLatches(); {
		md.guards = md.translate(roots)
	}
	md.assume = md.guards[c.Assume]
	md.connect(md.nextValues())
	md.Release(0)
	return md
}

func (md *model) signals() []signal {
	c := md.source
	var signals []signal
	for i, in := range c.Inputs {
		signals = append(signals, signal{leaf: in.Lit.Node(), place: in.Place, variable: &md.inputs[i]})
	}
	for i, l := range c.Latches {
		signals = append(signals, signal{leaf: l.Lit.Node(), next: l.Next, isLatch: true, place: l.Place, variable: &md.latches[i]})
	}
	for k, source := range c.Clocks {
		clock := &md.clocks[k]
		for _, a := range source.Atoms {
			reached := atMost(-int64(a.Bound))
			if a.Strict {
				reached = below(-int64(a.Bound))
			}
			if reached < md.gap.least { // any other is true in each scan after the restart
				clock.atoms = append(clock.atoms, atom{
					leaf: a.Lit.Node(), reached: limit{k, false, reached}, pending: limit{k, true, reached.opposite(md.tick)},
				})
			}
		}
		for i := range clock.atoms {
			signals = append(signals, signal{leaf: clock.atoms[i].leaf, variable: &clock.atoms[i].variable})
		}
		signals = append(signals,
			signal{next: source.Restart, isLatch: true, variable: &clock.fresh},
			signal{next: source.Live, isLatch: true, variable: &clock.spare})
	}
	return signals
}

// findRunningLatches guesses which latch tells whether each clock runs.
func (md *model) findRunningLatches() {
	byNext := map[aig.Lit]int{}
	for i, l := range md.source.Latches {
		if !l.Init {
			byNext[l.Next] = md.latches[i]
		}
	}
	for k, source := range md.source.Clocks {
		v, ok := byNext[source.Live]
		if !ok {
			v = md.clocks[k].spare
		}
		md.clocks[k].running = v
	}
}

// confirmRunningLatches reports whether every guess is right, and withdraws those
// that are not: a latch that can become true without a restart.
func (md *model) confirmRunningLatches() bool {
	right := true
	for k, source := range md.source.Clocks {
		c := &md.clocks[k]
		goesOn := md.And(md.guards[source.Live], md.guards[source.Restart].Not())
		if c.running != c.spare && !md.Implies(goesOn, md.Var(c.running)) {
			c.running, right = c.spare, false
		}
	}
	return right
}

// translate returns the functions of the roots, which it keeps.
func (md *model) translate(roots []aig.Lit) map[aig.Lit]bdd.Node {
	g := md.source.G
	users := countUsers(g, roots)
	functions := md.leaves()
	of := func(l aig.Lit) bdd.Node { return functions[l.Node()].Unless(l.Negated()) }
	for node := 1; node < g.Len(); node++ {
		if users[node] == 0 || !g.IsGate(node) {
			continue
		}
		a, b := g.Operands(node)
		functions[node] = md.Keep(md.And(of(a), of(b)))
		md.Release(0)
		for _, operand := range [...]int{a.Node(), b.Node()} {
			if users[operand]--; users[operand] == 0 {
				md.Drop(functions[operand])
			}
		}
	}
	guards := make(map[aig.Lit]bdd.Node, len(roots))
	for _, root := range roots {
		guards[root] = of(root)
	}
	return guards
}

func countUsers(g *aig.Graph, roots []aig.Lit) []int32 {
	users := make([]int32, g.Len())
	for _, root := range roots {
		users[root.Node()]++
	}
	for node := g.Len() - 1; node > 0; node-- {
		if users[node] > 0 && g.IsGate(node) {
			a, b := g.Operands(node)
			users[a.Node()]++
			users[b.Node()]++
		}
	}
	return users
}

// leaves returns the function of each leaf, by node.
func (md *model) leaves() []bdd.Node {
	functions := make([]bdd.Node, md.source.G.Len())
	set := func(l aig.Lit, f bdd.Node) { md.Set(&functions[l.Node()], f) }
	for i, in := range md.source.Inputs {
		set(in.Lit, md.Var(md.inputs[i]))
	}
	for i, l := range md.source.Latches {
		set(l.Lit, md.Var(md.latches[i]))
	}
	for k, c := range md.clocks {
		for _, a := range md.source.Clocks[k].Atoms {
			set(a.Lit, md.Var(c.running))
		}
		for _, a := range c.atoms {
			set(aig.Of(a.leaf), md.And(md.Var(c.running), md.Var(a.variable)))
		}
	}
	return functions
}

// nextValues returns the next value of each latch, by its variable.
func (md *model) nextValues() map[int]bdd.Node {
	next := map[int]bdd.Node{}
	for i, l := range md.source.Latches {
		next[md.latches[i]] = md.guards[l.Next]
	}
	for k, source := range md.source.Clocks {
		c := &md.clocks[k]
		restart := md.guards[source.Restart]
		runs := md.And(md.guards[source.Live], md.Or(restart, md.Var(c.running)))
		if next[c.fresh] = restart; c.running == c.spare {
			next[c.spare] = runs
		}
		c.progress = bdd.True
		if len(c.atoms) > 0 {
			past := md.Var(c.atoms[len(c.atoms)-1].variable)
			c.progress = md.Keep(md.Or(md.Or(restart, runs.Not()), past))
		}
	}
	return next
}

// literal returns the function that is true where variable v has the value.
func (md *model) literal(v int, value bool) bdd.Node { return md.Var(v).Unless(!value) }
