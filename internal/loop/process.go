package loop

import (
	"fmt"
	"slices"

	"github.com/tempozone/tempozone/internal/ta"
)

// The locations in which a PLC is between scans.
const (
	start  = iota // before the first
	idle          // for a gap of the cycle
	asleep        // for as long as a scan can change nothing
	woken         // for no longer than the longest gap
)

// role says what an edge of a PLC stands for.
type role struct {
	begins, ends bool // a scan
	// sleeps marks a scan that changes nothing, after which there may be more such.
	// wakes marks the moment at which there can be no more.
	sleeps, wakes bool
	fixes         []fix
}

// process is the automaton of a PLC, with the role of each edge.
type process struct {
	*code
	automaton *ta.Process
	roles     []role
}

func (p *process) edge(from, to int, w way, r role) *ta.Edge {
	a := p.automaton
	r.fixes = w.fixes
	a.Edges, p.roles = append(a.Edges, ta.Edge{From: from, To: to, Guard: w.guard, Update: w.updates}), append(p.roles, r)
	return &a.Edges[len(a.Edges)-1]
}

// newProcess returns the automaton of a PLC. If wake is not nil it can sleep, and is
// woken on that urgent channel.
func newProcess(c *code, wake *ta.Place) *process {
	p := &process{code: c, automaton: &ta.Process{
		Name: c.Name + "#", Initial: []int{start},
		Locations: []ta.Location{{Name: "start", Urgent: true}, {Name: "idle"}, {Name: "asleep"}, {Name: "woken"}},
	}}
	due := ta.Compare(c.gap, ta.Gt, number(0))
	if !c.Cycle.Any() {
		due = ta.Compare(c.gap, ta.Ge, ticks(c.Cycle.Min, c.tick))
		p.automaton.Locations[idle].Invariant = ta.Compare(c.gap, ta.Le, ticks(c.Cycle.Max, c.tick))
	}
	guards := []*ta.Expr{start: nil, idle: due}
	if wake != nil && !c.Cycle.Any() {
		p.addSleep(due, wake)
		guards = append(guards, nil, nil)
	}
	p.addScan(guards)
	return p
}

// addScan adds the steps of a scan, which begins in each location that has a guard.
func (p *process) addScan(guards []*ta.Expr) {
	steps := slices.Clone(p.steps)
	if len(steps) == 0 {
		steps = append(steps, []way{{}})
	}
	// An invariant that forbids what a scan writes must stop time, not pick another scan.
	if invariantsRead(p.net, p.writes) {
		steps = append(steps, []way{{}})
	}
	at, a := 0, p.automaton
	for i, ways := range steps {
		next, r := idle, role{begins: i == 0, ends: i == len(steps)-1}
		if !r.ends {
			next, a.Locations = len(a.Locations), append(a.Locations, ta.Location{Name: fmt.Sprintf("step%d", i+1), Committed: true})
		}
		for _, w := range ways {
			if r.ends {
				w = w.and(way{updates: []*ta.Expr{p.commit}})
			}
			if !r.begins {
				p.edge(at, next, w, r)
				continue
			}
			for from, guard := range guards {
				p.edge(from, next, way{guard: guard, updates: []*ta.Expr{ta.Reset(p.gap, number(0))}}.and(w), r)
			}
		}
		at = next
	}
}

// addSleep adds to the runs of the exact automaton, and takes none away: its new
// invariants are true in all of them.
func (p *process) addSleep(due *ta.Expr, wake *ta.Place) {
	var punctual []*ta.Expr
	for i, t := range p.timers {
		for j, atom := range p.model.Clocks[i].Atoms {
			// At a fixed cycle, a scan comes just as the bound is reached.
			next, limit := is(t.band, ta.Eq, j+1), ta.Compare(p.clocks[i], ta.Le, ticks(atom.Bound, p.tick))
			if p.Cycle.Fixed() {
				p.edge(idle, woken, way{guard: all(next, p.reached(i, atom, true))}, role{})
			} else {
				atom.Bound += p.Cycle.Max
				limit = p.reached(i, atom, false)
			}
			punctual = append(punctual, ta.Apply(ta.Or, is(t.band, ta.Ne, j+1), limit))
		}
	}
	locations, timers := p.automaton.Locations, all(punctual...)
	locations[idle].Invariant = all(locations[idle].Invariant, timers)
	locations[asleep].Invariant, locations[woken].Invariant = timers, locations[idle].Invariant
	p.edge(idle, asleep, way{guard: all(p.calm, due)}, role{sleeps: true})
	stir := way{guard: ta.Apply(ta.Not, p.calm), updates: []*ta.Expr{ta.Reset(p.gap, number(0)), p.park}}
	e := p.edge(asleep, woken, stir, role{wakes: true})
	e.Channel, e.Send = wake, true
}
