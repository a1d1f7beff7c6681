package irtest

import (
	"slices"

	"github.com/tempozone/tempozone/internal/ir"
)

// MaxScans is the scans of the simulator after which the oracle gives up.
const MaxScans = 20_000

// Decide reports whether q holds, by running every input and every gap that can
// matter from every state. It is exact for all three kinds of cycle, provided that
// all times are whole Units, and that ET is only compared with them. Runs on which
// time does not diverge do not count. ok is false if the case is too large.
//
// q is not Sup or Inf. Free statements leave their variables as they are.
func (c *Case) Decide(q *ir.Query) (holds, ok bool) {
	scans, states, ok := explore(c, q, MaxScans)
	if !ok {
		return false, false
	}
	some := func(is func(scan) bool) bool { return slices.ContainsFunc(scans, is) }
	switch q.Kind {
	case ir.Possibly:
		return some(func(s scan) bool { return s.p }), true
	case ir.Always:
		return !some(func(s scan) bool { return !s.p }), true
	case ir.PossiblyStays:
		return staying(scans, states, func(s scan) bool { return s.p })[0], true
	case ir.Eventually:
		return !staying(scans, states, func(s scan) bool { return !s.p })[0], true
	case ir.LeadsTo:
		stuck := staying(scans, states, func(s scan) bool { return s.q == 0 })
		return !some(func(s scan) bool { return s.p && s.q == 0 && stuck[s.to] }), true
	}
	return !some(func(s scan) bool { return s.late }), true
}

// Values returns in order the values that an integer e has at the end of the scans
// in which when is true, which answers Sup and Inf. ok is as for Decide.
func (c *Case) Values(when, e *ir.Expr) (values []ir.Value, ok bool) {
	scans, _, ok := explore(c, &ir.Query{Kind: ir.Sup, P: when, Q: e}, MaxScans)
	for _, s := range scans {
		if s.p {
			values = append(values, s.q)
		}
	}
	slices.Sort(values)
	return slices.Compact(values), ok
}

// staying flags the states with an endless run of scans in stay, on which time diverges.
func staying(scans []scan, states int, stay func(scan) bool) []bool {
	into := make([][]scan, states)
	for _, s := range scans {
		if stay(s) {
			into[s.to] = append(into[s.to], s)
		}
	}
	alive := slices.Repeat([]bool{true}, states)
	for {
		next := make([]bool, states)
		var mark func(int)
		mark = func(state int) {
			if !next[state] {
				next[state] = true
				for _, s := range into[state] {
					mark(s.from)
				}
			}
		}
		for state, scans := range into {
			for _, s := range scans {
				if alive[state] && s.passes {
					mark(s.from)
				}
			}
		}
		if slices.Equal(alive, next) {
			return alive
		}
		alive = next
	}
}
