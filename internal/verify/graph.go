package verify

import (
	"errors"
	"slices"

	"github.com/tempozone/tempozone/dbm"
	"github.com/tempozone/tempozone/internal/alu"
	"github.com/tempozone/tempozone/internal/reach"
	"github.com/tempozone/tempozone/internal/ts"
)

// graph is an abstract zone graph whose paths keep to a predicate, with the
// nodes that a search has stored. It makes no node that those subsume.
type graph struct {
	*job
	format      *alu.Format
	store       *reach.Store
	abstraction *ts.Abstraction
	stay        *predicate   // nil is true
	live        *ts.Liveness // nil keeps every variable
	// fault is the first model error of a transition, and patience the number of
	// nodes that are still expanded after it, in the hope of a witness.
	fault    *fault
	patience int

	// The machine and the view show the node that is open.
	open    *node
	cursor  *ts.Machine
	view    *alu.View
	stepper alu.Stepper
	escape  *reach.Escape // if not nil, it is shown the transitions of that node
	next    []*node       // its successors
	err     error         // what has ended their enumeration

	maker       *alu.View
	words, keys []uint64
	locations   []int32
	zone        dbm.DBM
	formula     ts.Formula
}

// graphOf returns the graph in which what w names is kept. If coarse, it is
// abstracted by lower and upper bounds, so that each point of a zone is
// simulated by a reachable one. If not, by greatest constants, so that each
// behaves just as a reachable one does.
func (j *job) graphOf(coarse bool, w ts.Watch, stay *predicate) *graph {
	kind, newFormat := ts.Max, alu.NewFormat
	if coarse && !j.NoLU {
		kind = ts.LU
	}
	if j.Reach.Inclusion {
		newFormat = alu.NewWholeFormat
	}
	abstraction := j.sys.Abstraction(kind, w)
	format := newFormat(j.sys, abstraction)
	return &graph{
		job: j, format: format, store: reach.NewStore(j.sys, format), abstraction: abstraction, stay: stay, patience: reach.FaultGrace,
		live:   j.sys.Liveness(j.reads, !j.Reach.KeepDead, !j.Reach.KeepCone),
		cursor: j.sys.Machine(j.ctx), view: format.View(), stepper: format.Stepper(), maker: format.View(),
	}
}

// timedStay returns stay if it depends on the clocks, and otherwise nil.
func (g *graph) timedStay() *predicate {
	if g.stay == nil || !g.stay.Timed() {
		return nil
	}
	return g.stay
}

// roots returns the initial nodes.
func (g *graph) roots() ([]*node, error) {
	states, err := g.x.Initial()
	if cause, ok := errors.AsType[*ts.Fault](err); ok {
		return nil, &fault{cause: cause}
	} else if err != nil {
		return nil, g.stopped()
	}
	g.next, g.err = nil, nil
	for i := 0; g.err == nil && i < len(states); i++ {
		if g.ctx.Err() != nil {
			return nil, g.stopped()
		}
		g.enter(node{state: states[i]}, dbm.Zero(len(g.net.Clocks)-1))
	}
	return g.next, g.err
}

// rootsAt returns the nodes in which paths from z begin. It may change z.
func (g *graph) rootsAt(s ts.State, z *dbm.DBM) ([]*node, error) {
	g.next, g.err = nil, nil
	g.enter(node{state: s}, z)
	return g.next, g.err
}

// enter makes the nodes like n that delays lead to from z. It may change z.
func (g *graph) enter(n node, z *dbm.DBM) {
	delayed, err := g.delayWithin(g.timedStay(), n.state, z)
	if err != nil {
		g.err = g.failed(&n, err)
		return
	}
	g.locations = g.x.AppendLocations(g.locations[:0], n.state)
	if n.parent != nil { // a root keeps its state, from which paths are replayed
		n.state = g.standIn(n.state.AppendWords(g.words[:0]), g.locations)
	}
	for _, z := range delayed {
		var count int
		g.keys, count = g.maker.AppendKeys(g.keys[:0], g.locations, z)
		g.emit(n, count)
	}
}

// standIn returns the state that stands for a packed one, which it may change.
func (g *graph) standIn(packed []uint64, locations []int32) ts.State {
	if g.live != nil {
		g.live.Clear(packed, locations)
	}
	return ts.StateOf(packed)
}

// emit makes a node like n for each of so many keys, unless the store subsumes it.
func (g *graph) emit(n node, count int) {
	if count > alu.MaxParts {
		g.err = errors.New("comparisons between clocks cut a zone into too many parts")
		return
	}
	for i := range count {
		size := len(g.keys) / count
		if key := g.keys[i*size:][:size]; !g.store.Subsumes(n.state, key) {
			made := n
			made.key, made.moves = slices.Clone(key), slices.Clone(n.moves)
			g.next = append(g.next, &made)
		}
	}
}

// add stores n, unless the store subsumes it.
func (g *graph) add(n *node) (added bool) {
	before, _ := g.store.Size()
	n.member, added = g.store.Add(n.state, n.key)
	after, bytes := g.store.Size()
	g.stats.Stored, g.stats.Bytes = g.stats.Stored+after-before, bytes
	return added
}

// load opens n.
func (g *graph) load(n *node) {
	g.open, g.words = n, n.state.AppendWords(g.words[:0])
	g.cursor.Load(g.words)
	g.view.Open(g.cursor.Locations, n.key)
}

// admit opens n, and reports whether a path may pass through it. A predicate
// that does not depend on the clocks is put off until now.
func (g *graph) admit(n *node) (bool, error) {
	if g.load(n); g.stay == nil || g.timedStay() != nil {
		return true, nil
	}
	return g.mayHold(g.stay)
}

// mayHold is false if the discrete state of the open node rules out p.
func (g *graph) mayHold(p *predicate) (bool, error) {
	err := g.cursor.Resolve(p.Predicate, &g.formula)
	return err == nil && g.formula.Op != ts.False, g.failed(g.open, err)
}

// points returns the legal part of the open node's zone, or of a hull of all
// that it subsumes. It lasts until the next call.
func (g *graph) points(hull bool) *dbm.DBM {
	if hull && !g.abstraction.Bisimilar {
		g.view.Hull(&g.zone)
	} else {
		g.view.Zone(&g.zone)
	}
	g.zone.Constrain(g.x.Invariant(g.open.state)...)
	return &g.zone
}

// successors returns the nodes after the open one.
func (g *graph) successors() ([]*node, error) {
	if err := g.explored(); err != nil {
		return nil, err
	}
	if err := g.store.MakeRoom(g.ctx); err != nil {
		return nil, err
	}
	g.next, g.err = nil, nil
	if g.timedStay() != nil {
		g.stepOnZones()
	} else {
		g.stepper.Load(g.cursor, g.open.key)
		g.cursor.Transitions(g)
	}
	if g.fault != nil {
		if g.patience--; g.patience < 0 {
			return nil, g.fault
		}
	}
	if g.ctx.Err() != nil {
		return nil, g.stopped()
	}
	return g.next, g.err
}

// stepOnZones finds successors where a delay can leave the predicate, which the
// keys alone cannot follow. Its only failure is the end of the context.
func (g *graph) stepOnZones() {
	_ = g.x.Steps(g.open.state, g.points(false), func(step *ts.Step) bool {
		if step.Fault != nil {
			return g.Fail(step.Fault)
		}
		g.enter(g.open.child(step.Target, step.Moves), step.Zone)
		return g.err == nil
	})
}

// Restrict implements ts.Visitor.
func (g *graph) Restrict(guard []ts.Constraint) bool { return g.stepper.Restrict(guard) }

// Take implements ts.Visitor.
func (g *graph) Take() bool {
	if g.escape != nil {
		g.escape.Try(g.cursor)
	}
	var count int
	if g.keys, count = g.stepper.AppendKeys(g.keys[:0], g.cursor); count > 0 {
		g.words = append(g.words[:0], g.cursor.Target...)
		g.emit(g.open.child(g.standIn(g.words, g.cursor.Locations), g.cursor.Moves()), count)
	}
	return g.err == nil
}

// Fail implements ts.Visitor.
func (g *graph) Fail(cause *ts.Fault) bool {
	if g.fault == nil {
		g.fault = &fault{cause: cause, path: g.open.path()}
	}
	if cause.Runaway {
		g.patience = 0
	}
	return !cause.Runaway
}

// blame returns the error that a search which has found no witness ends with.
func (g *graph) blame(err error) error {
	if g.fault != nil {
		return g.fault
	}
	return err
}
