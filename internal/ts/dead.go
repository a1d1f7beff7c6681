package ts

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// Liveness knows which variables can still matter in a state: those that some
// process may read before it writes them, and those that the goals read. States
// that differ only in the others have the same runs and the same model errors.
// That is a bisimulation, so it is exact for every query that reads only the goals.
type Liveness struct {
	always    []uint64 // bits of a packed state
	processes []processLiveness
	steady    map[int]bool
}

type processLiveness struct {
	process int
	at      []uint64 // the bits of a packed state for each location in turn
}

// maxLivenessWords bounds the size of the tables.
const maxLivenessWords = 1 << 22

// Liveness analyses the network, and gives nil if it finds nothing to leave out.
// With byLocation it finds variables that are dead only in some locations. With
// cone it also leaves out those that only feed one another, unless that can be a
// model error.
func (s *System) Liveness(goals []*Predicate, byLocation, cone bool) *Liveness {
	if !byLocation && !cone {
		return nil
	}
	locations, tracked := 0, make([]bool, len(s.layout.cells))
	for _, p := range s.processes {
		locations += len(p.locations)
	}
	for i, f := range s.layout.cells {
		tracked[i] = f.mask != 0
	}
	if !slices.Contains(tracked, true) || locations*s.Words() > maxLivenessWords {
		return nil
	}
	f := newFlow(s.places, tracked)
	for _, g := range goals {
		f.exprs(g.expr)
	}
	f.gaveUp = f.gaveUp || f.called
	f.known = s.newKnown() // only now, since it knows nothing of the functions that only goals call
	l := &Liveness{always: make([]uint64, s.Words()), steady: f.known.steady}
	s.setBits(l.always, f.exposed.all)
	if cone {
		f.idle = s.outsideCone(f)
	}
	for p := range s.processes {
		l.always[s.layout.locations[p].word] |= s.layout.locations[p].mask
		l.add(p, s.liveBits(f, p), byLocation)
	}
	l.processes = slices.DeleteFunc(l.processes, l.addsNothing)
	if f.gaveUp || len(l.processes) == 0 && !slices.ContainsFunc(s.layout.cells, func(c field) bool { return c.mask&^l.always[c.word] != 0 }) {
		return nil
	}
	return l
}

func (s *System) setBits(bits []uint64, cells []int) {
	for _, cell := range cells {
		bits[s.layout.cells[cell].word] |= s.layout.cells[cell].mask
	}
}

// add makes what is live in every location of a process live always.
func (l *Liveness) add(p int, at []uint64, byLocation bool) {
	words := len(l.always)
	for w := range l.always {
		all, some := ^uint64(0), uint64(0)
		for k := w; k < len(at); k += words {
			all, some = all&at[k], some|at[k]
		}
		if l.always[w] |= all; !byLocation {
			l.always[w] |= some
		}
	}
	l.processes = append(l.processes, processLiveness{p, at})
}

func (l *Liveness) addsNothing(p processLiveness) bool {
	for k, bits := range p.at {
		if bits&^l.always[k%len(l.always)] != 0 {
			return false
		}
	}
	return true
}

// liveBits solves the backward equations of one process.
func (s *System) liveBits(f *flow, p int) []uint64 {
	process, words := s.Net.Processes[p], s.Words()
	at, kills := make([]uint64, len(process.Locations)*words), make([][]int, len(process.Edges))
	reads := func(l int) {
		s.setBits(at[l*words:], f.exposed.all)
		f.exposed.clear()
	}
	f.exposed.clear()
	for l := range process.Locations {
		f.branch(process.Locations[l].Invariant)
		reads(l)
	}
	for i := 0; i < len(process.Edges) && f.spend(words); i++ {
		kills[i] = f.edge(&process.Edges[i])
		reads(process.Edges[i].From)
	}
	after := make([]uint64, words)
	for grew := true; grew && f.spend(len(process.Edges)*words); {
		grew = false
		for i, e := range slices.Backward(process.Edges) {
			copy(after, at[e.To*words:])
			for _, cell := range kills[i] {
				after[s.layout.cells[cell].word] &^= s.layout.cells[cell].mask
			}
			for w, bits := range after {
				grew = grew || bits&^at[e.From*words+w] != 0
				at[e.From*words+w] |= bits
			}
		}
	}
	return at
}

// outsideCone returns the test for assignments that can be ignored: they cannot be
// a model error, and nothing that matters reads their cell. The cells that f has
// found exposed matter. So does a cell that is read just after it is written, since
// an assignment that would be ignored may come between the two.
func (s *System) outsideCone(f *flow) func(*ta.Expr) bool {
	whole := &ranges{net: s.Net, places: s.places, cells: make([]interval, len(s.Net.Cells))}
	for i := range whole.cells {
		whole.cells[i] = declared(&s.Net.Cells[i])
	}
	f.everyRead = true
	defer func() { f.everyRead = false }()
	ev, feeds, harmless := whole.evaluator(nil), map[int][]*ta.Expr{}, map[*ta.Expr]bool{}
	f.idle = func(e *ta.Expr) bool {
		if !harmless[e] && e.Op == ta.Assign && e.Rel == ta.Const && e.Place.Fixed() && f.tracks(e.Place.Base) && ev.fits(e) {
			harmless[e], feeds[e.Place.Base] = true, append(feeds[e.Place.Base], e.Args[0])
		}
		return harmless[e]
	}
	for _, p := range s.Net.Processes {
		for i := range p.Locations {
			f.branch(p.Locations[i].Invariant)
		}
		for i := range p.Edges {
			f.edge(&p.Edges[i])
		}
	}
	for size := 0; size != len(f.exposed.all) && f.spend(len(feeds)); {
		size = len(f.exposed.all)
		for cell, values := range feeds {
			if f.exposed.has[cell] {
				delete(feeds, cell)
				f.branch(values...)
			}
		}
	}
	matters := slices.Clone(f.exposed.has)
	return func(e *ta.Expr) bool { return harmless[e] && !matters[e.Place.Base] }
}

// fits reports whether an assignment has no other effect, and is never a model error.
func (ev *evaluator) fits(e *ta.Expr) bool {
	cell := &ev.net.Cells[e.Place.Base]
	allowed := interval{int64(cell.Min), int64(cell.Max)}
	return ev.total(e.Args[0], totalDepth) && (cell.Bool || ev.of(e.Args[0]).hull(allowed) == allowed)
}

// totalDepth keeps total, which bounds each operand afresh, from taking quadratic time.
const totalDepth = 32

// total reports whether e has no effect, and plainly cannot be a model error.
func (ev *evaluator) total(e *ta.Expr, depth int) bool {
	if depth == 0 || slices.ContainsFunc(e.Args, func(arg *ta.Expr) bool { return !ev.total(arg, depth-1) }) {
		return false
	}
	switch e.Op {
	case ta.Const, ta.Not, ta.And, ta.Or, ta.Cond, ta.Min, ta.Max, ta.BitAnd, ta.BitOr, ta.BitXor, ta.Eq, ta.Ne, ta.Lt, ta.Le, ta.Gt, ta.Ge:
		return true
	case ta.Load:
		return e.Place.Fixed()
	case ta.Div, ta.Mod:
		return ev.of(e.Args[1]).lo > 0
	case ta.Add, ta.Sub, ta.Mul, ta.Neg, ta.Abs:
		const safe = 1 << 15 // so that no product overflows
		return !slices.ContainsFunc(e.Args, func(arg *ta.Expr) bool { return ev.of(arg).magnitude() > safe })
	}
	return false
}

// Steady reports whether the analysis relies on a cell keeping its initial value.
// Nothing in the network changes such a cell, and no other reduction may. A nil
// Liveness relies on none.
func (l *Liveness) Steady(cell int) bool { return l != nil && l.steady[cell] }

// Clear gives each variable that is dead at the given locations its least value.
func (l *Liveness) Clear(packed []uint64, locations []int32) {
	for w, keep := range l.always {
		for i := range l.processes {
			p := &l.processes[i]
			keep |= p.at[int(locations[p.process])*len(packed)+w]
		}
		packed[w] &= keep
	}
}
