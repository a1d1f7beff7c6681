package ta

import (
	"slices"

	"github.com/tempozone/tempozone/internal/source"
)

// Validate returns the first way in which n breaks the rules of this package, or nil.
func Validate(n *Network) (err error) {
	defer source.Catch(&err)
	v := &validator{Network: n, checked: map[*Func]bool{}}
	v.require(len(n.Processes) > 0 || n.Unsupported != nil, "the network has no processes")
	v.require(len(n.Clocks) > 0 && len(n.Events) > 0, "the reference clock or the empty event is missing")
	v.require(len(n.Clocks) <= MaxClocks+1 && len(n.Processes) <= MaxProcesses && len(n.Cells) <= MaxCells &&
		len(n.Channels) <= MaxChannels, "the network is beyond a limit on its size")
	for _, c := range n.Cells {
		v.require(c.Storage == Local || c.Min <= c.Init && c.Init <= c.Max, "%s starts outside its range", c.Name)
		v.require(c.Owner == Global || within(c.Owner, n.Processes), "%s has no owner", c.Name)
	}
	for _, p := range n.Processes {
		v.process(p)
	}
	for _, s := range n.Syncs {
		v.sync(s)
	}
	return nil
}

type validator struct {
	*Network
	pos     source.Pos
	checked map[*Func]bool // false while a function is being checked
}

func within[T any](i int, list []T) bool { return 0 <= i && i < len(list) }

func (v *validator) require(ok bool, format string, args ...any) {
	if !ok {
		panic(source.Errorf(v.pos, format, args...))
	}
}

func (v *validator) process(p *Process) {
	v.require(len(p.Initial) > 0 && !slices.ContainsFunc(p.Initial, func(l int) bool { return !within(l, p.Locations) }),
		"%s has no initial location", p.Name)
	for _, l := range p.Locations {
		v.pos = l.Pos
		v.condition(l.Invariant)
	}
	for _, e := range p.Edges {
		v.pos = e.Pos
		v.require(within(e.From, p.Locations) && within(e.To, p.Locations), "an edge of %s joins no locations", p.Name)
		v.require(within(e.Event, v.Events), "an edge of %s has an unknown event", p.Name)
		v.require(e.Channel == nil || e.Event == 0, "an edge cannot have both a channel and an event")
		v.condition(e.Guard)
		v.place(e.Channel, 0, len(v.Channels), 1)
		e.Channel.Visit(v.expr)
		for _, u := range e.Update {
			u.Visit(v.expr)
		}
	}
}

func (v *validator) condition(e *Expr) {
	e.Visit(v.expr)
	if err := CheckConvex(e, false); err != nil {
		panic(err)
	}
}

func (v *validator) sync(s Sync) {
	v.pos = s.Pos
	v.require(len(s.Members) > 0, "a synchronisation vector needs members")
	seen := map[int]bool{}
	for _, m := range s.Members {
		v.require(within(m.Process, v.Processes) && m.Event > 0 && within(m.Event, v.Events), "a member of a synchronisation vector is unknown")
		v.require(!seen[m.Process], "a synchronisation vector has %s twice", v.Processes[m.Process].Name)
		seen[m.Process] = true
	}
}

// operands returns the length that Args must have, or -1 for any.
func operands(e *Expr) int {
	switch op := e.Op; {
	case op == Call:
		return len(e.Func.Params)
	case op == Cond:
		return 3
	case op == And, op == Or, op == Seq:
		return -1
	case Add <= op && op <= Ge:
		return 2
	case Neg <= op && op <= Abs, Forall <= op && op <= Assign, e.OnClocks():
		return 1
	}
	return 0
}

func (v *validator) expr(e *Expr) {
	v.require(e.Op < At, "only a query can use locations, deadlock and Go functions")
	v.require(e.Op != Call || e.Func != nil, "a call has no function")
	v.require((operands(e) < 0 || operands(e) == len(e.Args)) && !slices.Contains(e.Args, nil), "operator %d has the wrong operands", e.Op)
	v.require((e.Place != nil) == (e.Op == Load || e.Op >= Forall && e.Op != Call), "operator %d has no place, or needs none", e.Op)
	switch {
	case e.Op == Call:
		v.function(e.Func)
	case e.Op == Address:
		v.place(e.Place, 0, max(len(v.Cells), len(v.Clocks), len(v.Channels)), 1)
	case e.OnClocks():
		v.place(e.Place, 1, len(v.Clocks), 1)
		v.place(e.Other, 0, len(v.Clocks), 1)
	case e.Op == Copy, e.Op == Same:
		v.require(e.Other != nil, "operator %d needs two places", e.Op)
		v.place(e.Place, 0, len(v.Cells), int(e.Value))
		v.place(e.Other, 0, len(v.Cells), int(e.Value))
	default:
		v.place(e.Place, 0, len(v.Cells), 1)
	}
}

// place checks that a run of the given length at p lies in from..end-1.
func (v *validator) place(p *Place, from, end, length int) {
	if p == nil {
		return
	}
	if p.Indirect {
		v.require(v.local(p.Via), "a reference is not a local cell")
		return
	}
	first, last := p.Span()
	v.require(from <= first && first <= last && last+length <= end, "the place %d..%d of %q does not exist", first, last, p.Name)
}

func (v *validator) local(cell int) bool {
	return within(cell, v.Cells) && v.Cells[cell].Storage == Local
}

func (v *validator) function(f *Func) {
	done, seen := v.checked[f]
	v.require(done == seen, "the function %s calls itself", f.Name)
	if !seen {
		v.checked[f] = false
		for _, p := range f.Params {
			v.require(v.local(p), "a parameter of %s is not a local cell", f.Name)
		}
		VisitBody(f.Body, v.expr)
		v.checked[f] = true
	}
}
