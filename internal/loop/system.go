package loop

import (
	"context"
	"slices"
	"time"

	"github.com/tempozone/tempozone/internal/source"
	"github.com/tempozone/tempozone/internal/ta"
)

// system is a loop that has been compiled for one query.
type system struct {
	*Loop
	// tick is the time in which a clock of the networks grows by one.
	tick time.Duration
	// query holds or fails only from the first scans on.
	query *ta.Query
	// shared is the plant, with the cells and clocks of the query and the PLCs.
	shared *ta.Network
	codes  []*code
}

func (l *Loop) compile(ctx context.Context, q *Query) (*system, error) {
	n := *l.plant
	n.Cells, n.Clocks = slices.Concat(n.Cells, q.Cells), slices.Clip(n.Clocks)
	s := &system{Loop: l, tick: q.unit, shared: &n}
	scans := make([]*scan, len(l.plcs))
	for i, c := range l.plcs {
		var err error
		if scans[i], err = newScan(ctx, &n, c, q.watches[c]); err != nil {
			return nil, err
		}
		s.tick = gcd(s.tick, gcd(c.Cycle.Min, c.Cycle.Max))
		for _, clock := range scans[i].model.Clocks {
			for _, atom := range clock.Atoms {
				s.tick = gcd(s.tick, atom.Bound)
			}
		}
	}
	s.codes = mapped(scans, func(sc *scan) *code { return newCode(sc, s.tick) })
	if len(n.Clocks) > ta.MaxClocks {
		fail(source.Pos{}, "the loop needs more than the limit of %d clocks", ta.MaxClocks)
	}
	n.Processes = mapped(n.Processes, newScaler(int64(l.Unit/s.tick)).process)
	s.query = s.gated(q)
	return s, nil
}

// gated returns q in ticks, and silent until every PLC has scanned.
func (s *system) gated(q *Query) *ta.Query {
	g, scale := q.Query, newScaler(int64(q.unit/s.tick))
	g.Cells, g.P, g.Q, g.Within = nil, scale.expr(g.P), scale.expr(g.Q), scale.time(g.Within)
	begun := all(mapped(s.codes, func(c *code) *ta.Expr { return ta.Read(c.scanned) })...)
	if g.Kind == ta.Always || g.Kind == ta.PossiblyStays {
		g.P = ta.Apply(ta.Or, ta.Apply(ta.Not, begun), g.P)
	} else {
		g.P = ta.Apply(ta.And, begun, g.P)
	}
	return &g
}

// canSleep reports whether the sleepy network differs from the exact one.
func (s *system) canSleep() bool {
	return slices.ContainsFunc(s.codes, func(c *code) bool { return !c.Cycle.Any() })
}

// closed is a whole network. The PLCs are its last processes.
type closed struct {
	*system
	net       *ta.Network
	processes []*process
}

func (s *system) close(sleepy bool) *closed {
	n := *s.shared
	n.Processes = slices.Clip(n.Processes)
	var wake *ta.Place
	if sleepy {
		wake = &ta.Place{Base: len(n.Channels)}
		n.Channels = append(slices.Clip(n.Channels), ta.Channel{Name: "#wake", Urgent: true, Broadcast: true, Priority: n.DefaultPriority})
	}
	c := &closed{system: s, net: &n}
	for _, code := range s.codes {
		p := newProcess(code, wake)
		c.processes, n.Processes = append(c.processes, p), append(n.Processes, p.automaton)
	}
	return c
}
